"""The schema says which commands use each column. Here every such claim is tried."""

from copy import copy
from functools import cache, lru_cache
from itertools import product, tee
from types import SimpleNamespace

import pandas as pd
import pytest

from model import api
from model.adequacy import run as adequacy
from model.adequacy.monte_carlo import batch, worth
from model.dispatch import rolling
from model.lp.compiled import plan_model
from model.plan import run as plan_run
from model.programme import risk
from model.wasp import margins
from preprocess.hydro import plant_study
from preprocess.hydro.flows import reader as flow_reader
from preprocess.problem.sealing import fingerprint
from preprocess.study import commands, load
from preprocess.study.cells import NUMERIC_KINDS
from preprocess.study.keys import Keys, key_users
from preprocess.study.reader import read_sheets
from preprocess.study.scenario import Scenario
from preprocess.study.tables import TABLES
from preprocess.system import hydro_study, system
from tests.preprocess.study import every_input
from tests.present import every_feature
from tests.support import INTEGRATED, TINY, run_command, tiny, write_tables

pytestmark = pytest.mark.slow

TARIFFS = {"energy_price": {"dry": 70, "wet": 40}, "firm_price": 60}
STUDIES_WITH_RAIN = ("plain", "hourly", "present")
SIZED = ("Upper", "Lower", "Fitted")
SIMULATED = ("Upper", "Lower", "Sketch")


def alone_then_pooled(scenario):
    return api.load_scenario(scenario, {"nodes": ["A"]}), scenario


def operated(scenario, is_own):
    keys = {"years_after": 0, "samples": 4, "classes": 1}
    # With a wide margin the nodes lack cover, and all that counts at the peak is seen.
    margin = {"reserve_margin": 2} if is_own else {}
    return api.operate(api.load_scenario(scenario, {"operate": keys, "solver.gap": 0.1} | margin), programme=is_own)  # fmt: skip


def sampled(scenario, is_own):
    """With so much load that reservoirs run dry, and with no trials of lines and technologies."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(adequacy, "load_scale_for", lambda *_: 1.0)
        patch.setattr(adequacy, "_line_worth", lambda *_: pd.DataFrame())
        patch.setattr(worth, "_credit", lambda *_: (0.0, 0.0))
        patch.setattr(batch, "_TRIAL_YEARS", 1)
        loaded = api.load_scenario(scenario, {"demand_scale": 1.8} if is_own else {})
        return api.adequacy(loaded, programme=is_own, samples=2, jobs=1)


def planned(scenario, lole_hours, is_own):
    """With rough risks, which show what an input moves as well as fine ones do."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(risk, "_ERROR", dict.fromkeys(risk._ERROR, 10.0))
        patch.setattr(risk, "_LOSSES_SEEN", 0.1)
        patch.setattr(batch, "_TRIAL_YEARS", 1)
        return api.plan(scenario, {"plan.lole_hours": lole_hours}, programme=is_own, jobs=1)


def dispatched(scenario, own):
    """A few days of each half of the year, with no coarse solve to guide the reservoirs."""
    for is_own, (year, hydrology, day) in product(own, ((2030, "mean", 1), (2031, "low", 209))):
        keys = {"dispatch": {"first_day": day, "days": 1, "look_ahead_days": 0}}
        loaded = api.load_scenario(scenario, keys | {"solver.gap": 0.1})
        names = {"hydrology": hydrology} if scenario.study.name in STUDIES_WITH_RAIN else {}
        names["whole_units"] = scenario.whole_units and scenario.commitment
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(rolling, "guides_of", lambda *_: {})
            results = api.dispatch(loaded, year, programme=is_own, **names)
        yield results


