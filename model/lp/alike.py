"""Hydrologies whose rows differ only in their numbers are stated once, and copied in the matrix.

Pyomo builds the first of each such group. A number that differs within the group goes through it as a
`ByHydrology`, so the time to build hardly grows with the number of hydrologies.
"""

import operator
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pyomo.common.numeric_types import RegisterNumericType

from model.solvers.matrix import Family, Indices
from preprocess.common.units import Array

Groups = Sequence[Sequence[int]]  # of hydrologies; the first of each stands for the rest


def _arithmetic(operation: Callable[[Any, Any], Any], is_reflected: bool = False) -> Any:
    def method(self: "ByHydrology", other: Any) -> Any:
        if not isinstance(other, ByHydrology | float | int):
            return NotImplemented
        pair = (self.values, getattr(other, "values", other))
        return ByHydrology(operation(*(pair[::-1] if is_reflected else pair)))

    return method


def _verdict(holds: np.ndarray, for_pyomo: bool) -> bool:
    """Pyomo asks only whether it may drop a 0 or a 1. A topic asks in order to choose its rows."""
    if holds.all() or not holds.any():
        return bool(holds.all())
    if sys._getframe(2).f_globals["__name__"].startswith("pyomo."):  # noqa: SLF001
        return for_pyomo
    raise ValueError(
        "This holds in only some hydrologies of a group that shares its rows. Name what decides it in "
        "the topic's row_pattern, or use in_any if a term of 0 does no harm."
    )


def _comparison(compare: Callable[[Any, Any], Any]) -> Any:
    def method(self: "ByHydrology", other: Any) -> Any:
        if not isinstance(other, ByHydrology | float | int):
            return NotImplemented
        holds = compare(self.values, getattr(other, "values", other))
        return _verdict(holds, for_pyomo=compare is operator.ne)

    return method


class ByHydrology:
    """A number for each hydrology of a group. A question on which they differ raises ValueError."""

    __slots__ = ("values",)
    __array_ufunc__ = None  # or NumPy's own numbers would take it for an array
    __add__ = __radd__ = _arithmetic(operator.add)
    __mul__ = __rmul__ = _arithmetic(operator.mul)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, True)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv), _arithmetic(operator.truediv, True)
    __eq__, __ne__, __le__, __ge__, __lt__, __gt__ = map(
        _comparison, (operator.eq, operator.ne, operator.le, operator.ge, operator.lt, operator.gt)
    )
    __hash__ = object.__hash__

    def __init__(self, values: Array) -> None:
        self.values = values

    def __neg__(self) -> "ByHydrology":
        return ByHydrology(-self.values)

    def __bool__(self) -> bool:
        return _verdict(self.values != 0, for_pyomo=True)


RegisterNumericType(ByHydrology)


def in_any(value: Any) -> bool:
    """Whether it is other than 0 in any hydrology of its group."""
    return bool(value.values.any() if isinstance(value, ByHydrology) else value)


def in_group(values: Array, group: Sequence[int]) -> Any:
    """From an array whose first axis is the hydrology: a number, or a list of them along its second."""
    if len(group) == 1:
        return values[group[0]].tolist()
    by_member = values[list(group)]
    if (by_member == by_member[0]).all():
        return by_member[0].tolist()
    return (
        ByHydrology(by_member)
        if by_member.ndim == 1
        else [in_group(column, group) for column in values.T]
    )


class Copies:
    """Where the copies of each stated row, column or entry go in the matrix."""

    def __init__(self, counts: Indices, positions: Indices) -> None:
        self.counts = counts
        self.firsts = np.cumsum(counts) - counts
        self.positions = positions  # of the first's copies, then of the second's...

    def of(self, stated: int) -> Any:
        first, count = self.firsts[stated], self.counts[stated]
        return self.positions[first] if count == 1 else self.positions[first : first + count]

    def spread(self, values: Any) -> np.ndarray:
        """One value for each that is stated, at all its copies."""
        repeated = np.repeat(values, self.counts)
        spread = np.empty_like(repeated)
        spread[self.positions] = repeated
        return spread


def _within(counts: Indices) -> Indices:
    """0, 1... for each count in turn."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def copied_families(stated: dict[str, Family], groups: Groups) -> tuple[dict[str, Family], Copies]:
    """Each with a member for every hydrology, in the order of its keys."""
    members = np.concatenate(groups)
    size, start = np.zeros((2, len(members)), dtype=int)
    for group in groups:
        size[group[0]], start[group[0]] = len(group), np.flatnonzero(members == group[0])[0]
    families, counts, positions, first = {}, [], [], 0
    for name, family in stated.items():
        keys, copies = family.keys, np.ones(len(family.keys), dtype=int)
        places = np.arange(len(keys))
        if "hydrology" in family.axes and len(groups) < len(members):
            axis = family.axes.index("hydrology")
            copies = size[keys[:, axis]]
            keys = np.repeat(keys, copies, axis=0)
            keys[:, axis] = members[start[keys[:, axis]] + _within(copies)]
            order = np.lexsort(keys.T[::-1])
            keys, places = keys[order], np.argsort(order)
        families[name] = Family(family.axes, keys, first)
        counts.append(copies)
        positions.append(first + places)
        first += len(keys)
    return families, Copies(np.concatenate(counts), np.concatenate(positions))


def copied_entries(
    rows: Copies, columns: Copies, row: Indices, column: Indices
) -> tuple[Copies, Indices, Indices]:
    """For the stated entries at these rows and columns: their copies, and each copy's row and column."""
    counts = np.maximum(rows.counts[row], columns.counts[column])
    copy = _within(counts)

    def positions(of: Copies, stated: Indices) -> Indices:
        is_copied = np.repeat(of.counts[stated] > 1, counts)
        return of.positions[np.repeat(of.firsts[stated], counts) + copy * is_copied]

    at_rows, at_columns = positions(rows, row), positions(columns, column)
    order = np.argsort(at_rows, kind="stable")
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return Copies(counts, places), at_rows[order], at_columns[order]
