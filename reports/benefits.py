"""The report on the benefits of interconnection."""

import pandas as pd

from preprocess.common.language import Text, tr
from reports.answers import amount, is_same, money, some, the_percent, trust
from reports.document import Answer, Block, Chart, Document, Heading, Paragraph, Section, Table
from reports.glossary import WORDS, Glossary, Summary, Tables, node_names, period_names, worded
from reports.plan.basis import assumption_section, estimate_section
from reports.plan.dams import dam_doubts, part_built_dams

terms = Glossary(
    {
        name: (english, spanish, "million", 1)
        for name, english, spanish in (
            ("isolated_million", "Isolated", "Aislado"),
            ("integrated_million", "Integrated", "Integrado"),
            ("total_cost_million", "Integrated", "Integrado"),
            ("own_cost_million", "Own plants", "Centrales propias"),
            ("purchases_million", "Purchases", "Compras"),
            ("sales_million", "Sales", "Ventas"),
            ("unlinked_million", "Pays by Shapley with no lines", "Paga según Shapley sin líneas"),
            ("permits_million", "CO2 permits bought", "Permisos de CO2 comprados"),
            ("shared_limits_million", "Gain from sharing limits", "Ganancia por compartir límites"),
            ("lines_million", "Lines less rents", "Líneas menos rentas"),
            ("position_million", "Net cost", "Costo neto"),
            ("congestion_rent_million", "Congestion rent", "Renta de congestión"),
            ("surplus_million", "Rent less cost", "Renta menos costo"),
            ("shapley_million", "Pays by Shapley", "Paga según Shapley"),
            ("standard_error_million", "Standard error", "Error estándar"),
            (
                "stable_million",
                "Pays in the nearest stable split",
                "Paga en el reparto estable más cercano",
            ),
            ("stable_saving_million", "Saving in that split", "Ahorro en ese reparto"),
            ("alone_million", "Cost on its own", "Costo por su cuenta"),
            ("gain_by_leaving_million", "Gain by leaving", "Ganancia al salirse"),
        )
    }
)
terms.terms["members"] = ("Group", "Grupo")
_KINDS = WORDS | {
    "lines": Text("Lines", "Líneas"),
    "investment": Text("Plants: investment and fixed costs", "Centrales: inversión y costos fijos"),
}
_KINDS["fixed"] = _KINDS["investment"]


def _verdict(summary: Summary, coalitions: pd.DataFrame) -> str:
    sampled = (
        tr(" Only the sampled groups were tested.", " Solo se probaron los grupos muestreados.")
        if summary["sampled"]
        else ""
    )
    if summary["shapley_holds"]:
        return (
            tr(
                "No group of nodes would do better on its own: this split holds.",
                "Ningún grupo de nodos estaría mejor por su cuenta: este reparto se sostiene.",
            )
            + sampled
        )
    worst = coalitions.loc[coalitions.gain_by_leaving_million.idxmax()]
    gain = money(worst.gain_by_leaving_million, summary)
    excess = money(summary["least_excess_million"], summary)
    text = tr(
        f"The Shapley split does not hold: {worst.members} would save {gain} on its own.",
        f"El reparto de Shapley no se sostiene: {worst.members} ahorraría {gain} por su cuenta.",
    )
    if summary["stable_split_exists"]:
        return (
            text
            + tr(
                " The nearest split that no group would leave is shown too.",
                " También se muestra el reparto más cercano que ningún grupo abandonaría.",
            )
            + sampled
        )
    return (
        text
        + tr(
            f" No split holds; in the most stable one, no group gains over {excess} by leaving.",
            f" Ningún reparto se sostiene; en el más estable, ningún grupo gana más de {excess} "
            "al salirse.",
        )
        + sampled
    )


