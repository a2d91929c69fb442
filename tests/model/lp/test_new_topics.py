"""Topics that the product does not have: one that is sound, and several that must be refused."""

import zipfile
from dataclasses import replace

import numpy as np
import pytest

from model import api
from model.lp import size, topics
from model.lp.compiled import plan_model
from model.lp.topic import RunningCost, Topic
from model.plan import method
from model.solvers.highs import Solver
from model.solvers.matrix import Matrix
from preprocess.problem.problem import load_problem
from preprocess.problem.sealing import fingerprint
from tests.model.lp.cavern import Cavern
from tests.support import HALVES, cell, run_command, running, tiny

KEYS = "operate: {years_after: 0}\nyearly: {unserved_cost: 1000}\nsolver: {gap: 1.0e-8}"
STUDY = HALVES | {
    "hydrologies": "hydrology,probability\ngood,0.5\npoor,0.5",
    "candidate_plants": "plant,node,technology,investment_per_kw,variable_cost_mwh\nGas,A,gas,500,90",
    "existing_plants": "plant,node,technology,capacity_mw,variable_cost_mwh\nCheap,A,other,100,10\nDear,A,other,100,50",
    "availability": "name,season,hydrology,max_factor\nCheap,wet,good,1\nCheap,wet,poor,0.55\nCheap,dry,,0",
}
# The load is 219.6 GWh in the wet season and 218.4 in the dry one, when only Dear runs. In a good year
# Cheap fills the cavern with 75 GWh. In a poor one it has 5 MW to spare, or 21.96 GWh.
YEARLY = np.mean([(219_600 + mwh) * 10 + (218_400 - 0.8 * mwh) * 50 for mwh in (75_000, 21_960)])
DECOMPOSED = {"solver.method": "decomposition"}


@pytest.fixture
def study_with(tmp_path):
    """Puts a topic before the energy balance, and gives the study."""
    before = list(topics.OPERATION)

    def add(topic):
        topics.OPERATION.insert(-1, topic)
        return tiny(tmp_path, KEYS, **STUDY)

    yield add
    topics.OPERATION[:] = before


@pytest.mark.parametrize("keys", [{}, DECOMPOSED], ids=["direct", "decomposition"])
def test_a_topic_with_state_is_planned(study_with, keys):
    results = api.solve(study_with(Cavern), keys)
    assert (results.summary["algorithm"] == "decomposition") == bool(keys)
    assert results.summary["total_cost_million"] == pytest.approx(running(YEARLY, 1))
    balance = results.tables["balance"]
    assert list(balance.columns[-2:]) == ["cavern_out_mw", "cavern_in_mw"]
    assert cell(balance, "cavern_in_mw", condition="poor", season="wet") == pytest.approx(5)
    assert balance.query("condition != 'capacity'").surplus_mw.max() == pytest.approx(0, abs=1e-6)


def test_a_topic_with_state_is_operated(study_with):
    tables = api.operate(study_with(Cavern)).tables
    assert tables["years"].running_million[0] == pytest.approx(YEARLY / 1e6)
    assert tables["years"].lp_running_million[0] == pytest.approx(YEARLY / 1e6)
    assert cell(
        tables["storage"], "mean_gwh", season="wet", plant="cavern_level A"
    ) == pytest.approx(38.784)
    assert cell(tables["energy_balance"], "cavern_out_gwh", season="dry") == pytest.approx(38.784)
    assert set(tables["water_values"].query("season == 'dry'").value_mwh) == {50}


@pytest.mark.parametrize(("command", "column"), [("solve", "mw"), ("operate", "gwh")])
def test_a_new_topic_is_reported(study_with, tmp_path, command, column):
    assert run_command(command, study_with(Cavern), "--out", tmp_path / "out").exit_code == 0
    with zipfile.ZipFile(tmp_path / "out" / "report.xlsx") as book:
        assert f"cavern_out_{column}" in book.read("xl/sharedStrings.xml").decode()


def test_a_running_cost_is_stated_once(study_with):
    class Priced(Cavern):
        @staticmethod
        def running_costs(problem):
            at = {"node": ["A"], "asset": ["Cavern"]}
            return [RunningCost("variable", "cavern_out", at, np.full((1, 1), 5.0))]

    scenario, yearly = study_with(Priced), YEARLY + 5 * 38_784
    assert api.solve(scenario).summary["total_cost_million"] == pytest.approx(running(yearly, 1))
    assert api.operate(scenario).tables["years"].running_million[0] == pytest.approx(yearly / 1e6)


def test_a_new_topic_is_sized_and_exported(study_with, tmp_path):
    problem = load_problem(api.load_scenario(tiny(tmp_path, KEYS, **STUDY)))
    rows = size.estimated_rows(problem)
    assert run_command("export", study_with(Cavern), "--out", tmp_path / "out").exit_code == 0
    assert size.estimated_rows(problem) == rows + 4
    assert "cavern_level(A,1,poor,wet)" in (tmp_path / "out" / "model.lp").read_text("utf-8")


class Online(Topic):
    """Cheap runs in whole units of 40 MW, each of which costs something to have on."""

    def __init__(self, lp):
        super().__init__(lp)
        self.online = lp.integers("units_running", "node period hydrology step")
        self.most = lp.constraints("online_most", "node period hydrology step")

    def add_season(self, case):
        for t in self.lp.steps_of[case.s]:
            at = (0, case.p, case.h, t)
            self.most[at] = self.lp.model.generation[at] - 40 * self.online[at] <= 0
            self.lp.costs.append(0.1 * self.online[at])


