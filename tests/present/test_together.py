"""With every feature on: prices, the sum of costs, the other commands, and the bundled study."""

import highspy
import pandas as pd
import pytest

from model import api
from tests.present import every_feature
from tests.present.studies import TARGETS, total
from tests.support import ROOT, cell, run_command, tiny
from tools.centroamerica import series

pytestmark = pytest.mark.slow

KEYS = "renewal: false\nyears_after: 6\nreservoir_by_share: true\nco2_price: {1: 4, 2: 9}\nreserve_margin: 0.1\ncurrency: <b>Q"
# The weight of each period: its year at the middle, and for the last, six more.
WEIGHTS = {"1": 1.1**-0.5, "2": sum(1.1 ** -(n + 1.5) for n in range(7))}
SMALL_MW = 0.01


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return api.solve(tiny(tmp_path_factory.mktemp("all"), KEYS, **every_feature.TABLES))


def with_gift(folder, node, period, credit, availability):
    """The total with a small free plant, which counts as clean."""
    year = 2029 + int(period)
    tables = dict(every_feature.TABLES)
    header, *plants = tables["existing_plants"].splitlines()
    gift = f"Gift,{node},gift,{SMALL_MW},,,,,,,,{year},{year}"
    tables["existing_plants"] = "\n".join(
        [f"{header},first_year,last_year", *(f"{p},," for p in plants), gift]
    )
    tables["technologies"] += f"\ngift,20,0,{credit},variable"
    tables["targets"] = tables["targets"].replace("solar + hydro", "solar + hydro + gift")
    header, *rows = tables["availability"].splitlines()
    tables["availability"] = "\n".join(
        [f"{header},hydrology,season", *(f"{r},," for r in rows), "Gift,,,0,,", *availability]
    )
    return total(api.solve(tiny(folder, KEYS, **tables)))


@pytest.mark.parametrize(("node", "period"), [("A", "1"), ("A", "2"), ("B", "2")])
def test_the_price_of_capacity_is_what_a_megawatt_saves(plan, tmp_path, node, period):
    saved = (total(plan) - with_gift(tmp_path, node, period, 1, [])) / SMALL_MW
    price = cell(plan.tables["prices"], "price", period=period, node=node, condition="capacity")
    assert price == pytest.approx(saved * 1e3 / WEIGHTS[period], rel=1e-4, abs=1e-4)


@pytest.mark.parametrize(
    ("node", "period", "hydrology", "season", "block"),
    [("A", "1", "mean", "dry", "fair18"), ("A", "2", "low", "wet", "fair12"), ("B", "2", "mean", "dry", "dull18"), ("B", "1", "low", "wet", "dull0")],
)  # fmt: skip
def test_the_price_of_energy_is_too(plan, tmp_path, node, period, hydrology, season, block):
    saved = total(plan) - with_gift(
        tmp_path, node, period, 0, [f"Gift,{block},,1,{hydrology},{season}"]
    )
    at = {"period": period, "node": node, "condition": hydrology, "season": season, "block": block}
    mwh = (
        SMALL_MW
        * cell(plan.tables["balance"], "hours", **at)
        * {"mean": 0.7, "low": 0.3}[hydrology]
    )
    assert cell(plan.tables["prices"], "price", **at) == pytest.approx(
        saved * 1e6 / mwh / WEIGHTS[period], rel=1e-4
    )


def test_every_kind_of_cost_is_there_and_they_sum_to_the_total(plan):
    costs = plan.tables["costs"]
    assert set(costs.kind) == {
        "investment",
        "fixed",
        "fuel",
        "co2",
        "purchases",
        "sales",
        "deficit",
    }
    assert costs.cost_million.sum() == pytest.approx(total(plan), rel=1e-9)
    assert "closed" in set(plan.tables["retirements"].reason)


