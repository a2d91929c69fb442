"""How water, maintenance, storage and pooled loads fall among the parts of a year. Solved by hand."""

import pytest

from model import api
from tests.model.wasp.one_year import made, plants, simulated
from tests.support import HALVES, tiny

ENERGY = "plant,capacity_mw,hydrology,season,energy_gwh"
TWO_SEASONS = {
    "seasons": "season,first_month,last_month\nfirst,1,6\nsecond,7,12"
}  # 4344 and 4416 hours
FLAT = {"hourly_load": None, "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,876"}


def hourly(load_of):
    loads = [load_of(hour) for hour in range(8760)]
    return {
        "hourly_load": "hour,A\n" + "\n".join(f"{n + 1},{mw}" for n, mw in enumerate(loads)),
        "demand": f"node,year,peak_mw,energy_gwh\nA,2030,{max(loads)},{sum(loads) / 1000}",
    }


def warns(results, words):
    return any(words in text for text in results.summary["warnings"])


@pytest.mark.slow
def test_water_stays_with_the_peaks_though_another_season_has_the_higher_mean(tmp_path):
    results = simulated(
        tmp_path,
        existing_plants=plants("Coal,A,gas,100,1,0,0,30", "Turbine,A,gas,100,1,0,0,300"),
        hydro_plants="plant,node,existing_mw,storage_gwh\nDam,A,50,100",
        hydro_energy=f"{ENERGY}\nDam,50,mean,first,54.3\nDam,50,mean,second,0",
        **hourly(lambda hour: 90 if hour >= 4344 else 150 if hour % 24 < 6 else 50),
        **TWO_SEASONS,
    )
    assert made(results)["Turbine"] == pytest.approx(0, abs=1e-6)


def test_a_battery_gives_no_more_in_a_day_than_it_holds(tmp_path):
    table = plants(
        "Coal,A,gas,100,1,0,0,30,,", "Battery,A,other,50,,,,0,1,1", more=",storage_hours,round_trip"
    )
    results = simulated(
        tmp_path,
        existing_plants=table,
        **hourly(lambda hour: 150 if hour < 240 and hour % 24 < 12 else 80),
    )
    assert results.tables["years"][["eens_mwh", "lole_hours"]].iloc[0].tolist() == pytest.approx(
        [5500, 120]
    )
    assert warns(
        simulated(tmp_path / "timeless", existing_plants=table, hourly_load=None),
        "daily cycles of Battery",
    )


@pytest.mark.slow
def test_storage_plants_run_as_one_with_their_mean_round_trip(tmp_path):
    # Each gives 5 MW, by its max_factor, in the top half of the hours; and takes that over its round trip.
    table = plants(
        "Cheap,A,gas,100,1,0,0,1,,",
        "Dear,A,gas,100,1,0,0,90,,",
        "Good,A,other,20,,,,0,1.5,1",
        "Poor,A,other,20,,,,0,1.5,0.5",
        more=",storage_hours,round_trip",
    )
    results = simulated(tmp_path, existing_plants=table, availability="name,max_factor\nother,0.25")
    assert results.tables["reliability"].charging_gwh[0] == pytest.approx(10.95 * (1 + 2))
    assert warns(results, "Good, Poor run as one storage plant")
    weak = simulated(tmp_path, existing_plants=table, availability="name,max_factor\nother,0.05")
    assert weak.tables["reliability"].charging_gwh[0] == pytest.approx(2 * 4.38)


def test_maintenance_goes_to_the_season_with_water(tmp_path):
    results = simulated(
        tmp_path,
        existing_plants=plants("Coal,A,gas,100,1,0,30,30"),
        hydro_plants="plant,node,existing_mw\nWeir,A,100",
        hydro_energy=f"{ENERGY}\nWeir,100,mean,first,0\nWeir,100,mean,second,441.6",
        **hourly(lambda hour: 100 if hour >= 4344 else 99),
        **TWO_SEASONS,
    )
    assert (results.tables["maintenance"].part.tolist(), results.summary["worst_lole_hours"]) == (
        ["second"],
        0,
    )


