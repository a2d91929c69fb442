"""What must be decided now, and what the programme builds in all."""

import pandas as pd

from preprocess.common.language import tr
from reports.answers import LONG_ROWS, NAMED, amount, megawatts, money, some
from reports.document import Answer, Figure, Heading, Section
from reports.glossary import Summary, Tables, node_names, unit
from reports.plan.works import added_chart
from reports.plan.works_in_words import built_works, by_technology, other_changes
from reports.programme.terms import terms
from reports.programme_table import programme_table
from reports.technologies import technology_colours


def _works(tables: Tables) -> pd.DataFrame:
    """A row for each asset and year of entry, with its kind and its whole investment."""
    programme = tables["programme"].rename(columns={"plant": "asset", "year": "entry_year"})
    costs = tables["outlays"].groupby(["asset", "entry_year"]).investment_million.sum().to_dict()
    works = programme[programme.added_mw > 0]
    return works.assign(
        kind=works.asset.map(dict(zip(tables["plan"].asset, tables["plan"].kind, strict=True))),
        investment_million=[
            costs.get(key, 0.0) for key in zip(works.asset, works.entry_year, strict=True)
        ],
    ).sort_values(["start_year", "investment_million"], ascending=[True, False], kind="stable")


def _first_works(tables: Tables) -> pd.DataFrame:
    """Those that start in the study's first year, or before it; or else the first to start."""
    works = _works(tables)
    return works[works.start_year <= max(works.start_year.min(), tables["years"].year.iloc[0])]


def _named(works: pd.DataFrame) -> str:
    return some(
        f"{row.asset} ({megawatts(row.added_mw)}, "
        + tr(f"for {row.entry_year})", f"para {row.entry_year})")
        for row in works[:NAMED].itertuples()
    )


def decision_answer(summary: Summary, tables: Tables) -> Answer:
    topic, works = tr("What to decide now", "Qué decidir ahora"), _works(tables)
    if works.empty:
        return Answer(
            topic, tr("Nothing is built.", "No se construye nada.") + other_changes(tables)
        )
    first, (now, last) = _first_works(tables), tables["years"].year.iloc[[0, -1]]
    year, cost = max(first.start_year.max(), now), money(first.investment_million.sum(), summary)
    columns = ["start_year", "asset", "technology", "kind", "added_mw"]
    what = by_technology(list(first[columns].itertuples(index=False, name=None)))
    text = tr(
        f"Nothing needs to start before {year}. ", f"Nada debe iniciarse antes de {year}. "
    ) * int(year > now)
    text += tr(
        f"In {year}, start {what}, for {cost}, not discounted.",
        f"En {year} deben iniciarse {what}, por {cost}, sin descontar.",
    )
    if (late := first.start_year.min()) < now:
        text += tr(
            f" Some of it should have started in {late}.", f" Parte debió iniciarse en {late}."
        )
    if len(first) > NAMED:
        text += tr(
            f" The largest investments are {_named(first)}.",
            f" Las mayores inversiones son {_named(first)}.",
        )
    else:
        text += tr(f" That is {_named(first)}.", f" Se trata de {_named(first)}.")
    if (works.start_year == works.entry_year).all():
        text += tr(
            " No work has construction_years, so each starts in the year in which it must serve.",
            " Ninguna obra tiene años_construcción: cada una se inicia el año en que debe operar.",
        )
    if len(first) < len(works):
        whole, total = by_technology(built_works(tables)), amount(works.investment_million.sum())
        text += tr(
            f" In all, by {last}: {whole}, for {total} million.",
            f" En total, hasta {last}: {whole}, por {total} millones.",
        )
    return Answer(topic, text + other_changes(tables))


def decision_figure(summary: Summary, tables: Tables) -> Figure:
    first = _first_works(tables)
    year = max([*first.start_year, tables["years"].year.iloc[0]])
    heading = Heading(tr(f"To commit in {year}", f"Por comprometer en {year}"), unit("million"), 1)
    return Figure(
        heading, float(first.investment_million.sum()), summary["scenario"]["currency"] or ""
    )


def programme_section(tables: Tables) -> Section:
    works = _works(tables)
    soon = works[works.start_year < _first_works(tables).start_year.max() + NAMED]
    first = terms.table(
        tr("The first works to start", "Las primeras obras por iniciar"),
        soon.assign(node=soon.node.map(node_names(tables))),
        "start_year entry_year asset technology node added_mw investment_million",
        terminal=len(soon) <= LONG_ROWS,
        caption=tr(
            "Those of the first three years of building. The rest can wait for the next revision of the plan.",
            "Las de los tres primeros años de obras. Las demás pueden esperar a la próxima revisión del plan.",
        ),
        colours=technology_colours(tables),
    )
    return Section(
        tr("The programme", "El programa"), [first, added_chart(tables), programme_table(tables)]
    )
