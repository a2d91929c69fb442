"""The planner's limits: constraints on capacity, group_limits, targets, and the cap on CO2."""

from typing import Any

from model.fleet import Expression, Fleet
from model.lp.alike import in_any
from model.lp.builder import Builder, total
from model.lp.topic import Topic
from model.solvers.matrix import Indices, Matrix
from preprocess.common.units import MWH_PER_GWH
from preprocess.problem.problem import Problem
from preprocess.system.limits import Limit

# Each source has its own family of rows, so that exported models and diagnoses can name it.
_FAMILIES = {
    "constraint": ("own_limit", "limit"),
    "group_limits": ("group_limit", "limit hydrology"),
    "co2_cap_mt": ("co2_cap", "period"),
    "target": ("target", "limit"),
}


def _first_index(index: int, limit: Limit) -> int:
    return limit.period if limit.source == "co2_cap_mt" else index


def rows_of(matrix: Matrix, index: int, limit: Limit) -> Indices:
    """The rows of `Problem.limits[index]`."""
    return matrix.rows[_FAMILIES[limit.source][0]].where(_first_index(index, limit))


def budget_rows(problem: Problem, matrix: Matrix) -> list[int]:
    """The rows of the targets on investment."""
    limits = enumerate(problem.limits)
    budgets = (pair for pair in limits if pair[1].quantity == "investment_million")
    return [row for pair in budgets for row in rows_of(matrix, *pair)]


class Limits(Topic):
    """It must come after the topics whose output it counts."""

    shares_rows = True

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.rows = {source: lp.constraints(*family) for source, family in _FAMILIES.items()}

    def add_period(self, p: int, fleet: Fleet) -> None:
        # at_least <= sum of weight x capacity, or of rate x hours x output <= at_most
        lp = self.lp
        for index, limit in enumerate(lp.problem.limits):
            if limit.period != p:
                continue
            lower = lp.model.limit_at_least[index] if limit.has_least else None
            upper = lp.model.limit_at_most[index] if limit.has_most else None
            for hydrology, terms in self._sums(limit, fleet).items():
                key = (_first_index(index, limit), *hydrology)
                self.rows[limit.source][key] = (lower, total(terms), upper)

    def _sums(self, limit: Limit, fleet: Fleet) -> dict[tuple[int, ...], list[Expression]]:
        """The terms of each row: one row, or one for each hydrology."""
        assets = self.structure.assets
        if limit.is_on_capacity:
            return {(): [weight * fleet.installed(assets[name]) for name, weight in limit.members]}
        if limit.is_on_additions:
            return {(): self._additions(limit)}
        if limit.in_each_hydrology:
            return {(h,): self._use(limit, h, 1.0) for h in self.lp.groups}
        weights = self.lp.by_group(
            limit.hydrology_weights(self.lp.system.typed_probabilities)
        ).items()
        counted = ((h, weight) for h, weight in weights if in_any(weight))
        return {(): [term for h, weight in counted for term in self._use(limit, h, weight)]}

    def _additions(self, limit: Limit) -> list[Expression]:
        # what the period adds, or its undiscounted cost, / the period's years
        lp = self.lp
        p = limit.period
        share = 1 / lp.system.periods[p].years
        items = [i for name, _ in limit.members for i in lp.structure.investments_of[name]]
        if limit.quantity == "added_mw":
            return [share * lp.model.added[i, p] for i in items]
        paid_for = lp.structure.with_parts(items)
        return [share * lp.model.investment_price[i, p] * lp.model.added[i, p] for i in paid_for]

    def _use(self, limit: Limit, h: int, weight: Expression) -> list[Expression]:
        terms = []
        for name, _ in limit.members:
            plant: Any = self.structure.assets[name]
            if in_any(rate := weight * limit.per_mwh(plant)):
                terms += [rate * hours * mw for hours, mw in self.lp.output[name, limit.period, h]]
        for node, n in self.structure.node_index.items() if limit.is_on_the_rest else ():
            outside = (
                self.lp.outside_supply[n, limit.period, h] if limit.node in (None, node) else []
            )
            terms += [weight * hours / MWH_PER_GWH * mw for hours, mw in outside]
        return terms
