"""Bringing a programme's later units forward, for the limits on loss of load that a scenario states."""

from collections.abc import Iterator

from model.fleet import SOME_MW
from model.schedule.build_schedule import BuildSchedule
from model.schedule.rules import pace_breaches, total_miss
from model.wasp.criteria import broken_criteria
from model.wasp.operation import Year
from model.wasp.pool import Pool
from preprocess.common.errors import Notice
from preprocess.common.language import number, tr
from preprocess.common.names import listing
from preprocess.common.progress import Progress, counting


def advanced(
    pool: Pool, dated: BuildSchedule, progress: Progress
) -> tuple[BuildSchedule, list[Notice]]:
    """The next work that the rules allow comes first. Also gives a warning that says what was moved."""
    keys = pool.keys
    if keys.lolp_limit is None and keys.part_lolp_limit is None:
        return dated, []
    schedule, task = dated, tr("Bringing units forward", "Adelantando unidades")
    for year in counting(progress, task, pool.years):
        simulated = Year(pool, year)
        while _loses_too_much(simulated, schedule) and (
            sooner := next(_moves(pool, schedule, year), None)
        ):
            schedule = sooner
    moved = [
        tr(f"{number(mw)} MW of {name} to {year}", f"{number(mw)} MW de {name} a {year}")
        for year in pool.years
        for name, mw in schedule.changes(year).items()
        if mw > 0 and schedule.built_mw[year][name] > dated.built_mw[year].get(name, 0.0) + SOME_MW
    ]
    why = tr(
        f"To keep it, works of the dated plan are brought forward: {listing(moved)}. The other commands "
        "do not do so.",
        f"Para cumplirlo se adelantan obras del plan: {listing(moved)}. Los demás comandos no lo hacen.",
    )
    key = "yearly.part_lolp_limit" if keys.lolp_limit is None else "yearly.lolp_limit"
    return schedule, [Notice(pool.scenario.where(key), why)] * bool(moved)


def _loses_too_much(year: Year, schedule: BuildSchedule) -> bool:
    figures = year.reliability(year.operate(schedule.fleet(year.year))) | {"reserve_margin": 0.0}
    broken = broken_criteria(year.pool, year.year, figures, year.pool.keys.lolp_limit)
    return any(broken.get(name, False) for name in ("lolp", "worst_part_lolp"))


def _moves(pool: Pool, schedule: BuildSchedule, year: int) -> Iterator[BuildSchedule]:
    """Each has one later unit in this year; or failing those, one later stage of a dam."""
    structure = pool.structure
    works = [
        (name in pool.hydros, due, name, mw)
        for due in range(year + 1, pool.years[-1] + 1)
        for name, mw in sorted(schedule.changes(due).items())
        if mw > 0 and (name in pool.plants or name in pool.hydros)
    ]
    for _, due, name, mw in sorted(works):
        asset, built = structure.assets[name], dict(schedule.built_mw)
        for sooner in range(year, due):
            built[sooner] = built[sooner] | {
                name: built[sooner].get(name, 0.0) + (asset.unit_mw or mw)
            }
        moved = BuildSchedule(built, schedule.closed_mw)
        is_worse = any(
            total_miss(structure, moved.fleet(sooner))
            > total_miss(structure, schedule.fleet(sooner))
            for sooner in range(year, due)
        )
        if (
            asset.may_have(year, built[year][name])
            and not is_worse
            and not pace_breaches(structure, moved, year)
        ):
            yield moved