def test_hydro_leaves_a_shared_limit_to_the_gas_that_the_dry_season_needs(tmp_path):
    results = simulated(
        tmp_path,
        existing_plants=plants(
            "Base,A,other,50,1,0,0,10",
            "Mid,A,other,50,1,0,0,40",
            "G,A,gas,50,1,0,0,20",
            "Last,A,other,50,1,0,0,500",
        ),
        availability="name,season,max_factor\nMid,second,0",
        hydro_plants="plant,node,existing_mw\nWeir,A,100",
        hydro_energy=f"{ENERGY}\nWeir,100,mean,first,400\nWeir,100,mean,second,0",
        group_limits="group,member,quantity,limit\ng,Weir,energy,300\ng,G,energy,300",
        **FLAT,
        **TWO_SEASONS,
    )
    assert [made(results)[name] for name in ("G", "Weir")] == pytest.approx([220.8, 79.2])


@pytest.mark.slow
def test_hydro_firms_by_its_credit_and_runs_its_duty_in_the_base(tmp_path):
    # Of 20 MW on average, a duty of 2190 hours at 60 MW keeps 15 in the base. The rest is 20 MW for
    # the top quarter, within the 54 that the credit leaves.
    dam = {
        "technologies": "technology,life_years,fixed_om,capacity_credit\ngas,30,0,1\nother,30,0,1\nhydro,50,0,0.9",
        "existing_plants": plants("U,A,gas,80,1,0,0,1"),
        "hydro_plants": "plant,node,existing_mw,storage_gwh\nDam,A,60,50",
        "hydro_energy": f"{ENERGY}\nDam,60,mean,year,175.2",
    }
    free = simulated(tmp_path, **dam).tables["years"].iloc[0]
    assert (free.firm_mw, free.eens_mwh) == pytest.approx((134, (87.5 - 80) * 2190))
    held = simulated(
        tmp_path, seasons="season,first_month,last_month,min_hydro_hours\nyear,1,12,2190", **dam
    )
    assert held.tables["years"].eens_mwh[0] == pytest.approx((42.5 + 15 - 20) * 2190)


def test_a_shape_that_cannot_reach_the_peak_is_named_and_the_reserve_keeps_the_forecast(tmp_path):
    shape = hourly(lambda hour: 100 if hour % 24 < 16 else 60) | {
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,150,657"
    }
    results = simulated(tmp_path, existing_plants=plants("U,A,gas,120,1,0,0,1"), **shape)
    assert results.tables["years"].reserve_margin[0] == pytest.approx(-0.2)
    assert warns(results, "reaches 112.5 MW where the forecast has 150.0")


@pytest.mark.parametrize(
    ("shares", "coincidence", "peak"), [((0.8, 0.2), 0.65, 130), ((0.5, 0.5), 0.9, 180)]
)
def test_a_pool_peaks_at_its_coincident_peak_and_no_lower(tmp_path, shares, coincidence, peak):
    scenario = tiny(
        tmp_path,
        nodes=f"node,coincidence\nA,{coincidence}\nB,{coincidence}",
        demand="node,year,peak_mw,energy_gwh\nA,2030,100,400\nB,2030,100,400",
        demand_shape="node,first_month,last_month,share\nA,6,11,{0}\nA,12,5,{1}\nB,6,11,{1}\nB,12,5,{0}".format(
            *shares
        ),
        **HALVES,
    )
    assert api.screening(scenario).tables["duration"].load_mw.max() == pytest.approx(
        min(peak, 100 + 100 * shares[1] / shares[0]), rel=0.01
    )


@pytest.mark.slow
def test_the_order_of_rows_changes_nothing(tmp_path):
    units = ["One,A,gas,50,1,0.1,100,5", "Two,A,gas,50,1,0.02,40,5"]
    dams = ["Small,A,15,60", "Large,A,60,60"]
    found = [
        simulated(
            tmp_path,
            existing_plants=plants(*units[::way]),
            hydro_plants="\n".join(["plant,node,existing_mw,storage_gwh", *dams[::way]]),
            hydro_energy=f"{ENERGY}\nSmall,15,mean,wet,60\nSmall,15,mean,dry,0\nLarge,60,mean,wet,70\nLarge,60,mean,dry,0",
            **HALVES,
        ).tables["years"]
        for way in (1, -1)
    ]
    assert found[0].equals(found[1])


def test_screening_says_when_its_base_plant_cannot_run_the_base(tmp_path):
    results = api.screening(
        tiny(
            tmp_path,
            candidate_plants="plant,node,technology,investment_per_kw,variable_cost_mwh,forced_outage_rate\nWeak,A,gas,1000,10,0\nSound,A,gas,1100,20,0.1",
            availability="name,max_factor\nWeak,0.3",
        )
    )
    assert results.tables["levelised"].capacity_factor.tolist() == pytest.approx([0.3, 0.9])
    assert warns(results, "“Sound” is cheaper")
