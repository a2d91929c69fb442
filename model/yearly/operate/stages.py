"""The stages: for each season of each year, the LP's own operation rows with the capacities given."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from model.lp.builder import Builder, Fleet, SeasonCase
from model.lp.compiled import CompiledModel, alike_hydrologies
from model.lp.topics import OPERATION
from model.solvers.matrix import Family, Indices, Matrix
from model.solvers.sddp.chain import Alike, Stage, group_alike
from model.yearly.cover import given_fleet
from model.yearly.operate.deficit_cost import deficit_tiers
from model.yearly.operate.inflows import Inflows
from model.yearly.steps import BuildSchedule
from preprocess.common.language import tr
from preprocess.common.progress import Progress
from preprocess.common.units import MILLION, MWH_PER_GWH, YEAR_HOURS, Array
from preprocess.problem.discounting import discount_factor
from preprocess.problem.one_year import OneYear, one_year
from preprocess.problem.problem import Problem

# Per MWh. Among equal operations, a simulation takes the one that makes and moves the least, and keeps
# the most water.
_TIE_BREAK = 2e-4
_BY_BLOCK = {"generation": 1, "hydro_output": 1, "charge": 1, "flow": 1, "bought": 1, "sold": 1}
_BY_SEASON = {"hydro_gross": 1, "level": -4}


@dataclass(frozen=True, eq=False)
class SeasonModel:
    """One season of one year. The families of `layout` say what the columns and rows of its LPs are."""

    problem: OneYear
    fleet: Fleet
    s: int
    lps: tuple[Alike, ...]
    reservoirs: list[int]  # the hydro plants that have one in service
    is_beyond: list[bool]  # by tier of deficit

    @property
    def layout(self) -> Matrix:
        return self.lps[0].matrix

    def usable_gwh(self, reservoirs: Sequence[int]) -> Array:
        hydros = self.problem.shape.hydros
        return self.problem.scenario.usable_storage * np.array(
            [hydros[k].curve.storage_gwh for k in reservoirs]
        )

    def initial_gwh(self, reservoirs: Sequence[int]) -> Array:
        return self.usable_gwh(reservoirs) * [
            self.problem.shape.hydros[k].initial_fill for k in reservoirs
        ]


def season_models(
    problem: Problem, schedule: BuildSchedule, inflows: Inflows, progress: Progress
) -> list[SeasonModel]:
    models: list[SeasonModel] = []
    for done, (year, built) in enumerate(schedule.items()):
        progress(tr("Building the stages", "Construyendo las etapas"), done, len(schedule))
        tiers, is_beyond = deficit_tiers(problem, year)
        own = one_year(problem, year, deficit=tiers, **inflows.changes)
        own = OneYear(
            own.scenario.model_copy(update={"self_supply": None}),
            replace(own.shape, self_supplied=()),
        )
        models += _of_year(own, given_fleet(own.shape, year, built), is_beyond)
    return models


def _of_year(problem: OneYear, fleet: Fleet, is_beyond: list[bool]) -> Iterator[SeasonModel]:
    hydros, seasons = problem.shape.hydros, range(len(problem.system.seasons))
    reservoirs = [k for k, own in enumerate(hydros) if own.curve.storage_gwh and fleet.serves(own)]

    def add_rows(lp: Builder) -> None:
        opening = lp.variables("opening_level", "hydro period hydrology season")
        cases = []
        for h, s in product(lp.groups, seasons):
            for k in reservoirs:
                # What it opens with if it is new. Else the stage before sets it.
                gwh = (
                    hydros[k].initial_fill
                    * problem.scenario.usable_storage
                    * hydros[k].curve.storage_gwh
                )
                opening[k, 0, h, s].bounds = (gwh, gwh)
            cases.append(
                SeasonCase(
                    0, h, s, fleet, {hydros[k].name: opening[k, 0, h, s] for k in reservoirs}
                )
            )
        for topic in (own(lp) for own in OPERATION):
            for case in cases:
                topic.add_season(case)

    matrix = CompiledModel(problem, add_rows, alike_hydrologies(problem.shape)).matrix
    blocks, count = list(_blocks(problem, matrix)), len(problem.system.hydrologies)
    for s in seasons:
        yield SeasonModel(
            problem,
            fleet,
            s,
            group_alike(blocks[s * count : (s + 1) * count]),
            reservoirs,
            is_beyond,
        )


def _blocks(problem: Problem, matrix: Matrix) -> Iterator[Matrix]:
    """The year's matrix falls apart by season and then by hydrology."""
    season_of = np.array([part.season for part in problem.system.slices])
    count = len(problem.system.hydrologies)

    def block_of(family: Family) -> Indices:
        own = dict(zip(family.axes, family.keys.T, strict=True))
        if not len(family.keys):
            return np.zeros(0, dtype=int)
        return np.asarray(
            (own["season"] if "season" in own else season_of[own["slice"]]) * count
            + own["hydrology"]
        )

    def within(families: dict[str, Family], block: int) -> dict[str, Family]:
        found, start = {}, 0
        for name, family in families.items():
            found[name] = Family(family.axes, family.keys[block_of(family) == block], start)
            start += len(found[name].keys)
        return found

    of_columns, of_rows = (
        np.concatenate(list(map(block_of, own.values()))) for own in (matrix.columns, matrix.rows)
    )
    columns, rows = of_columns.argsort(kind="stable"), of_rows.argsort(kind="stable")
    table = matrix.table()[rows][:, columns]
    blocks = np.arange(len(problem.system.seasons) * count + 1)
    lefts, tops = (
        np.searchsorted(of_columns[columns], blocks),
        np.searchsorted(of_rows[rows], blocks),
    )
    for block in blocks[:-1].tolist():
        if block % count == 0:
            layout = within(matrix.columns, block), within(matrix.rows, block)
        c, r = slice(lefts[block], lefts[block + 1]), slice(tops[block], tops[block + 1])
        own = Matrix.of_table(
            table[r, c].sorted_indices(),
            matrix.cost[columns[c]],
            matrix.lower[columns[c]],
            matrix.upper[columns[c]],
            matrix.row_lower[rows[r]],
            matrix.row_upper[rows[r]],
        )
        yield replace(own, columns=layout[0], rows=layout[1])


