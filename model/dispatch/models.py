"""The LP's own operation rows for a part of a year, with costs in plain money."""

from dataclasses import replace

import numpy as np

from model.fleet import Fleet
from model.lp.alike import Copies, Groups
from model.lp.compiled import CompiledModel
from model.lp.topics import add_window
from model.operation.stages import mwh_of, tie_break_mwh
from model.solvers.elastic import ABOVE, BELOW, with_slack
from model.solvers.matrix import Indices, Matrix
from preprocess.common.units import MILLION, Array
from preprocess.problem.problem import Problem

_TIE_BREAK = 1e-5  # per MWh, at a weight of 1
_LAST_RESORT = 10  # times the dearest supply or deficit


class OperationModel(CompiledModel):
    """Its hydrologies must all have the same rows. The matrix holds one at a time, so it stays small and
    can be kept loaded while they follow one another.
    """

    def __init__(
        self, problem: Problem, fleet: Fleet, first_season: int = 0, is_window: bool = False
    ) -> None:
        """The seasons before `first_season` get no rows, only the columns that later ones look back at."""
        self._varied: dict[str, tuple[Indices, Array]] = {}
        seasons = range(first_season, len(problem.system.seasons))
        super().__init__(problem, lambda lp: add_window(lp, fleet, seasons, is_window))
        ties, hydro = tie_break_mwh(problem, self.matrix), self.matrix.columns["hydro_output"]
        ties[hydro.positions] += mwh_of(
            problem, hydro
        )  # water is spilled before wind and sun are curtailed
        self.matrix = replace(self.matrix, cost=self.matrix.cost * MILLION + _TIE_BREAK * ties)

    def _groups_to_copy(self) -> Groups:
        assert len(self._lp.groups) == 1
        return [[0]]

    def _set_varied(
        self, array: str, numbers: Array, copies: Copies, varied: list[tuple[int, Array]]
    ) -> None:
        if varied:
            stated, values = zip(*varied, strict=True)
            self._varied[array] = copies.positions[list(stated)], np.array(values).T.copy()
            numbers[self._varied[array][0]] = self._varied[array][1][0]

    def of(self, h: int, matrix: Matrix) -> Matrix:
        """With the numbers of one hydrology. `matrix` is the model's own, with any rows and columns added."""
        for array, (positions, values) in self._varied.items():
            matrix = matrix.changed(array, positions, values[h])
        return matrix


def dearest_supply(problem: Problem) -> float:
    """Per MWh, with the cost of starting for it."""
    starts = [
        plant.units.flexibility.start_cost_mw for plant in problem.structure.committed.values()
    ]
    supplies = (sum(problem.unit_costs.values()), problem.market_values("import_price"))
    return float(max(np.max(costs, initial=1.0) for costs in supplies)) + max(starts, default=0.0)


def always_solvable(problem: Problem, matrix: Matrix, *more_rows: str) -> Matrix:
    """Where load or reserve may not be lacking, it now may, at a price above any other.

    That price falls a little through the steps, so that what must be lacking is lacking as late as it can be.
    """
    structure = problem.structure
    others = (
        *(tier.cost_mwh for tier in structure.deficit),
        *(r.shortage_cost or 0.0 for r in structure.reserves),
    )
    price = _LAST_RESORT * max(dearest_supply(problem), *others, 0.0)
    rows = {"operating_reserve": 1.0, "energy_balance": 2.0} | dict.fromkeys(more_rows, 100.0)
    elastic = with_slack(
        matrix.without_rows("hydro_duty"), rows, in_own_unit=rows, only_below="energy_balance"
    )
    for name, weight in rows.items():
        for family in (elastic.columns[side + name] for side in (BELOW, ABOVE)):
            lateness = family.along("step") / len(problem.system.timeline)
            cost = weight * price * mwh_of(problem, family) * (1.1 - 0.1 * lateness)
            elastic = elastic.changed("cost", family.positions, cost)
    return elastic
