"""What changed in a plan against a pinned one."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from preprocess.common.language import number, tr
from reports.answers import amount, size
from reports.document import Block, Figure, Paragraph, Table
from reports.glossary import Glossary, Summary, Tables, period_names, rows
from reports.plan.sums import SHOWN_MW
from reports.technologies import technology_colours

terms = Glossary(
    {
        "pinned_mw": ("Pinned", "Fijado", "MW", 0),
        "now_mw": ("Now", "Ahora", "MW", 0),
        "when": ("What differs", "Qué difiere"),
    }
)
_LISTED = 10
_OF_THE_MEASURE = ("discount_rate", "years_after", "ramp_from_zero", "renewal", "currency")


@dataclass(frozen=True)
class Pinned:
    summary: Summary
    tables: Tables
    figures: Sequence[Figure]
    differences: Sequence[str]  # in the inputs, in words


def _signed(value: float, decimals: int) -> str:
    return ("+" if value > 0 else "−") + number(abs(value), decimals)


def figure_changes(figures: Sequence[Figure], pinned: Pinned) -> list[str]:
    """For each figure, a few words on how far it is from the pinned one."""
    changes = []
    for now, before in zip(figures, pinned.figures, strict=True):
        decimals = now.heading.decimals or 0
        if (
            isinstance(now.value, str)
            or isinstance(before.value, str)
            or now.heading != before.heading
        ):
            changes.append("")
        elif not round(change := now.value - before.value, decimals):
            changes.append(tr("as pinned", "como el fijado"))
        else:
            share = f" ({_signed(100 * change / abs(before.value), 1)}%)" if before.value else ""
            changes.append(_signed(change, decimals) + share)
    return changes


def change_blocks(summary: Summary, tables: Tables, pinned: Pinned) -> list[Block]:
    if not pinned.differences:
        text = tr(
            "This is the pinned case. Move a control, or save the workbook, to see what changes.",
            "Este es el caso fijado. Mueva un control, o guarde el libro, para ver qué cambia.",
        )
        return [Paragraph(text)]
    inputs = "; ".join(pinned.differences)
    blocks: list[Block] = [Paragraph(tr(f"Changed: {inputs}.", f"Cambió: {inputs}."))]
    has_other_periods = not tables["periods"].last_year.equals(pinned.tables["periods"].last_year)
    if has_other_periods or any(
        summary["scenario"][key] != pinned.summary["scenario"][key] for key in _OF_THE_MEASURE
    ):
        text = tr(
            "The two totals are not discounted or counted alike: their difference is no saving or cost.",
            "Los dos totales no se descuentan o cuentan igual: su diferencia no es ahorro ni costo.",
        )
        blocks.append(Paragraph(text, warning=True))
    if doubt := max(
        (own["gap"] or 0) * abs(own["total_cost_million"]) for own in (summary, pinned.summary)
    ):
        text = tr(
            f"Each plan is proven to be within {amount(doubt)} million of the best. Changes that are "
            "worth less than that may be chance.",
            f"Cada plan está probadamente a menos de {amount(doubt)} millones del mejor. Los cambios que "
            "valen menos que eso pueden ser casuales.",
        )
        blocks.append(Paragraph(text))
    return [*blocks, _changed_works(tables, pinned.tables)]


class _Works:
    def __init__(self, tables: Tables) -> None:
        year, periods = (
            dict(rows(tables["periods"], "period", "last_year")),
            period_names(tables["periods"]),
        )
        self.technology = dict(rows(tables["plan"], "asset", "technology"))
        self.years = list(year.values())
        self.added: dict[str, list[tuple[int, str, float]]] = {}
        for period, asset, mw in rows(tables["plan"], "period", "asset", "added_mw"):
            if mw > 1e-6:
                self.added.setdefault(asset, []).append((year[period], periods[period], mw))

    def by(self, asset: str, year: int) -> float:
        return sum(mw for when, _, mw in self.added.get(asset, ()) if when <= year)

    def entry(self, asset: str) -> str | None:
        return next((years for _, years, mw in self.added.get(asset, ()) if mw >= SHOWN_MW), None)


def _changed_works(tables: Tables, pinned: Tables) -> Block:
    now, before = _Works(tables), _Works(pinned)
    years = sorted({*now.years, *before.years}, reverse=True)
    found = []
    for asset, technology in (before.technology | now.technology).items():
        if before.added.get(asset) == now.added.get(asset):
            continue
        gaps = {year: round(now.by(asset, year) - before.by(asset, year), 3) for year in years}
        year = max(gaps, key=lambda own: abs(gaps[own]))
        if abs(gaps[year]) >= SHOWN_MW:
            words = _difference(before.entry(asset), now.entry(asset), gaps[year], year)
            totals = (before.by(asset, years[0]), now.by(asset, years[0]))
            found.append((abs(gaps[year]), asset, technology, *totals, words))
    if not found:
        return Paragraph(
            tr(
                "The same works are built, at the same dates.",
                "Se construyen las mismas obras, en las mismas fechas.",
            )
        )
    found.sort(key=lambda row: -row[0])
    caption = tr(
        "The MW are all that is added by the study's end.",
        "Los MW son todo lo agregado hasta el final del estudio.",
    )
    if len(found) > _LISTED:
        caption += tr(
            f" These are the {_LISTED} largest of {len(found)} changes.",
            f" Estos son los {_LISTED} mayores de {len(found)} cambios.",
        )
    columns = ["asset", "technology", "pinned_mw", "now_mw", "when"]
    return Table(
        tr("Works that change", "Obras que cambian"),
        pd.DataFrame([row[1:] for row in found[:_LISTED]], columns=columns),
        terms(*columns),
        caption=caption,
        colours=technology_colours(pinned) | technology_colours(tables),
    )


def _difference(entered: str | None, enters: str | None, mw: float, year: int) -> str:
    if enters is None and entered:
        return tr(
            f"Leaves the plan; it entered in {entered}", f"Sale del plan; entraba en {entered}"
        )
    if entered is None and enters:
        return tr(f"Enters the plan in {enters}", f"Entra al plan en {enters}")
    more = tr("more", "más") if mw > 0 else tr("less", "menos")
    text = tr(f"{size(abs(mw))} MW {more} by {year}", f"{size(abs(mw))} MW {more} hasta {year}")
    if entered != enters:
        text += tr(
            f"; starts in {enters}, not {entered}", f"; empieza en {enters}, no en {entered}"
        )
    return text
