"""The one way to date the LP's plan: by the yearly model, with each period's totals held at the LP's.

So a work comes when it pays or is needed, within its pace. A total that is not whole may be rounded either
way. It is passed only for cover, and then only with what the LP builds later.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
import pandas as pd

from model.fleet import SOME_MW
from model.lp.builder import Builder
from model.lp.investment.capacity import plan_table
from model.lp.solved import Solved
from model.plan.method import Method
from model.schedule.build_schedule import BuildSchedule
from model.schedule.costing import operated
from model.schedule.misses import Misses, misses_of
from model.schedule.rounding import Rounding
from model.schedule.whole_works import whole_works
from model.schedule.yearly_model import (
    by_year,
    dearest_mw,
    elastic,
    in_whole_works,
    schedule_of,
    whole_matrix,
)
from model.solvers.elastic import slack_columns, with_slack
from model.solvers.matrix import Matrix
from model.solvers.relaxation import Point
from preprocess.common.errors import InputError
from preprocess.common.language import Text, tr
from preprocess.common.progress import Progress, within
from preprocess.common.units import Array
from preprocess.problem.problem import Problem
from preprocess.system.assets import PART_QUANTITIES, Asset, Hydro, part_name

DATING = Text("Dating the plan", "Fechando el plan")
_GAP = 1e-4
_TOTAL_PENALTY = 30.0  # as in the yearly model: under cover's, and above that of limits on output
_WHOLE = 1e-4  # of a unit or a dam


@dataclass(frozen=True, eq=False)
class Totals:
    """The LP's plan. Each array goes by period."""

    years: tuple[int, ...]  # in which the periods end
    built_mw: dict[str, Array]
    dam_share: dict[str, Array]
    closed_mw: dict[str, Array]

    @staticmethod
    def of_solution(solved: Solved) -> "Totals":
        structure = solved.structure
        closed = {
            plant.name: np.subtract(
                list(map(plant.standing_mw, structure.years)), solved.existing_mw(plant)
            )
            for plant in structure.closable.values()
        }
        return Totals.of_table(structure.years, plan_table(solved), closed)

    @staticmethod
    def of_table(
        years: tuple[int, ...], plan: pd.DataFrame, closed_mw: dict[str, Array]
    ) -> "Totals":
        """They are rounded, so that a plan that was saved is dated as one that was not."""
        by_asset = {str(name): rows for name, rows in plan.groupby("asset", sort=False)}
        of_parts = {
            part_name(name, quantity): rows[column].to_numpy(float).round(6)
            for (name, rows), quantity in product(by_asset.items(), PART_QUANTITIES)
            if (column := f"total_{quantity}") in rows and rows[column].notna().all()
        }
        return Totals(
            years,
            {name: rows.total_mw.to_numpy(float).round(6) for name, rows in by_asset.items()}
            | of_parts,
            {name: rows.dam_share.to_numpy(float).round(6) for name, rows in by_asset.items()},
            {name: np.maximum.accumulate(mw).round(6) for name, mw in closed_mw.items()},
        )

    def built_range(self, asset: Asset) -> tuple[Array, Array]:
        """The whole amounts on each side of its totals."""
        totals = self.built_mw.get(asset.name, np.zeros(len(self.years))).clip(min=0)
        if not isinstance(asset, Hydro):
            return _rounded(totals, asset.unit_mw)[0], np.maximum.accumulate(
                _rounded(totals, asset.unit_mw)[1]
            )
        shares = self.dam_share.get(asset.name, totals)
        sizes = np.where(shares > _WHOLE, totals / shares.clip(min=_WHOLE), 0.0).clip(
            max=asset.widths_mw.sum()
        )
        return np.where(shares > 1 - _WHOLE, totals, 0.0), np.maximum.accumulate(sizes)

    def closed_range(self, asset: Asset, unit_mw: float) -> tuple[Array, Array]:
        return _rounded(
            self.closed_mw.get(asset.name, np.zeros(len(self.years))).clip(min=0), unit_mw
        )


def _rounded(mw: Array, unit_mw: float) -> tuple[Array, Array]:
    if not unit_mw:
        return mw, mw
    return np.floor(mw / unit_mw + _WHOLE) * unit_mw, np.ceil(mw / unit_mw - _WHOLE) * unit_mw


@dataclass(frozen=True, eq=False)
class Dated:
    schedule: BuildSchedule
    misses: Misses


