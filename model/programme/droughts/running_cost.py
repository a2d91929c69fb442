"""The yearly model's cost of operation, made that of SDDP.

SDDP gives Benders cuts on one column. Cuts alone would let the model swing from one extreme to another, so its
own operation stays in it as the trust region: that cost counts, less the plane that touches it at the centre.
What is left is 0 at the centre and grows away from it, much as the true cost bends. This is a proximal
bundle method with a Bregman distance (Kiwiel, 1999). With a weight of 0 only the cuts count.
"""

from dataclasses import replace

import numpy as np

from model.operation.planned_stages import Prices
from model.operation.stages import mwh_of
from model.schedule.rounding import Rounding
from model.solvers.benders.evaluator import Evaluator
from model.solvers.matrix import Family, Matrix
from model.solvers.relaxation import Point
from preprocess.common.units import Array
from preprocess.problem.problem import Problem

_COLUMN = "running_cost"
_LIMITS_ON_OUTPUT = ("target", "co2_cap", "group_limit", "self_supply_energy")
_SOME_SLOPE = 1e-9


def with_running_cost(matrix: Matrix) -> Matrix:
    family = Family(("period",), np.zeros((1, 1), dtype=int), len(matrix.cost))
    wider = matrix.with_columns([{}]).changed("cost", -1, 1.0).changed("lower", -1, -np.inf)
    return replace(wider, columns=matrix.columns | {_COLUMN: family})


def output_prices(problem: Problem, matrix: Matrix, duals: Array) -> Prices:
    """What the limits that span a year charge for a MWh. A stage cannot keep them, but can pay that."""
    rows = np.concatenate([matrix.rows[name].positions for name in _LIMITS_ON_OUTPUT])
    charges, prices = -(duals[rows] @ matrix.table()[rows]), {}
    for name, family in matrix.columns.items():
        if "hydrology" in family.axes and not name.startswith(("below_", "above_")):
            item, p = family.keys[:, 0], family.along("period")
            if np.abs(of_family := charges[family.positions]).max(initial=0) > _SOME_SLOPE:
                paid, mwh = np.zeros((2, item.max() + 1, len(problem.weights)))
                np.add.at(paid, (item, p), of_family)
                np.add.at(
                    mwh,
                    (item, p),
                    problem.system.typed_probabilities[family.along("hydrology")]
                    * mwh_of(problem, family),
                )
                prices[name] = paid / mwh.clip(min=1e-12) / problem.weights
    return prices


class RunningCost:
    """Until it has an evaluator and a centre, the model is that with known inflows."""

    def __init__(self, rounding: Rounding) -> None:
        self.rounding, self.lp = rounding, rounding.lp
        matrix, chances = rounding.matrix, rounding.problem.system.typed_probabilities
        self._column = matrix.columns[_COLUMN].start
        self._none_yet = self.lp.add_row(np.array([self._column]), np.ones(1), 0.0)
        self.rows: list[int] = []
        is_operation = np.zeros(len(matrix.cost), dtype=bool)
        for family in (family for family in matrix.columns.values() if "hydrology" in family.axes):
            is_operation[family.positions] = True
        self._works = np.flatnonzero(~is_operation)
        self._operation = np.setdiff1d(np.flatnonzero(is_operation), rounding.slack)
        # A duty, or a hydrology of probability 0, is a rule and no cost.
        self._costly_rows = np.concatenate([
            family.positions[chances[family.along("hydrology")] > 0]
            for name, family in matrix.rows.items()
            if "hydrology" in family.axes and name != "hydro_duty"
        ])  # fmt: skip
        self._table = matrix.table()[self._costly_rows][:, self._works]
        self.weight, self._offset = 1.0, 0.0
        self._plane = (
            0.0,
            np.zeros(len(self._works)),
        )  # of the model's own operation: at 0, and its slopes
        self.evaluator: Evaluator

    def touching(self, point: Point) -> tuple[float, Array]:
        """Just after the relaxation is solved: the plane that touches its own operation's cost there."""
        x = point.x[self._works]
        cost = point.objective - self.lp.cost[self._works] @ x - self._operation_penalty(point.x)
        slopes = -(self.lp.duals()[0][self._costly_rows] @ self._table) / self.weight
        return float(cost / self.weight - slopes @ x), slopes

    def _operation_penalty(self, x: Array) -> float:
        slack = np.setdiff1d(self.rounding.slack, self._works)
        return float(self.lp.cost[slack] @ x[slack])

    def centre(self, weight: float, plane: tuple[float, Array] | None = None) -> None:
        self.weight, self._plane = weight, plane or self._plane
        self.lp.weigh(self._operation, weight)
        self.lp.cost[self._works] = self.lp.matrix.cost[self._works] - weight * self._plane[1]
        # The plane's constant goes in the cuts, so that the objective is near the true cost.
        self.lp.floors[self.rows] += self._offset - weight * self._plane[0]
        self._offset = weight * self._plane[0]

    def learn(self, x: Array) -> None:
        """Evaluates a point, and adds its cut."""
        (cut,), linked = self.evaluator.evaluate(x, [0]), self.evaluator.terms[0].linked
        used = np.abs(cut.slopes) > _SOME_SLOPE
        at_zero = cut.value - cut.slopes[used] @ cut.x[used]
        columns, values = np.append(linked[used], self._column), np.append(-cut.slopes[used], 1.0)
        self.rows.append(self.lp.add_row(columns, values, float(at_zero) - self._offset))
        self.lp.floors[self._none_yet] = -np.inf

    def by_cuts(self, point: Point) -> Point:
        """The point with its works' costs and penalties, and the cost of operation that the cuts now give."""
        x = point.x.copy()
        x[self._column] = 0.0
        x[self._column] = (self.lp.floors[self.rows] - self.lp.added[self.rows] @ x).max()
        works = self.lp.matrix.cost[self._works] @ x[self._works]
        return Point(x, float(works + self._offset + self._operation_penalty(x)))

    def in_model(self, point: Point) -> Point:
        """As `by_cuts`, but as the model counts it, with its distance from the centre."""
        now = self.by_cuts(point)
        return Point(now.x, point.objective + now.x[self._column] - point.x[self._column])
