"""The rows that stand for reliability in the yearly model: sum of credit x MW >= a floor, for a node and year.

A node's risk is not convex and is only sampled, so a cut may be wrong far from where it was made. One that
a later simulation contradicts is lowered until it agrees.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from model.adequacy.credits import EXISTING, credited_items
from model.programme.needs import Need
from model.schedule.rounding import SOME_SLACK
from model.solvers.elastic import BELOW
from model.solvers.matrix import Family, Indices, Matrix
from model.solvers.relaxation import Relaxation
from preprocess.common.units import Array
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Plant

_LARGEST_UNIT = 2.5  # in the perfect MW that divide the risk by e
_AMPLE = 0.25  # of its target: a node with less risk may well spare a unit, whatever its cuts say
_WORTH_TRYING = 0.4  # of a unit: a year is tried without one if it seems to spare so much
_MUCH_CREDIT = 0.25
LEAST_CREDIT = (
    0.02  # a smaller one is mostly noise, and would let a vast plant make up for a few MW
)


def with_reliability_slack(
    structure: ModelStructure, matrix: Matrix, penalty: float, name: str = "reliability"
) -> Matrix:
    """A column for each node, in order of name, and year: the perfect MW that it is left without."""
    keys = np.argwhere(np.ones((len(structure.nodes), len(structure.years))))
    slack = Family(("node", "period"), keys, len(matrix.cost))
    wider = matrix.with_columns([{}] * len(keys)).changed("cost", slack.positions, penalty)
    rows = matrix.rows | {name: Family(slack.axes, keys[:0], len(matrix.row_lower))}
    return replace(wider, columns=matrix.columns | {BELOW + name: slack}, rows=rows)


@dataclass(eq=False)
class _Cut:
    row: int
    columns: Indices
    credits: Array
    need: Need
    made_at: bytes  # the MW of its columns
    others_were_short: bool  # where it was made
    is_firm: bool = False  # it was lowered once, and the plan that it had cut off came back


def _key(mw: Array) -> bytes:
    return (mw.round(5) + 0.0).tobytes()


class Cuts:
    def __init__(
        self, structure: ModelStructure, lp: Relaxation, name: str = "reliability"
    ) -> None:
        self.structure, self.lp = structure, lp
        self.slack = lp.matrix.columns[BELOW + name].positions.reshape(len(structure.nodes), -1)
        self._cuts: dict[tuple[int, int], list[_Cut]] = defaultdict(list)  # by year and node
        self._items = credited_items(structure)
        closable = {plant.name: index for index, plant in structure.closable.items()}
        built, kept = (lp.matrix.columns[name].by_key() for name in ("built", "in_service"))

        def column(name: str, stage: int, p: int) -> int:
            if stage == EXISTING:
                return kept.get((closable.get(name, -1), p), -1)
            return built[structure.investments_of[name][stage], p]

        periods = range(len(structure.years))
        self._columns = np.array(
            [[column(*item, p) for item in self._items] for p in periods], dtype=int
        )
        assets = (structure.assets[name] for name, _ in self._items)
        thermal = [a if isinstance(a, Plant) and a.kind == "dispatchable" else None for a in assets]
        self._unit_mw = np.array([plant.unit_mw if plant else 0.0 for plant in thermal])
        self._out = np.array(
            [1 - plant.units.outages.availability if plant else 0.0 for plant in thermal]
        )

    def add(
        self, p: int, k: int, need: Need, x: Array, mw: float, others_are_short: bool = False
    ) -> None:
        """Asks for `mw` more than x has. The node's other cuts then ask for no more than its need."""
        is_decided = self._columns[p] >= 0
        columns, credits = self._columns[p][is_decided], self._in_whole_units(need)[is_decided]
        if p and need.of_year_before:
            is_decided = self._columns[p - 1] >= 0
            columns = np.append(columns, self._columns[p - 1][is_decided])
            credits = np.append(
                credits, need.of_year_before * self._in_whole_units(need)[is_decided]
            )
        made_at, floor = _key(x[columns]), float(credits @ x[columns] + mw)
        self.admit(p, k, x, max(need.mw, mw))
        for cut in self._cuts[p, k]:
            if cut.made_at == made_at and np.array_equal(cut.credits, credits):
                self.lp.floors[cut.row], cut.is_firm = floor, mw > 0
                return
        used = np.flatnonzero(credits)
        row = self.lp.add_row(
            np.append(columns[used], self.slack[k, p]), np.append(credits[used], 1.0), floor
        )
        self._cuts[p, k].append(_Cut(row, columns, credits, need, made_at, others_are_short))

    def let_go_of_blind(self, p: int, k: int, need: Need, x: Array) -> bool:
        """Where x leaves the node short: lets go of the cuts that give no credit to what now has much, and
        says whether there were any.

        A cut that was made while a neighbour was short counts none of that neighbour's plants. If it
        cannot be met without them, its slack would excuse the node from the later cuts too.
        """
        helping = self._columns[p][(self._columns[p] >= 0) & (need.credits > _MUCH_CREDIT)]
        blind = [
            cut.row
            for cut in (self._cuts[p, k] if x[self.slack[k, p]] > SOME_SLACK else ())
            if cut.others_were_short
            and self.lp.floors[cut.row] > -np.inf
            and not np.isin(helping, cut.columns[cut.credits > 0]).all()
        ]
        self.lp.floors[blind] = -np.inf
        return bool(blind)

    def _in_whole_units(self, need: Need) -> Array:
        """A large unit counts for less than its MW one by one would, since it fails whole (Garver, 1966).

        That has a limit, because large units themselves make the risk fall more slowly with each MW.
        """
        if np.isinf(need.scale_mw):  # a need of energy, in which a unit counts for its mean
            return np.where(need.credits < LEAST_CREDIT, 0.0, need.credits)
        size = (need.credits * self._unit_mw / need.scale_mw).clip(1e-9, _LARGEST_UNIT)
        carried = -np.log(self._out + (1 - self._out) * np.exp(-size))
        credits = need.credits * np.where(
            self._out > 0, carried / (size * (1 - self._out) + 1e-300), 1.0
        )
        return np.where(np.abs(credits) < LEAST_CREDIT, 0.0, credits)

    def back_off(self, p: int, k: int, x: Array) -> None:
        """For a node that x leaves too safe to measure. Each cut then asks for half of what x has added since
        it was made.
        """
        for cut in self._cuts[p, k]:
            now, then = cut.credits @ x[cut.columns], cut.credits @ np.frombuffer(cut.made_at)
            if not cut.is_firm:
                self.lp.floors[cut.row] = min(self.lp.floors[cut.row], now, (now + then) / 2)

    def admit(
        self, p: int, k: int, x: Array, lacking_mw: float = 0.0, even_firm: bool = False
    ) -> None:
        """Lowers the cuts by which x would lack more than it does."""
        for cut in self._cuts[p, k]:
            if even_firm or not cut.is_firm:
                agreed = cut.credits @ x[cut.columns] + lacking_mw
                self.lp.floors[cut.row] = min(self.lp.floors[cut.row], agreed)

    def keep_those_made_at(self, x: Array) -> None:
        """The others are let go, until their points are met again."""
        for cut in (cut for cuts in self._cuts.values() for cut in cuts):
            if cut.made_at != _key(x[cut.columns]):
                self.lp.floors[cut.row] = -np.inf

    def doubt(self, let_go: Collection[int]) -> None:
        """For a risk that is measured in another way from now on. The cuts of some years are let go."""
        for (p, _), cuts in self._cuts.items():
            for cut in cuts:
                cut.is_firm = False
                self.lp.floors[cut.row] = -np.inf if p in let_go else self.lp.floors[cut.row]

    def rows(self, p: int) -> list[int]:
        return [cut.row for k in range(len(self.slack)) for cut in self._cuts[p, k]]

    def may_spare(self, p: int, x: Array, column: int, mw: float, ratios: Array) -> bool:
        """Whether some cut counts the column, and x may be safe with so many MW less of it. The nearest cut
        speaks for each node whose risk, over its target, is not small. None speaks for one that is left short.
        """
        is_counted = False
        for k, ratio in enumerate(ratios):
            cuts = self._cuts[p, k]
            is_counted |= any(cut.credits[cut.columns == column].any() for cut in cuts)
            if cuts and ratio > _AMPLE and not (ratio > 1 and x[self.slack[k, p]] > SOME_SLACK):
                cut = min(
                    reversed(cuts),
                    key=lambda cut: np.abs(np.frombuffer(cut.made_at) - x[cut.columns]).sum(),
                )
                spare = cut.credits @ x[cut.columns] - self.lp.floors[cut.row]
                if spare < _WORTH_TRYING * mw * cut.credits[cut.columns == column].sum() - 1e-9:
                    return False
        return is_counted

    def worth_of_perfect_mw(self, duals: Array) -> Array:
        """By year and node, from the duals of the added rows."""
        worth = np.zeros(self.slack.T.shape)
        for (p, _), cuts in self._cuts.items():
            worth[p] += sum(duals[cut.row] * cut.need.of_perfect for cut in cuts)
        return worth
