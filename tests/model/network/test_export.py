"""export --pypsa: PyPSA, with no code of ours, must find our running cost and prices."""

import sys

import numpy as np
import pandas as pd
import pytest

from model import api
from model.dispatch.choice import Choice
from model.exchange.export import export_year
from model.schedule.programme import Source
from preprocess.common.progress import no_progress
from tests.model.hourly.studies import HOUR_OF_DAY, HOURS, gas, one_year, plants, series, store
from tests.model.network.peer import optimised, pypsa
from tests.model.network.studies import RING, grid
from tests.model.network.test_power_flow import AT_C, DC, NARROW
from tests.support import run_command, tiny

pytestmark = pytest.mark.slow


def seeded(folder, seed):
    """Four nodes that exist whole, with a cascade, a pond, storage, markets and limits. Odd seeds have days."""
    random, nodes = np.random.default_rng(seed), "ABCD"

    def between(low, high):
        return round(random.uniform(low, high), 3)

    days = ["one"] * 3 + ["two"] * 3 if seed % 2 else [""] * 6
    dams = {
        "Upper": ("A", 90, 150, "Middle", 2),
        "Middle": ("A", 40, 0, "Lower", 1),
        "Lower": ("B", 50, 20, "", 1.3),
        "Pond": ("C", 60, 0.1, "", ""),
        "Weir": ("D", 20, 0, "", ""),
    }
    thermal = (
        gas(
            f"G{n}{k}",
            between(60, 150),
            between(1, 9),
            node=n,
            fuel="oil",
            efficiency=between(0.25, 0.6),
        )
        for n in nodes
        for k in (1, 2)
    )
    x = [between(0.05, 0.3) for _ in range(4)]
    tables = {
        "nodes": "\n".join(["node", *nodes]),
        "seasons": "season,first_month,last_month\ndry,1,4\nmid,5,7\nwet,8,12",
        "hydrologies": "hydrology,probability,net_factor\nmean,1,0.93",
        "demand": "\n".join(["node,year,peak_mw,energy_gwh", *(f"{n},2030,260,{between(700, 1200)}" for n in nodes)]),
        "blocks": "\n".join(["block,duration,day", *(f"b{b},{share},{day}" for b, (share, day) in enumerate(zip((0.1, 0.3, 0.2, 0.15, 0.05, 0.2), days, strict=True)))]),
        "block_loads": "\n".join(["node,block,relative_load", *(f"{n},b{b},{between(0.5, 1.4)}" for n in nodes for b in range(6))]),
        "technologies": "technology,life_years,fixed_om\ngas,1,0\nsun,1,0\nstore,1,0\nhydro,1,0",
        "fuels": "fuel,price,mwh_per_unit,co2_t_per_unit\noil,40,1.6,0.4",
        "existing_plants": plants(*thermal, {"plant": "Sun", "node": "B", "technology": "sun", "capacity_mw": 200}, store(30, 2, 0.85, node="C", variable_cost_mwh=1.5, standing_loss=0.002 * (seed % 2), charge_mw=21)),
        "candidate_plants": None,
        "availability": "\n".join(["name,block,max_factor,min_factor", *(f"Sun,b{b},{between(0, 0.9)}," for b in range(6)), "GA1,,0.9,0.3", "Lower,,0.95,0.1"]),
        "hydro_plants": "\n".join(["plant,node,existing_mw,storage_gwh,downstream,kwh_per_m3", *(",".join(map(str, (name, *cells))) for name, cells in dams.items())]),
        "hydro_energy": "\n".join(["plant,capacity_mw,hydrology,season,energy_gwh", *(f"{name},{mw},mean,{s},{mw * hours * between(0.7, 1):.2f}" for name, (_, mw, *_) in dams.items() for s, hours in (("dry", 0.7), ("mid", 1.2), ("wet", 3.6)))]),
        "lines": f"line,from_node,to_node,existing_mw,reverse_mw,reactance,loss\nAB,A,B,60,,{x[0]},0\nBC,B,C,45,,{x[1]},0\nCA,C,A,70,,{x[2]},0\nCD,C,D,50,35,,0.03\nDA,D,A,40,25,,0",
        "transfer_limits": "limit,from_nodes,to_nodes,max_mw,season\nInto D,A + B + C,D,30,dry\nOut of D,D,,12,",
        "markets": f"market,node,import_mw,export_mw,import_price,export_price\nNorth,A,20,15,{between(60, 80)},{between(40, 59)}",
        "deficit": "depth,cost_mwh\n0.03,85\n0.97,900",
    }  # fmt: skip
    network = "dc" if seed % 4 < 2 else "pipes"
    keys = f"discount_rate: 0\nyears_after: 0\nreserve_margin: -1\nco2_price: 11\nusable_storage: 0.9\nnetwork: {network}"
    return tiny(folder, keys, **tables)


