"""What changed in a plan against a pinned one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from preprocess.common.dam_share import is_part_built, is_token
from preprocess.common.language import number, tr
from preprocess.study.measure import unlike_plans
from reports.answers import amount, percent, size, the_percent
from reports.document import Block, Document, Figure, Paragraph, Table
from reports.glossary import Glossary, Summary, Tables, joined, period_names, rows
from reports.key_values import key_phrase
from reports.plan.dams import without_token_dams
from reports.plan.sums import SHOWN_MW
from reports.technologies import technology_colours

terms = Glossary(
    {
        "pinned_mw": ("Pinned", "Fijado", "MW", 0),
        "now_mw": ("Now", "Ahora", "MW", 0),
        "when": ("What differs", "Qué difiere"),
    }
)
_PHYSICAL_UNITS = ("MW", "Mt")


@dataclass(frozen=True)
class Pinned:
    summary: Summary
    tables: Tables
    overview: Document
    differences: Sequence[str]  # in the inputs, in words

    def unlike(self, summary: Summary, tables: Tables) -> list[str]:
        """The keys that keep a plan's total from being compared with this one's."""
        return unlike_plans((self.summary, self.tables), (summary, tables))


def signed(value: float, decimals: int) -> str:
    return ("+" if value > 0 else "−") + number(abs(value), decimals)


def figure_changes(figures: Sequence[Figure], pinned: Pinned, unlike: Sequence[str]) -> list[str]:
    """For each figure, a few words on how far it is from the pinned one.

    Another way of counting money leaves MW and tonnes comparable, and other nodes do not.
    """
    changes = []
    for now, before in zip(figures, pinned.overview.figures, strict=True):
        decimals = now.heading.decimals or 0
        if (
            isinstance(now.value, str)
            or isinstance(before.value, str)
            or now.heading != before.heading
        ):
            changes.append("")
        elif "nodes" in unlike or (unlike and now.heading.unit not in _PHYSICAL_UNITS):
            changes.append(tr("not comparable", "no comparable"))
        elif not round(change := now.value - before.value, decimals):
            changes.append(tr("as pinned", "sin cambio"))
        else:
            share = f" ({signed(100 * change / abs(before.value), 1)}%)" if before.value else ""
            changes.append(signed(change, decimals) + share)
    return changes


def change_blocks(summary: Summary, tables: Tables, pinned: Pinned) -> list[Block]:
    if not pinned.differences:
        text = tr(
            "This is the pinned case. Move a control, or save the workbook, to see what changes.",
            "Este es el caso fijado. Mueva un control, o guarde el libro, para ver qué cambia.",
        )
        return [Paragraph(text)]
    inputs = "; ".join(pinned.differences)
    blocks: list[Block] = [Paragraph(tr(f"Changed: {inputs}.", f"Cambios: {inputs}."))]
    if keys := joined(list(map(key_phrase, pinned.unlike(summary, tables)))):
        text = tr(
            f"The two totals are not comparable, because the cases differ in {keys}. Their difference "
            "is no saving or cost. Pin this case to compare others with it.",
            f"Los dos totales no son comparables, porque los casos difieren en {keys}. Su diferencia "
            "no es un ahorro ni un costo. Fije este caso para comparar otros con él.",
        )
        blocks.append(Paragraph(text, warning=True))
    if doubt := max(
        (figures["gap"] or 0) * abs(figures["total_cost_million"])
        for figures in (summary, pinned.summary)
    ):
        text = tr(
            f"Each plan is proven to be within {amount(doubt)} million of the best. Changes that are "
            "worth less than that may be chance.",
            f"Está comprobado que cada plan queda a menos de {amount(doubt)} millones del óptimo. Las "
            "diferencias menores que esa pueden ser casuales.",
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
        self.tokens = {  # dams of which too little stands, by the end, to call them built
            asset: share
            for asset, share in dict(rows(tables["plan"], "asset", "dam_share")).items()
            if is_token(share) and is_part_built(share)
        }
        for period, asset, mw in rows(
            without_token_dams(tables["plan"]), "period", "asset", "added_mw"
        ):
            if mw > 1e-6:
                self.added.setdefault(asset, []).append((year[period], periods[period], mw))

    def by(self, asset: str, year: int) -> float:
        return sum(mw for when, _, mw in self.added.get(asset, ()) if when <= year)

    def entry(self, asset: str) -> str | None:
        return next((years for _, years, mw in self.added.get(asset, ()) if mw >= SHOWN_MW), None)


def _changed_works(tables: Tables, pinned: Tables) -> Block:
    now, before = _Works(tables), _Works(pinned)
    years = sorted({*now.years, *before.years}, reverse=True)
    found = _closures(tables, pinned)
    for asset, technology in (before.technology | now.technology).items():
        shares = [works.tokens.get(asset, 0.0) for works in (before, now)]
        has_other_token = percent(shares[0]) != percent(shares[1])
        if before.added.get(asset) == now.added.get(asset) and not has_other_token:
            continue
        gaps = {year: round(now.by(asset, year) - before.by(asset, year), 3) for year in years}
        year = max(gaps, key=lambda name: abs(gaps[name]))
        words = []
        if abs(gaps[year]) >= SHOWN_MW:
            words.append(_difference(before.entry(asset), now.entry(asset), gaps[year], year))
        if has_other_token:
            words.append(_token_words(*shares))
        if words:
            totals = (before.by(asset, years[0]), now.by(asset, years[0]))
            is_kept = bool(before.entry(asset)) == bool(now.entry(asset))
            found.append(
                ((is_kept, -abs(gaps[year])), asset, technology, *totals, ". ".join(words))
            )
    if not found:
        return Paragraph(
            tr(
                "The same works are built, at the same dates.",
                "Se construyen las mismas obras, en las mismas fechas.",
            )
        )
    found.sort(key=lambda row: row[0])
    caption = tr(
        "Those that enter or leave come first. The MW are all that is added by the study's end, or "
        "for a plant that exists, what is left of it.",
        "Van primero las que entran o salen. Los MW son todo lo agregado hasta el final del estudio o, "
        "en una central existente, lo que queda de ella.",
    )
    columns = ["asset", "technology", "pinned_mw", "now_mw", "when"]
    return Table(
        tr("Works that change", "Obras que cambian"),
        pd.DataFrame([row[1:] for row in found], columns=columns),
        terms(*columns),
        caption=caption,
        colours=technology_colours(pinned) | technology_colours(tables),
    )


def _closures(tables: Tables, pinned: Tables) -> list[tuple[Any, ...]]:
    """The existing plants that leave service otherwise, as rows of the works that change."""
    before, now = map(_leaving, (pinned, tables))
    found = []
    for plant, technology in dict.fromkeys([*before, *now]):
        was, goes = (each.get((plant, technology), []) for each in (before, now))
        if was != goes:
            size_mw = sum((was or goes)[0][1:])
            left = [steps[-1][2] if steps else size_mw for steps in (was, goes)]
            words = tr(
                f"Leaves service: {_steps(goes)}. Pinned: {_steps(was)}",
                f"Sale de servicio: {_steps(goes)}. En el caso fijado: {_steps(was)}",
            )
            found.append(((bool(was) == bool(goes), -size_mw), plant, technology, *left, words))
    return found


def _leaving(tables: Tables) -> dict[tuple[str, str], list[tuple[str, float, float]]]:
    """By plant and technology: each period in which it loses MW, with those and the MW that remain."""
    periods = period_names(tables["periods"])
    found: dict[tuple[str, str], list[tuple[str, float, float]]] = {}
    columns = ("plant", "technology", "period", "retired_mw", "remaining_mw", "reason")
    for plant, technology, period, mw, left, reason in rows(tables["retirements"], *columns):
        if reason != "end_of_life" and mw >= SHOWN_MW:
            found.setdefault((plant, technology), []).append(
                (periods[period], round(mw, 1), round(left, 1))
            )
    return found


def _steps(steps: list[tuple[str, float, float]]) -> str:
    words = [tr(f"{size(mw)} MW in {years}", f"{size(mw)} MW en {years}") for years, mw, _ in steps]
    return joined(words) or tr("never", "nunca")


def _token_words(before: float, now: float) -> str:
    share = the_percent(now or before)
    if now:
        return tr(
            f"The plan takes only {share} of the dam, which does not count as built",
            f"El plan toma solo {share} de la presa, que no cuenta como construida",
        )
    return tr(
        f"The pinned plan took only {share} of the dam",
        f"El plan fijado tomaba solo {share} de la presa",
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
