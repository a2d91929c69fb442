"""What a programme costs, year by year, and where its energy comes from."""

import pandas as pd

from preprocess.common.language import number, tr
from reports.answers import amount, money, percent, some, the_percent
from reports.document import Answer, Block, Figure, Heading, Section
from reports.formats import INK
from reports.glossary import Summary, Tables, joined, node_names
from reports.loss_terms import WHOLE_SYSTEM, named_nodes
from reports.programme.terms import terms
from reports.technologies import technology_colours

_SOME_SHARE = 0.005
_OFF_THE_CHART = 10  # times the median


def cost_answer(summary: Summary, tables: Tables) -> Answer:
    total, rate = (
        money(summary["total_cost_million"], summary),
        f"{summary['scenario']['discount_rate'] * 100:g}%",
    )
    text = tr(f"{total} in present value at {rate}.", f"{total} en valor presente al {rate}.")
    if premium := summary.get("risk_premium_million"):
        text += tr(
            f" Of that, {amount(premium)} million is the risk weight, which nobody pays.",
            f" De eso, {amount(premium)} millones son el peso del riesgo, que nadie paga.",
        )
    if len(years := tables["years"].dropna(subset="cost_per_mwh")):
        places = sorted({years.index[0], years.cost_per_mwh.idxmax(), years.index[-1]})
        costs = joined(
            [
                number(row.cost_per_mwh, 1) + tr(f" in {row.year}", f" en {row.year}")
                for row in years.loc[places].itertuples()
            ]
        )
        text += tr(
            f" A MWh of demand costs {costs}. That leaves out what was paid for today's plants.",
            f" Un MWh de demanda cuesta {costs}. No se incluye lo ya pagado por las centrales existentes.",
        )
    if len(outlays := tables["outlays"].groupby("year").investment_million.sum()) > 1:
        most, year = amount(outlays.max()), outlays.idxmax()
        text += tr(
            f" Investment peaks in {year}, at {most} million.",
            f" La inversión culmina en {year}, con {most} millones.",
        )
    return Answer(tr("What it costs", "Cuánto cuesta"), text)


def supply_answer(tables: Tables) -> Answer:
    years = tables["years"].dropna(subset="renewable_share")
    shares = joined(
        [
            the_percent(row.renewable_share) + tr(f" in {row.year}", f" en {row.year}")
            for row in years.loc[
                list(dict.fromkeys([*years.index[:1], *years.index[-1:]]))
            ].itertuples()
        ]
    )
    text = tr(f"Renewables generate {shares}. ", f"Las renovables generan {shares}. ") * bool(
        shares
    )
    nodes = named_nodes(tables["supply"].dropna(subset=["node", "import_share"]), tables)
    if nodes.empty or nodes.import_share.max() < _SOME_SHARE:
        text += tr("No node relies on net imports.", "Ningún nodo depende de importaciones netas.")
    else:
        most = nodes.loc[nodes.import_share.idxmax()]
        share = the_percent(most.import_share)
        text += tr(
            f"{most.node} relies most on imports: {share} of its demand, net, in {most.year}.",
            f"{most.node} es quien más importa: {share} de su demanda, en neto, en {most.year}.",
        )
    return Answer(tr("Renewables and imports", "Renovables e importaciones"), text)


def renewable_figure(tables: Tables) -> Figure:
    first, last = (tables["years"].iloc[n] for n in (0, -1))
    heading = Heading(tr(f"Renewable in {last.year:.0f}", f"Renovable en {last.year:.0f}"), "%", 1)
    if pd.isna(last.renewable_share):
        return Figure(heading, "–")
    before = (
        percent(first.renewable_share)
        if first.year < last.year and first.renewable_share >= 0
        else ""
    )
    note = tr(
        f"from {before} in {first.year:.0f}", f"frente a {before} en {first.year:.0f}"
    ) * bool(before)
    return Figure(heading, float(last.renewable_share), note)


def _by_year(frame: pd.DataFrame) -> str:
    return "lines" if frame.year.nunique() > 1 else "bars"