def exported(path, keys=None):
    return export_year(
        api.load_scenario(path, keys), Source(is_own=True), Choice(2030), no_progress
    )


@pytest.mark.parametrize("seed", range(4))
def test_pypsa_finds_the_running_cost_and_the_prices_of_solve(tmp_path, seed):
    path = seeded(tmp_path, seed)
    keys = (
        {"co2_cap_mt": 0.97 * api.solve(path).tables["emissions"].emissions_mt[0]}
        if seed == 2
        else {}
    )
    ours, done = api.solve(path, keys), exported(path, keys)
    assert all("negative price" in notice.why for notice in done.left_out)
    network = optimised(done.network)
    assert network.objective == pytest.approx(ours.summary["total_cost_million"] * 1e6, rel=1e-8)
    assert done.results.summary["running_cost"] == pytest.approx(network.objective, rel=1e-8)
    theirs = network.buses_t.marginal_price[list("ABCD")].to_numpy()
    prices = (
        ours.tables["prices"].query("condition != 'capacity'").price.to_numpy().reshape(4, -1).T
    )
    assert theirs == pytest.approx(prices, abs=1e-4)
    assert done.results.tables["prices"].price.to_numpy() == pytest.approx(theirs.ravel(), abs=1e-4)


def test_the_snapshots_are_the_hours_where_there_are_any(tmp_path):
    # Each day the store moves 40 MWh of the sun's surplus, at 80%, to the night.
    sun = {"plant": "Sun", "technology": "sun", "capacity_mw": 80}
    tables = {
        "existing_plants": plants(gas("Gas", 90, 30), sun, store(20, 2, 0.8)),
        "hourly_availability": series(Sun=(HOUR_OF_DAY < 6) * 1),
    }
    network = optimised(exported(one_year(tmp_path, 50.0 + 0 * HOURS, **tables)).network)
    assert len(network.snapshots) == 8760
    assert network.objective == pytest.approx(365 * 30 * (18 * 50 - 40))


def test_the_file_keeps_names_a_negative_price_and_what_it_lacks(tmp_path):
    loads = {"=A": 0, "007": 0, "Ñ C": 150}
    lines = NARROW.replace(",A,", ",=A,").replace(",B,", ",007,").replace(",C,", ",Ñ C,")
    existing = plants(
        gas("1", 500, 10, node="=A"), gas("NA", 500, 50, node="Ñ C", spinning_reserve=1)
    )
    more = {
        "reserves": "reserve,mw\nSpin,5",
        "transfer_limits": "limit,from_nodes,max_mw\nOut,=A,999",
    }
    path = grid(tmp_path / "años", loads, DC, lines=lines, existing_plants=existing, **more)
    outcome = run_command("export", path, "--pypsa", "--year", 2030, "--out", path.parent / "out")
    assert outcome.exit_code == 0 and "44,676,000" in outcome.stderr
    assert (
        "reserves.csv: The network has no counterpart" in outcome.stderr
        and "“Out”" in outcome.stderr
    )
    network = optimised(pypsa.Network(path.parent / "out" / "network.nc"))
    assert network.generators.index.tolist() == ["1", "NA"] and len(network.meta["left_out"]) == 2
    assert network.buses_t.marginal_price.iloc[0].to_dict() == pytest.approx(
        {"=A": 10, "007": -30, "Ñ C": 50}
    )
    assert pd.read_csv(path.parent / "out" / "prices.csv").node[0] == "'=A"


def test_flags_that_do_not_go_together_and_a_missing_library(tmp_path, monkeypatch):
    path = grid(tmp_path, AT_C, DC, lines=RING)

    def said(*flags):
        outcome = run_command("export", path, "--out", tmp_path / "out", *flags)
        assert outcome.exit_code == 2
        return outcome.stderr

    assert "--year: --pypsa needs it" in said("--pypsa")
    assert "--year: It goes only with --pypsa" in said("--year", 2030)
    assert "The study covers 2030-2030" in said("--pypsa", "--year", 2031)
    monkeypatch.setitem(sys.modules, "pypsa", None)
    assert 'pip install ".[pypsa]"' in said("--pypsa", "--year", 2030)
