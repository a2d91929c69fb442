"""What a plan builds and closes, in sentences."""

from collections import defaultdict

from preprocess.common.language import tr
from reports.answers import NAMED, megawatts, size
from reports.glossary import Tables, joined, period_names, rows
from reports.plan.dams import work_name
from reports.plan.sums import SHOWN_MW, Sums

Work = tuple[str, str, str, str, float]  # period, asset, technology, kind and MW
_SOME_MW = 1e-4


def built_works(tables: Tables) -> list[Work]:
    """In date order. Slivers count only if there is nothing else."""
    works = list(rows(tables["plan"], "period", "asset", "technology", "kind", "added_mw"))
    least = SHOWN_MW if any(work[-1] >= SHOWN_MW for work in works) else _SOME_MW
    return [work for work in works if work[-1] >= least]


def works_text(works: list[Work], tables: Tables) -> str:
    text = _built(works, tables)
    if decided := sum(mw for (mw,) in rows(tables["scheduled"], "change_mw") if mw > 0):
        text += tr(
            f" Apart from that, the study takes {megawatts(decided)} as already decided.",
            f" Aparte de eso, el estudio toma {megawatts(decided)} como ya decididos.",
        )
    retired = rows(tables["retirements"], "reason", "retired_mw")
    if closed := sum(mw for reason, mw in retired if reason == "closed"):
        text += tr(
            f" The plan closes {megawatts(closed)} early.",
            f" El plan cierra {megawatts(closed)} antes de tiempo.",
        )
    return text


def _built(works: list[Work], tables: Tables) -> str:
    if not works:
        return tr("Nothing needs to be built.", "No hace falta construir nada.")
    opening = works[0][0]
    first = [work for work in works if work[0] == opening]
    when = period_names(tables["periods"])[opening]
    by_technology = _by_technology(first)
    text = tr(f"First, in {when}: {by_technology}.", f"Primero, en {when}: {by_technology}.")
    shares = {
        a: share
        for p, a, share in rows(tables["plan"], "period", "asset", "dam_share")
        if p == opening
    }
    largest = sorted(first, key=lambda work: -work[-1])[:NAMED]
    names = joined([f"{work_name(a, shares[a])} ({megawatts(mw)})" for _, a, *_, mw in largest])
    if len(first) > NAMED:
        text += tr(f" The largest works are {names}.", f" Las mayores obras son {names}.")
    elif len(first) > 1:
        text += tr(f" The works are {names}.", f" Las obras son {names}.")
    else:
        text += tr(f" The one work is {names}.", f" La única obra es {names}.")
    if len(first) < len(works):
        year, whole = tables["periods"].last_year.iloc[-1], _by_technology(works)
        text += tr(f" In all, by {year}: {whole}.", f" En total, hasta {year}: {whole}.")
    return text


def _by_technology(works: list[Work]) -> str:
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
