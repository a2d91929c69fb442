"""Why a study has no plan: what falls short, by how much, and which limits are in the way.

Each requirement gets an imaginary supply, and HiGHS finds the least of it that makes a plan possible.
Physical balances go first, so a policy is blamed only for what remains once they are met. A limit is
named only if lifting it, and solving again, lowers the shortfall.

A large study is searched one period at a time, up to the first that falls short on its own.
"""

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from model.lp.compiled import plan_model
from model.plan.bottlenecks import Bottleneck, bottlenecks_of
from model.plan.shortfalls import COMMITMENT_ROWS, SHORTFALL_COLUMNS, describe_shortfall, slacks_of
from model.solvers.highs import INTERIOR_POINT_ROWS, Solver
from model.solvers.matrix import Matrix, Solution
from model.tidy import table_of
from preprocess.common.interrupts import heed_ctrl_c
from preprocess.common.language import tr
from preprocess.common.progress import News, Progress
from preprocess.problem.problem import Problem, build_problem

_PHYSICAL = ("capacity_balance", "energy_balance")
# From the hardest to give way to the easiest. The planner's own limits can contradict one another.
_TIERS = (
    ("storage_cycle", "storage_size", "storage_level", "own_limit"),
    COMMITMENT_ROWS,
    ("forced_in",),
    _PHYSICAL,
    ("operating_reserve",),
    ("own_peak_cover",),
    ("network_peak_cover",),
    ("self_supply_capacity", "self_supply_energy"),
    ("group_limit",),
    ("co2_cap",),
    ("target",),
)
_NOISE = 1e-6
_BLAME_SECONDS = 8  # for testing limits, where the scenario gives no time_limit


@dataclass(frozen=True, eq=False)
class Diagnosis:
    tables: dict[str, pd.DataFrame]  # shortfalls and obstacles
    last_period: str | None  # the last that was examined, if later ones were not
    is_cut_short: bool  # by the time limit or by Ctrl-C


class _OutOfTime(Exception):
    pass


def diagnose(problem: Problem, matrix: Matrix, progress: Progress, spent: float = 0) -> Diagnosis:
    """`spent` is the seconds that the search for a plan took, of the scenario's time limit."""
    progress(
        News(tr("There is no plan. Finding out why.", "No hay plan. Buscando la causa.")), 0, None
    )
    deadline = time.monotonic() + (problem.scenario.solver.time_limit or np.inf) - spent
    search = _Diagnoser(problem, progress, deadline)
    is_cut_short = True
    with suppress(_OutOfTime, KeyboardInterrupt):
        search.run(matrix)
        is_cut_short = False
    heed_ctrl_c()
    obstacles = table_of("limit name periods alone", search.obstacles)
    tables = {
        "shortfalls": table_of(SHORTFALL_COLUMNS, search.shortfalls),
        "obstacles": obstacles.drop_duplicates(["limit", "name"]),
    }
    earlier = problem.system.periods[:-1]
    last = next((period.name for p, period in enumerate(earlier) if p == search.period), None)
    return Diagnosis(tables, last, is_cut_short)


def _one_period(problem: Problem, matrix: Matrix, period: int | None) -> Matrix:
    """Without the other periods' requirements and operation. What may be built, and when, stays."""
    if period is None:
        return matrix
    keep = np.ones(len(matrix.row_lower), dtype=bool)
    of_limit = np.array([limit.period for limit in problem.limits], dtype=int)
    for name, family in matrix.rows.items():
        if "hydrology" in family.axes or any(name in tier for tier in _TIERS):
            axis = "period" if "period" in family.axes else "limit"
            indices = family.keys[:, family.axes.index(axis)]
            keep[family.positions] = (indices if axis == "period" else of_limit[indices]) == period
    return matrix.part(keep)


