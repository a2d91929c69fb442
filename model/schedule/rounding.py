"""From the yearly model's relaxation to whole works.

A small model is solved as one MIP. A large one is rounded by diving: a decision is tried on each side,
the cheaper is fixed, and the relaxation is solved again. Dams go first, and then the units, year by year.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from model.lp.investment.circuits import set_circuits
from model.plan.method import Method, decomposes
from model.plan.partition import partition_of
from model.solvers.elastic import all_slack
from model.solvers.highs import Solver
from model.solvers.matrix import Indices, Matrix
from model.solvers.relaxation import DirectRelaxation, Point, Relaxation
from preprocess.common.language import tr
from preprocess.common.progress import Progress, counting
from preprocess.common.units import Array
from preprocess.problem.problem import Problem
from preprocess.study.scenario import SolverKeys

SMALL_INTEGERS, SMALL_ROWS = 80, 6000  # up to here, a model is solved as one MIP
_MIP_GAP = 1e-6
_WORTH_IMPROVING = 5e-3  # of the cost: what whole units must add to it
_IMPROVED_GAP, _IMPROVED_NODES = 1e-3, 100
_WHOLE = 1e-5
_WORTH_ANOTHER_DIVE = 5e-4  # of the cost: what making one period whole must add to it
SOME_SLACK = 1e-4  # MW
_REACHES = (1.0, 4.0, np.inf)  # in units
_USUAL_UNIT = 0.01  # of the largest load, for what has smaller units or none


class Rounding:
    """The slack of `matrix` has its penalties as costs. Decisions stay fixed until they are released."""

    def __init__(
        self, problem: Problem, matrix: Matrix, method: Method, progress: Progress
    ) -> None:
        self.problem, self.matrix, self.progress = problem, matrix, progress
        self.slack = all_slack(matrix)
        free = matrix.integer & (matrix.lower < matrix.upper)
        self.is_small = int(free.sum()) <= SMALL_INTEGERS and len(matrix.row_lower) <= SMALL_ROWS
        self.lp = self._relaxation(method)
        self.periods = range(len(problem.system.periods))
        self._usual_mw = _USUAL_UNIT * float(problem.parameters["load_mw"].max())
        self._unit_mw, self._reach = self._unit_sizes()
        # A relaxation hardly sees loop flows, so that a circuit may turn out to need others, however large.
        lines = (
            problem.structure.investments_of[name][0] for name in problem.structure.circuits_of
        )
        self._of_circuits = np.append(
            matrix.columns["circuit_built"].positions, matrix.columns["units"].where(*lines)
        )
        self._share = 1.0  # of the objective that is cost, and not penalty
        self.point: Point = Point(np.zeros(0), np.inf)
        # Where the model has only cuts for some cost: solves again until they are true at its point.
        self.refine: Callable[[Callable[[], Point | None]], Point | None] = lambda solve: solve()

    def _relaxation(self, method: Method) -> Relaxation:
        if self.is_small or not decomposes(self.problem, self.matrix):
            return DirectRelaxation(self.matrix, Solver(progress=self.progress))
        from model.solvers.benders.relaxation import DecomposedRelaxation

        partition, workers = (
            partition_of(self.problem, self.matrix),
            method.workers_for(self.problem),
        )
        return DecomposedRelaxation(self.matrix, partition, self.slack, workers, self.progress)

    def _unit_sizes(self) -> tuple[Array, Array]:
        """By column: the MW of a step of an integer; and how far an estimate may move the column."""
        structure, columns = self.problem.structure, self.matrix.columns
        units, reach = np.zeros(len(self.matrix.cost)), np.full(len(self.matrix.cost), np.inf)
        by_item = np.array([structure.assets[item.asset].unit_mw for item in structure.investments])
        by_plant = np.array([plant.unit_mw for plant in structure.existing_with_fixed_cost])
        widths = [item.width_mw if item.kind == "hydro" else 0 for item in structure.investments]
        for whole, mw, sizes in (
            ("units", "built", by_item),
            ("units_in_service", "in_service", by_plant),
        ):
            units[columns[whole].positions] = sizes[columns[whole].keys[:, 0]]
            steps = np.maximum(sizes, widths) if mw == "built" else sizes
            reach[columns[mw].positions] = np.maximum(steps[columns[mw].keys[:, 0]], self._usual_mw)
        circuits = columns["circuit_built"]
        sizes = np.array([structure.assets[new.line].unit_mw for new in structure.new_circuits])
        units[circuits.positions] = sizes[circuits.keys[:, 0]]
        return units, reach

    def penalty(self, x: Array) -> float:
        return float(self.lp.cost[self.slack] @ x[self.slack])

    def cost(self, point: Point) -> float:
        return point.objective - self.penalty(point.x)

    def is_slacker(self, point: Point | None, than: Point) -> bool:
        """Whether it breaks the rows by more."""
        hair = SOME_SLACK * self.lp.cost[self.slack].max(initial=0) / 100
        return point is None or self.penalty(point.x) > self.penalty(than.x) * (1 + 1e-6) + hair

    def relax(self, gap: float) -> Point | None:
        """The relaxation's optimum, within `gap` of its cost."""
        point = self.lp.solve(gap * self._share)
        if point and self.penalty(point.x) > 0:
            share, self._share = self._share, abs(self.cost(point) / point.objective) or 1.0
            point = self.lp.solve(gap * self._share) if self._share < share / 2 else point
        self.point = point or self.point
        return point

    def estimate(self) -> Point | None:
        """Near the last `relax`; or farther, if it would else break the rows by more than `point` does."""
        if self.is_small:
            return self.refine(lambda: self.lp.estimate(self._reach))
        point = None
        for units in _REACHES[: 1 if isinstance(self.lp, DirectRelaxation) else None]:
            if not self.is_slacker(point := self.lp.estimate(units * self._reach), self.point):
                break
        return point

    def columns(self, periods: Sequence[int], *families: str) -> Indices:
        found = (self.matrix.columns[name] for name in families)
        return np.concatenate([f.positions[np.isin(f.along("period"), periods)] for f in found])

    def units(self, periods: Sequence[int]) -> Indices:
        """The counts of units and circuits, with the largest first."""
        columns = self.columns(periods, "circuit_built", "units", "units_in_service")
        return columns[np.argsort(-self._unit_mw[columns], kind="stable")]

    def decisions(self, periods: Sequence[int]) -> Indices:
        """The counts of units, and the MW that go by no count."""
        counted = [mw for p in periods for _, mw, _ in self.removable(p)]
        in_mw = np.setdiff1d(self.columns(periods, "built", "in_service"), counted)
        return np.union1d(in_mw, self.units(periods))

    def one_fewer(self, x: Array, count: int, mw_column: int, mw: float) -> Array:
        """For what `removable` gives."""
        fewer = x.copy()
        fewer[[count, mw_column]] -= (1, mw)
        set_circuits(self.problem.structure, self.matrix, fewer)
        return fewer

    def fix(self, columns: Indices, x: Array) -> None:
        values = np.where(self.matrix.integer[columns], x[columns].round(), x[columns])
        self.lp.lower[columns] = self.lp.upper[columns] = values

    def dams(self) -> Indices:
        return self.matrix.columns["complete"].positions

    @property
    def largest_unit_mw(self) -> float:
        return float(self._unit_mw.max(initial=0))

    def removable(self, p: int) -> Iterator[tuple[int, int, float]]:
        """For each count of units in the period: its column, that of its MW, and the MW of one."""
        columns = self.matrix.columns
        for whole, mw in (("units", "built"), ("units_in_service", "in_service")):
            in_mw = columns[mw].by_key()
            for key, at in columns[whole].by_key().items():
                if key[1] == p:
                    yield at, in_mw[key], float(self._unit_mw[at])

    def may_lose_one(self, count: int, x: Array, lower: Array) -> bool:
        """Whether a unit could enter a year later, or close a year sooner."""
        family = self.matrix.columns["units"]
        if not (is_built := count in range(family.start, family.start + len(family.keys))):
            family = self.matrix.columns["units_in_service"]
        item, p = family.keys[count - family.start].tolist()
        beside = family.by_key().get((item, p - 1 if is_built else p + 1))
        least = max(lower[count], 0 if beside is None else x[beside])
        return bool(x[count] > least + 0.5 and (is_built or self._may_close(item, p, x[count] - 1)))

    def _may_close(self, index: int, p: int, units: float) -> bool:
        at = self.matrix.columns["in_service"].by_key()[index, p]
        return bool(
            units * self.problem.structure.closable[index].unit_mw >= self.matrix.lower[at] - _WHOLE
        )

    def release_all(self) -> None:
        self.release(np.arange(len(self.matrix.cost)))

    def release(self, columns: Indices) -> None:
        self.lp.lower[columns], self.lp.upper[columns] = (
            self.matrix.lower[columns],
            self.matrix.upper[columns],
        )

    def whole(self, periods: Sequence[int]) -> Point | None:
        """With these periods' units whole, and nothing fixed that was not. A small model is all made whole."""
        if self.is_small:
            return self.refine(self._solve_mip)
        columns = self.units(periods)
        if not (relaxed := self.estimate()):
            return None
        best, rounded_down = self._dive(columns)
        # A large unit that was left out may cost less than the small ones that made up for it.
        for column, count in rounded_down:
            if best and best.objective - relaxed.objective < _WORTH_ANOTHER_DIVE * abs(
                self.cost(best)
            ):
                break
            lower, self.lp.lower[column] = self.lp.lower[column], count + 1
            if count + 1 <= self.lp.upper[column] and (point := self._dive(columns)[0]):
                best = point if not best or self.is_better(point, best) else best
            self.lp.lower[column] = lower
        return best

    def _solve_mip(self) -> Point | None:
        """A row that the relaxation keeps is kept, even if that takes a whole unit for a hair of a MW."""
        if not (relaxed := self.relax(0.0)):
            return None
        matrix = self.lp.as_it_stands()
        kept = self.slack[relaxed.x[self.slack] < SOME_SLACK / 100]
        solver = Solver(SolverKeys(gap=_MIP_GAP * self._share), self.progress)
        found = solver.solve(matrix.changed("upper", kept, 0.0))
        if not found.found:
            solver = Solver(SolverKeys(gap=0), self.progress)
            found = solver.solve(matrix.changed("cost", self.slack, 100 * matrix.cost[self.slack]))
        return Point(found.values, float(matrix.cost @ found.values)) if found.found else None

    def is_worth_improving(self, point: Point, bound: float, most_rows: int) -> bool:
        """Whether a point that diving gave is far enough from the relaxation for a MIP, and one is in reach."""
        is_in_reach = (
            isinstance(self.lp, DirectRelaxation) and len(self.matrix.row_lower) <= most_rows
        )
        return is_in_reach and self.cost(point) - bound > _WORTH_IMPROVING * abs(bound)

    def improved(self, start: Point) -> Point:
        """By a MIP that is cut short after so many nodes, so that its answer does not depend on the clock."""
        matrix = self.lp.as_it_stands()
        matrix = matrix.changed("upper", self.slack[start.x[self.slack] < SOME_SLACK / 100], 0.0)
        solver = Solver(SolverKeys(gap=_IMPROVED_GAP * self._share), self.progress)
        found = solver.search(matrix, start.x, _IMPROVED_NODES)
        if found.interrupted:
            raise KeyboardInterrupt
        return Point(found.values, found.objective) if found.found else start

    def _dive(self, columns: Indices) -> tuple[Point | None, list[tuple[int, float]]]:
        """It leaves all as it was. With the point come the columns that it rounded down, and their counts."""
        bounds, start = (self.lp.lower[columns], self.lp.upper[columns]), self.point
        point, rounded_down = self.estimate(), []
        while point:
            self.point, values = point, point.x[columns]
            if not len(fractional := columns[np.abs(values - values.round()) > _WHOLE]):
                break
            # Larger units that are whole stay so, and the smaller ones make up for this one.
            first, below = fractional[:1], np.floor(point.x[fractional[:1]])
            larger = columns[self._unit_mw[columns] > self._unit_mw[first]]
            self.fix(np.setdiff1d(larger, self._of_circuits), point.x)
            point = self.best_of(first, [below, below + 1])
            if self.lp.upper[first] == below:
                rounded_down.append((int(first[0]), float(below[0])))
        (self.lp.lower[columns], self.lp.upper[columns]), self.point = bounds, start
        return point, rounded_down

    def best_of(self, columns: Indices, choices: Sequence[np.ndarray]) -> Point | None:
        """Fixes the columns at the choice that breaks the rows least, and of those, at the cheapest."""
        lower, upper = self.lp.lower[columns], self.lp.upper[columns]
        best: tuple[Point, Array] | None = None
        for values in (
            values for values in choices if ((lower <= values) & (values <= upper)).all()
        ):
            self.lp.lower[columns] = self.lp.upper[columns] = values
            point = self.estimate()
            if point and (not best or self.is_better(point, best[0])):
                best = point, values
        self.lp.lower[columns], self.lp.upper[columns] = (
            (best[1], best[1]) if best else (lower, upper)
        )
        return best[0] if best else None

    def is_better(self, point: Point, than: Point) -> bool:
        if self.is_slacker(point, than) or self.is_slacker(than, point):
            return self.is_slacker(than, point)
        return self.cost(point) < self.cost(than) - 1e-9 * abs(self.cost(than))

    def counted_periods(self) -> Iterator[int]:
        task = tr("Choosing each year's units", "Eligiendo las unidades de cada año")
        return counting(self.progress, task, self.periods)
