"""The first works: the decisions that are made before the future is known, and so are shared by all."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from model.fleet import SOME_MW
from model.solvers.matrix import Matrix
from model.solvers.stacking import Ties
from preprocess.common.errors import Caution
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.common.units import Array
from preprocess.problem.problem import Problem


class Decision(NamedTuple):
    """The MW that a period adds to a stage of an asset, or those of a plant that are closed by then.

    Where futures give a plant different sizes, each closes the same share. The MW are those of the largest.
    """

    asset: str
    period: int
    stage: str = ""
    closes: bool = False


class FirstWorks:
    def __init__(self, problems: Sequence[Problem], matrices: Sequence[Matrix], year: int) -> None:
        self.decisions = list(
            dict.fromkeys(
                decision for problem in problems for decision in _decisions(problem, year)
            )
        )
        self.closes = np.array([decision.closes for decision in self.decisions], dtype=bool)
        standing_mw = np.array([_standing_mw(problem, self.decisions) for problem in problems])
        largest_mw = standing_mw.max(axis=0)
        self._is_resized = self.closes & ((standing_mw > 0) & (standing_mw < largest_mw)).any(
            axis=0
        )
        self.ties = [
            _ties(problem, matrix, self.decisions, mw, largest_mw)
            for problem, matrix, mw in zip(problems, matrices, standing_mw, strict=True)
        ]

    def barred(self, f: int, name: str, where: str, starts: Sequence[Array]) -> Iterator[Caution]:
        """What a future cannot have on time, though the own plans of others start with it."""
        is_wanted = np.nanmax([*starts, np.zeros(len(self.decisions))], axis=0) > SOME_MW
        is_barred = is_wanted & (self.ties[f].most == 0)
        if names := self._names(is_barred & self.closes):
            why = tr(
                f"The first closures must be possible in every future. So they leave out, or put off, what "
                f"{quoted(name)} keeps open: {names}.",
                f"Los primeros cierres deben ser posibles en todo futuro. Por eso omiten, o aplazan, lo que "
                f"{quoted(name)} mantiene en servicio: {names}.",
            )
            yield Caution(where, why)
        if names := self._names(is_barred & ~self.closes):
            why = tr(
                f"The first works must stand on time in every future. So they leave out, or put off, what "
                f"{quoted(name)} delays or rules out: {names}.",
                f"Las primeras obras deben estar a tiempo en todo futuro. Por eso omiten, o aplazan, lo que "
                f"{quoted(name)} retrasa o excluye: {names}.",
            )
            yield Caution(where, why)

    def resized(self, where: str) -> Iterator[Caution]:
        """For the plants that may close, and are larger in one future than in another."""
        if names := self._names(self._is_resized):
            why = tr(
                f"The futures give these plants different sizes, and each closes the same share of them: "
                f"{names}. In whole units few shares may suit all, and a start with another has no plan there.",
                f"Los futuros dan distinto tamaño a estas centrales, y cada uno cierra la misma fracción: "
                f"{names}. Con unidades enteras, pocas fracciones sirven a todos, y con otra no hay plan.",
            )
            fix = tr(
                "Give the units that only some futures have a row of their own.",
                "Dé una fila propia a las unidades que solo tienen algunos futuros.",
            )
            yield Caution(where, why, fix)

    def _names(self, is_named: Array) -> str:
        assets = (self.decisions[k].asset for k in np.flatnonzero(is_named))
        return listing(map(quoted, dict.fromkeys(assets)))


def _standing_mw(problem: Problem, decisions: Sequence[Decision]) -> Array:
    """By decision: what exists of its asset in its period."""
    assets, years = problem.structure.assets, problem.structure.years
    return np.array(
        [
            assets[d.asset].standing_mw(years[d.period]) if d.asset in assets else 0
            for d in decisions
        ],
        dtype=float,
    )


def _decisions(problem: Problem, year: int) -> Iterator[Decision]:
    """A work's construction ends in its period's year of investment."""
    structure = problem.structure
    for p, period in enumerate(problem.system.periods):
        for item in structure.investments:
            owner = (
                structure.parts[item.asset].plant if item.asset in structure.parts else item.asset
            )
            years = structure.assets[owner].construction_years
            if period.last_year <= year or (years and period.investment_year - years <= year):
                yield Decision(item.asset, p, item.stage)
        if period.last_year <= year:
            yield from (
                Decision(plant.name, p, closes=True) for plant in structure.closable.values()
            )


def _ties(
    problem: Problem,
    matrix: Matrix,
    decisions: Sequence[Decision],
    standing_mw: Array,
    largest_mw: Array,
) -> Ties:
    structure = problem.structure
    added, in_service = (matrix.columns[name].by_key() for name in ("added", "in_service"))
    items = {(item.asset, item.stage): i for i, item in enumerate(structure.investments)}
    closable = {plant.name: index for index, plant in structure.closable.items()}
    columns, tied, most = [], [], np.full(len(decisions), np.inf)
    for k, (name, p, stage, closes) in enumerate(decisions):
        if not closes:
            column = added[items[name, stage], p]
        elif (column := in_service.get((closable.get(name, -1), p), -1)) < 0:
            most[k] = 0 if standing_mw[k] else np.inf
            continue
        columns.append(column)
        tied.append(k)
    at, tied_at = np.array(columns, dtype=int), np.array(tied, dtype=int)
    closing = np.array([decisions[k].closes for k in tied], dtype=bool)
    slopes = np.ones(len(at))
    slopes[closing] = -(standing_mw[tied_at[closing]] / largest_mw[tied_at[closing]])
    most[tied_at] = (matrix.upper[at] - matrix.lower[at]) / abs(slopes)
    barred = {
        structure.investments[i].asset
        for n in structure.forced_out
        for i in structure.investments_named(n)
    }
    most[[not decision.closes and decision.asset in barred for decision in decisions]] = 0.0
    offsets = np.where(closing, matrix.upper[at], 0.0)
    return Ties(at, tied_at, offsets, slopes, most)
