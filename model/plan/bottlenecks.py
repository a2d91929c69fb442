"""The limits that a planner can name and change, and where each sits in the matrix."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from model.lp.limits import rows_of
from model.lp.operation.lines import CAPACITY_ROWS, FLOW_COLUMNS
from model.lp.operation.transfers import TRANSFER_ROWS
from model.solvers.matrix import Indices, Matrix, Solution
from model.solvers.one_sided import Easing
from preprocess.common.units import Array
from preprocess.problem.problem import Problem

_NONE = np.zeros(0, dtype=int)


@dataclass(frozen=True, eq=False)
class Bottleneck:
    kind: str
    name: str
    rows: Indices
    columns: Indices  # whose upper bounds it sets
    periods: Indices  # of each row, then of each column
    per_unit: Array | float = 1.0  # of the bounds, for one unit of the limit
    unit: str = "MW"
    inputs: Indices | int = 0  # by period: which of the planner's values sets it then
    beside: "Bottleneck | None" = None  # what that value eases too, whose saving is not its own

    def easing(self, periods: Indices) -> Easing:
        """By one unit, in these periods."""
        amounts = np.broadcast_to(self.per_unit, self.periods.shape)
        of_rows, of_columns = np.split(amounts * np.isin(self.periods, periods), [len(self.rows)])
        rows, columns = of_rows > 0, of_columns > 0
        return Easing(self.rows[rows], of_rows[rows], self.columns[columns], of_columns[columns])

    def worth(self, solution: Solution, periods: int) -> Array:
        """By period: the most that easing the limit by one unit could save, by these duals."""
        savings = np.append(
            np.abs(solution.duals[self.rows]), np.maximum(-solution.reduced_costs[self.columns], 0)
        )
        return np.bincount(self.periods, self.per_unit * savings, periods).astype(float)

    def lifted(self, matrix: Matrix) -> Matrix:
        free = matrix.changed("row_lower", self.rows, -np.inf).changed(
            "row_upper", self.rows, np.inf
        )
        return free.changed("upper", self.columns, np.inf)


def bottlenecks_of(problem: Problem, matrix: Matrix) -> Iterator[Bottleneck]:
    structure = problem.structure

    def limit(
        kind: str, name: str, first: list[int], rows: str = "", columns: str = ""
    ) -> Iterator[Bottleneck]:
        """Over the named families' members with these first indices. The period is the second."""
        found, periods = [[_NONE], [_NONE]], [_NONE]
        for side, (families, names) in enumerate(((matrix.rows, rows), (matrix.columns, columns))):
            for family in (families[name] for name in names.split()):
                at = family.where(*first)
                at = at[np.isfinite(matrix.upper[at])] if side else at
                found[side].append(at)
                periods.append(family.keys[at - family.start, family.axes.index("period")])
        if sum(map(len, periods)):
            rows_found, columns_found = map(np.concatenate, found)
            yield Bottleneck(kind, name, rows_found, columns_found, np.concatenate(periods))

    for name, items in structure.projects.items():
        kind = {"plant": "build_limits", "hydro": "project_size", "line": "max_mw"}[
            structure.investments[items[0]].kind
        ]
        # A project's bound is on its first stage, and each MW of that brings the others along.
        widths = [structure.investments[i].width_mw for i in items]
        share = widths[0] / sum(widths) if kind == "project_size" else 1.0
        yield from (
            replace(found, per_unit=share) for found in limit(kind, name, items, columns="built")
        )
        for years in limit("build_years", name, items, columns="added"):
            added = matrix.columns["added"]
            stages = added.keys[years.columns - added.start, 0] - items[0]
            shares = np.divide(widths, sum(widths)) if kind == "project_size" else np.ones(1)
            yield replace(years, per_unit=shares[stages])
    for k, hydro in enumerate(structure.hydros):
        yield from limit("build_limits", hydro.name, [k], rows="hydro_potential")
        for bottleneck in limit("storage", hydro.name, [k], columns="level"):
            yield replace(bottleneck, unit="GWh")
        for bottleneck in limit(
            "reservoir_by_share", hydro.name, [k], rows="reservoir_share pond_share"
        ):
            yield replace(bottleneck, unit="GWh")
        for bottleneck in limit("pond", hydro.name, [k], rows="pond_size", columns="pond"):
            yield replace(bottleneck, unit="GWh")
    for j, line in enumerate(structure.lines):
        if np.isfinite(problem.parameters["flow_limit_mw"][j]):
            columns = " ".join(FLOW_COLUMNS)
            yield from limit("transmission_limit_mw", line.name, [j], columns=columns)
        if not line.investments:
            serves = np.array([year in line.service for year in structure.years], dtype=float)
            for rating in limit("line_capacity", line.name, [j], rows=" ".join(CAPACITY_ROWS)):
                yield replace(rating, per_unit=serves[rating.periods])
    for name in dict.fromkeys(names := [transfer.name for transfer in structure.transfer_limits]):
        positions = [x for x, other in enumerate(names) if other == name]
        yield from limit("transfer_limit", name, positions, rows=" ".join(TRANSFER_ROWS))
    for m, market in enumerate(structure.markets):
        for bottleneck in (
            limit("import_mw", market.name, [m], columns="bought") if market.import_mw else ()
        ):
            _, _, h, t = (
                matrix.columns["bought"].keys[bottleneck.columns - matrix.columns["bought"].start].T
            )
            yield replace(bottleneck, per_unit=market.max_factor[h, t])
        yield from limit("export_mw", market.name, [m], columns="sold") if market.export_mw else ()
    for r, relation in enumerate(structure.relations):
        for found in limit(
            relation.kind, f"{relation.plant} / {relation.other}", [r], rows="relation"
        ):
            yield replace(found, unit="share")
    for index, name in enumerate(structure.forced_in):
        yield from limit("force_in_mw", name, [index], rows="forced_in")
    for index, name in enumerate(structure.forced_out):
        yield from limit("force_out", name, [index], rows="forced_out")
    yield from _planners_limits(problem, matrix)


def _planners_limits(problem: Problem, matrix: Matrix) -> Iterator[Bottleneck]:
    """Each of `Problem.limits`, with all its periods together."""
    named: dict[tuple[str, str, str], list[int]] = {}
    for index, limit in enumerate(problem.limits):
        named.setdefault((limit.source, limit.name, limit.unit), []).append(index)
    return (joined_limits(problem, matrix, indices) for indices in named.values())


def joined_limits(problem: Problem, matrix: Matrix, indices: Sequence[int]) -> Bottleneck:
    """Some of `Problem.limits` as one, under the first one's name."""
    entries = []
    set_by: list[list[object]] = [[] for _ in problem.system.periods]
    for index in indices:
        limit = problem.limits[index]
        entries += [(row, limit.period) for row in rows_of(matrix, index, limit).tolist()]
        typed_for = problem.system.periods[limit.period].typed_name
        is_by_period = not limit.origin and isinstance(problem.scenario.co2_cap_mt, dict)
        cell = limit.origin.row if limit.origin else typed_for * is_by_period
        set_by[limit.period].append((cell, limit.at_least, limit.at_most))
    rows, periods = np.array(entries).T
    first, inputs = problem.limits[indices[0]], np.array([set_by.index(cells) for cells in set_by])
    return Bottleneck(
        first.source, first.name, rows, _NONE, periods, unit=first.unit, inputs=inputs
    )
