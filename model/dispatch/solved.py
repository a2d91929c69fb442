"""A year's operation as a solution from which the topics' own functions can read."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from model.fleet import Fleet
from model.lp.solved import Solved
from model.solvers.matrix import Family, Matrix, Solution
from preprocess.common.units import Array
from preprocess.problem.problem import Problem

PRICED_ROWS = ("energy_balance", "operating_reserve")


class SolvedYear(Solved):
    """It has one period and one hydrology. `values` has an array for each family of columns, and for the duals
    of `PRICED_ROWS`. Each goes by item, then by step or season, and then by any direction.
    """

    def __init__(self, problem: Problem, fleet: Fleet, values: Mapping[str, Array]) -> None:
        self.problem, self.structure, self.system = problem, problem.structure, problem.system
        self.fleet, self.values = fleet, values

    @staticmethod
    def of(problem: Problem, fleet: Fleet, matrix: Matrix, found: Solution) -> "SolvedYear":
        values = {
            name: _dense(problem, family, found.values)
            for name, family in timed(matrix.columns).items()
        }
        rows = timed({name: matrix.rows[name] for name in PRICED_ROWS})
        return SolvedYear(
            problem, fleet, values | {n: _dense(problem, f, found.duals) for n, f in rows.items()}
        )

    @cached_property
    def fleets(self) -> list[Fleet]:
        return [self.fleet]

    def by_period(self, name: str, items: int, *rest: int) -> Array:
        array = np.zeros((items, 1, *rest))
        if name in self.values:
            array[: len(self.values[name]), 0, 0] = self.values[name]
        return array

    def series(self, name: str, items: int, *rest: int) -> Array:
        """By item and step."""
        return self.by_step(name, items, *rest)[:, 0, 0]


def timed(families: Mapping[str, Family]) -> dict[str, Family]:
    """Those that have members, and go by one item and then by step or season."""
    return {
        name: family
        for name, family in families.items()
        if len(family.keys)
        and family.axes[1:3] == ("period", "hydrology")
        and "day" not in family.axes
    }


def _dense(problem: Problem, family: Family, vector: Array) -> Array:
    timeline = problem.system.timeline
    length = len(timeline) if "step" in family.axes else len(timeline.seasons)
    shape = (family.keys[:, 0].max() + 1, 1, 1, length, *[2] * ("direction" in family.axes))
    return np.asarray(family.dense(vector, *shape)[:, 0, 0])
