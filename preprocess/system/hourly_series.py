"""A study's hourly loads and availabilities, as arrays in the order of the hours."""

import numpy as np
import pandas as pd

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.common.units import Array
from preprocess.study.checks.hourly import first_gap, is_whole_year
from preprocess.study.study import Study


def hourly_factors(study: Study) -> dict[tuple[str, str | None], Array]:
    """By name and node."""
    sheet = study.sheet("hourly_availability")
    if sheet.cells.empty:
        return {}
    cells = pd.DataFrame(
        {name: sheet.values(name) for name in ("name", "node", "hour", "max_factor")}
    )
    groups = cells.fillna({"node": ""}).sort_values("hour").groupby(["name", "node"]).max_factor
    return {(name, node or None): values.to_numpy(dtype=float) for (name, node), values in groups}


def hourly_shape(study: Study, node: str, faults: list[Notice]) -> Array | None:
    """Each hour's share of the node's peak. None if it has no hours, or if they add to `faults`."""
    cells: pd.DataFrame = study.sheet("hourly_load").cells
    if cells.empty or (of_node := cells[cells["node"] == node].sort_values("hour")).empty:
        return None
    if not is_whole_year(of_node["hour"]):
        why = tr(
            f"{quoted(node)} needs a load for every hour of a year (8,736, 8,760 or 8,784); it has "
            f"{len(of_node)}.",
            f"{quoted(node)} necesita una carga por cada hora del año (8736, 8760 u 8784); tiene "
            f"{len(of_node)}.",
        )
        faults.append(study.notice("hourly_load", None, "hour", why, first_gap(of_node["hour"])))
    elif not of_node["load_mw"].any():
        why = tr(
            f"The load of {quoted(node)} is always 0.", f"La carga de {quoted(node)} siempre es 0."
        )
        faults.append(study.notice("hourly_load", None, "hour", why))
    else:
        return np.asarray(of_node["load_mw"] / of_node["load_mw"].max())
    return None
