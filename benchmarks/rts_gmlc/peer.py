"""`python -m benchmarks.rts_gmlc.peer NETWORK DAYS [DATA]`: the exported year in PyPSA's rolling horizon.

With DATA its thermal plants are committed, which the export leaves out.
"""

import json
import logging
import sys
from pathlib import Path

import pandas as pd
import pypsa

from benchmarks.rts_gmlc.data import Rts


def commit(n: pypsa.Network, rts: Rts) -> None:
    """With no ramps, since none of them can bind in an hour."""
    thermal = rts.thermal.set_index("plant")
    for attribute, values in {
        "committable": True,
        "p_min_pu": thermal.min_load,
        "start_up_cost": thermal.start_cost_mw * thermal.unit_mw * thermal.units,
        "min_up_time": thermal.min_up_hours.astype(int),
        "min_down_time": thermal.min_down_hours.astype(int),
        "up_time_before": 24,
    }.items():
        n.generators.loc[thermal.index, attribute] = values


def main() -> None:
    logging.disable(logging.WARNING)
    n, commits = pypsa.Network(sys.argv[1]), len(sys.argv) > 3
    n.set_snapshots(n.snapshots[: 24 * int(sys.argv[2])])
    n.storage_units["cyclic_state_of_charge"] = False  # each window takes the level of the last
    if commits:
        commit(n, Rts(Path(sys.argv[3])))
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
