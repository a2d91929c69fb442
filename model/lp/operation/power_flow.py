"""DC power flow: a line's flow, times its reactance, is the fall in the voltage angle along it.

Angles are in MW times per-unit reactance, and have no variables of their own. That of a node is the sum of
the falls along a spanning tree, so each line outside the tree gives one row: Kirchhoff's voltage law for
its loop. A circuit that may be built is tied to those angles by the disjunctive model, which frees it if it
is not built.
"""

from collections.abc import Iterable
from functools import cached_property
from itertools import product

import numpy as np
from pyomo.core import Reals
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from model.fleet import SOME_MW, Expression, Fleet
from model.lp.builder import Builder, SeasonCase, is_number
from model.lp.operation.spanning_forest import SpanningForest, widest_angles
from model.lp.solved import Solved
from model.lp.topic import Findings, Rows, Topic
from preprocess.common.language import tr
from preprocess.common.units import Array
from preprocess.problem.circuits import most_built_mw
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Line

Fall = list[tuple[int, float]]  # lines, each with what its net flow adds to a fall in the angle


def rated_circuits(structure: ModelStructure, line: Line, year: int) -> float:
    """Of a line whose growth only adds to its rating. One that is yet to be built counts from its
    first year.
    """
    is_ruled_out = any(
        structure.investments_of[line.name][0] in structure.investments_named(name)
        for name in structure.forced_out
    )
    may_stand = line.can_grow(structure.system.years[0], year) and line.potential_mw(year) > 0
    return line.circuits(line.standing_mw(year)) or float(may_stand and not is_ruled_out)


def standing_circuits(line: Line, fleet: Fleet) -> float:
    """In a fleet whose MW are known."""
    return line.circuits(mw) if (mw := fleet.installed(line)) > 10 * SOME_MW else 0.0


class Grid:
    """The lines that carry a DC power flow, with so many circuits in service on each."""

    def __init__(self, structure: ModelStructure, circuits: dict[int, float]) -> None:
        index, lines = structure.node_index, structure.ac_lines
        self.ends = {j: (index[line.from_node], index[line.to_node]) for j, line in lines.items()}
        self.reactance = {j: lines[j].reactance / count for j, count in circuits.items() if count}
        self.forest = SpanningForest(len(index), {j: self.ends[j] for j in self.reactance})

    def fall(self, j: int) -> Fall:
        """Between a line's ends, along the trees."""
        return [(k, sign * self.reactance[k]) for k, sign in self.forest.path(*self.ends[j])]

    @cached_property
    def loops(self) -> dict[int, Fall]:
        """By the line that closes each. Their largest coefficient is 1, so they are in MW."""
        loops = {j: [(j, -self.reactance[j]), *self.fall(j)] for j in self.forest.closing}
        sizes = {j: max(abs(x) for _, x in loop) for j, loop in loops.items()}
        return {j: [(k, x / sizes[j]) for k, x in loop] for j, loop in loops.items()}