# Each gives its results one at a time, so that a test stops at the first that differs.
RUNS = {
    "solve": lambda scenario: [api.solve(scenario)],
    "plan": lambda scenario: [planned(scenario, "none", False)],
    "plan --programme": lambda scenario: [planned(scenario, 4000, True)],
    "simulate": lambda scenario: (api.simulate(scenario, programme=is_own) for is_own in (True, False)),
    "simulate --programme": lambda scenario: [api.simulate(scenario, programme=True)],
    "operate": lambda scenario: (operated(scenario, is_own) for is_own in (True, False)),
    "operate --programme": lambda scenario: [operated(scenario, True)],
    "adequacy": lambda scenario: (sampled(scenario, is_own) for is_own in (True, False)),
    "adequacy --programme": lambda scenario: [sampled(scenario, True)],
    "dispatch": lambda scenario: dispatched(scenario, (True, False)),
    "dispatch --programme": lambda scenario: dispatched(scenario, (True,)),
    "expand": lambda scenario: map(api.expand, alone_then_pooled(scenario)),
    "reliability": lambda scenario: map(api.reserve_margins, alone_then_pooled(scenario)),
    "screening": lambda scenario: [api.screening(scenario)],
    "hydro stages": lambda scenario: [api.hydro_stages(scenario)],
    "hydro size": lambda scenario: (api.hydro_size(scenario, plant=name, **TARIFFS) for name in SIZED),
    "hydro size with no tariffs": lambda scenario: (api.hydro_size(scenario, plant=name) for name in SIZED),
    "hydro simulate": lambda scenario: [api.hydro_monthly(scenario)],
    "hydro simulate --daily": lambda scenario: [api.hydro_daily(scenario, peak_price=50)],
    "hydro design-head": lambda scenario: (api.hydro_design_head(scenario, plant=name, by_flow=True) for name in SIMULATED),
}  # fmt: skip
# Tables that only repeat inputs would show a change where nothing was worked out from it.
ECHOES = ("periods", "hydrologies", "estimates", "rule_curves", "groups", "technologies")
PLAN_ECHOES = ("stages", "hydro_energy", "hydro_plants")


def change(key, value):
    return {"key": key, "set": value}