class _Diagnoser:
    """Its findings so far stand if it is stopped."""

    def __init__(self, problem: Problem, progress: Progress, deadline: float) -> None:
        self.problem = problem
        self.progress = progress
        self.task: tuple[str, float, float | None] = ("", 0, None)
        self.solver = Solver(problem.scenario.solver, lambda *_: progress(*self.task))
        self.solver.deadline = deadline
        self.period: int | None = None  # the only one examined
        self.shortfalls: list[dict[str, Any]] = []
        self.obstacles: list[dict[str, Any]] = []

    def run(self, whole: Matrix) -> None:
        problem, relaxed = self.problem, whole.relaxed()
        if len(whole.row_lower) >= INTERIOR_POINT_ROWS:
            self.period = self._first_short_period(relaxed)
        matrix = _one_period(problem, relaxed, self.period)
        tiers = self._find(problem, matrix, self.shortfalls)
        if not tiers and whole.integer.any():
            options = [
                key for key in ("whole_projects", "whole_units") if getattr(problem.structure, key)
            ]
            self.obstacles += [_scenario_key(key) for key in options]
            self._find(problem, whole, self.shortfalls)
            return
        self._tell_first()
        if not problem.scenario.solver.time_limit:
            self.solver.deadline = time.monotonic() + _BLAME_SECONDS
        for elastic, least, broken_rows in tiers:
            self._blame(matrix, elastic, least, broken_rows)
        if not problem.structure.interconnected and problem.system.lines:
            self._try_lines(sum(least.objective for _, least, _ in tiers))

    def _do(self, task: str, done: float = 0, total: float | None = None) -> None:
        self.task = (task, done, total)
        self.progress(*self.task)

    def _solve(self, matrix: Matrix, afresh: bool = False) -> Solution:
        """One period of a large study is a small LP, once presolve has dropped its empty rows."""
        is_part = afresh and not np.diff(matrix.starts).all() and not matrix.integer.any()
        solution = self.solver.solve(matrix, timed=False, algorithm="simplex" if is_part else None)
        if solution.status == "limit":
            raise _OutOfTime
        return solution

    def _first_short_period(self, matrix: Matrix) -> int | None:
        periods = self.problem.system.periods
        free = replace(matrix, cost=np.zeros(len(matrix.cost)))
        for p, period in enumerate(periods):
            task = tr(f"Examining period {period.name}", f"Examinando el período {period.name}")
            self._do(task, p, len(periods))
            if not self._solve(_one_period(self.problem, free, p), afresh=True).found:
                return p
        return None

    def _tell_first(self) -> None:
        order = [period.name for period in self.problem.system.periods]
        if first := min(self.shortfalls, key=lambda row: order.index(row["period"]), default=None):
            place = f": {first['name']}" if "name" in first else ""
            news = tr(
                f"The first shortfall is in period {first['period']}{place}.",
                f"El primer faltante está en el período {first['period']}{place}.",
            )
            self.progress(News(news), 0, None)

    def _try_lines(self, shortfall: float) -> None:
        self._do(tr("Trying with the lines", "Probando con las líneas"))
        scenario = self.problem.scenario.model_copy(update={"interconnected": True})
        joined = build_problem(self.problem.system, scenario)
        joined = replace(joined, cap_shares=self.problem.cap_shares)
        matrix = _one_period(joined, plan_model(joined).matrix.relaxed(), self.period)
        if (
            sum(least.objective for _, least, _ in self._find(joined, matrix, []))
            < shortfall - _NOISE
        ):
            self.obstacles.append(_scenario_key("interconnected"))

    def _find(
        self, problem: Problem, matrix: Matrix, shortfalls: list[dict[str, Any]]
    ) -> list[tuple[Matrix, Solution, set[int]]]:
        """Adds to `shortfalls`. For each tier that falls short: its LP, optimum and broken rows."""
        self._do(tr("Finding what falls short", "Buscando qué falta"))
        slacks = [
            slack for tier in _TIERS for name in tier for slack in slacks_of(problem, matrix, name)
        ]
        elastic = matrix.with_columns([slack.entries for slack in slacks])
        found = []
        for tier in _TIERS:
            in_tier = {
                len(matrix.cost) + n: slack
                for n, slack in enumerate(slacks)
                if slack.family in tier
            }
            if not in_tier:
                continue
            cost = np.zeros(len(elastic.cost))
            cost[list(in_tier)] = [slack.weight for slack in in_tier.values()]
            elastic = replace(elastic, cost=cost)
            least = self._solve(elastic, afresh=self.period is not None)
            if not least.found:
                break
            values = least.values
            if least.objective > _NOISE:
                values = self._kept_local(elastic, least)
                short = {at: slack for at, slack in in_tier.items() if values[at] > _NOISE}
                shortfalls += [
                    describe_shortfall(problem, matrix, s, values[at]) for at, s in short.items()
                ]
                found.append((elastic, least, {slack.row for slack in short.values()}))
            ceiling = np.maximum(values[list(in_tier)], 0) * (1 + 1e-9)
            elastic = elastic.changed("upper", list(in_tier), ceiling)
        return found

    def _kept_local(self, elastic: Matrix, least: Solution) -> np.ndarray:
        """Of the equally small shortfalls, the one with least flow: it stays at the node at fault."""
        cost = np.zeros(len(elastic.cost))
        for name in ("peak_flow", "flow", "level"):
            cost[elastic.columns[name].positions] = 1.0
        face = elastic.fixed(elastic.integer, least.values).optimal_face(least)
        local = self._solve(replace(face, cost=cost), afresh=self.period is not None)
        return local.values if local.found else least.values

    def _blame(
        self, matrix: Matrix, elastic: Matrix, least: Solution, broken_rows: set[int]
    ) -> None:
        periods = self.problem.system.periods
        limits = list(bottlenecks_of(self.problem, matrix))

        def suspects(solution: Solution) -> list[Bottleneck]:
            return [
                limit
                for limit in limits
                if limit.worth(solution, len(periods)).max() > _NOISE
                and not broken_rows & set(limit.rows.tolist())
            ]

        def without(lifted: list[Bottleneck]) -> Solution:
            freer = elastic
            for limit in lifted:
                freer = limit.lifted(freer)
            return self._solve(freer)

        def helps(lifted: list[Bottleneck]) -> bool:
            return without(lifted).objective < least.objective * (1 - _NOISE) - _NOISE / 10

        def name(limit: Bottleneck, alone: bool) -> None:
            binding = np.flatnonzero(limit.worth(least, len(periods)) > _NOISE)
            names = ", ".join(periods[p].name for p in binding)
            self.obstacles.append(
                {"limit": limit.kind, "name": limit.name, "periods": names, "alone": alone}
            )

        # A limit that helps on its own has a dual in every optimum, so the duals miss none.
        together = suspects(least)
        before = len(self.obstacles)
        for done, limit in enumerate(together):
            self._do(tr("Testing limits", "Probando límites"), done, len(together))
            if helps([limit]):
                name(limit, alone=True)
        guilty: list[Bottleneck] = []
        # Two limits may each hide the other.
        while together and not guilty and len(self.obstacles) == before:
            if helps(together):
                guilty = together
                for limit in together:
                    fewer = [other for other in guilty if other is not limit]
                    guilty = fewer if helps(fewer) else guilty
            else:
                more = [limit for limit in suspects(without(together)) if limit not in together]
                together = together + more if more else []
        for limit in guilty:
            name(limit, alone=False)


def _scenario_key(key: str) -> dict[str, Any]:
    return {"limit": key, "name": "", "periods": "", "alone": True}