class PowerFlow(Topic):
    """It must come after the lines."""

    shares_rows = True

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        by_line, by_circuit = "line period hydrology step", "circuit period hydrology step"
        self.loop = lp.constraints("voltage_law", by_line)
        # Only where circuits may be built:
        self.island_angle = lp.variables("island_angle", "node period hydrology step")
        self.each = lp.variables("flow_per_circuit", by_line)
        self.carried = lp.variables("circuit_flow", by_circuit)
        self.by_angles = lp.constraints("circuit_angles", by_line)
        self.in_sum = lp.constraints("circuit_flows", by_line)
        self.if_built = lp.constraints("circuit_capacity", f"{by_circuit} direction")
        self.unless_built = lp.constraints("circuit_law", f"{by_circuit} direction")
        self._grids: dict[Fleet, Grid] = {}

    @staticmethod
    def row_count(structure: ModelStructure) -> Rows:
        loops = max(len(structure.ac_lines) - len(structure.nodes) + 1, 0)
        return Rows(loops + 2 * len(structure.circuits_of) + 4 * len(structure.new_circuits))

    def _candidates(self, fleet: Fleet) -> dict[int, Line]:
        """The lines whose circuits the model decides. One of any size is there once any of it is."""
        return {
            j: line
            for j, line in self.structure.ac_lines.items()
            if fleet.new_circuits(line) and (line.unit_mw or not line.standing_mw(fleet.year))
        }

    def _grid(self, fleet: Fleet) -> Grid:
        """Of the lines whose reactance is known."""
        if fleet not in self._grids:
            candidates, structure = self._candidates(fleet), self.structure
            circuits = {
                j: standing_circuits(line, fleet)
                if is_number(fleet.installed(line))
                else rated_circuits(structure, line, fleet.year)
                for j, line in structure.ac_lines.items()
                if j not in candidates
            }
            self._grids[fleet] = Grid(structure, circuits)
        return self._grids[fleet]

    def add_season(self, case: SeasonCase) -> None:
        # the sum round a loop of reactance x (forward - backward) = 0
        if not self.structure.ac_lines:
            return
        grid = self._grid(case.fleet)
        cases = [(case.p, case.h, t) for t in self.lp.steps_of[case.s]]
        for (j, loop), at in product(grid.loops.items(), cases):
            self.loop[j, *at] = self._sum(loop, at) == 0
        if candidates := self._candidates(case.fleet):
            widest = self._widest_angles(grid, case.fleet)
            for (j, line), at in product(candidates.items(), cases):
                self._follow_angles(j, grid, at, widest)
                self._add_circuits(j, line, case.fleet, at)

    def _sum(self, fall: Iterable[tuple[int, float]], at: tuple[int, ...]) -> Expression:
        flow = self.lp.model.flow
        terms = ((sign * x, flow[j, *at, way]) for j, x in fall for way, sign in ((0, 1), (1, -1)))
        return LinearExpression([0, *map(MonomialTermExpression, terms)])

    def _widest_angles(self, grid: Grid, fleet: Fleet) -> Array:
        structure, spans, standing = self.structure, {}, set()
        for j, line in structure.ac_lines.items():
            most_mw = line.standing_mw(fleet.year) + most_built_mw(line, structure.largest_flow_mw)
            spans[j] = line.reactance * (line.unit_mw or most_mw)
            if j in grid.reactance or line.standing_mw(fleet.year):
                standing.add(j)
        return widest_angles(len(structure.nodes), grid.ends, standing, spans)

    def _follow_angles(self, j: int, grid: Grid, at: tuple[int, ...], widest: Array) -> None:
        # reactance x the flow per circuit = angle(from_node) - angle(to_node)
        reactance, (start, end) = self.structure.lines[j].reactance, grid.ends[j]
        most_mw = float(widest[start, end]) / reactance
        self.each[j, *at].domain, self.each[j, *at].bounds = Reals, (-most_mw, most_mw)
        fall = self._sum(((k, x / reactance) for k, x in grid.fall(j)), at)
        roots = grid.forest.root[start], grid.forest.root[end]
        for root, sign in zip(roots, (1, -1), strict=True) if roots[0] != roots[1] else ():
            self.island_angle[root, *at].setub(float(widest.max()))
            fall += sign / reactance * self.island_angle[root, *at]
        self.by_angles[j, *at] = self.each[j, *at] - fall == 0

    def _add_circuits(self, j: int, line: Line, fleet: Fleet, at: tuple[int, ...]) -> None:
        # |its flow| <= its MW x y;  |the flow per circuit - its flow| <= the widest there can be x (1 - y)
        # forward - backward = the circuits that exist x the flow per circuit + the flows of the new
        each, circuits = self.each[j, *at], self.structure.circuits_of[line.name]
        for k, is_built in zip(circuits, fleet.new_circuits(line), strict=True):
            carried, mw = self.carried[k, *at], self.structure.new_circuits[k].mw
            carried.domain, carried.bounds = Reals, (-mw, mw)
            for way, sign in enumerate((1, -1)):
                self.if_built[k, *at, way] = sign * carried - mw * is_built <= 0
                self.unless_built[k, *at, way] = (
                    sign * (each - carried) + each.ub * is_built <= each.ub
                )
        flows = line.circuits(line.standing_mw(fleet.year)) * each
        flows += sum(self.carried[k, *at] for k in circuits)
        self.in_sum[j, *at] = self._sum([(j, 1.0)], at) - flows == 0

    @staticmethod
    def findings(solved: Solved) -> Findings:
        structure, errors = solved.structure, [0.0]
        if not structure.ac_lines:
            return Findings()
        flows = solved.by_step("flow", len(structure.lines), 2)
        for p, fleet in enumerate(solved.fleets):
            circuits = {
                j: rated_circuits(structure, line, fleet.year)
                if line.investments and line.name not in structure.circuits_of
                else standing_circuits(line, fleet)
                for j, line in structure.ac_lines.items()
            }
            errors.append(loop_error_mw(Grid(structure, circuits), -np.diff(flows[:, p])))
        failure = tr(
            "a flow breaks Kirchhoff's voltage law", "un flujo incumple la ley de tensiones"
        )
        return Findings(errors_mw={failure: max(errors)})


def loop_error_mw(grid: Grid, net_mw: Array) -> float:
    """The most by which net flows, that go first by line, miss in any loop."""
    misses = (sum(x * net_mw[j] for j, x in loop) for loop in grid.loops.values())
    return max((float(np.abs(miss).max(initial=0)) for miss in misses), default=0.0)
