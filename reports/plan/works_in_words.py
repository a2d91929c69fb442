"""What a plan builds and closes, in sentences."""

from collections import defaultdict

from preprocess.common.language import tr
from reports.answers import NAMED, megawatts, money, size
from reports.glossary import Summary, Tables, joined, period_names, rows
from reports.plan.dams import work_name
from reports.plan.sums import SHOWN_MW, Sums, summed

Work = tuple[str, str, str, str, float]  # period, asset, technology, kind and MW
_SOME_MW = 1e-4


def built_works(tables: Tables) -> list[Work]:
    """In date order. Slivers count only if there is nothing else."""
    works = list(rows(tables["plan"], "period", "asset", "technology", "kind", "added_mw"))
    least = SHOWN_MW if any(work[-1] >= SHOWN_MW for work in works) else _SOME_MW
    return [work for work in works if work[-1] >= least]


def works_text(works: list[Work], summary: Summary, tables: Tables) -> str:
    return _built(works, summary, tables) + other_changes(tables)


def other_changes(tables: Tables) -> str:
    """Each of its sentences has a space before it."""
    text = ""
    if decided := sum(mw for (mw,) in rows(tables["scheduled"], "change_mw") if mw > 0):
        text += tr(
            f" Apart from that, the study takes {megawatts(decided)} as already decided.",
            f" Además, el estudio da por decididos {megawatts(decided)}.",
        )
    retired = rows(tables["retirements"], "reason", "retired_mw")
    if closed := sum(mw for reason, mw in retired if reason == "closed"):
        text += tr(
            f" The plan closes {megawatts(closed)} early.",
            f" El plan retira anticipadamente {megawatts(closed)}.",
        )
    return text


def _built(works: list[Work], summary: Summary, tables: Tables) -> str:
    if not works:
        return tr("Nothing needs to be built.", "No hace falta construir nada.")
    periods, plan = period_names(tables["periods"]), tables["plan"]
    opening = _opening_periods(works, tables)
    first = [work for work in works if work[0] in opening]
    text = " ".join(
        f"{lead} {periods[period]}: {by_technology([work for work in first if work[0] == period])}."
        for lead, period in zip(
            (tr("First, in", "Primero, en"), tr("Then, in", "Luego, en")), opening, strict=False
        )
    )
    sizes = summed((asset for _, asset, *_ in first), [work[-1] for work in first])
    shares = {
        a: share for p, a, share in rows(plan, "period", "asset", "dam_share") if p == opening[-1]
    }
    largest = sorted(sizes, key=lambda asset: -sizes[asset])[:NAMED]
    names = joined([f"{work_name(a, shares[a])} ({megawatts(sizes[a])})" for a in largest])
    if len(sizes) > NAMED:
        text += tr(f" The largest works are {names}.", f" Las mayores obras son {names}.")
    elif len(sizes) > 1:
        text += tr(f" The works are {names}.", f" Las obras son {names}.")
    else:
        text += tr(f" The one work is {names}.", f" La única obra es {names}.")
    outlays = summed(plan.period.tolist(), plan.investment_million)
    outlay = money(sum(outlays[period] for period in opening), summary)
    last_years = dict(rows(tables["periods"], "period", "last_year"))
    year = last_years[opening[-1]]
    text += tr(
        f" The investment up to {year} is {outlay}, not discounted.",
        f" La inversión hasta {year} es de {outlay}, sin descontar.",
    )
    if len(first) < len(works):
        year, whole = max(last_years.values()), by_technology(works)
        text += tr(f" In all, by {year}: {whole}.", f" En total, hasta {year}: {whole}.")
    return text


def _opening_periods(works: list[Work], tables: Tables) -> list[str]:
    """The first with works. A lone first year tells little, so the next one goes with it."""
    spans = {
        p: last - first + 1
        for p, first, last in rows(tables["periods"], "period", "first_year", "last_year")
    }
    building = list(dict.fromkeys(work[0] for work in works))[:2]
    is_lone_year = (
        building[0] == next(iter(spans)) and spans[building[0]] == 1 < spans[building[-1]]
    )
    return building if is_lone_year else building[:1]


def by_technology(works: list[Work]) -> str:
    """The MW of plants, with the technologies that have most; and those of lines."""
    plants: Sums = defaultdict(float)
    for _, _, technology, kind, mw in works:
        if kind != "line":
            plants[technology] += mw
    parts = []
    if plants:
        largest = sorted(plants, key=lambda name: -plants[name])
        shares = [f"{name}\N{NO-BREAK SPACE}{size(plants[name])}" for name in largest]
        if len(largest) > NAMED + 1:
            rest = sum(plants[name] for name in largest[NAMED:])
            shares[NAMED:] = [tr("others ", "otras ") + size(rest)]
        mix = "; ".join(shares) if len(shares) > 1 else largest[0]
        total = megawatts(sum(plants.values()))
        parts.append(tr(f"{total} of plants ({mix})", f"{total} de centrales ({mix})"))
    if lines := sum(mw for *_, kind, mw in works if kind == "line"):
        parts.append(tr(f"{megawatts(lines)} of lines", f"{megawatts(lines)} de líneas"))
    return joined(parts)