def chained(
    models: Sequence[SeasonModel], inflows: Inflows, known_costs: Array
) -> tuple[list[Stage], list[list[int]]]:
    """The stages with the last year repeated, and the reservoirs whose levels each one is handed.

    `known_costs` are those of `known_rain_costs`.
    """
    scenario, seasons = inflows.problem.scenario, inflows.system.seasons
    every = [*models, *list(models[-len(seasons) :]) * scenario.operate.years_after]
    handed = [
        [k for k in own.reservoirs if k in before.reservoirs]
        for before, own in zip([every[0], *every], every, strict=False)
    ]
    hours = np.array([season.hours for season in seasons])
    middles = (hours.cumsum() - hours / 2) / YEAR_HOURS
    stages = []
    for t, (own, opening, closing) in enumerate(zip(every, handed, [*handed[1:], []], strict=True)):
        chances, regimes = inflows.chain(own.s, t == 0)
        guide = np.pad(known_costs[models.index(own)], (0, len(inflows.years)))
        stage = Stage(
            lps=own.lps,
            opening=own.layout.columns["opening_level"].where(*opening),
            closing=own.layout.columns["level"].where(*closing),
            chances=chances,
            regimes=regimes,
            weight=discount_factor(scenario.discount_rate, t // len(seasons) + middles[own.s]),
            guide=inflows.total_gwh[:, own.s] if inflows.method == "persistent" else guide,
            tie_break=_tie_break(own),
        )
        stages.append(stage)
    return stages, handed


def _tie_break(model: SeasonModel) -> Array:
    hours = np.array([part.hours for part in model.problem.system.slices])
    mwh = np.zeros(len(model.layout.cost))
    for name, sign in (_BY_BLOCK | _BY_SEASON).items():
        family = model.layout.columns[name]
        each = hours[family.keys[:, 3]] if name in _BY_BLOCK else MWH_PER_GWH
        mwh[family.positions] = sign * each
    return mwh * _TIE_BREAK / MILLION
