"""The stages of a programme that is still to be chosen: their bounds move with its MW."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import brentq

from model.fleet import Fleet, PlannedFleet
from model.lp.builder import Builder
from model.lp.compiled import CompiledModel
from model.lp.state import OPENING
from model.operation.inflows import Inflows
from model.operation.stages import (
    SeasonModel,
    add_stages,
    chained,
    mwh_of,
    stage_blocks,
    year_problem,
)
from model.solvers.matrix import Indices, Matrix
from model.solvers.sddp.chain import group_alike
from model.solvers.sddp.parametric import ParametricLp, ParametricStage
from model.solvers.sddp.policy import Operated
from preprocess.common.language import tr
from preprocess.common.progress import Progress, counting
from preprocess.common.units import Array
from preprocess.problem.discounting import annuity
from preprocess.problem.problem import Problem

# Rows that only bound one column, which has no such bound of its own. The simplex is quicker without them.
_AS_UPPER_BOUNDS = ("max_generation", "hydro_power", "max_charge", "storage_full")
_AS_LOWER_BOUNDS = ("min_generation",)
_MOST_REPEATS, _CLOSING_YEARS = 10, 2
_LEAST_OF_PEAK, _LEAST_OF_DAM = 1e-5, 1e-3

Prices = Mapping[
    str, Array
]  # by family of the operation, and then by item and year: millions for a MWh


class Decision(NamedTuple):
    # Of the yearly model: built, in_service, circuit_built, or added for a dam that enters with water in it.
    family: str
    item: int


@dataclass(frozen=True, eq=False)
class PlannedYear:
    decisions: list[Decision]
    models: list[SeasonModel]  # by season, with no decision made
    lps: list[list[ParametricLp]]  # by season and outcome


class PlannedStages:
    """`whole` is the yearly model of `problem`, and `typed` has the study's own tiers of deficit.
    `x` is a first programme, and `prices` are added to the running costs.

    The last year repeats with the weight of all the years after it, at the same MW. A few more years then
    run the first programme's last, so that the reservoirs are not emptied in any year that counts.
    """

    def __init__(
        self,
        problem: Problem,
        typed: Problem,
        whole: Matrix,
        inflows: Inflows,
        x: Array,
        prices: Prices,
        progress: Progress,
    ) -> None:
        self._typed = typed
        self.problem, self.whole, self.inflows, self._prices = problem, whole, inflows, prices
        self._columns = {
            name: whole.columns[name].by_key()
            for name in ("built", "added", "in_service", "circuit_built")
        }
        task = tr("Building the stages", "Construyendo las etapas")
        self.years = [
            self._year(p) for p in counting(progress, task, range(len(problem.structure.years)))
        ]
        by_year = [(d, p) for p, year in enumerate(self.years) for d in year.decisions]
        self.linked: Indices = np.array(
            [self._columns[d.family][d.item, p] for d, p in by_year], dtype=int
        )
        self.least = np.array([self._least_mw(decision) for decision, _ in by_year])
        ends = np.cumsum([0, *(len(year.decisions) for year in self.years)]).tolist()
        self.parameters = list(map(slice, ends, ends[1:]))
        self._chain(np.maximum(x[self.linked], self.least))

    def _least_mw(self, decision: Decision) -> float:
        structure = self.problem.structure
        if decision.family in ("added", "circuit_built"):
            return 0.0
        if (
            decision.family == "built"
            and (item := structure.investments[decision.item]).kind == "hydro"
        ):
            return (
                _LEAST_OF_DAM
                * item.width_mw
                * (structure.investments_of[item.asset][0] == decision.item)
            )
        return _LEAST_OF_PEAK * float(self.problem.parameters["load_mw"].max())

    def _decisions(self, p: int) -> list[Decision]:
        structure, upper, found = self.problem.structure, self.whole.upper, []
        built, added, kept, _ = self._columns.values()
        for name, items in structure.investments_of.items():
            asset, first = structure.assets[name], items[0]
            may_be_built = upper[built[first, p]] > 0 and any(
                upper[added[first, q]] for q in range(p + 1)
            )
            if may_be_built and asset.can_run(structure.years[p]):
                found += [Decision("built", i) for i in items]
                found += [Decision("circuit_built", k) for k in structure.circuits_of.get(name, ())]
                hydro = structure.hydros_by_name.get(name)
                is_rebuilt = min(structure.life_ends.get(first, [math.inf])) < len(structure.years)
                if hydro and hydro.curve.storage_gwh and not hydro.existing_mw and not is_rebuilt:
                    found.append(Decision("added", first))
        closable = (index for index in structure.closable if (index, p) in kept)
        return found + [
            Decision("in_service", i)
            for i in closable
            if self.whole.lower[kept[i, p]] < upper[kept[i, p]]
        ]

    def _year(self, p: int) -> PlannedYear:
        structure, year, decisions = (
            self.problem.structure,
            self.problem.structure.years[p],
            self._decisions(p),
        )
        problem, is_beyond = year_problem(
            self.problem, self.inflows, year, self._typed, reservoir_by_share=True
        )

        def add_rows(lp: Builder) -> None:
            family = lp.variables("decided", "investment")
            mw = {decision: family[n] for n, decision in enumerate(decisions)}
            stages = {
                name: [mw[Decision("built", i)] for i in items]
                for name, items in structure.investments_of.items()
                if Decision("built", items[0]) in mw
            }
            kept = {
                structure.closable[d.item].name: v
                for d, v in mw.items()
                if d.family == "in_service"
            }
            circuits = {
                name: [mw[Decision("circuit_built", k)] for k in positions]
                for name, positions in structure.circuits_of.items()
                if name in stages
            }
            add_stages(lp, PlannedFleet.of(year, stages, kept, circuits))

        matrix = CompiledModel(problem, add_rows).matrix
        shared = matrix.columns["decided"].positions
        matrix = self._with_prices(problem, matrix, p)
        matrix, table = self._with_new_dams(matrix, matrix.table()[:, shared], decisions)
        lps = [_parametric(lp, table[rows]) for lp, rows in stage_blocks(problem, matrix, shared)]
        count = len(problem.system.hydrologies)
        by_season = [lps[at : at + count] for at in range(0, len(lps), count)]
        models = [
            SeasonModel(problem, Fleet(year), s, group_alike([of_season[0].matrix]), is_beyond)
            for s, of_season in enumerate(by_season)
        ]
        return PlannedYear(decisions, models, by_season)

    def _with_prices(self, problem: Problem, matrix: Matrix, p: int) -> Matrix:
        for name, prices in self._prices.items():
            family = matrix.columns[name]
            more = prices[family.keys[:, 0], p] * mwh_of(problem, family)
            matrix = matrix.changed("cost", family.positions, matrix.cost[family.positions] + more)
        return matrix

    def _with_new_dams(
        self, matrix: Matrix, table: sparse.csr_array, decisions: list[Decision]
    ) -> tuple[Matrix, sparse.csr_array]:
        """A project's reservoir starts empty, and gains its initial_fill in the year in which it is built."""
        structure, family = self.problem.structure, matrix.columns[OPENING + "level"]
        entering = sparse.lil_array((len(matrix.cost), len(decisions)))
        for k, hydro in enumerate(structure.hydros):
            if hydro.investments and not hydro.existing_mw and len(opening := family.where(k)):
                if (
                    added := Decision("added", structure.investments_of[hydro.name][0])
                ) in decisions:
                    first = opening[family.along("season")[opening - family.start] == 0]
                    entering[first, decisions.index(added)] = (
                        matrix.lower[opening[0]] / hydro.widths_mw[0]
                    )
                matrix = matrix.fixed(opening, np.zeros(len(matrix.cost)))
        return matrix, sparse.csr_array(table + matrix.table() @ entering.tocsr())

    def opening_gwh(
        self, p: int, done: Operated, values: Array
    ) -> tuple[dict[str, Array], dict[str, float]]:
        """By reservoir, from a year's first stage: its level in each path, and its usable storage."""
        structure, year = self.problem.structure, self.years[p]
        mw, gwh, usable = dict(zip(year.decisions, values[self.parameters[p]], strict=True)), {}, {}
        for level in year.models[0].levels.values():
            gwh[level.name], usable[level.name] = (
                done.values[done.case_of, level.opening],
                level.usable_gwh,
            )
            if (hydro := structure.hydros_by_name.get(level.name)) and not hydro.existing_mw:
                first, per_mw = (
                    structure.investments_of[hydro.name][0],
                    level.usable_gwh / hydro.widths_mw[0],
                )
                gwh[level.name] += (
                    hydro.initial_fill * per_mw * mw.get(Decision("added", first), 0.0)
                )
                usable[level.name] = per_mw * mw[Decision("built", first)]
        return gwh, usable

    def _chain(self, values: Array) -> None:
        scenario, last, own = self.problem.scenario, self.years[-1], self.parameters[-1]
        rate, after = scenario.discount_rate, scenario.years_after
        weights = _repeat_weights(annuity(rate, 0, math.inf if after is None else after))
        repeats = len(weights)
        closing = min(scenario.operate.years_after, _CLOSING_YEARS if repeats else math.inf)
        weights += [([1.0, *weights][repeats]) / (1 + rate) ** (n + 1) for n in range(int(closing))]
        models = [model for year in self.years for model in year.models]
        no_guide = np.zeros((len(models), len(self.problem.system.hydrologies)))
        stages, self.handed = chained(models, self.inflows, no_guide, len(weights))
        lps = [of_season for year in self.years for of_season in year.lps]
        is_standing = np.array(
            [decision.family != "added" for decision in last.decisions], dtype=float
        )
        repeated = [
            [replace(lp, shifts=sparse.csc_array(lp.shifts * is_standing)) for lp in s]
            for s in last.lps
        ]
        frozen = [[ParametricLp(lp.at(values[own]), 0 * lp.shifts) for lp in s] for s in repeated]
        lps += repeated * repeats + frozen * int(closing)
        seasons = len(last.models)
        for t in range(len(models), len(stages)):
            weight = (
                stages[len(models) - seasons + t % seasons].weight
                * weights[(t - len(models)) // seasons]
            )
            stages[t] = replace(stages[t], weight=weight)
        self.stages = [
            ParametricStage(
                stage, of_stage, self.parameters[min(t // seasons, len(self.years) - 1)]
            )
            for t, (stage, of_stage) in enumerate(zip(stages, lps, strict=True))
        ]


def _repeat_weights(total: float) -> list[float]:
    """Of a few years that stand for many, over the last year's. They fall at one rate, and hardly ever rise,
    since a later year that weighed more would hoard the water.
    """
    if not (count := min(math.ceil(total - 1e-9), _MOST_REPEATS)):
        return []
    powers = np.arange(1, count + 1)
    return list(brentq(lambda ratio: (ratio**powers).sum() - total, 0, total + 1) ** powers)


def _parametric(lp: Matrix, table: sparse.csr_array) -> ParametricLp:
    """`table` has the parameters' entries in its rows."""
    is_kept, sides = np.ones(len(lp.row_lower), dtype=bool), []
    for side, names in (("lower", _AS_LOWER_BOUNDS), ("upper", _AS_UPPER_BOUNDS)):
        rows = np.concatenate([lp.rows[name].positions for name in names])
        columns = lp.indices[lp.starts[rows]]
        lp, is_kept[rows] = lp.changed(side, columns, getattr(lp, f"row_{side}")[rows]), False
        sides.append(
            sparse.csr_array((np.ones(len(rows)), (columns, rows)), (len(lp.cost), len(is_kept)))
            @ table
        )
    families, start = {}, 0
    for name, family in lp.rows.items():
        families[name] = replace(family, keys=family.keys[is_kept[family.positions]], start=start)
        start += len(families[name].keys)
    smaller = replace(
        lp.submatrix(is_kept, np.ones(len(lp.cost), dtype=bool)), columns=lp.columns, rows=families
    )
    return ParametricLp(
        smaller, sparse.csc_array(-sparse.vstack([*sides, table[np.flatnonzero(is_kept)]]))
    )
