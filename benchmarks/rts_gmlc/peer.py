"""`python -m benchmarks.rts_gmlc.peer DATA DAYS COMMITS`: the same system in PyPSA's rolling horizon."""

import json
import logging
import sys
from pathlib import Path

import pandas as pd
import pypsa

from benchmarks.rts_gmlc.data import BATTERY, UNSERVED_COST, Rts


def network(rts: Rts, hours: int, commits: bool) -> pypsa.Network:
    """It has no ramps, since none of them can bind in an hour."""
    n, load, profiles, thermal = (
        pypsa.Network(),
        rts.load_mw[:hours],
        rts.profiles_mw,
        rts.thermal.set_index("plant"),
    )
    n.set_snapshots(load.index)
    n.add("Bus", load.columns)
    n.add("Load", load.columns, bus=load.columns, p_set=load)
    n.add(
        "Generator",
        load.columns,
        suffix=" unserved",
        bus=load.columns,
        p_nom=load.max(),
        marginal_cost=UNSERVED_COST,
    )
    for (a, b), mw in rts.lines_mw.items():
        n.add("Link", f"{a}-{b}", bus0=a, bus1=b, p_nom=mw, p_min_pu=-1)
    for (word, node), mw in profiles.items():
        n.add(
            "Generator", f"{word} {node}", bus=node, p_nom=mw.max(), p_max_pu=mw[:hours] / mw.max()
        )
    size = thermal.unit_mw * thermal.units
    commitment = {
        "committable": True,
        "p_min_pu": thermal.min_load,
        "start_up_cost": thermal.start_cost_mw * size,
        "min_up_time": thermal.min_up_hours.astype(int),
        "min_down_time": thermal.min_down_hours.astype(int),
        "up_time_before": 24,
    }
    n.add(
        "Generator",
        thermal.index,
        bus=thermal.node,
        p_nom=size,
        marginal_cost=thermal.cost_mwh,
        **commitment if commits else {},
    )
    n.add(
        "StorageUnit",
        "Battery",
        bus=BATTERY["node"],
        p_nom=BATTERY["mw"],
        max_hours=BATTERY["hours"],
        efficiency_store=BATTERY["round_trip"],
    )
    return n


def main() -> None:
    logging.disable(logging.WARNING)
    commits = sys.argv[3] == "True"
    n = network(Rts(Path(sys.argv[1])), 24 * int(sys.argv[2]), commits)
    n.optimize.optimize_with_rolling_horizon(
        horizon=48,
        overlap=24,
        linearized_unit_commitment=commits,
        io_api="direct",
        set_names=False,
        include_objective_constant=False,
        log_to_console=False,
        solver_options={"output_flag": False},
    )
    cost = (n.generators_t.p * n.generators.marginal_cost).sum().sum()
    started = n.generators_t.status.diff().clip(lower=0) if commits else pd.DataFrame()
    print("RESULT", json.dumps((cost + (started.sum() * n.generators.start_up_cost).sum()) / 1e6))


if __name__ == "__main__":
    main()
