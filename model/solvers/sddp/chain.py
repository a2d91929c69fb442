"""The problem: a chain of stages, each an LP whose data are drawn before it is solved.

A draw is an *outcome*. Each outcome leaves the chain in a *regime*, such as dry or wet, and the regime
alone decides the chances of the next stage's outcomes. The first stage starts from regime 0.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from model.solvers.matrix import Indices, Matrix
from preprocess.common.units import Array

_COLUMNS_A_SOLVE = 300  # what any solve costs, however small


@dataclass(frozen=True, eq=False)
class Alike:
    """Outcomes whose LPs differ only in the bounds of some columns and rows."""

    matrix: Matrix
    outcomes: Indices
    columns: Indices
    rows: Indices
    bounds: Array  # by outcome: those columns' lower and upper bounds, and then those rows'

    def sides(self, member: int) -> tuple[Array, Array, Array, Array]:
        given, columns, rows = self.bounds[member], len(self.columns), len(self.rows)
        of_rows = given[2 * columns :]
        return given[:columns], given[columns : 2 * columns], of_rows[:rows], of_rows[rows:]


def matrix_of(lps: Sequence[Alike], outcome: int) -> Matrix:
    alike = next(lp for lp in lps if outcome in lp.outcomes)
    lower, upper, row_lower, row_upper = alike.sides(int(np.searchsorted(alike.outcomes, outcome)))
    matrix = alike.matrix.changed("lower", alike.columns, lower).changed(
        "upper", alike.columns, upper
    )
    return matrix.changed("row_lower", alike.rows, row_lower).changed(
        "row_upper", alike.rows, row_upper
    )


def group_alike(matrices: Sequence[Matrix]) -> tuple[Alike, ...]:
    """From each outcome's LP. They must all have the same columns and rows."""
    groups: dict[bytes, list[int]] = {}
    for outcome, lp in enumerate(matrices):
        is_open = np.isinf(np.concatenate([lp.lower, lp.upper, lp.row_lower, lp.row_upper]))
        key = _digest(lp.cost, lp.starts, lp.indices, lp.values, is_open)
        groups.setdefault(key, []).append(outcome)
    found = []
    for outcomes in groups.values():
        lower, upper, row_lower, row_upper = (
            np.array([getattr(matrices[outcome], side) for outcome in outcomes])
            for side in ("lower", "upper", "row_lower", "row_upper")
        )
        columns = np.flatnonzero(((lower != lower[0]) | (upper != upper[0])).any(axis=0))
        rows = np.flatnonzero(
            ((row_lower != row_lower[0]) | (row_upper != row_upper[0])).any(axis=0)
        )
        bounds = np.hstack(
            [lower[:, columns], upper[:, columns], row_lower[:, rows], row_upper[:, rows]]
        )
        found.append(Alike(matrices[outcomes[0]], np.array(outcomes), columns, rows, bounds))
    return tuple(found)


@dataclass(frozen=True, eq=False, kw_only=True)
class Stage:
    """Its LP must have an optimum from any state that the stage before can leave."""

    lps: tuple[Alike, ...]
    opening: Indices  # the columns that are held at the state which the stage before leaves
    closing: Indices  # the columns of the state that it leaves; they have finite bounds
    chances: Array  # by the regime before, and outcome. An outcome with none can still be replayed
    regimes: Indices  # by outcome
    weight: float = 1.0  # the present value of its cost
    guide: Array | None = None  # by outcome: whatever goes with its cost, to steady a simulation
    severity: Array | None = (
        None  # by outcome, up to 1: which to take as dearer where cuts cannot tell
    )
    tie_break: Array | None = None  # by column: tiny costs that choose among optima in a simulation

    @cached_property
    def drawn(self) -> Indices:
        """The outcomes that have any chance."""
        return np.flatnonzero(self.chances.any(axis=0))

    @property
    def work(self) -> int:
        """What one solve of it costs, in columns."""
        return len(self.lps[0].matrix.cost) + _COLUMNS_A_SOLVE


@dataclass(frozen=True)
class Risk:
    """Each stage counts (1 - weight) of its mean cost, and `weight` of its CVaR, or conditional value at
    risk: the mean of its dearest tail (Philpott and de Matos, 2012).
    """

    weight: float = 0.0
    tail: float = 0.1

    def chances(self, chances: Array, costs: Array) -> Array:
        """The chances, by regime and outcome, under which the mean of these costs is that mix."""
        if not self.weight:
            return chances
        order = np.argsort(-costs, kind="stable")
        in_tail = np.zeros_like(chances)
        in_tail[:, order] = np.diff(
            np.minimum(chances[:, order].cumsum(axis=1), self.tail), prepend=0
        )
        return (1 - self.weight) * chances + self.weight / self.tail * in_tail


def fingerprint(stages: Sequence[Stage], risk: Risk) -> str:
    """Equal only for problems that have the same cuts."""
    parts = [np.array([risk.weight, risk.tail])]
    for stage in stages:
        parts += [stage.opening, stage.closing, stage.chances, stage.regimes]
        parts.append(np.array([stage.weight]))
        for alike in stage.lps:
            lp = alike.matrix
            parts += [lp.cost, lp.lower, lp.upper, lp.row_lower, lp.row_upper]
            parts += [lp.starts, lp.indices]
            parts += [lp.values, alike.outcomes, alike.columns, alike.rows, alike.bounds]
    return _digest(*parts).hex()


def _digest(*arrays: np.ndarray) -> bytes:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(b"%d:" % array.size + array.tobytes())
    return digest.digest()
