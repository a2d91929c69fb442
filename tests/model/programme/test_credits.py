"""Marginal credits, against convolution and against finite differences."""

import numpy as np
import pandas as pd
import pytest

from model import api
from model.adequacy.credits import credited_items
from model.adequacy.monte_carlo.sampling import Sampling
from model.adequacy.years import StudyYears
from model.fleet import Fleet
from model.plan.run import Run
from model.programme.journal import Journal
from model.programme.risk import Gauge, Question
from preprocess.common.progress import no_progress
from tests.model.programme.exact import TwoNodes
from tests.support import cell, tiny, validation

RTS = {"hydro": 1000, "wind": 810, "pv": 250, "rooftop": 250}


def rts_study(folder, more_pv):
    hours = pd.read_csv(validation("credits", "rts_gmlc_hourly_pu.csv"))
    units = pd.read_csv(validation("credits", "rts_gmlc_units.csv"))
    hours = hours.assign(hour=hours.index + 1, A=hours.demand).rename(
        columns=lambda n: f"RTS {n}" if n in RTS else n
    )
    plants = [
        f"U{row.unit},A,gas,{row.mw},1,{row.forced_outage},0,10" for row in units.itertuples()
    ]
    plants += [
        f"RTS {name},A,weather,{mw + more_pv * (name == 'pv')},,,," for name, mw in RTS.items()
    ]
    header = (
        "plant,node,technology,capacity_mw,units,forced_outage_rate,maintenance_days,repair_hours"
    )
    return tiny(
        folder,
        "plan: {lole_hours: 0.3}",
        demand=f"node,year,peak_mw,energy_gwh\nA,2030,8191.8,{8.1918 * 8760 * hours.demand.mean()}",
        technologies="technology,life_years,fixed_om,kind\ngas,30,0,dispatchable\nweather,30,0,variable",
        existing_plants="\n".join([header, *plants]),
        candidate_plants=None,
        hourly_load=hours[["hour", "A"]].to_csv(index=False),
        hourly_availability=hours[["hour", *(f"RTS {name}" for name in RTS)]].to_csv(index=False),
    )


@pytest.mark.slow
@pytest.mark.parametrize("more_pv", [0, 1000])
def test_the_credits_of_the_rts_gmlc(tmp_path, more_pv):
    known = pd.read_csv(validation("credits", "rts_gmlc_credits_computed.csv"))
    known = known.query(
        "kind == 'added' and resource == 'pv' and mw == @more_pv" if more_pv else "kind != 'added'"
    )
    credits = api.plan(rts_study(tmp_path, more_pv), programme=True).tables["credits"]
    assert len(known) == (1 if more_pv else 4)
    for row in known.itertuples():
        credit, error = (
            cell(credits, name, asset=f"RTS {row.resource}") for name in ("credit", "credit_se")
        )
        assert credit == pytest.approx(row.marginal_credit, abs=3 * error + 0.001)
        assert error < 0.025


def test_credits_are_the_slopes_of_unserved_energy_with_a_line_and_a_store(tmp_path):
    tables = TwoNodes(1).tables()
    tables["lines"] = tables["lines"].replace("unit_mw", "length_km")  # so that it grows by any MW
    study = StudyYears(Run(api.load_scenario(tiny(tmp_path, **tables))).problem)
    built, most, step = {"Gas A": 40.0, "AB": 22.0, "Battery": 13.0}, np.full((2, 2), 1e4), 0.01
    with Sampling(jobs=1).workers() as workers:
        gauge = Gauge(study, workers, Journal(None, ""), no_progress)

        def risk(name=None, perfect_mw=0.0):
            fleet = Fleet(2032, {asset: mw + step * (asset == name) for asset, mw in built.items()})
            return gauge.risks([Question(fleet, most, perfect_mw)], "steer", 1, "")[0]

        base, items = risk(), credited_items(study.structure)
        perfect = (base.losses[1] - risk(perfect_mw=np.array([0, step])).losses[1]) / step
        assert base.falls.perfect[1] == pytest.approx(perfect, rel=0.02)
        for name in ("AB", "Battery"):
            falls = (base.losses[1] - risk(name).losses[1]) / step
            assert 0.05 < falls[1] / perfect[1] < 0.9
            assert base.falls.of_items[items.index((name, 0))] == pytest.approx(
                falls, abs=0.02 * perfect[1]
            )
