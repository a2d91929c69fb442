"""The areas of a long table: the columns of names that tell its series apart."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from preprocess.common.names import tidy
from preprocess.common.units import Integers
from preprocess.study.cells import as_text
from preprocess.study.hourly import words
from preprocess.study.hourly.readings import Readings

_FEW = 0.02  # of the rows: so many may repeat a time, as where the clock goes back


@dataclass(frozen=True, eq=False)
class Area:
    keys: tuple[str, ...]  # what tells it from the others; none if it is alone
    names: tuple[str, ...]  # those, and whatever else all its rows say
    at: Integers  # its readings

    @property
    def name(self) -> str:
        return ", ".join(filter(None, self.keys))


def find_areas(readings: Readings, labels: list[int]) -> list[Area]:
    count, sheet = len(readings.rows), readings.sheet
    columns = {at: _coded(sheet.cells[readings.rows, at]) for at in labels}
    group = np.zeros(count, dtype=int)
    time = np.zeros(count, dtype=int)
    for values in (readings.day, readings.minute, readings.number):
        time = time if values is None or not labels else _joined(time, pd.factorize(values)[0])
    is_each_time_once = time.max() + 1 > (1 - _FEW) * count
    keys = []
    for at in (at for at in labels if words.says_area(sheet.titles[at])):
        is_band = (
            is_each_time_once and np.count_nonzero(np.diff(columns[at][0])) > 50
        )  # peak or base
        if not is_band and (finer := _joined(group, columns[at][0])).max() > group.max():
            keys.append(at)
            group = finer
    while others := [at for at in labels if at not in keys]:
        seen = _joined(time, group)
        best = max(others, key=lambda at: _joined(seen, columns[at][0]).max())
        if not _splits(readings, seen, _joined(group, columns[best][0]), time):
            break
        keys.append(best)
        group = _joined(group, columns[best][0])
    order = np.argsort(group, kind="stable")
    areas = []
    for rows in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
        said = {
            at: names[codes[rows[0]]]
            for at, (codes, names) in columns.items()
            if not np.ptp(codes[rows])
        }
        areas.append(Area(tuple(said[at] for at in keys), tuple(filter(None, said.values())), rows))
    return areas


def _coded(cells: np.ndarray) -> tuple[Integers, list[str]]:
    """A name that is typed only on the first of its rows holds for those below."""
    codes, distinct = pd.factorize(cells)
    same, names = pd.factorize(
        np.array([*(tidy(as_text(cell)) for cell in distinct), ""], dtype=object)
    )
    if codes[0] >= 0 and np.mean(codes < 0) > 0.9 and len(distinct) > 1:
        codes = codes[np.maximum.accumulate(np.arange(len(codes)) * (codes >= 0))]
    return same[codes], list(names)


def _joined(one: Integers, other: Integers) -> Integers:
    return np.asarray(pd.factorize(one * (int(other.max()) + 1) + other)[0])


def _splits(readings: Readings, seen: Integers, group: Integers, time: Integers) -> bool:
    """Whether these groups are series that share their times. Tariff bands and weekdays are not."""
    count, before, after = len(seen), seen.max() + 1, _joined(time, group).max() + 1
    has_time = readings.minute is not None or readings.number is not None
    if (has_time and readings.day is not None) or (readings.number is not None and before > 300):
        return bool(after - before > _FEW * count and group.max() < count / 20)
    sizes = np.bincount(group)
    is_whole_days = has_time or count / after >= 24
    return bool(after > before and not np.ptp(sizes) and is_whole_days and sizes[0] >= 8736)
