"""The stages: for each season of each year, the LP's own operation rows with the capacities given."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from model.fleet import Fleet
from model.lp.builder import Builder
from model.lp.compiled import CompiledModel
from model.lp.labels import axis_labels
from model.lp.state import OPENING
from model.lp.topics import OPERATION, add_operation, tie_breaks
from model.operation.deficit_cost import deficit_tiers, priced_reserves
from model.operation.inflows import Inflows
from model.schedule.build_schedule import BuildSchedule
from model.solvers.matrix import Family, Indices, Matrix
from model.solvers.sddp.chain import Alike, Stage, group_alike
from preprocess.common.language import tr
from preprocess.common.progress import Progress, counting
from preprocess.common.units import MILLION, MWH_PER_GWH, YEAR_HOURS, Array
from preprocess.problem.discounting import discount_factor
from preprocess.problem.problem import Problem

_TIE_BREAK = 2e-4  # per MWh, at a weight of 1


class Level(NamedTuple):
    """One entry of a stage's state."""

    name: str
    opening: int  # these two are columns of the stage's LPs
    closing: int
    usable_gwh: float
    initial_gwh: float  # what it opens with if it is new


@dataclass(frozen=True, eq=False)
class SeasonModel:
    """One season of one year. The families of `layout` say what the columns and rows of its LPs are."""

    problem: Problem
    fleet: Fleet
    s: int
    lps: tuple[Alike, ...]
    is_beyond: list[bool]  # by tier of deficit

    @property
    def layout(self) -> Matrix:
        return self.lps[0].matrix

    @cached_property
    def levels(self) -> dict[tuple[str, int], Level]:
        """Of every topic's state, by the state's name and the item."""
        lp, labels, found = self.layout, axis_labels(self.problem), {}
        for name in (name for name in lp.columns if OPENING + name in lp.columns):
            family = lp.columns[OPENING + name]
            for item, opening in zip(family.keys[:, 0].tolist(), family.positions, strict=True):
                (closing,) = lp.columns[name].where(item)
                bounds = lp.upper[closing], lp.lower[opening]
                label = labels[family.axes[0]][item]
                label = label if name in ("level", "storage_carried") else f"{name} {label}"
                found[name, item] = Level(label, opening, closing, *bounds)
        return found

    def mwh(self, family: Family) -> Array:
        return mwh_of(self.problem, family)


def mwh_of(problem: Problem, family: Family) -> Array:
    """By member: what one unit of it comes to. It is in MW by step, or else in GWh."""
    if "step" in family.axes:
        return problem.system.timeline.hours[family.along("step")]
    return np.full(len(family.keys), MWH_PER_GWH)


def season_models(
    problem: Problem, schedule: BuildSchedule, inflows: Inflows, progress: Progress
) -> list[SeasonModel]:
    models: list[SeasonModel] = []
    task = tr("Building the stages", "Construyendo las etapas")
    for fleet in counting(progress, task, schedule):
        of_year, is_beyond = year_problem(problem, inflows, fleet.year, problem)
        models += _of_year(of_year, fleet, is_beyond)
    return models


def year_problem(
    problem: Problem, inflows: Inflows, year: int, tiers_of: Problem, **changes: Any
) -> tuple[Problem, list[bool]]:
    """With the outcomes as its hydrologies; and whether each of its tiers lies beyond the study's."""
    tiers, is_beyond = deficit_tiers(tiers_of, year)
    system = replace(inflows.outcomes, deficit=tiers, reserves=priced_reserves(tiers_of, tiers))
    return problem.in_year(year, system, self_supplied=(), **changes), is_beyond


def add_stages(lp: Builder, fleet: Fleet) -> None:
    add_operation(lp, [topic(lp) for topic in OPERATION], 0, fleet, as_stages=True)


def _of_year(problem: Problem, fleet: Fleet, is_beyond: list[bool]) -> list[SeasonModel]:
    matrix = CompiledModel(problem, lambda lp: add_stages(lp, fleet)).matrix
    blocks = [lp for lp, _ in stage_blocks(problem, matrix, np.zeros(0, dtype=int))]
    count = len(problem.system.hydrologies)
    models = [
        SeasonModel(problem, fleet, s, group_alike(blocks[s * count : (s + 1) * count]), is_beyond)
        for s in range(len(problem.system.seasons))
    ]
    if any(model.levels.keys() != models[0].levels.keys() for model in models):
        raise ValueError("A State must open and close in every season of a year.")
    return models


