"""What is built and what leaves service, in date order, and the money that it takes."""

from collections import defaultdict

import pandas as pd

from preprocess.common.language import Text, number, tr
from preprocess.common.names import listing
from reports.answers import size
from reports.document import Block, Chart, Heading, Paragraph, Section, Table
from reports.glossary import (
    Glossary,
    Summary,
    Tables,
    by_period,
    has_long_periods,
    millions,
    period_names,
    rows,
    worded,
)
from reports.plan.dams import marked_dams, part_built_dams, work_name
from reports.plan.sums import SHOWN_MW, Sums, summed
from reports.technologies import technology_colours

terms = Glossary(
    {
        "total": ("Total", "Total", "", 1),
        "change_mw": ("Change", "Cambio", "MW", 0),
        "works": ("Works, with their MW", "Obras, con sus MW"),
        "outlay_million": ("Investment", "Inversión", "million", 1),
        "reason": ("Why", "Motivo"),
    }
)
_REASONS = {
    "closed": Text("the plan closes it", "el plan la cierra"),
    "last_year": Text("its last_year", "su último_año"),
    "end_of_life": Text("the end of its life", "fin de su vida útil"),
}
_NAMED = 8  # works in a row; the full table has them all


def added_chart(tables: Tables) -> Chart:
    """The first screen's chart."""
    periods = period_names(tables["periods"])
    plan = tables["plan"]
    added = summed(rows(plan, "period", "technology"), plan.added_mw * (plan.kind != "line"))
    frame = pd.DataFrame(
        [(periods[period], technology, mw) for (period, technology), mw in added.items()],
        columns=["period", "technology", "added_mw"],
        dtype=object,
    )
    return terms.chart(
        tr("Capacity added", "Capacidad agregada"),
        "stack",
        frame if max(added.values(), default=0) >= SHOWN_MW else frame[:0],
        "period added_mw technology",
        colours=technology_colours(tables),
        caption=tr(
            "The plants that each period adds, by technology.",
            "Las centrales que agrega cada período, por tecnología.",
        )
        * has_long_periods(tables),
    )


def works_section(summary: Summary, tables: Tables) -> Section:
    table = _works_table(tables)
    nothing = tr(
        "Nothing of 0.05 MW or more is built or retired.",
        "No se construye ni se retira nada de 0.05 MW o más.",
    )
    blocks: list[Block] = [table if len(table.frame) else Paragraph(nothing)]
    if tables["plan"].investment_million.any():
        blocks.append(_investment_chart(summary, tables))
    return Section(tr("Works and investment", "Obras e inversión"), blocks)


def _sized_apart(tables: Tables) -> list[Table]:
    plan = tables["plan"]
    if not (parts := [name for name in ("added_mwh", "added_charge_mw") if name in plan]):
        return []
    built = plan[
        plan[parts].notna().any(axis=1) & (plan[["added_mw", *parts]] >= SHOWN_MW).any(axis=1)
    ]
    title = tr("Storage that is sized apart", "Almacenamiento dimensionado por partes")
    frame = built.assign(period=built.period.map(period_names(tables["periods"])))
    return [
        Table(title, frame, terms("period", "node", "asset", "added_mw", *parts), terminal=True)
    ]


def _works_table(tables: Tables) -> Table:
    """A row for each period and technology that gains MW, and for each that loses some."""
    periods, colours = period_names(tables["periods"]), technology_colours(tables)
    changes = (  # how each row opens, its table, and the sign of its MW there and here
        ("", "plan", "asset", "added_mw", 1, 1),
        (tr("Already decided: ", "Ya decidido: "), "scheduled", "asset", "change_mw", 1, 1),
        (tr("Retired: ", "Se retira: "), "retirements", "plant", "retired_mw", 1, -1),
        (tr("Retired: ", "Se retira: "), "scheduled", "asset", "change_mw", -1, -1),
    )
    dates, stack = list(periods), list(colours)
    groups: dict[tuple[int, int, int], Sums] = defaultdict(lambda: defaultdict(float))
    for n, (_, table, name, column, sign, _) in enumerate(changes):
        for period, technology, asset, mw in rows(
            tables[table], "period", "technology", name, column
        ):
            if sign * mw >= SHOWN_MW:
                groups[dates.index(period), n, stack.index(technology)][asset] += sign * mw
    plan = tables["plan"]
    outlays = summed(rows(plan, "period", "technology"), plan.investment_million)
    shares = {(p, name): share for p, name, share in rows(plan, "period", "asset", "dam_share")}
    found = []
    for (p, n, layer), sizes in sorted(groups.items()):
        largest = sorted(sizes, key=lambda name: -sizes[name])
        names = [name if n else work_name(name, shares[dates[p], name]) for name in largest]
        works = changes[n][0] + listing(
            (f"{name} ({size(sizes[asset])})" for name, asset in zip(names, largest, strict=True)),
            _NAMED,
        )
        outlay = None if n else outlays[dates[p], stack[layer]]
        found.append(
            (periods[dates[p]], stack[layer], changes[n][-1] * sum(sizes.values()), outlay, works)
        )
    columns = ["period", "technology", "change_mw", "outlay_million", "works"]
    return Table(
        tr("Works in date order", "Obras en orden de fecha"),
        pd.DataFrame(found, columns=columns),
        terms(*columns),
        caption=tr(
            "What must be in service by the end of each period, largest first, and what leaves service.",
            "Lo que debe estar en servicio al final de cada período, de mayor a menor, y lo que sale "
            "de servicio.",
        ),
        colours=colours,
    )


