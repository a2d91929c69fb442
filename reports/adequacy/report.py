"""The sections of the report of adequacy."""

from dataclasses import replace

import pandas as pd

from preprocess.common.calendar import YEAR_LENGTHS
from preprocess.common.language import number, tr
from reports.adequacy.opening import adequacy_answers
from reports.answers import LONG_ROWS, amount
from reports.document import Block, Chart, Document, Figure, Heading, Paragraph, Section, Table
from reports.glossary import LOLE, MONTHS, Summary, Tables
from reports.loss_terms import decimals_for, named_nodes, terms
from reports.plan.basis import assumption_section, estimate_section
from reports.programme_table import programme_table
from reports.stamp import subject

_LOSSES = ("lole_hours", "lole_hours_se", "eens_mwh", "eens_mwh_se")


def describe_adequacy(summary: Summary, tables: Tables) -> Document:
    is_study = "by_year" in tables
    count, seed = number(summary["sample_years"]), summary["seed"]
    by_node, *by_year = _by_node(summary, tables)
    sections = [
        Section(tr("By node", "Por nodo"), [by_node]),
        Section(tr("When load is lost", "Cuándo se pierde carga"), _timing(summary, tables)),
        Section(tr("The lines' worth", "El valor de las líneas"), _lines(summary, tables)),
        Section(tr("Capacity credits", "Créditos de potencia"), _credits(summary, tables)),
    ]
    if is_study:
        sections += [
            Section(tr("Year by year", "Año por año"), by_year, folded=True),
            Section(tr("The programme", "El programa"), [programme_table(tables)], folded=True),
            estimate_section(tables),
            assumption_section(summary, tables),
        ]
    else:
        notes = list(map(Paragraph, summary["notes"]))
        sections.append(Section(tr("Assumptions", "Supuestos"), notes))
    return Document(
        tr("Adequacy, hour by hour", "Suficiencia, hora por hora")
        + f": {subject(summary, tables)}",
        tr(
            f"Outages were drawn for {count} sample years, with seed {seed}.",
            f"Se sortearon las fallas de {count} años simulados, con la semilla {seed}.",
        ),
        [_figure(summary, name) for name in ("lole_hours", "eens_mwh")],
        sections,
        summary["warnings"],
        adequacy_answers(summary, tables),
        _first_chart(summary, tables) if summary["lole_hours"] else None,
    )


def _headings(summary: Summary, *names: str) -> dict[str, Heading]:
    """Where the load is not one year's, nothing is said to be a year's."""
    if summary["hours"] in YEAR_LENGTHS:
        return terms(*names)
    return {
        name: Heading(
            tr("Events", "Eventos") if name == "events" else heading.label,
            heading.unit.partition("/")[0],
            heading.decimals,
        )
        for name, heading in terms(*names).items()
    }


def _fitted(headings: dict[str, Heading], rows: pd.DataFrame) -> dict[str, Heading]:
    """Each estimate and its error, with the decimals that its largest error asks for."""
    for name in [name for name in headings if f"{name}_se" in headings and len(rows)]:
        decimals = decimals_for(rows[name].abs().max(), rows[f"{name}_se"].max())
        for column in (name, f"{name}_se"):
            headings[column] = replace(headings[column], decimals=max(decimals, 1))
    return headings


def _figure(summary: Summary, name: str) -> Figure:
    heading, error = _headings(summary, name)[name], summary[f"{name}_se"]
    if name == "lole_hours":
        heading = replace(heading, label=str(LOLE))
    if upper := summary[f"{name}_upper"]:
        return Figure(heading, f"≤ {amount(upper)}", tr("none was seen", "no se observó ninguna"))
    decimals = decimals_for(summary[name], error)
    note = f"± {number(error, decimals)}" if error else ""
    return Figure(Heading(heading.label, heading.unit, decimals), summary[name], note)


def _first_chart(summary: Summary, tables: Tables) -> Chart:
    title = tr("Hours of lost load", "Horas de pérdida de carga")
    years = tables.get("by_year")
    if years is None or years.year.nunique() == 1:
        headings = _headings(summary, "node", "lole_hours")
        return Chart(
            title, "bars", named_nodes(tables["by_node"], tables), "node", "lole_hours", headings
        )
    target = years[["year"]].drop_duplicates()
    target = target.assign(node=tr("(target)", "(meta)"), lole_hours=summary["target_lole_hours"])
    rows = named_nodes(years, tables)
    if years.lole_hours.max() > summary["target_lole_hours"] / 4:
        rows = pd.concat([rows, target])
    return terms.chart(
        title,
        "lines",
        rows,
        "year lole_hours node",
        caption=tr(
            "The system's hours are those in which any node is short.",
            "Las horas del sistema son aquellas en que algún nodo tiene déficit.",
        ),
    )