def test_an_exported_model_has_the_same_optimum(plan, tmp_path):
    run_command("export", tiny(tmp_path, KEYS, **every_feature.TABLES), "--out", tmp_path / "out")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "out" / "model.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(total(plan), rel=1e-8)


def test_a_break_even_cost_is_where_the_decision_turns(tmp_path):
    scenario = tiny(tmp_path, KEYS, **every_feature.TABLES)
    table = api.solve(scenario, break_even=True).tables["break_even"]
    for step, is_built in ((0.999, True), (1.001, False)):
        factor = step * cell(table, "cost_factor", asset="Upper")
        moved = api.solve(
            scenario,
            {"hydro_sizes.Upper.cost_million.scale": factor, "technologies.hydro.fixed_om": 0},
        )
        assert (moved.tables["plan"].query("asset == 'Upper'").added_mw.sum() > 1e-6) == is_built


def test_a_sweep_over_new_cells_equals_cold_solves(tmp_path):
    scenario = tiny(tmp_path, KEYS, **every_feature.TABLES)
    axes = {
        "markets.North.import_mw": [0, 30],
        "targets.Clean.at_least": [0.1, 0.3],
        "deficit.*.cost_mwh.scale": [1, 0.7],
        "demand_scale": [1, 1.1],
    }
    for _, row in api.sweep(scenario, axes).tables["sweep"].iloc[::3].iterrows():
        assert row.total_cost_million == pytest.approx(
            total(api.solve(scenario, {n: row[n] for n in axes}))
        )


def test_benefits_add_up(plan, tmp_path):
    results = api.benefits(
        tiny(
            tmp_path,
            KEYS,
            **every_feature.TABLES
            | {"build_limits": None, "targets": TARGETS + "\nPipe,fuel_units,gas,,,,,,4100000"},
        )
    )
    for table, column in (("positions", "position_million"), ("shares", "shapley_million")):
        assert results.tables[table][column].sum() == pytest.approx(total(results))


@pytest.mark.parametrize("command", ["solve", "alternatives", "simulate"])
def test_the_reports_in_spanish(tmp_path, command):
    scenario = tiny(tmp_path, KEYS, **every_feature.TABLES)
    assert run_command(command, scenario, "--lang", "es", "--out", tmp_path / "out").exit_code == 0
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "Los montos están en &lt;b&gt;Q." in page
    sections = ("Qué sale de servicio", "Metas", "Días típicos", "Mercados y déficit")
    assert command != "solve" or [name for name in sections if name not in page] == []


def test_the_bundled_series_keep_the_figures_that_they_are_made_from():

    loads = pd.read_csv(series.STUDY / "hourly_load.csv")[list(series.LOAD_FACTORS)]
    assert (loads.mean() / loads.max()).to_dict() == pytest.approx(series.LOAD_FACTORS, abs=0.002)
    means = (
        pd.read_csv(series.STUDY / "hourly_availability.csv")
        .groupby("node")[["solar", "wind"]]
        .mean()
    )
    for name, figures in (("solar", series.SOLAR), ("wind", series.WIND)):
        assert means[name].to_dict() == pytest.approx(
            {n: pair[0] for n, pair in figures.items()}, abs=0.002
        )


def test_the_bundled_study_meets_its_renewable_target_in_coarse_steps():
    keys = {"typical_days": 1, "step_hours": 12, "period_years": 13}
    targets = api.solve(ROOT / "scenarios" / "centroamerica-2025-renewable.yaml", keys).tables[
        "targets"
    ]
    assert cell(targets, "value", target="renewables") >= 0.9 - 1e-9


def test_the_terminal_says_the_same_without_the_reports(tmp_path):
    scenario = tiny(tmp_path, KEYS + "\nco2_cap_mt: 0.9", **every_feature.TABLES)
    with_them, without = (
        run_command("solve", scenario, "--out", tmp_path / "out", *flags).stdout
        for flags in ((), ("--no-report",))
    )
    assert with_them == without and "Expected yearly emissions" in without