def test_an_integer_in_operation_is_never_relaxed(study_with, monkeypatch):
    scenario = study_with(Online)
    with pytest.raises(ValueError, match="subproblem has an integer"):
        api.solve(scenario, DECOMPOSED)
    with pytest.raises(ValueError, match="stage has an integer"):
        api.operate(scenario, programme=True)
    monkeypatch.setattr(method, "_WIDE_ROWS", 0)
    monkeypatch.setattr(method, "_ROWS_PER_MASTER_COLUMN", 0)
    problem = load_problem(api.load_scenario(scenario))
    matrix = plan_model(problem).matrix
    assert method.decomposes(problem, matrix.relaxed())
    assert not method.decomposes(problem, matrix)


def test_a_fraction_of_an_integer_is_a_violation():
    matrix = Matrix.of(np.ones(1), np.ones((1, 1)), np.ones(1), np.full(1, 2.0))
    whole = replace(matrix, integer=np.ones(1, dtype=bool))
    assert [lp.violation(np.array([1.25])) > 0 for lp in (matrix, whole)] == [False, True]


class UndeclaredLevel(Topic):
    def __init__(self, lp):
        super().__init__(lp)
        self.level = lp.variables("tank", "node period hydrology season")
        self.link = lp.constraints("tank_link", "node period hydrology season")

    def add_season(self, case):
        at = (0, case.p, case.h)
        self.link[*at, case.s] = self.level[*at, case.s] - self.level[*at, 1 - case.s] <= 1


def test_operate_drops_no_link_between_seasons(study_with):
    with pytest.raises(ValueError, match="not within one stage"):
        api.operate(study_with(UndeclaredLevel), programme=True)


class YearlyCap(Topic):
    def __init__(self, lp):
        super().__init__(lp)
        self.cap = lp.constraints("yearly_cap", "period hydrology")

    def add_period(self, p, fleet):
        for h in self.lp.groups:
            self.cap[p, h] = self.lp.model.generation[0, p, h, 0] <= 20


class WetOnly(Cavern):
    def add_season(self, case):
        if case.s == 0:
            super().add_season(case)


@pytest.mark.parametrize(
    ("topic", "why"), [(YearlyCap, "not within one stage"), (WetOnly, "in every season")]
)
def test_operate_drops_no_row_of_a_whole_year_and_no_level(study_with, topic, why):
    with pytest.raises(ValueError, match=why):
        api.operate(study_with(topic), programme=True)


@pytest.mark.parametrize(
    ("term", "why"), [(lambda mw: mw**2, "not linear"), (lambda mw: mw + 1, "has a constant")]
)
def test_no_term_of_the_cost_is_dropped(study_with, term, why):
    def add_season(self, case):
        self.lp.costs.append(term(self.lp.model.generation[0, 0, case.h, case.s]))

    with pytest.raises(ValueError, match=why):
        api.solve(study_with(type("Costly", (Topic,), {"add_season": add_season})))


class ByName(Topic):
    def add_season(self, case):
        if self.lp.system.hydrologies[case.h].name == "poor":
            self.lp.model.generation[0, case.p, case.h, case.s].setub(0)


STOPPED = 219_600 * (10 + 50) / 2 + 218_400 * 50  # a year's cost, if Cheap runs only in good ones


def test_hydrologies_share_no_rows_unless_every_topic_agrees(study_with):
    total = api.solve(study_with(ByName)).summary["total_cost_million"]
    assert total == pytest.approx(running(STOPPED, 1))


def curtailed(is_low):
    class Curtailed(Topic):
        """Where Cheap is short of water, it is stopped."""

        shares_rows = True

        def __init__(self, lp):
            super().__init__(lp)
            self.stop = lp.constraints("stop", "plant period hydrology step")

        def add_season(self, case):
            factors = self.lp.in_hydrology(self.structure.plants[0].max_factor, case.h)
            for t in self.lp.steps_of[case.s]:
                if is_low(factors[t]):
                    at = (0, case.p, case.h, t)
                    self.stop[at] = self.lp.model.generation[at] <= 0

    return Curtailed


@pytest.mark.parametrize(
    "is_low", [lambda x: x < 0.9, lambda x: x != 1, lambda x: 1 - x, lambda x: min(x, 0.9) < 0.9]
)
def test_rows_that_go_by_the_hydrology_need_a_pattern(study_with, is_low):
    topic = curtailed(is_low)
    problem = load_problem(api.load_scenario(study_with(topic)))
    with pytest.raises(ValueError, match="row_pattern"):
        plan_model(problem)
    topic.row_pattern = staticmethod(lambda structure: [structure.plants[0].max_factor < 0.9])
    assert Solver().solve(plan_model(problem).matrix).objective == pytest.approx(
        running(STOPPED, 1)
    )


@pytest.mark.parametrize(
    "read",
    [
        lambda lp: lp.structure.plants[0].variable_cost_mwh,
        lambda lp: lp.structure.investments[0].life_years,
        lambda lp: lp.system.plants[0].hourly_factor is None,
        lambda lp: lp.structure.load_mw,
        lambda lp: lp.problem.scenario,
        lambda lp: lp.problem.parameters,
    ],
)
def test_a_model_that_is_reused_reads_only_its_structure(study_with, read):
    topic = type("Reader", (Topic,), {"add_season": lambda self, case: read(self.lp)})
    with pytest.raises(RuntimeError, match="is not structure"):
        api.solve(study_with(topic))


def test_the_fingerprint_follows_the_structure_alone(tmp_path):
    def of(setting):
        scenario = api.load_scenario(tiny(tmp_path, **STUDY), setting)
        return fingerprint(load_problem(scenario).structure)

    assert of({}) == of({"existing_plants.Dear.variable_cost_mwh": 70, "demand_scale": 2})
    assert of({}) != of({"existing_plants.Dear.capacity_mw": 70})
