"""Lines. Direction 0 leaves from_node, and direction 1 leaves to_node."""

from itertools import product
from typing import Any, ClassVar

import numpy as np

from model.fleet import Expression, Fleet
from model.lp.builder import Builder, SeasonCase, Terms, is_number
from model.lp.solved import Solved
from model.lp.topic import Findings, Rows, TieBreak, Topic
from model.tidy import by_case, case_axis, case_hours, period_axis, tidy
from preprocess.common.language import tr
from preprocess.common.units import Array
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Line

# The rows that a line's MW bound, and the columns that transmission_limit_mw bounds.
CAPACITY_ROWS = (
    *("line_peak_capacity", "line_capacity", "line_cover"),
    *("line_peak_weak_way", "line_weak_way", "line_weak_cover"),
)
FLOW_COLUMNS = ("peak_flow", "flow", "cover", "weak_cover")


class Lines(Topic):
    shares_rows = True
    tie_breaks: ClassVar = {"flow": TieBreak(1), "peak_flow": TieBreak(1)}

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.peak_flow = lp.variables("peak_flow", "line period peak direction")
        self.flow = lp.variables("flow", "line period hydrology step direction")
        self.cover = lp.variables("cover", "line period")
        self.peak_capacity = lp.constraints("line_peak_capacity", "line period peak")
        self.capacity = lp.constraints("line_capacity", "line period hydrology step")
        self.cover_capacity = lp.constraints("line_cover", "line period")
        # Only for a line on which less exists in one direction than in the other:
        self.weak_cover = lp.variables("weak_cover", "line period")
        self.peak_weak_way = lp.constraints("line_peak_weak_way", "line period peak")
        self.weak_way = lp.constraints("line_weak_way", "line period hydrology step")
        self.weak_cover_capacity = lp.constraints("line_weak_cover", "line period")
        index = lp.structure.node_index
        self.ends = [(index[line.from_node], index[line.to_node]) for line in lp.structure.lines]

    @staticmethod
    def row_count(structure: ModelStructure) -> Rows:
        return Rows(by_step=len(structure.lines))

    def add_period(self, p: int, fleet: Fleet) -> None:
        lp = self.lp
        for j, line in enumerate(lp.structure.lines):
            for c in lp.peaks:
                flows = self._flows(self.peak_flow, j, (p, c), lp.peak_imports)
                self._bound(flows, j, (p, c), fleet, self.peak_capacity, self.peak_weak_way)
            if lp.structure.own_peak_cover:
                self._add_cover(j, line, p, fleet)

    def _add_cover(self, j: int, line: Line, p: int, fleet: Fleet) -> None:
        # cover <= min(what can flow towards the node, limit): what a line can bring at its own peak
        covers = [cover_of(self.lp, j, p, direction) for direction in (0, 1)]
        self.cover_capacity[j, p] = self.cover[j, p] - fleet.installed(line) <= 0
        if (apart := _covered_apart(self.structure, j)) is not None:
            self.weak_cover_capacity[j, p] = covers[apart] - fleet.ratings(line)[apart] <= 0
        for n, cover in zip(reversed(self.ends[j]), covers, strict=True):
            cover.setub(self.lp.model.flow_limit_mw[j])
            for c in self.lp.peaks:
                self.lp.import_capacity[n, p, c].append((1 - line.loss) * cover)

    def add_season(self, case: SeasonCase) -> None:
        lossless = ((j, line) for j, line in self.structure.ac_lines.items() if not line.loss)
        fixed = {
            j: case.fleet.ratings(line)
            for j, line in lossless
            if is_number(case.fleet.installed(line))
        }
        for j, t in product(range(len(self.ends)), self.lp.steps_of[case.s]):
            at = (case.p, case.h, t)
            flows = self._flows(self.flow, j, at, self.lp.imports)
            if ratings := fixed.get(j):
                # -the rating back <= forward - backward <= the rating
                # Presolve then makes the two flows one column, and a large grid solves many times faster.
                self.capacity[j, *at] = (-ratings[1], flows[0] - flows[1], ratings[0])
            else:
                self._bound(flows, j, at, case.fleet, self.capacity, self.weak_way)

    def _flows(self, family: Any, j: int, at: tuple[int, ...], imports: Terms) -> list[Expression]:
        """Registers a flow each way."""
        # each flow <= limit;  (1 - loss) of a flow arrives
        both = [family[j, *at, direction] for direction in (0, 1)]
        for n, sent, received in zip(self.ends[j], both, reversed(both), strict=True):
            sent.setub(self.lp.model.flow_limit_mw[j])
            imports[n, *at] += [(1 - self.structure.lines[j].loss) * received, -sent]
        return both

    def _bound(
        self, flows: list[Expression], j: int, at: tuple[int, ...], fleet: Fleet, both_ways: Any,
        weak_way: Any,
    ) -> None:  # fmt: skip
        # forward + backward <= the larger rating + K;  the other way's flow <= the smaller + K
        line = self.structure.lines[j]
        both_ways[j, *at] = sum(flows) - fleet.installed(line) <= 0
        if (weak := line.weak_direction) is not None:
            weak_way[j, *at] = flows[weak] - fleet.ratings(line)[weak] <= 0

    @staticmethod
    def findings(solved: Solved) -> Findings:
        lines = solved.structure.lines
        system = solved.system
        forward, backward = flows_mw(solved)
        starts, ends = [line.from_node for line in lines], [line.to_node for line in lines]
        loss = np.array([line.loss for line in lines])[:, None]
        capacity = np.reshape([solved.installed_mw(line) for line in lines], forward.shape[1::-1]).T
        table = tidy(
            [period_axis(system), {"line": [line.name for line in lines]}, case_axis(system)],
            flow_mw=forward - backward,
            loss_mw=np.abs(forward - backward) * loss,
            capacity_mw=capacity[..., None] - _lacking_mw(solved, backward > forward),
            hours=case_hours(system),
            from_node=np.array(starts, dtype=object)[:, None],
            to_node=np.array(ends, dtype=object)[:, None],
            installed_mw=capacity[..., None],
        )
        both_ways = tr("a line carries flow both ways", "una línea lleva flujo en ambos sentidos")
        return Findings(
            imports_mw=solved.at_nodes(ends, forward * (1 - loss))
            + solved.at_nodes(starts, backward * (1 - loss)),
            exports_mw=solved.at_nodes(starts, forward) + solved.at_nodes(ends, backward),
            tables={"flows": table},
            errors_mw={both_ways: np.minimum(forward, backward).max(initial=0)},
        )


