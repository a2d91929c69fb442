"""Records in energy, limits on levels, spillways and replays, on studies that are solved by hand."""

import pytest

from model import api
from tests.model.operation.studies import ENERGY, EXISTING, LAKE, in_energy
from tests.support import refusal, tiny, validation

FLAT = (
    "discount_rate: 0\nyears_after: 0\nyearly: {unserved_cost: 1000}\noperate: {years_after: 0, %s}"
)
CERTAIN = LAKE | {
    "hydrologies": "hydrology,probability\nmean,1",
    "existing_plants": f"{EXISTING}\nGas,A,gas,50,100",
    "hydro_energy": f"{ENERGY}\nLake,60,mean,wet,100\nLake,60,mean,dry,0",
}


def operated(folder, keys="", **tables):
    return api.operate(tiny(folder, FLAT % keys, **tables), programme=True)


@pytest.mark.parametrize("unit", ["MW", "GWh"])
def test_a_record_in_energy(tmp_path, unit):
    results = operated(tmp_path, "classes: 1", **in_energy([10, 30], unit))
    assert results.summary["expected_cost_million"] == pytest.approx((50 - 20) * 8.76 * 0.1)


def test_a_file_in_energy_must_agree_with_its_stated_unit(tmp_path):
    tables = in_energy([10, 30])
    (tmp_path / "study").mkdir()
    rows = [row.partition(",")[2] for row in tables.pop("inflows").splitlines()[1:]]
    (tmp_path / "study" / "ena.csv").write_text("\n".join(["date,inflow (MWmed)", *rows]), "utf-8")
    tables["flow_records"] = "series,file,unit\nRiver,ena.csv,MW"
    assert operated(tmp_path, **tables).summary["expected_cost_million"] == pytest.approx(26.28)
    tables["flow_records"] = "series,file,unit\nRiver,ena.csv,GWh"
    assert "That is not the GWh that you state" in refusal(operated, tmp_path, **tables)


@pytest.mark.parametrize(
    ("record", "keys", "mean_mw"),
    [
        ([40, 40, 40, 40, 10, 10, 10, 10], "", (3 * 10 + 40) / 4),
        ([10, 10, 10, 10, 40, 40, 40, 40], "", (3 * 40 + 10) / 4),
        ([40, 40, 40, 40, 10, 10, 10, 10], ", first_class: any", 25),
        ([40, 40, 40, 40, 10, 10, 10, 10], ", first_class: 2", (3 * 40 + 10) / 4),
    ],
)
def test_the_study_starts_from_the_records_last_class(tmp_path, record, keys, mean_mw):
    """In a ring of four dry years and four wet ones, a year is like the one before three times in four."""
    results = operated(tmp_path, "classes: 2" + keys, **in_energy(record, first=2022))
    assert results.summary["expected_cost_million"] == pytest.approx((50 - mean_mw) * 0.876)
    assert "first_class" not in " ".join(results.summary["warnings"])


def test_an_old_record_gives_its_class_with_a_warning(tmp_path):
    results = operated(tmp_path, "classes: 2", **in_energy([40, 40, 10, 10]))
    assert "which end long before it, in 2003-12" in " ".join(results.summary["warnings"])


def test_years_that_are_only_replayed(tmp_path):
    keys = "classes: 1, last_drawn_year: 2001, replay: [2003, 2002]"
    results = operated(tmp_path, keys, **in_energy([10, 30, 5, 45], years=2))
    assert results.summary["expected_cost_million"] == pytest.approx(2 * 30 * 0.876)
    assert results.tables["replay"].record_year.tolist() == [2003, 2002]
    gas = results.tables["replay_plants"].query("plant == 'Gas'").energy_gwh
    assert gas.sum() == pytest.approx((5 + 45) * 8.76)
    assert results.tables["replay_nodes"].marginal_cost_mwh.tolist() == [100, 100]


@pytest.mark.parametrize(("storage", "years"), [(10, (2001, 2001)), (400, (2004, 2007))])
def test_the_worst_drought_depends_on_the_reservoirs(tmp_path, storage, years):
    """In MW-years, 400 GWh are 45.7. The one dry year then allows 50.7 MW, and the four 15 + 11.4."""
    record = [50, 5, 50, 50, 15, 15, 15, 15, 50, 50]
    drought = operated(tmp_path, **in_energy(record, storage=storage)).summary["worst_drought"]
    assert (drought["first_year"], drought["last_year"]) == years