def stage_blocks(
    problem: Problem, matrix: Matrix, shared: Indices
) -> Iterator[tuple[Matrix, Indices]]:
    """The year's matrix falls apart by season and then by hydrology, but for the `shared` columns, which are
    left out. With each part come its rows in the whole.
    """
    season_of, count = problem.system.timeline.season, len(problem.system.hydrologies)

    def block_of(family: Family) -> Indices:
        if "hydrology" not in family.axes or not {"season", "step"} & {*family.axes}:
            return np.full(len(family.keys), -1)  # such as the peak's, which is in no stage
        s = family.along("season") if "season" in family.axes else season_of[family.along("step")]
        return np.asarray(s * count + family.along("hydrology"))

    def within(families: dict[str, Family], block: int) -> dict[str, Family]:
        found, start = {}, 0
        for name, family in families.items():
            found[name] = Family(family.axes, family.keys[block_of(family) == block], start)
            start += len(found[name].keys)
        return found

    of_columns, of_rows = (
        np.concatenate(list(map(block_of, side.values()))) for side in (matrix.columns, matrix.rows)
    )
    if matrix.integer.any():
        raise ValueError("A stage has an integer variable, and SDDP solves only linear programmes.")
    if (of_rows[matrix.entry_rows] != of_columns[matrix.indices])[
        (matrix.values != 0) & ~np.isin(matrix.indices, shared)
    ].any():
        raise ValueError(
            "A row is not within one stage. Declare what passes between them as a State."
        )
    columns, rows = of_columns.argsort(kind="stable"), of_rows.argsort(kind="stable")
    table = matrix.table()[rows][:, columns]
    blocks = np.arange(len(problem.system.seasons) * count + 1)
    lefts, tops = of_columns[columns].searchsorted(blocks), of_rows[rows].searchsorted(blocks)
    for block in blocks[:-1].tolist():
        if block % count == 0:
            layout = within(matrix.columns, block), within(matrix.rows, block)
        c, r = slice(lefts[block], lefts[block + 1]), slice(tops[block], tops[block + 1])
        lp = matrix.block(rows[r], columns[c], table[r, c].sorted_indices())
        yield replace(lp, columns=layout[0], rows=layout[1]), rows[r]


def chained(
    models: Sequence[SeasonModel], inflows: Inflows, known_costs: Array, repeats: int
) -> tuple[list[Stage], list[list[Level]]]:
    """The stages with the last year repeated so many times, and the levels that each one is handed.

    `known_costs` are those of `perfect_foresight_costs`.
    """
    scenario, seasons = inflows.problem.scenario, inflows.system.seasons
    every = [*models, *list(models[-len(seasons) :]) * repeats]
    pairs = zip([every[0], *every], every, strict=False)
    kept = [[key for key in model.levels if key in before.levels] for before, model in pairs]
    hours = inflows.system.timeline.season_hours
    middles = (hours.cumsum() - hours / 2) / YEAR_HOURS
    stages, handed = [], []
    for t, (model, opening, closing) in enumerate(zip(every, kept, [*kept[1:], []], strict=True)):
        chances, regimes = inflows.chain(model.s, t == 0)
        guide = np.pad(known_costs[models.index(model)], (0, len(inflows.years)))
        handed.append([model.levels[key] for key in opening])
        stage = Stage(
            lps=model.lps,
            opening=np.array([level.opening for level in handed[-1]], dtype=int),
            closing=np.array([model.levels[key].closing for key in closing], dtype=int),
            chances=chances,
            regimes=regimes,
            weight=discount_factor(scenario.discount_rate, t // len(seasons) + middles[model.s]),
            guide=inflows.total_gwh[:, model.s] if inflows.method == "persistent" else guide,
            severity=inflows.severity(model.s),
            tie_break=tie_break_mwh(model.problem, model.layout) * _TIE_BREAK / MILLION,
        )
        stages.append(stage)
    return stages, handed


def tie_break_mwh(problem: Problem, lp: Matrix) -> Array:
    """By column: the MWh of a unit of it, at its weight."""
    mwh = np.zeros(len(lp.cost))
    for name, weights in tie_breaks(OPERATION).items():
        family = lp.columns[name]
        mwh[family.positions] = weights.in_stage * mwh_of(problem, family)
    return mwh