def _saving(summary: Summary) -> str:
    apart, together = summary["isolated_million"], summary["total_cost_million"]
    cost, saving = money(together, summary), money(abs(summary["saving_million"]), summary)
    if is_same(apart, together):
        text = tr(
            f"The lines save nothing: with them or without, the cost is {cost} in present value.",
            f"Las líneas no ahorran nada: con ellas o sin ellas, el costo es de {cost} en valor presente.",
        )
    elif together > apart:
        text = tr(
            f"The plan with lines costs {saving} more in present value than the nodes without them.",
            f"El plan con líneas cuesta {saving} más en valor presente que los nodos sin ellas.",
        )
    else:
        text = tr(
            f"Net of their own cost, the lines save {saving} in present value",
            f"Descontado su propio costo, las líneas ahorran {saving} en valor presente",
        )
        if together > 0:
            share = the_percent(1 - together / apart)
            text += tr(f", or {share} of the cost without them", f": {share} del costo sin ellas")
        text += "."
    if summary["shared_limits_million"] is not None:
        gain = money(summary["shared_limits_million"], summary)
        text += tr(
            f" Apart from the lines, meeting the CO2 cap and other common limits together gains {gain}"
            ", against each node meeting them alone. That needs no line, and is not in the saving.",
            f" Aparte de las líneas, cumplir juntos el tope de CO2 y los demás límites comunes ahorra {gain}"
            ", frente a que cada nodo los cumpla solo. Eso no necesita líneas y no se cuenta en el "
            "ahorro de las líneas.",
        )
    return text


def _gains(summary: Summary, tables: Tables) -> str:
    shares = tables["shares"].sort_values("saving_million", ascending=False, kind="stable")
    named = some((f"{row.node} {amount(row.saving_million)}" for row in shares.itertuples()), 6)
    text = tr(
        f"Split by what each node adds (the Shapley value), the savings in millions are: {named}.",
        f"Repartidos según lo que aporta cada nodo (valor de Shapley), los ahorros en millones son: {named}.",
    )
    if losers := some(
        f"{row.node} ({money(-row.saving_million, summary)})"
        for row in tables["positions"].itertuples()
        if row.saving_million < 0 and not is_same(row.isolated_million, row.position_million)
    ):
        text += tr(
            f" Trade at marginal prices would bring a loss to {losers}.",
            f" El intercambio a precios marginales causaría pérdidas a {losers}.",
        )
    return text


def _answers(summary: Summary, tables: Tables) -> list[Answer]:
    stopped = tr(
        "A search was stopped, so the saving and its split may be too high or too low.",
        "Una búsqueda se detuvo, y el ahorro y su reparto pueden ser mayores o menores.",
    )
    sampled = tr(
        "The Shapley values are estimated from a sample.",
        "Los valores de Shapley se estiman con una muestra.",
    )
    peak = tr(
        "In this scenario, a linked node plans for its lower, coincident peak even "
        "if its lines are small. That is part of this saving.",
        "En este escenario, un nodo conectado planifica para su punta coincidente, que es "
        "menor, aunque sus líneas sean pequeñas. Parte del ahorro se debe a eso.",
    )
    remarks = [sampled] * summary["sampled"] + [peak] * (not summary["scenario"]["own_peak_cover"])
    periods = period_names(tables["periods"])
    plans = {
        tr("The plan with lines", "El plan con líneas"): tables["plan"],
        tr("The plan without lines", "El plan sin líneas"): tables["isolated_plan"],
    }
    doubts = [stopped] * (summary["status"] == "limit")
    doubts += dam_doubts({name: part_built_dams(plan, periods) for name, plan in plans.items()})
    return [
        Answer(tr("What it saves", "Cuánto ahorra"), _saving(summary)),
        Answer(tr("Who gains", "Quién gana"), _gains(summary, tables)),
        Answer(
            tr("Whether all would stay", "Estabilidad del reparto"),
            _verdict(summary, tables["coalitions"]),
            warning=not summary["shapley_holds"],
        ),
        *trust(summary, tables, doubts, remarks),
    ]


def _with_full_names(tables: Tables) -> Tables:
    names = node_names(tables)
    groups = tables["coalitions"]
    members = [
        " + ".join(names.get(n, n) for n in member.split(" + ")) for member in groups.members
    ]
    return (
        tables
        | {name: tables[name].replace({"node": names}) for name in ("positions", "shares")}
        | {"coalitions": groups.assign(members=members)}
    )