@pytest.mark.parametrize(
    ("limit", "cost"),
    [
        ("dry,0.25,,150", 23.8 + 5),  # 50 GWh stay, and gas replaces them
        ("dry,0.25,,60", 23.8 + 3),  # the penalty is cheaper than gas
    ],
)
def test_a_security_curve(tmp_path, limit, cost):
    """With no limit, gas gives 438 - 100 - 100 GWh."""
    limits = f"plant,season,min_fill,max_fill,penalty_mwh\nLake,{limit}"
    results = operated(tmp_path, **CERTAIN, reservoir_limits=limits)
    assert results.summary["expected_cost_million"] == pytest.approx(cost)


def test_a_flood_curve_spills_what_the_turbines_cannot_pass(tmp_path):
    """Of 100 GWh in store, 20 may stay for the dry season. The wet one's river already serves the load."""
    tables = CERTAIN | {"hydro_energy": f"{ENERGY}\nLake,60,mean,wet,250\nLake,60,mean,dry,0"}
    results = operated(tmp_path, **tables, reservoir_limits="plant,season,max_fill\nLake,wet,0.1")
    assert results.summary["expected_cost_million"] == pytest.approx((218.4 - 20) * 0.1)


def cascade(upper_mw, lower_mw, upper_wet, lower_wet, fill):
    return CERTAIN | {
        "hydro_plants": "plant,node,existing_mw,storage_gwh,initial_fill,downstream,kwh_per_m3\n"
        f"Lake,A,{upper_mw},200,{fill},Below,1\nBelow,A,{lower_mw},0,,,1",
        "hydro_energy": f"{ENERGY}\nLake,{upper_mw},mean,wet,{upper_wet}\nLake,{upper_mw},mean,dry,0\n"
        f"Below,{lower_mw},mean,wet,{lower_wet}\nBelow,{lower_mw},mean,dry,0",
    }


def test_stored_water_passes_its_own_small_plant(tmp_path):
    """1 MW at the dam makes 8.76 GWh, and all of its 200 GWh reach the plant below."""
    results = operated(tmp_path, **cascade(1, 60, 0, 0, 1))
    assert results.summary["expected_cost_million"] == pytest.approx((438 - 208.76) * 0.1)


def test_a_small_plant_below_does_not_keep_a_reservoir_from_filling(tmp_path):
    """The lake keeps 180 of its 400 GWh for the dry season, and the 1 MW below runs full all year."""
    results = operated(tmp_path, **cascade(100, 1, 400, 4.392, 0))
    assert results.summary["expected_cost_million"] == pytest.approx((438 - 408.76) * 0.1)


@pytest.mark.parametrize(
    ("keys", "tables", "message"),
    [
        ("replay: [1990]", in_energy([10, 30]), "not whole in the record: 1990"),
        ("replay: [2000, 2001]", in_energy([10, 30]), "It has 2 years, and the study only 1"),
        ("last_drawn_year: 2000", in_energy([10, 30]), "fewer than two years"),
        ("", CERTAIN | {"reservoir_limits": "plant,min_fill\nLake,0.2"}, "A value is required here"),
        ("", CERTAIN | {"reservoir_limits": "plant,min_fill,max_fill,penalty_mwh\nLake,0.5,0.2,9"}, "It is above max_fill"),
        ("", in_energy([10, 30]) | {"hydro_plants": "plant,node,existing_mw,inflow,efficiency\nLake,A,60,River,0.9"}, "record is in energy"),
    ],
    ids=range(6),
)  # fmt: skip
def test_what_is_wrong_is_named(tmp_path, keys, tables, message):
    assert message in refusal(api.check, tiny(tmp_path, FLAT % keys, **tables))


@pytest.mark.slow
def test_brazil_in_2024(tmp_path):
    from benchmarks.brazil.record import Record
    from benchmarks.brazil.replay import replayed

    record = Record(validation("brazil-ons"))
    roughly = {
        "solver.gap": 0.2,
        "operate.samples": 30,
    }  # a shorter search, held to the same targets
    simulated, observed = replayed(record, 2024, tmp_path, roughly), record.observed(2024)
    assert simulated.thermal_gwh.sum() == pytest.approx(observed.thermal_gwh.sum(), rel=0.15)
    assert ((simulated.stored_share - observed.stored_share) ** 2).mean() ** 0.5 < 0.08
