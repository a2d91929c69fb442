import pytest

from model import api
from preprocess.study.scenario_file import parse_settings
from tests.support import INTEGRATED, load, refusal, tiny


def test_extends_overrides_and_finds_the_study_beside_the_file_that_names_it(tmp_path):
    base = tiny(tmp_path, "solver: {gap: 1e-3, threads: 1}")
    (tmp_path / "deep").mkdir()
    (child := tmp_path / "deep" / "child.yaml").write_text(
        "extends: ..\\case.yaml\nsolver: {gap: 0}", encoding="utf-16"
    )
    scenario = api.load_scenario(
        child, parse_settings(["reserve_margin.A=25%", "solver.time_limit=9"])
    )
    assert scenario.study.resolve() == (base.parent / "study").resolve()
    assert (scenario.discount_rate, scenario.reserve_margin) == (0.1, {"default": 0, "A": 0.25})
    assert (scenario.solver.gap, scenario.solver.threads, scenario.solver.time_limit) == (0, 1, 9)


@pytest.mark.parametrize(
    ("line", "key", "value"),
    [
        ("Reserve Margin: 0,25", "reserve_margin", 0.25),
        ("demand_scale: 110 %", "demand_scale", 1.1),
        ("co2_price: 010", "co2_price", 10),
        ("interconnected: NO", "interconnected", False),
        ("whole_units: sí", "whole_units", True),
        ("nodes: [NO, 1]", "nodes", ("NO", "1")),
        ("nodes: all", "nodes", None),
        ("transmission_limit_mw: none", "transmission_limit_mw", None),
    ],
)
def test_values_as_people_type_them(tmp_path, line, key, value):
    assert getattr(api.load_scenario(tiny(tmp_path, line)), key) == value


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (
            "reserv_margin: 0.2",
            "case.yaml, line 2 (reserv_margin): There is no such key. Did you mean “reserve_margin”?",
        ),
        ("solver: {gapp: 1}", "Did you mean “gap”?"),
        ("co2_price: 1\nco2_price: 2", "line 3: The key “co2_price” is here twice"),
        ("discount_rate: 12", "If you meant 12%, write 0.12"),
        ("discount_rate: 0", "Give a rate above 0, or years_after"),
        ("reserve_margin: lots", "must be a number"),
        ("reserve_margin: true", "must be a number"),
        ("reserve_margin: .nan", "must be a number"),
        ("reserve_margin:", "has no value"),
        ("reserve_margin: {A: x}", "(reserve_margin.A): It is “x”"),
        ("reserve_margin: {B: 0.1}", "“B” is not in nodes"),
        ("transmission_limit_mw: 1,000", "no thousands separator"),
        ("transmission_limit_mw: -5", "must be at least 0"),
        ("sweep: {co2_price: [7,5, 10]}", "the comma makes two values of 7,5"),
        ("reserve_margin: {A: 0,2}", "the comma makes two values of 0,2"),
        ("self_supply: {dry: 0.5}", "“dry” is not in hydrologies"),
        ("nodes: [Z]", "“Z” is not in nodes"),
        ("co2_price: [1", "not valid YAML"),
        ("study: nowhere.xlsx", "There is no such file"),
        (
            "changes: [{table: candidate_plants, key: Gass, column: unit_mw, set: 5}]",
            "matches no row of candidate_plants: none has plant “Gass”. Did you mean “Gas”?",
        ),
        ("changes: [{table: lines, column: loss, set: 0}]", "matches no row"),
        ("changes: [{table: demand, column: peak, set: 5}]", "Did you mean “peak_mw”?"),
        ("changes: [{table: demand, column: peak_mw, scale: -1}]", "must be at least 0"),
        ("changes: [{table: demand, column: peak_mw}]", "either `set` or `scale`"),
        ("changes: [{table: candidate_plants, column: unit_mw, scale: 2}]", "no number to scale"),
        ("changes: [{table: candidate_plants, column: node, set: Z}]", "“Z” is not in nodes"),
        (BOMB, "with its aliases written out"),
        ("a: &a [*a]", "with its aliases written out"),
        ("a: " + "[" * 50 + "]" * 50, "limit of 30 levels"),
        ("#" * 1_000_001, "limit of 1 MB"),
    ],
    ids=lambda text: text[:30],
)
def test_refusals_say_where_and_why(tmp_path, lines, message):
    assert message in refusal(load, tiny(tmp_path, lines))


def test_extends_may_neither_loop_nor_run_too_deep(tmp_path):
    for n in range(23):
        (tmp_path / f"{n}.yaml").write_text(f"extends: {n + 1}.yaml", encoding="utf-8")
    assert "limit of 20 levels" in refusal(load, tmp_path / "0.yaml")
    (tmp_path / "2.yaml").write_text("extends: 0.yaml", encoding="utf-8")
    assert "0.yaml > 1.yaml > 2.yaml > 0.yaml" in refusal(load, tmp_path / "0.yaml")


def test_changes_by_key_and_by_address():
    changes = [
        {"table": "hydro_sizes", "key": {"plant": "boruca"}, "column": "cost_million", "scale": 2},
        {"table": "existing_plants", "key": "Gas COS", "column": "last_year", "set": None},
    ]
    study = load(
        INTEGRATED, changes=changes, **{"demand.GUA/1990.peak_mw": "999", "fuels.*.price.scale": 2}
    )
    assert [row.cost_million for row in study.grouped("hydro_sizes", "plant")["Boruca"]] == [
        1012.4,
        1181.2,
        1315.6,
    ]
    assert study.named("existing_plants")["Gas COS"].last_year is None
    assert [row.peak_mw for row in study.rows("demand")[:3]] == [329, 999, 2439]
    assert [row.price for row in study.rows("fuels")] == [23, 28.8]


@pytest.mark.parametrize("order", [1, -1])
def test_a_whole_key_wipes_none_of_its_parts_in_any_order(tmp_path, order):
    change = {"table": "demand", "column": "peak_mw", "set": 120}
    overrides = {
        "demand_scale.A": 1.3,
        "demand_scale": 1.1,
        "plan.lole_hours.A": 3,
        "plan.lole_hours": 8,
        "candidate_plants.Gas.variable_cost_mwh": 20,
        "changes": [change],
    }
    scenario = api.load_scenario(tiny(tmp_path), dict(list(overrides.items())[::order]))
    assert scenario.demand_scales(["A", "B"]) == [1.3, 1.1]
    assert scenario.plan.lole_hours == {"A": 3, "default": 8}
    assert [change.column for change in scenario.changes] == ["peak_mw", "variable_cost_mwh"]