# Any other column is scaled by 0.8, in every row.
CHANGES = {
    "nodes.coincidence": [change("*", 1)],  # a pool never peaks below its largest node
    "periods.first_year": [change("1", 2015)],
    "markets.firm_mw": [change("North", 7)],
    "periods.last_year": [change("2", 2032)],
    "seasons.min_hydro_hours": [change("wet", 3600)],
    "hydrologies.probability": [change("mean", 0), change("low", 1)],
    "demand.year": [change({"year": 2033}, 2034)],
    "demand.peak_mw": [{"scale": 1.05}],
    "demand_shape.share": [change("A/1", 0.47), change("A/7", 0.53)],
    "blocks.duration": [change({"block": "peak"}, 0.1), change({"block": "base"}, 0.9)],
    "block_loads.relative_load": [change({"block": "peak"}, 0.7)],
    "load_duration.duration": [change({"duration": 0.3}, 0.1)],
    "load_duration.relative_load": [change({"relative_load": 0.7}, 0.9)],
    "constraints.coefficient": [{"scale": 0.5}],
    "constraints.limit": [{"scale": 0}],
    "fuels.price_year": [change("*", 2020)],
    "build_limits.year": [change("Battery", 2031)],
    "build_limits.added_mw": [change("Battery", 0)],
    "candidate_plants.unit_mw": [change("New", 25), change("Wind", 5), change("Battery", 2)],
    "candidate_plants.max_units_per_year": [change("Battery", 0)],
    "lines.unit_mw": [change("AB", 4)],
    "lines.construction_years": [change("AB", 1)],
    "candidate_plants.construction_years": [change("Battery", 1), change("New", 1)],
    "hydro_plants.construction_years": [change("Lower", 1)],
    "unit_defaults.construction_years": [change("*", 1)],
    "unit_defaults.unit_mw": [{"scale": 0.5}],
    "hydro_plants.existing_mw": [change("Sketch", 5), change("Upper", 10)],
    "hydro_plants.max_level_m": [change("Upper", 405)],
    "hydro_plants.min_level_m": [change("Upper", 380)],
    "hydro_plants.design_head_m": [{"scale": 1.2}],
    "hydro_plants.head_loss_m": [{"scale": 8}],
    "hydro_plants.loss_k": [{"scale": 10}],
    "hydro_plants.curve_a": [{"scale": 1.6}],
    "hydro_plants.curve_b": [{"scale": 0.001}],
    "availability.min_factor": [change("Old", 0.8), change("Fitted", 0.7)],
    "credits.from_year": [change("*", 2032)],
    "unit_defaults.spinning_reserve": [change("turbine", 0)],
    "hydro_plants.conduit_diameter_m": [{"scale": 1.2}],
    "hydro_sizes.capacity_mw": [change("Upper/24", 28), change("Lower/50", 55)],
    "hydro_energy.capacity_mw": [change("Fitted/25", 35), change("Fitted/20", 30)],
    "flow_patterns.relative_flow": [change({"month": 3}, 6)],
    "inflows.flow_m3s": [change({"date": "2002-03-15"}, 90)],
    "reservoir_curves.level_m": [change("Upper/385", 375)],
    "rule_curves.upper_fill": [change("*", 0.8)],
    "hydro_plants.forced_outage_rate": [change("Upper", 0.3)],
    "programme.year": [change("Battery", 2031)],
    "programme.added_mw": [change("Battery", 0)],
    "programme.retired_mw": [change("Coal", 30.5)],
    "hourly_load.hour": [change("A/20", 8761), change("A/5000", 20), change("A/8761", 5000)],
    "hourly_load.load_mw": [change("A/20", 130)],
    "hourly_availability.hour": [change({"hour": 5}, 8761), change({"hour": 5001}, 5), change({"hour": 8761}, 5001)],
    **{
        f"{table}.{column}": [{"scale": 0.001}]
        for table in ("existing_plants", "candidate_plants")
        for column in ("storage_hours", "round_trip")
    },
    **{
        f"{table}.{column}": [change(row, value)]
        for column, value, rows in (
            ("first_year", 2031, {"existing_plants": "Pump", "hydro_plants": "Upper"}),
            ("last_year", 2030, {"existing_plants": "Pump", "hydro_plants": "Upper"}),
            ("earliest_year", 2031, {"candidate_plants": "Battery", "hydro_plants": "Lower", "lines": "AB"}),
            ("latest_year", 2029, {"candidate_plants": "Battery", "hydro_plants": "Fitted"}),
            ("units", 3, {"existing_plants": "*", "hydro_plants": "Upper"}),
            ("loading_order", 0, {"unit_defaults": "turbine"}),
            ("loading_order", 90, {"existing_plants": "Old", "candidate_plants": "New"}),
            ("peak_loading_order", 90, {"existing_plants": "Old", "candidate_plants": "New"}),
            ("peak_loading_order", 40, {"unit_defaults": "turbine"}),
        )
        for table, row in rows.items()
    },
    # Where rows use different units, a scale must name those that use this one.
    **{
        f"{table}.{column}": [{"key": row, "scale": 0.8}]
        for table, rows in (
            ("existing_plants", {"heat_rate_btu_kwh": "Coal", "heat_rate_kj_kwh": "Oil", "efficiency": "Chips"}),
            ("candidate_plants", {"heat_rate_btu_kwh": "One", "heat_rate_kj_kwh": "Two", "efficiency": "Three"}),
            ("fuels", {"price_per_gj": "gas", "price_per_mmbtu": "lng"}),
            ("fuels", {"gj_per_unit": "coal", "mmbtu_per_unit": "oil", "mwh_per_unit": "chips"}),
        )
        for column, row in rows.items()
    },
    **{
        f"{table}.{column}": [change(row, value)]
        for table, row in (("existing_plants", "Steam"), ("candidate_plants", "Coal"), ("unit_defaults", "turbine"))
        for column, value in (("min_up_hours", 20), ("min_down_hours", 20), ("ramp_per_hour", 0.001))
    },
    **{f"{table}.min_load": [{"scale": 1.1}] for table in ("existing_plants", "candidate_plants", "unit_defaults")},
    "programme.added_mwh": [{"key": "Store", "scale": 0.5}],
    "programme.added_charge_mw": [{"key": "Store", "scale": 0.1}],
    "existing_plants.charge_mw": [change("Pump", 0.1)],
    "existing_plants.standing_loss": [change("Pump", 0.2)],
    "candidate_plants.standing_loss": [change("Store", 0.2)],
    "lines.reactance": [change("AC", 0.4)],
    "transfer_limits.from_year": [change("*", 2032), {"column": "to_year", "set": None}],
    "transfer_limits.to_year": [change("*", 2029), {"column": "from_year", "set": None}],
    "by_year.year": [change({"year": 2029}, 2026)],
    "targets.at_least": [change("Some", 90)],
    "targets.at_most": [change("Little", 0)],
    "targets.from_year": [change("Some", 2032)],
    "targets.to_year": [change("Little", 2030)],
    "existing_plants.retire_from": [change("Oil", 2030)],
    **{f"{table}.first_year": [change("*", 2031)] for table in ("lines", "markets")},
    **{f"{table}.last_year": [change("*", 2030)] for table in ("lines", "markets")},
    "lines.latest_year": [change("AB", 2029), {"column": "earliest_year", "set": None}],
}  # fmt: skip
IN_RULES = set(product(("existing_plants.units", "unit_defaults.unit_mw"), ("solve", "operate")))
IN_RULES |= {("periods.first_year", "reliability")}
IN_FLEXIBLE = {("existing_plants.units", "dispatch"), ("unit_defaults.unit_mw", "dispatch")}
IN_SPARE = {
    (f"{table}.{column}", command)
    for table in ("existing_plants", "candidate_plants", "unit_defaults")
    for column, command in product(("min_load", "spinning_reserve"), commands.NETWORK)
}
NUMERIC = {
    f"{table.name}.{column.name}": table.users(column)
    for table in TABLES.values()
    for column in table.columns
    if column.kind in NUMERIC_KINDS
    and column.name != "century"  # tried with the flow files
    and table.name != "hourly_records"  # and with the hourly ones
}
NUMERIC["periods.last_year"] -= commands.DISPATCH  # there it only bounds --year
FLEXIBLE = {
    name
    for name in NUMERIC
    if name.startswith("reserves")
    or name.endswith(
        ("start_cost_mw", "ramp_per_hour", "_up_hours", "_down_hours", "standing_loss")
    )
    or name.endswith(("charge_mw", "added_mwh", "investment_per_kwh", "charge_investment_per_kw"))
}
GRID = {name for name in NUMERIC if name.startswith(("transfer_limits", "lines.reactance"))}
PRESENT_DAY = {
    f"{table.name}.{column.name}"
    for table in TABLES.values()
    for column in table.columns
    if (table.is_added or column.is_added)
    and table.name in every_feature.TABLES
    and not table.users(column) <= commands.ADEQUACY
    and column.name != "construction_years"
} - {"hydro_plants.firm_release_m3s", "lines.unit_mw"}