def describe_benefits(summary: Summary, tables: Tables) -> Document:
    tables = _with_full_names(tables)
    savings, positions, shares, coalitions = (
        tables[name] for name in ("savings", "positions", "shares", "coalitions")
    )
    saving: list[Block] = [
        Table(
            tr("Saving by kind of cost", "Ahorro por tipo de costo"),
            savings.assign(kind=worded(savings.kind, _KINDS))
            .groupby("kind", sort=False, as_index=False)
            .sum(),
            terms(*savings.columns),
            True,
        )
    ]
    is_tied = summary["shared_limits_million"] is not None
    if not positions.permits_million.any():
        positions = positions.drop(columns="permits_million")
    ways = {
        tr("At marginal prices", "A precios marginales"): positions.saving_million,
        "Shapley": shares.saving_million,
    }
    extra = ["standard_error_million"] if summary["sampled"] else []
    extra += ["shared_limits_million"] if is_tied else []
    if not summary["shapley_holds"]:
        ways[tr("Nearest stable split", "Reparto estable más cercano")] = (
            shares.stable_saving_million
        )
        extra += ["stable_million", "stable_saving_million"]
    bars = pd.concat(
        pd.DataFrame({"node": shares.node, "way": way, "saving_million": values})
        for way, values in ways.items()
    )
    headings = terms("node", "saving_million") | {"way": Heading(tr("Shared", "Reparto"))}
    chart = Chart(
        tr("Each node's saving", "El ahorro de cada nodo"),
        "bars",
        bars,
        "node",
        "saving_million",
        headings,
        "way",
        caption=tr(
            "The same saving, split in different ways. A bar below zero is a loss.",
            "El mismo ahorro, repartido de distintas maneras. Una barra bajo cero es una pérdida.",
        ),
    )
    trade = tr(
        "Each node buys and sells capacity and energy at its own marginal prices. A line keeps the "
        "difference as congestion rent; its two ends share its cost and its rent equally.",
        "Cada nodo compra y vende potencia y energía a sus propios precios marginales. La línea se "
        "queda con la diferencia como renta de congestión; sus dos extremos comparten por igual su "
        "costo y su renta.",
    )
    fair = tr(
        "By the Shapley value, a node pays what it adds to the cost, on average over every order "
        "in which the nodes could join.",
        "Según el valor de Shapley, cada nodo paga lo que agrega al costo, en promedio sobre todos "
        "los órdenes en que podrían unirse los nodos.",
    )
    settled: list[Block] = [
        Paragraph(trade),
        terms.table(
            tr("Positions at marginal prices", "Posiciones a precios marginales"),
            positions,
            terminal=True,
        ),
        terms.table(
            tr("Accounts of the lines", "Cuentas de las líneas"),
            tables["line_accounts"],
            terminal=True,
            folded=True,
        ),
    ]
    shared: list[Block] = [
        Paragraph(fair),
        Table(
            tr("A fair split", "Un reparto justo"),
            shares,
            terms("node", "isolated_million", "shapley_million", "saving_million", *extra)
            | ({"isolated_million": terms.heading("unlinked_million")} if is_tied else {}),
            True,
        ),
        terms.table(
            tr("Each group on its own", "Cada grupo por su cuenta"),
            coalitions.sort_values("gain_by_leaving_million", ascending=False),
            "members alone_million shapley_million gain_by_leaving_million",
            folded=True,
        ),
    ]
    return Document(
        tr("Benefits of interconnection", "Beneficios de la interconexión"),
        tr(
            "One system against each node on its own, in present value.",
            "Un solo sistema frente a cada nodo por su cuenta, en valor presente.",
        ),
        terms.figures(
            summary, "saving_million isolated_million total_cost_million shared_limits_million"
        ),
        [
            Section(tr("The saving", "El ahorro"), saving),
            Section(tr("Trade", "Intercambios"), settled),
            Section(tr("Sharing", "Reparto"), shared),
            estimate_section(tables),
            assumption_section(summary, tables),
        ],
        summary["warnings"],
        _answers(summary, tables),
        chart,
    )
