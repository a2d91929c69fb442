"""One year's observed inflows, run through the policy."""

from pathlib import Path

import pandas as pd

from benchmarks.brazil.record import Record, gwh_per_mw, months_of
from benchmarks.brazil.study import write_study
from model import api


def replayed(
    record: Record, year: int, folder: Path, keys: dict[str, float] | None = None
) -> pd.DataFrame:
    """By month. The marginal cost is the Southeast's."""
    results = api.operate(
        api.load_scenario(write_study(record, year, folder), keys), programme=True
    )
    plants, nodes, months = (
        results.tables["replay_plants"],
        results.tables["replay_nodes"],
        months_of(year),
    )
    thermal = plants[plants.technology == "thermal"].groupby("season").energy_gwh.sum().to_numpy()
    with_leap_day = gwh_per_mw(months).to_numpy() / gwh_per_mw(months_of(2025)).to_numpy()
    room_gwh = results.tables["storage"].usable_gwh.max()
    return pd.DataFrame(
        {
            "month": months,
            "thermal_gwh": (thermal * with_leap_day).round(1),
            "stored_share": (results.tables["replay"].closing_gwh / room_gwh).round(4),
            "marginal_cost_mwh": nodes.marginal_cost_mwh[nodes.node == "SE"].to_numpy(),
        }
    )
