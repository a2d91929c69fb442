"""The projects that `force_by_year` wants by a given year."""

from collections.abc import Iterator
from itertools import accumulate

from preprocess.common.errors import Caution, InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.problem.structure import Deadline, ModelStructure
from preprocess.study.scenario import Scenario

_ROUNDING_MW = 1e-6


def deadlines(structure: ModelStructure, scenario: Scenario) -> tuple[Deadline, ...]:
    """A dam counts only the stages that its MW need, or the LP could take a share of a larger one."""
    found = []
    for typed, year in (scenario.force_by_year or {}).items():
        if not (items := structure.investments_named(typed)):
            continue
        name = next(
            name for name in structure.forced_in if structure.investments_named(name) == items
        )
        _refuse_impossible(structure, scenario.where(f"force_by_year.{typed}"), typed, year)
        stages = [structure.investments[i] for i in items]
        if all(stage.kind == "hydro" and stage.asset == stages[0].asset for stage in stages):
            mw = (scenario.force_in_mw or {})[name] - _ROUNDING_MW
            items = items[: 1 + sum(size < mw for size in accumulate(s.width_mw for s in stages))]
        found.append(Deadline(name, year, tuple(items)))
    return tuple(found)


def _refuse_impossible(structure: ModelStructure, where: str, name: str, year: int) -> None:
    first, last = structure.system.years[0], structure.system.years[-1]
    if not first <= year <= last:
        why = tr(
            f"{year} is outside the study, which runs from {first} to {last}.",
            f"{year} queda fuera del estudio, que va de {first} a {last}.",
        )
        raise InputError.at(where, why)
    assets = (
        structure.assets[structure.investments[i].asset] for i in structure.investments_named(name)
    )
    soonest = min(assets, key=lambda asset: asset.build_years.first or 0)
    if year < (earliest := soonest.build_years.first or 0):
        column = soonest.origin.column_name(soonest.first_year_set_by)
        why = tr(
            f"{quoted(name)} cannot enter before {earliest}, by its {column}.",
            f"{quoted(name)} no puede entrar antes de {earliest}, por su {column}.",
        )
        raise InputError.at(where, why)


def deadline_doubts(structure: ModelStructure, scenario: Scenario) -> Iterator[Notice]:
    for deadline in structure.deadlines:
        period = structure.system.periods[structure.system.period_of(deadline.year)]
        if deadline.year < period.last_year:
            name, span = quoted(deadline.name), f"{period.first_year}–{period.last_year}"
            why = tr(
                f"{name} is wanted by {deadline.year}. The LP dates it only to the period {span}, "
                f"and pays for it from {period.investment_year}.",
                f"{name} se exige para {deadline.year}. El modelo lineal solo lo sitúa en el "
                f"período {span}, y lo paga desde {period.investment_year}.",
            )
            fix = tr("`plan` keeps the very year.", "`plan` respeta el año exacto.")
            yield Caution(scenario.where("force_by_year"), why, fix)