def date_plan(
    problem: Problem, totals: Totals, method: Method, progress: Progress, every_year: bool = True
) -> Dated:
    """Without `every_year`, it only makes the periods' own totals whole, which is quicker."""
    tell = within(DATING, progress)
    tell("", 0, None)
    yearly = by_year(problem) if every_year else in_whole_works(problem)
    held = with_slack(
        whole_matrix(yearly, lambda lp: _hold_totals(lp, totals)), ["held_built", "held_kept"]
    )
    penalty = _TOTAL_PENALTY * dearest_mw(yearly)
    held = _within_plan(yearly, held, totals).changed(
        "cost", slack_columns(held, "held_built", "held_kept"), penalty
    )
    for is_short in (False, True):
        matrix = elastic(yearly, held, is_short)
        rounding = Rounding(yearly, matrix, method, tell)
        if point := whole_works(rounding, _GAP):
            point = _with_stages_at_once(rounding, totals, point)
            schedule = schedule_of(yearly, matrix, point.x)
            solved = Solved(yearly, matrix, point.x)
            if is_short:  # a decomposition's point does not say what operation lacks
                solved = operated(yearly, held, schedule, method, tell)[0]
            return Dated(schedule, misses_of(solved))
    why = tr(
        "The plan cannot be dated: in some year its plants cannot run within their own limits.",
        "El plan no se puede fechar: en algún año sus centrales no pueden operar dentro de sus límites.",
    )
    fix = tr(
        "`solve --set period_years=1` says which.", "`solve --set period_years=1` dice cuáles."
    )
    raise InputError.at(problem.system.info.name, why, fix)


def _with_stages_at_once(rounding: Rounding, totals: Totals, point: Point) -> Point:
    """What a period adds to a hydro stage enters in one year, the first in which any of it is wanted, unless
    a limit spreads it out.
    """
    structure, lp = rounding.problem.structure, rounding.lp
    starts = [0, *(p + 1 for _, p in _ends(structure.years, totals))]
    rounding.release_all()
    is_spread = False
    for i in (
        i for hydro in structure.hydros for i in structure.investments_of.get(hydro.name, ())
    ):
        columns = rounding.matrix.columns["built"].where(i)
        mw = point.x[columns].clip(0, lp.upper[columns])
        grows = np.diff(mw, prepend=0.0) > 10 * SOME_MW
        for start, end in pairwise(starts):
            if len(steps := start + np.flatnonzero(grows[start:end])) > 1:
                mw[steps[0] : end], is_spread = mw[end - 1], True
        lp.lower[columns] = lp.upper[columns] = np.minimum(mw, lp.upper[columns])
    at_once = whole_works(rounding, _GAP) if is_spread else None
    return point if at_once is None or rounding.is_slacker(at_once, point) else at_once


def _ends(problem_years: tuple[int, ...], totals: Totals) -> Iterator[tuple[int, int]]:
    """Each of the LP's periods, and the model's period that ends with it."""
    return ((q, problem_years.index(year)) for q, year in enumerate(totals.years))


def _hold_totals(lp: Builder, totals: Totals) -> None:
    # the total rounded down <= MW built, or MW closed, at the end of a period <= the total rounded up
    structure, model = lp.structure, lp.model
    built, kept = (
        lp.constraints("held_built", "investment period"),
        lp.constraints("held_kept", "existing period"),
    )
    for name, items in structure.investments_of.items():
        least, most = totals.built_range(structure.assets[name])
        for q, p in _ends(structure.years, totals) if most.any() else ():
            built[items[0], p] = (
                float(least[q]),
                sum(model.built[i, p] for i in items),
                float(most[q]),
            )
    for index, plant in structure.closable.items():
        least, most = totals.closed_range(
            plant, plant.unit_mw * ("units" not in plant.units.missing)
        )
        for q, p in _ends(structure.years, totals):
            if mw := plant.standing_mw(structure.years[p]):
                kept[index, p] = (
                    mw - float(most[q]),
                    model.in_service[index, p],
                    mw - float(least[q]),
                )


def _within_plan(problem: Problem, matrix: Matrix, totals: Totals) -> Matrix:
    """No more is ever built, or closed, than the LP builds or closes at some time."""
    structure, columns = problem.structure, matrix.columns
    lower, upper = matrix.lower.copy(), matrix.upper.copy()
    for name, items in structure.investments_of.items():
        asset = structure.assets[name]
        for i, mw in zip(items, asset.in_stages(totals.built_range(asset)[1][-1]), strict=True):
            at = columns["built"].where(i)
            upper[at] = np.minimum(upper[at], mw + SOME_MW * bool(mw and isinstance(asset, Hydro)))
            if not mw:
                upper[columns["units"].where(i)] = upper[columns["complete"].where(i)] = 0.0
    for index, plant in structure.closable.items():
        closed = totals.closed_range(plant, plant.unit_mw * ("units" not in plant.units.missing))[
            1
        ][-1]
        at = columns["in_service"].where(index)
        lower[at] = np.maximum(lower[at], upper[at] - closed)
    return matrix.changed("lower", slice(None), lower).changed("upper", slice(None), upper)