def money_section(tables: Tables) -> Section:
    years, spending = tables["years"], tables["spending"]
    parts = ["annuity_million", "fixed_million", "running_million"]
    long = years.melt(["year", "cost_million", "cost_per_mwh"], parts, "kind", "million")
    long = long.assign(
        cost_per_mwh=long.cost_per_mwh
        * long.million
        / long.cost_million.where(long.cost_million != 0),
        kind=[terms.heading(name).label for name in long.kind],
    )
    outlays = (
        tables["outlays"].groupby(["year", "technology"], as_index=False).investment_million.sum()
    )
    blocks: list[Block] = [
        terms.chart(
            tr("Cost of a MWh of demand", "Costo de un MWh de demanda"),
            "stack",
            long.dropna(subset="cost_per_mwh"),
            "year cost_per_mwh kind",
            caption=tr(
                "Annuities repay the new works, with interest. It is no tariff: it leaves out today's plants' "
                "debt, and distribution.",
                "Las anualidades pagan las obras nuevas, con sus intereses. No es una tarifa: excluye "
                "la deuda de las centrales existentes y la distribución.",
            ),
        ),
        terms.chart(
            tr("Investment needed each year", "Inversión necesaria cada año"),
            "stack",
            outlays,
            "year investment_million technology",
            colours=technology_colours(tables),
            caption=tr(
                "A work's cost is spread evenly over its years of construction, without interest. Works that "
                "would enter after the study's end are not there, so the last years look light.",
                "El costo de una obra se reparte por igual entre sus años de construcción, sin intereses. "
                "Faltan las que entrarían después del estudio, y por eso los últimos años parecen livianos.",
            ),
        ),
        *_marginal_costs(tables),
        terms.table(
            tr("Money and supply, year by year", "Dinero y abastecimiento, año por año"),
            years,
            f"year demand_gwh investment_million {' '.join(parts)} cost_per_mwh renewable_share",
            folded=True,
        ),
        terms.table(
            tr("Money spent by node", "Gasto por nodo"),
            spending.assign(
                node=spending.node.map(node_names(tables)).fillna(tr("Lines", "Líneas"))
            ),
            folded=True,
        ),
    ]
    return Section(tr("Money", "Dinero"), blocks)


def _marginal_costs(tables: Tables) -> list[Block]:
    costs = named_nodes(tables["marginal_costs"], tables)
    of_energy = tr(
        "What one more MWh of demand would cost, if works could follow it in any size.",
        "Lo que costaría un MWh más de demanda, si las obras pudieran seguirla en cualquier tamaño.",
    )
    of_capacity = tr(
        "What it costs besides to keep the target with one more kW of load in the short hours. "
        "A year in which a target cannot be met has no figure.",
        "Lo que cuesta además mantener la meta con un kW más de carga en las horas de faltante. "
        "Un año en que una meta no se puede cumplir no tiene cifra.",
    )
    usual = costs.capacity_per_kw_year[costs.capacity_per_kw_year > 0].median()
    if (is_off := costs.capacity_per_kw_year > _OFF_THE_CHART * usual).any():
        years, most = some(costs.year[is_off].unique()), number(costs.capacity_per_kw_year.max())
        of_capacity += tr(
            f" In {years} little that helps can be built, and figures of up to {most} are left out.",
            f" En {years} se puede construir poco que ayude, y se omiten cifras de hasta {most}.",
        )
    shown = costs.assign(capacity_per_kw_year=costs.capacity_per_kw_year.mask(is_off))
    title = tr("Marginal cost of expansion", "Costo marginal de expansión")
    return [
        terms.chart(
            f"{title}: {terms.heading(name).label.lower()}",
            _by_year(costs),
            shown,
            f"year {name} node",
            caption=caption,
        )
        for name, caption in (("energy_per_mwh", of_energy), ("capacity_per_kw_year", of_capacity))
    ]


def share_section(summary: Summary, tables: Tables) -> Section:
    supply = named_nodes(tables["supply"], tables)
    named = dict(
        zip(tables["technologies"].technology, tables["technologies"]["name"], strict=True)
    )
    counted = some((named.get(name, name) for name in summary["renewable_technologies"]), 10)
    whole = {str(WHOLE_SYSTEM): INK}
    imports = supply if (supply.import_share.abs() >= _SOME_SHARE).any() else supply[:0]
    blocks = [
        terms.chart(
            tr("Renewable share of generation", "Fracción renovable de la generación"),
            _by_year(supply),
            supply.dropna(subset="renewable_share") if counted else supply[:0],
            "year renewable_share node",
            colours=whole,
            caption=tr(
                f"Counted as renewable: {counted}. The column renewable of technologies decides it.",
                f"Cuentan como renovables: {counted}. Lo decide la columna renovable de tecnologías.",
            ),
        ),
        terms.chart(
            tr("Reliance on imports", "Dependencia de las importaciones"),
            _by_year(imports),
            imports.dropna(subset="import_share"),
            "year import_share node",
            colours=whole,
            caption=tr(
                "In the mean of the hydrologies. A net exporter is below zero.",
                "En la media de las hidrologías. Un exportador neto queda bajo cero.",
            ),
        ),
    ]
    return Section(tr("Renewables and imports", "Renovables e importaciones"), blocks)