def _investment_chart(summary: Summary, tables: Tables) -> Chart:
    plan = tables["plan"]
    spans = {
        name: range(a, b + 1)
        for name, a, b in rows(tables["periods"], *tables["periods"].columns[:3])
    }
    outlays = summed(rows(plan, "period", "technology"), plan.investment_million)
    yearly = [
        (year, technology, outlay / len(spans[period]))
        for (period, technology), outlay in outlays.items()
        for year in spans[period]
    ]
    by_period = summed((period for period, _ in outlays), list(outlays.values()))
    heaviest = max(by_period, key=lambda period: by_period[period] / len(spans[period]))
    most = number(by_period[heaviest] / len(spans[heaviest]), 1)
    when = period_names(tables["periods"])[heaviest]
    total = millions(sum(outlays.values()), summary)
    caption = tr(
        f"The works take {total} in all, not discounted, and at most {most} million a year, in "
        f"{when}. A period's investment is spread evenly over its years.",
        f"Las obras requieren {total} en total, sin descontar, y a lo sumo {most} millones al año, en "
        f"{when}. La inversión de un período se reparte por igual entre sus años.",
    )
    if summary["scenario"]["renewal"]:
        caption += tr(
            " Renewing a plant at the end of its life is not shown.",
            " No se muestra la reposición de una central al final de su vida.",
        )
    columns = ["year", "technology", "outlay_million"]
    return terms.chart(
        tr("Investment needed each year", "Inversión necesaria cada año"),
        "stack",
        pd.DataFrame(yearly, columns=columns, dtype=object),
        "year outlay_million technology",
        colours=technology_colours(tables),
        caption=caption,
    )


def additions(
    plan: pd.DataFrame, periods: dict[str, str], title: str, terminal: bool = True
) -> Table:
    """The MW added to each asset, with a column for each period."""
    built = plan[plan.added_mw >= SHOWN_MW].assign(node=lambda frame: frame.node.fillna(""))
    built = built.assign(asset=built.asset.replace(marked_dams(plan, periods)))
    table, headings = by_period(
        built, ["node", "asset", "technology"], "added_mw", periods, terms.heading("added_mw")
    )
    table["total"] = table[list(headings)].sum(axis=1)
    nodes = [*plan.node.dropna().unique(), ""]
    table = table.sort_values("node", key=lambda column: column.map(nodes.index), kind="stable")
    first = terms("node", "asset") if terminal else terms("node", "asset", "technology")
    return Table(title, table, first | headings | terms("total"), terminal)


def plan_section(tables: Tables) -> Section:
    periods = period_names(tables["periods"])
    title = tr("What to build (MW added)", "Qué construir (MW agregados)")
    blocks: list[Block] = [additions(tables["plan"], periods, title)]
    blocks += _sized_apart(tables)
    if dams := ", ".join(part_built_dams(tables["plan"], periods)):
        text = tr(f"Dams built in part: {dams}.", f"Presas construidas en parte: {dams}.")
        blocks.append(Paragraph(text, warning=True))
    retired = tables["retirements"]
    if len(retired := retired[retired.retired_mw >= SHOWN_MW]):
        table, headings = by_period(
            retired.assign(reason=worded(retired.reason, _REASONS)),
            ["node", "plant", "reason"],
            "retired_mw",
            periods,
            Heading("", "", 1),
        )
        title = tr("What leaves service (MW)", "Qué sale de servicio (MW)")
        is_chosen = bool((retired.reason == "closed").any())
        blocks.append(Table(title, table, terms("node", "plant", "reason") | headings, is_chosen))
    return Section(tr("The plan, plant by plant", "El plan, central por central"), blocks)