def _covered_apart(structure: ModelStructure, j: int) -> int | None:
    """The direction that has a cover of its own, if the line may bring less to one end than to the other."""
    if (weak := structure.lines[j].weak_direction) is not None:
        return weak
    return 1 if any(j in signs for signs in structure.transfer_limits.values()) else None


def cover_of(lp: Builder, j: int, p: int, direction: int) -> Expression:
    is_apart = direction == _covered_apart(lp.structure, j)
    return (lp.model.weak_cover if is_apart else lp.model.cover)[j, p]


def flows_mw(solved: Solved) -> list[Array]:
    """What is sent forward and backward, each by period, line and case."""
    count = len(solved.structure.lines)
    peak = solved.by_peak("peak_flow", count, 2)
    flow = solved.by_step("flow", count, 2)
    return [by_case(peak[..., way], flow[..., way]) for way in (0, 1)]


def congestion_rents(
    structure: ModelStructure, forward: Array, backward: Array, prices: Array
) -> Array:
    """What arrives, at the price there, less what is sent, at the price here. The last axis but one is the
    line, and in `prices` the node.
    """
    lines, index = structure.lines, structure.node_index
    kept = np.reshape([1 - line.loss for line in lines], (-1, 1))
    here = prices[..., [index[line.from_node] for line in lines], :]
    there = prices[..., [index[line.to_node] for line in lines], :]
    return np.asarray(forward * (kept * there - here) + backward * (kept * here - there))


def covers_mw(solved: Solved) -> Array:
    """By line, end and period: what the line can bring to from_node, and to to_node."""
    lines = solved.structure.lines
    covers = np.repeat(solved.by_period("cover", len(lines))[:, None], 2, axis=1)
    weak = solved.by_period("weak_cover", len(lines))
    for j in range(len(lines)):
        if (apart := _covered_apart(solved.structure, j)) is not None:
            covers[j, 1 - apart] = weak[j]
    return covers


def _lacking_mw(solved: Solved, is_backward: np.ndarray) -> Array:
    """By period, line and case: how far the rating in the flow's direction is below the larger one."""
    lacking = np.zeros(is_backward.shape)
    for j, line in enumerate(solved.structure.lines):
        gap = np.ptp(line.ratings_mw) * (solved.existing_mw(line) > 0)
        lacking[:, j] = gap[:, None] * (is_backward[:, j] == line.weak_direction)
    return lacking