def share_systems(patch):
    """Commands that are given the same study, with the same changes, check and describe it once.

    A model is built once for each structure, as in a sweep.
    """
    slot = lru_cache(4)(lambda keys: {})

    def once(make):
        def shared(*arguments):
            made = slot(repr(arguments[-1].system_keys()))
            if make not in made:
                made[make] = make(*arguments)
            return made[make]

        return shared

    models = {}

    def updated_model(problem):
        if (key := fingerprint(problem.structure)) not in models:
            models[key] = plan_model(problem)
        models[key].update(problem)
        return SimpleNamespace(matrix=models[key].matrix)

    for module in (plan_run, margins):
        patch.setattr(module, "plan_model", updated_model)
    patch.setattr(system, "load_study", once(load.load_study))
    patch.setattr(system, "build_system", once(system.build_system))
    patch.setattr(hydro_study, "load_plant_study", once(plant_study.load_plant_study))
    patch.setattr(flow_reader, "study_record", lru_cache(8)(flow_reader.study_record))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Runs a command with the named columns changed, and gives its tables."""
    folder = tmp_path_factory.mktemp("every")
    write_tables(folder / "plain", every_input.TABLES)
    write_tables(folder / "group", TINY | every_input.RULES | every_input.GROUPS)
    write_tables(folder / "hourly", every_input.TABLES | every_input.HOURLY)
    write_tables(folder / "present", every_feature.TABLES | every_input.QUICKER)
    write_tables(folder / "flexible", TINY | every_input.FLEXIBLE)
    write_tables(folder / "spare", TINY | every_input.FLEXIBLE | every_input.SPARE)
    write_tables(folder / "grid", TINY | every_input.GRID)
    write_tables(folder / "rules", TINY | every_input.RULES)
    (folder / "case.yaml").write_text("study: plain\n" + every_input.KEYS, encoding="utf-8")

    def tables(command, study, *names, is_whole=False):
        changes = [
            dict(zip(("table", "column"), name.split("."), strict=True)) | edit
            for name in names
            for edit in CHANGES.get(name, [{"scale": 0.8}])
        ]
        keys = {
            "study": str(folder / study),
            "changes": changes,
            "whole_units": is_whole,
        }
        if study in ("present", "rules", "group"):
            is_whole = study == "rules" and command != "operate"  # which rounds the plan itself
            keys |= {"whole_units": is_whole, "yearly.hydro_order": []}
        if study == "grid":
            keys |= {"network": "dc", "yearly.hydro_order": []}
        if study in ("flexible", "spare"):
            keys |= {"commitment": True, "yearly.hydro_order": []}
        for results in RUNS[command](api.load_scenario(folder / "case.yaml", keys)):
            assert not results.summary.get("no_plan"), command
            echoes = ECHOES + (PLAN_ECHOES if command == "solve" else ("nodes",))  # its map
            yield {name: table for name, table in results.tables.items() if name not in echoes}

    def twice_alike(*given, **keys):
        for first, second in zip(tables(*given, **keys), tables(*given, **keys), strict=True):
            assert not differs(first, second), "so every claim would hold"
            yield first

    @cache
    def kept(*given, **keys):
        """Each result is worked out when a test first gets as far as it."""
        return tee(twice_alike(*given, **keys), 1)[0]

    def unchanged(*given, **keys):
        return copy(kept(*given, **keys))

    tables.unchanged = unchanged
    with pytest.MonkeyPatch.context() as patch:  # a study never changes, so each is read once
        for module in (load, plant_study):
            patch.setattr(module, "read_sheets", cache(read_sheets))
        share_systems(patch)
        yield tables


def differs(one, other):
    try:
        for name, table in one.items():
            if not table.equals(other[name]):
                pd.testing.assert_frame_equal(table, other[name], rtol=1e-10, atol=1e-9)
    except AssertionError:
        return True
    return False


@pytest.mark.parametrize("name", [name for name, users in NUMERIC.items() if users])
def test_a_column_changes_the_results_of_each_command_that_claims_it(run, name):
    study = next((kind for kind in ("hourly", "group") if name.startswith(kind)), "plain")
    unmoved = []
    for command in sorted(NUMERIC[name]):
        variant = "present" if name in PRESENT_DAY else study
        if name.startswith("targets") or (name, command) in IN_RULES:
            variant = "rules"
        if name in FLEXIBLE or (name, command) in IN_FLEXIBLE:
            variant = "flexible"
        variant = "spare" if (name, command) in IN_SPARE else variant
        variant = "grid" if name in GRID else variant
        keys = {
            "is_whole": name.endswith("unit_mw") or (name, command) in IN_FLEXIBLE
        }  # on both sides, or it would be what differs
        if not any(
            map(
                differs,
                run(command, variant, name, **keys),
                run.unchanged(command, variant, **keys),
            )
        ):
            unmoved.append(command)
    assert unmoved == []


@pytest.mark.parametrize(
    "command",
    [
        name
        for name in RUNS
        if name
        not in (
            "plan",
            "plan --programme",
            "simulate",
            "operate",
            "adequacy",
            "dispatch",
            "expand",
            "reliability",
            *commands.SIZE_IN_PLAN,
        )
    ],
)
def test_the_other_columns_change_nothing(run, command):
    """The commands left out start from the LP's plan, and so follow all that shapes it."""
    roles = {command, command.removesuffix(" --programme")}
    others = [
        name
        for name, users in NUMERIC.items()
        if not users & roles
        and not name.startswith(("hourly", "group"))
        and name not in PRESENT_DAY | FLEXIBLE | GRID
    ]
    assert others
    for half in (others[::2], others[1::2]):  # so that a first year never passes a last
        assert not any(
            map(
                differs,
                run.unchanged(command, "plain", is_whole=False),
                run(command, "plain", *half),
            )
        )