def _by_node(summary: Summary, tables: Tables) -> list[Block]:
    def table(title: str, name: str, *keys: str, more: tuple[str, ...] = ()) -> Table:
        rows = named_nodes(tables[name], tables)
        upper = ["lole_hours_upper"] * bool(rows.lole_hours_upper.any())
        caption = tr(
            "Where no loss was seen, the last column is a bound with 95% confidence.",
            "Donde no se observó pérdida, la última columna es una cota con 95% de confianza.",
        )
        headings = _fitted(_headings(summary, *keys, "node", *_LOSSES, *more, *upper), rows)
        is_folded = len(rows) > LONG_ROWS and not keys  # the others are in a folded section
        return Table(
            title, rows, headings, not keys, folded=is_folded, caption=caption * len(upper)
        )

    if "by_year" not in tables:
        return [table(tr("Loss of load", "Pérdida de carga"), "by_node")]
    dry = ("empty_store_hours",) * bool(tables["by_hydrology"].empty_store_hours.any())
    keys = ("year", "hydrology", "probability")
    return [
        table(tr("In a mean year", "En un año medio"), "by_node"),
        table(tr("By year", "Por año"), "by_year", "year"),
        table(tr("By hydrology", "Por hidrología"), "by_hydrology", *keys, more=dry),
    ]


def _timing(summary: Summary, tables: Tables) -> list[Block]:
    if not summary["lole_hours"]:
        return []
    clock, lengths = tables["by_month_and_hour"], tables["event_lengths"]
    has_months = bool(clock.month.notna().any())
    if has_months:
        clock = clock.assign(month=[str(MONTHS[month - 1]) for month in clock.month])
    spans = [
        f"{low}+" if pd.isna(high) else f"{low}–{high}" if high > low else str(low)
        for low, high in zip(lengths.from_hours, lengths.to_hours, strict=True)
    ]
    headings = terms("hour", "of_hours", *["month"] * has_months)
    shares = clock.lole_hours / summary["lole_hours"]
    if has_months:  # of 288 cells, most hold well under 1%
        shares = shares.where(shares > 0)
        headings["of_hours"] = replace(headings["of_hours"], decimals=2)
    start = tr(" The load's first row is hour 1", " La primera fila de la carga es la hora 1")
    start += tr(" of 1 January.", " del 1 de enero.") if has_months else "."
    return [
        Chart(
            tr("By month and hour", "Por mes y hora") if has_months else tr("By hour", "Por hora"),
            "heatmap" if has_months else "bars",
            clock.assign(of_hours=shares),
            "hour",
            "of_hours",
            headings,
            "month" if has_months else None,
            caption=tr("Hour 1 ends at 1:00.", "La hora 1 termina a la 1:00.")
            + tr(" A blank cell had no loss.", " Una celda vacía no tuvo pérdida.") * has_months
            + start * (summary["source"] == "files" and not summary["has_dates"]),
        ),
        Chart(
            tr("How long events last", "Cuánto duran los eventos"),
            "bars",
            lengths.assign(length=[f"{span} h" for span in spans]),
            "length",
            "events",
            _headings(summary, "length", "events"),
            caption=tr(
                "An event is a run of hours in which some node is short.",
                "Un evento es una racha de horas en que algún nodo tiene déficit.",
            ),
        ),
    ]


def _lines(summary: Summary, tables: Tables) -> list[Block]:
    lines = tables["line_worth"]
    ratings = ["capacity_mw"]
    if (lines.capacity_mw != lines.reverse_mw).any():
        ratings = ["from_node", "to_node", "capacity_mw", "reverse_mw"]
    saved = (f"saved_{name}" for name in _LOSSES)
    return [
        Table(
            tr("What each line saves", "Lo que evita cada línea"),
            lines,
            _fitted(
                _headings(summary, *["year"] * ("year" in lines), "line", *ratings, *saved), lines
            ),
            caption=tr(
                "What the system would lose besides, with that line alone taken away.",
                "La pérdida adicional del sistema si faltara solo esa línea.",
            ),
        )
    ]


def _credits(summary: Summary, tables: Tables) -> list[Block]:
    credits = tables["credits"].dropna(subset="credit")
    if not len(credits):
        return []
    caption = tr(
        "The load, in every hour, that a technology carries for each of its MW: without the technology "
        "and that load, as much energy would go unserved. It is the mean over all its MW, and the next "
        "MW is often worth less.",
        "La carga, en toda hora, que una tecnología sostiene por cada MW suyo: sin la tecnología y sin "
        "esa carga, quedaría la misma energía sin servir. Es la media de todos sus MW, y el siguiente "
        "suele valer menos.",
    )
    if (scale := summary.get("credit_load_scale", 1)) > 1:
        more = number(100 * (scale - 1), 1)
        caption += tr(
            f" The load is raised by {more}% for this, to bring LOLE near its target.",
            f" Para esto la carga se sube un {more}%, con lo que el LOLE se acerca a su meta.",
        )
    if summary.get("has_reservoirs"):
        caption += tr(
            " A reservoir plant with no outage rate gives only its study's credit, and cannot measure above it "
            "unless its river does.",
            " Una central de embalse sin tasa de falla solo da el crédito del estudio, y no lo supera salvo "
            "que lo haga su río.",
        )
    shares = [name for name in ("credit", "capacity_credit") if name in credits]
    if "by_year" not in tables:
        credits = credits.assign(technology=tr("Storage", "Almacenamiento"))
    long = credits.melt("technology", shares, "series", "share")
    title = tr("Load-carrying credit", "Crédito por carga sostenida")
    title += tr(f", in {year}", f", en {year}") if (year := summary.get("credit_year")) else ""
    return [
        terms.chart(
            title,
            "bars",
            long.assign(series=[terms.heading(name).label for name in long.series]),
            "technology share series",
            caption=caption,
        ),
        Table(
            tr("The credits", "Los créditos"),
            credits,
            terms("technology", "capacity_mw", "credit", "credit_se", *shares[1:]),
        ),
    ]
