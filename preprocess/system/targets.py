"""The planner's targets, as limits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import fmean

from preprocess.common.calendar import Period
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.study.members import Member, Members
from preprocess.study.origin import Origin
from preprocess.study.study import Record, Study
from preprocess.system.assets import Years
from preprocess.system.limits import Limit


def read_targets(study: Study, periods: Sequence[Period]) -> Iterator[Limit]:
    """A limit for each bound of each row, in each period whose last year lies within its years.

    Limits on additions that change within a period become one: see `_paces`.
    """
    limits = _every_bound(study)
    paces = [_paces(limits, period) for period in periods]
    for limit in limits:
        for p, period in enumerate(periods):
            if limit in paces[p]:
                yield from (replace(pace, period=p) for pace in filter(None, [paces[p][limit]]))
            elif period.last_year in limit.years:
                yield replace(limit, period=p)


def _every_bound(study: Study) -> list[Limit]:
    if not study.rows("targets"):
        return []
    members = Members(study)
    return [limit for row in study.rows("targets") for limit in _bounds(members, row)]


def _paces(limits: Sequence[Limit], period: Period) -> dict[Limit, Limit | None]:
    """For limits on the same additions that hold in only some years of a period: the one that takes
    their place, under the first of them.

    It is the mean of each year's tightest, since the LP bounds the period's additions over its years.
    A year with no floor has one of 0. A year with no ceiling leaves no sum, and so no such limit.
    """
    years = range(period.first_year, period.last_year + 1)
    groups: dict[object, list[Limit]] = {}
    for limit in limits:
        if limit.is_on_additions and limit.years.overlaps(years[0], years[-1]):
            same = (limit.quantity, frozenset(limit.members), math.isfinite(limit.at_least))
            groups.setdefault(same, []).append(limit)
    found: dict[Limit, Limit | None] = {}
    for group in groups.values():
        partial = [limit for limit in group if not all(year in limit.years for year in years)]
        held = [[limit for limit in group if year in limit.years] for year in years]
        is_floor = math.isfinite(group[0].at_least)
        if not partial or not (is_floor or all(held)):
            continue
        first = replace(partial[0], name=" + ".join(dict.fromkeys(limit.name for limit in partial)))
        if is_floor:
            floors = [max((limit.at_least for limit in year), default=0.0) for year in held]
            first = replace(first, at_least=fmean(floors))
        else:
            first = replace(first, at_most=fmean(min(x.at_most for x in year) for year in held))
        found |= dict.fromkeys(partial) | {partial[0]: first}
    return found


def _weighed(members: Sequence[Member]) -> tuple[tuple[str, float], ...]:
    return tuple((member.name, 1.0) for member in members)


def _bounds(members: Members, row: Record) -> Iterator[Limit]:
    study = members.study
    counted = members.of(row)
    base = Limit(
        source="target",
        name=row.target,
        quantity=row.quantity,
        members=_weighed(counted),
        period=0,
        hydrology=list(study.named("hydrologies")).index(row.hydrology) if row.hydrology else None,
        node=row.node,
        years=Years(row.from_year, row.to_year),
        origin=Origin(study, "targets", row),
    )
    if row.at_least is not None and row.quantity == "energy_share":
        # A bound on the rest, so that energy made and thrown away cannot meet it.
        others = [other for other in members.in_scope(row) if other not in counted]
        yield replace(
            base,
            members=_weighed(others),
            is_on_the_rest=True,
            named=tuple(member.name for member in counted),
            at_most=1 - row.at_least,
        )
    elif row.at_least is not None:
        yield replace(base, at_least=row.at_least)
    if row.at_most is not None:
        yield replace(base, at_most=row.at_most)


def target_notices(study: Study, periods: Sequence[Period]) -> Iterator[Notice]:
    """Warnings for rows that hold in no period, or in more years than their own."""
    limits = _every_bound(study)
    paces = [_paces(limits, period) for period in periods]
    for limit in limits:
        assert limit.origin is not None
        column = "from_year" if limit.years.first else "to_year"
        left = [period for period, pace in zip(periods, paces, strict=True) if limit not in pace]
        judged = [period for period in left if period.last_year in limit.years]
        if not judged and len(left) == len(periods):
            yield limit.origin.notice(column, *_no_effect(limit, periods))
        elif limit.is_on_additions:
            for period in left:
                is_whole = period.first_year in limit.years and period.last_year in limit.years
                if limit.years.overlaps(period.first_year, period.last_year) and not is_whole:
                    yield limit.origin.notice(column, *_open_years(limit, period))


def _no_effect(limit: Limit, periods: Sequence[Period]) -> tuple[str, str]:
    ends = listing(period.last_year for period in periods)
    why = tr(
        f"{quoted(limit.name)} has no effect: periods are judged in {ends}, and none of those "
        "lies within its years.",
        f"{quoted(limit.name)} no tiene efecto: los períodos se evalúan en {ends}, y ninguno "
        "cae dentro de sus años.",
    )
    return why, tr(
        "Widen its years, or end a period within them.",
        "Amplíe sus años, o termine un período dentro de ellos.",
    )


def _open_years(limit: Limit, period: Period) -> tuple[str, str]:
    name, span = quoted(limit.name), f"{period.first_year}-{period.last_year}"
    taken = (
        tr("it is taken to hold in all of them", "se supone que rige en todos")
        if period.last_year in limit.years
        else tr("it does not hold in that period", "no rige en ese período")
    )
    why = tr(
        f"{name} limits only some years of the period {span}, so {taken}.",
        f"{name} limita solo algunos años del período {span}; {taken}.",
    )
    return why, tr(
        "Give each of its years a limit, and they are summed.",
        "Dé un límite a cada uno de sus años, y se sumarán.",
    )