def test_every_table_and_key_names_real_commands():
    def users(group):
        for field in group.model_fields.values():
            yield from (
                users(type(field.default))
                if isinstance(field.default, Keys)
                else [key_users(field)]
            )

    for claimed in (*users(Scenario), *(table.used_by for table in TABLES.values())):
        assert claimed and claimed <= {*RUNS, "sweep", "hedge"}


def test_a_run_lists_what_it_does_not_use_in_one_line(tmp_path):
    outcome = run_command("solve", INTEGRATED, "--no-report", "--out", tmp_path)
    (line,) = [line for line in outcome.stdout.splitlines() if "not used" in line]
    assert line.endswith(
        "lines.length_km, technologies.renewable, unit_defaults.forced_outage_rate, "
        "unit_defaults.maintenance_days, yearly.unserved_cost."
    )


def test_what_only_shapes_the_lps_plan_is_told_apart(tmp_path):
    scenario = tiny(
        tmp_path,
        "ramp_from_zero: true\nyearly: {tunnel_width: 3}",
        unit_defaults="technology,unit_mw,forced_outage_rate,maintenance_days\ngas,50,0,0",
        programme="plant,year,added_mw\nGas,2030,100",
    )
    assert api.simulate(scenario).summary["notes"] == [
        "Filled in, and not used by this command: programme, yearly.tunnel_width. "
        "Used only for the LP's plan, from which this command starts: ramp_from_zero.",
        "Where technologies.kind is blank, the run took dispatchable for gas.",
    ]
    unused = api.simulate(scenario, programme=True).summary["unused_inputs"]
    assert unused == ["ramp_from_zero", "yearly.tunnel_width"]
