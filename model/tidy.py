"""Arrays as tidy frames."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from preprocess.common.calendar import CAPACITY
from preprocess.common.units import Array
from preprocess.system.system import System

Axis = Mapping[str, Sequence[Any]]  # the columns that describe each position along an axis
_DUST = 1e-9  # what a solver leaves where it means 0


def tidy(axes: Sequence[Axis], keep: Any = True, **values: Any) -> pd.DataFrame:
    """A row for each position along the axes where `keep` holds, with a column for each array."""
    shape = [len(next(iter(axis.values()))) for axis in axes]
    kept = np.broadcast_to(np.asarray(keep, dtype=bool), shape)
    columns: dict[str, Any] = {}
    for axis, index in zip(axes, np.nonzero(kept), strict=True):
        columns |= {name: _labels(*labels).take(index) for name, labels in axis.items()}
    for name, array in values.items():
        column = np.broadcast_to(array, shape)[kept]
        columns[name] = (
            np.where(np.abs(column) < _DUST, 0.0, column) if column.dtype == float else column
        )
    return pd.DataFrame(columns, copy=False)


def table_of(columns: str, rows: Iterable[Any]) -> pd.DataFrame:
    """`columns` has their names, with spaces between them."""
    return pd.DataFrame(rows, columns=columns.split())


@lru_cache(maxsize=256, typed=True)
def _labels(*labels: Any) -> Any:
    return pd.Series(list(labels)).array


def period_axis(system: System) -> Axis:
    return {"period": [period.name for period in system.periods]}


def case_axis(system: System) -> Axis:
    """Each peak, and then each step of each hydrology."""
    timeline, count = system.timeline, len(system.hydrologies)
    conditions = (hydrology.name for hydrology in system.hydrologies for _ in timeline.block)
    return {
        "condition": [*(CAPACITY for _ in system.peaks), *conditions],
        "season": [*system.peaks, *timeline.season_names * count],
        "block": [*(None for _ in system.peaks), *timeline.block * count],
    }


def case_hours(system: System) -> Array:
    hours = np.tile(system.timeline.hours, len(system.hydrologies))
    return np.append([np.nan] * len(system.peaks), hours)


def by_case(at_peak: Array, by_step: Array) -> Array:
    """[item, period, peak] and [item, period, hydrology, step] as [period, item, case]."""
    items, periods, hydrologies, steps = by_step.shape
    flat = by_step.reshape(items, periods, hydrologies * steps)
    return np.concatenate([at_peak, flat], axis=-1).swapaxes(0, 1)


def none_at_peak(system: System, by_step: Array) -> Array:
    """As `by_case`, for what is 0 at every peak."""
    return by_case(np.zeros((*by_step.shape[:2], len(system.peaks))), by_step)
