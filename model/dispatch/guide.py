"""The levels that reservoirs and long storage should follow, from a coarser solve of the same year."""

from typing import NamedTuple

import numpy as np

from model.dispatch.models import OperationModel, always_solvable
from model.dispatch.year import HourlyYear
from model.lp.operation.storage import opening_mwh
from model.lp.solved import Solved
from model.operation.readings import unreliable
from model.solvers.highs import Solver
from model.solvers.matrix import Indices, Matrix
from preprocess.common.units import HOURS_PER_DAY, MWH_PER_GWH, Array, Integers
from preprocess.problem.problem import under_a_day

_MOST_COLUMNS = 50_000
_MOST_COLUMNS_IN_NEED = 250_000  # where load goes unserved with the coarser guide
# Hours in a step, and days that share one mean day; from the finest.
_RESOLUTIONS = ((1, 1), (2, 1), (3, 1), (4, 1), (4, 2), (4, 4), (4, 7), (6, 7), (6, 14))


class Level(NamedTuple):
    """What a plant holds, as the LP has it."""

    family: str  # `level` for a reservoir, `pond` or `stored`
    item: int
    name: str
    size_mwh: float
    mw: float
    round_trip: float = 1.0
    is_slow: bool = False  # it may take over a day to empty or to fill

    @property
    def mwh_a_unit(self) -> float:
        return MWH_PER_GWH if self.family == "level" else 1.0


class Guide(NamedTuple):
    """Each is by day, as it opens."""

    mwh: Array
    value_mwh: Array  # what one more MWh in store would save


def levels_of(year: HourlyYear) -> list[Level]:
    structure, fleet, found = year.typed.structure, year.fleet, []
    ponds = under_a_day(year.typed.system, year.typed.scenario)
    for k, hydro in enumerate(structure.hydros):
        if fleet.serves(hydro) and hydro.curve.storage_gwh:
            size = year.typed.scenario.usable_storage * hydro.curve.storage_gwh * MWH_PER_GWH
            river_gwh = fleet.hydro_plant(hydro).energy_gwh[year.h] / np.bincount(
                year.season_of_day
            )
            is_slow = hydro.name not in ponds or bool(size > MWH_PER_GWH * river_gwh.min())
            family = "pond" if hydro.name in ponds else "level"
            found.append(
                Level(family, k, hydro.name, size, fleet.installed(hydro), is_slow=is_slow)
            )
    for g, plant in enumerate(structure.plants):
        if plant.kind == "storage" and fleet.serves(plant):
            size, mw = fleet.holds_mwh(plant), fleet.installed(plant)
            is_slow = size > HOURS_PER_DAY * min(mw, plant.round_trip * fleet.charge_mw(plant))
            found.append(Level("stored", g, plant.name, size, mw, plant.round_trip, is_slow))
    return found


def guides_of(
    year: HourlyYear, levels: list[Level], solver: Solver, by_hour: bool
) -> dict[Level, Guide]:
    """A pond has one only where the coarse solve can afford every day."""
    lengths, step_hours = _resolution(year, np.inf if by_hour else _MOST_COLUMNS)
    if not (
        guided := [
            lv for lv in levels if lv.is_slow and (lv.family != "pond" or lengths.max() == 1)
        ]
    ):
        return {}
    problem = year.coarse(lengths, step_hours)
    matrix = always_solvable(problem, OperationModel(problem, year.fleet, is_window=True).matrix)
    if not (found := solver.solve(matrix, timed=False)).found:
        raise unreliable()
    solved, guides = Solved(problem, matrix, found.values), {}
    stored = opening_mwh(solved)[:, 0, 0]
    links = matrix.rows["day_link"]
    for level in guided:
        if level.family == "stored":
            at = links.where(level.item)
            value = found.duals[at[links.along("day")[at - links.start].argsort()]]
            guides[level] = Guide(stored[level.item], np.roll(value, 1).clip(min=0))
            continue
        columns = matrix.columns[level.family].where(level.item).reshape(len(lengths), -1)[:, -1]
        mwh = level.mwh_a_unit * np.interp(
            np.arange(year.days), lengths.cumsum(), found.values[columns], period=year.days
        )
        value = (
            _value_in_next_part(matrix, problem.system.timeline.season, columns, found.duals)
            / level.mwh_a_unit
        )
        guides[level] = Guide(mwh, np.roll(value, 1).repeat(lengths).clip(min=0))
    return guides


def is_guided_coarsely(year: HourlyYear) -> bool:
    """Whether a guide is made from means of several hours, in which a short peak may be lost."""
    return _resolution(year, _MOST_COLUMNS)[1] > 1 and any(
        level.is_slow for level in levels_of(year)
    )


def can_be_guided_by_hour(year: HourlyYear) -> bool:
    return _resolution(year, _MOST_COLUMNS_IN_NEED)[1] == 1


def _resolution(year: HourlyYear, most_columns: float) -> tuple[Integers, int]:
    """The finest within that size: the days in each part of the year, and the hours in a step."""
    structure = year.typed.structure
    plants = sum(
        1 + 2 * (getattr(p, "kind", "") == "storage")
        for p in structure.all_plants
        if year.fleet.serves(p)
    )
    a_step = plants + len(structure.deficit) + 2 * (len(structure.lines) + len(structure.markets))
    affordable = (
        r for r in _RESOLUTIONS if a_step * year.clock.hours / (r[0] * r[1]) <= most_columns
    )
    step_hours, days = next(affordable, _RESOLUTIONS[-1])
    of_seasons = (
        np.array_split(np.arange(n), round(n / days)) for n in np.bincount(year.season_of_day)
    )
    return np.array([len(part) for parts in of_seasons for part in parts]), step_hours


def _value_in_next_part(
    matrix: Matrix, part_of_step: Integers, closing: Indices, duals: Array
) -> Array:
    """By part: what its closing level saves in the rows of the part that opens with it."""
    part_of_row = np.full(len(duals), -1)
    for family in matrix.rows.values():
        if "season" in family.axes:
            part_of_row[family.positions] = family.along("season")
        elif "step" in family.axes:
            part_of_row[family.positions] = part_of_step[family.along("step")]
    entries = matrix.table()[:, closing].tocoo()
    is_next = part_of_row[entries.row] == (entries.col + 1) % len(closing)
    return np.bincount(
        entries.col, entries.data * duals[entries.row] * is_next, len(closing)
    ).astype(float)
