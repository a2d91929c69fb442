"""Whether every year is safe, and from what."""

from collections.abc import Iterator

import pandas as pd

from preprocess.common.language import Text, number, tr
from preprocess.common.names import listing
from reports.answers import amount, some, the_percent
from reports.document import Answer, Block, Chart, Figure, Heading, Section
from reports.formats import INK
from reports.glossary import Summary, Tables, joined, node_names, worded, year_span
from reports.loss_terms import named_nodes, with_error
from reports.plan.outlook import expected_gwh
from reports.plan.sums import SHOWN_GWH
from reports.programme.droughts import rationing_words
from reports.programme.terms import terms
from reports.technologies import technology_colours

_VERDICTS = {"met": Text("met", "cumple"), "missed": Text("MISSED", "INCUMPLE")}
_WIDE = 5  # times the target: a chart with more is logarithmic
_NOTABLE = 0.001  # of the demand: a programme that rations more is not called safe
_FLOOR = 0.01  # of the target: the least that such a chart shows


def _risks(tables: Tables) -> pd.DataFrame:
    """With each row's risk over the target that it is nearer to missing."""
    rows = named_nodes(tables["reliability"], tables)
    shares = (
        rows.lole_hours / rows.target_lole_hours,
        rows.unserved_share / rows.target_unserved_share,
    )
    return rows.assign(of_target=pd.concat(shares, axis=1).astype(float).max(axis=1))


def _spans(years: pd.Series) -> str:
    """As 2025–2027 and 2030."""
    unique = pd.Series(sorted(set(years)))
    runs = unique.groupby(unique - unique.index)
    return some((year_span(run.min(), run.max()) for _, run in runs), 4)


def _target_words(rows: pd.DataFrame) -> str:
    hours, shares = rows.target_lole_hours.unique(), rows.target_unserved_share.unique()
    if len(hours) > 1 or len(shares) > 1:
        return tr("its own target", "su propia meta")
    limits = [
        tr(f"{h:g} hours of lost load a year", f"{h:g} horas de pérdida de carga al año")
        for h in hours
        if h > 0
    ]
    limits += [
        tr(f"{100 * share:g}% of its demand unserved", f"{100 * share:g}% de su demanda sin servir")
        for share in shares
        if share > 0
    ]
    return tr(f"the target of {joined(limits)}", f"la meta de {joined(limits)}")


def _loss(row: pd.Series) -> str:
    hours = with_error(row.lole_hours, row.lole_hours_se)
    text = tr(
        f"{row.node} in {row.year}, with {hours} hours",
        f"{row.node} en {row.year}, con {hours} horas",
    )
    if row.target_unserved_share > 0:
        text += tr(" and ", " y ") + number(100 * row.unserved_share, 4) + "%"
    return text


def _rationed(tables: Tables) -> pd.DataFrame:
    """The years in which operation, with no outage, leaves some energy unserved on average."""
    if "insurance" in tables:
        gwh = tables["deficit"].unserved_gwh[tables["deficit"].node.isna()]
        return tables["years"].assign(gwh=gwh.to_numpy()).query(f"gwh >= {SHOWN_GWH}")
    balance = tables["balance"]
    gwh = expected_gwh(balance, "unserved_mw", tables).groupby(balance.period, sort=False).sum()
    return tables["years"].assign(gwh=gwh.to_numpy()).query(f"gwh >= {SHOWN_GWH}")


def _verdict(summary: Summary, tables: Tables) -> Iterator[str]:
    rows = _risks(tables)
    if rows.empty:
        yield tr(
            "It is not known: outages were not simulated.",
            "No se sabe: no se simularon las fallas.",
        )
    elif not summary["has_targets"]:
        worst = _loss(rows.loc[rows.lole_hours.idxmax()])
        yield tr(
            f"No target was set for outages. The worst case is {worst}.",
            f"No se fijó una meta para las fallas. El peor caso es {worst}.",
        )
    elif (missed := rows[~rows.is_met]).empty:
        target, worst = _target_words(rows), _loss(rows.loc[rows.of_target.idxmax()])
        rationed = _rationed(tables)
        lead = tr("Yes. ", "Sí. ") * (
            tables["lacking_cover"].empty
            and ("insurance" not in tables or bool(tables["deficit"].is_met.all()))
            and not (rationed.gwh > _NOTABLE * rationed.demand_gwh).any()
        )
        who = (
            tr("Each node that has one", "Cada nodo que la tiene")
            if rows.of_target.isna().any()
            else tr("Each node", "Cada nodo")
        )
        yield lead + tr(
            f"{who} meets {target}, in every year. The nearest to missing is {worst}.",
            f"{who} cumple {target}, todos los años. El más cercano a incumplirla es {worst}.",
        )
    else:
        cases = some(
            f"{node} ({_spans(own.year)})" for node, own in missed.groupby("node", sort=False)
        )
        worst = _loss(missed.loc[missed.of_target.idxmax()])
        yield tr(
            f"No. The target is missed by {cases}. The worst is {worst}.",
            f"No. Incumplen la meta: {cases}. El peor caso es {worst}.",
        )
        if limits := listing(tables["obstacles"]["limit"].dropna().value_counts().index, 3):
            yield tr(
                f"More cannot be built, because of {limits}.",
                f"No se puede construir más, por {limits}.",
            )
        if missed.year.max() < rows.year.max():
            year = missed.year.max() + 1
            yield tr(
                f"From {year} on, every node meets it.", f"Desde {year} la cumplen todos los nodos."
            )


def safety_answer(summary: Summary, tables: Tables) -> Answer:
    sentences = list(_verdict(summary, tables))
    if len(lacking := tables["lacking_cover"]):
        years = _spans(lacking.year)
        sentences.append(
            tr(
                f"Even with no outage, it lacks energy or its reserve margin in {years}.",
                f"Aun sin fallas, le falta energía o su margen de reserva en {years}.",
            )
        )
    elif "insurance" not in tables and len(rationed := _rationed(tables)):
        years = _spans(rationed.year)
        gwh, share = (
            amount(rationed.gwh.max()),
            the_percent((rationed.gwh / rationed.demand_gwh).max()),
        )
        sentences.append(
            tr(
                f"At the prices of the table deficit it rations load in {years}: on average up to "
                f"{gwh} GWh, and {share} of a year's demand.",
                f"A los precios de la tabla déficit raciona carga en {years}: en promedio hasta "
                f"{gwh} GWh, y {share} de la demanda de un año.",
            )
        )
    if "insurance" in tables:
        sentences.append(rationing_words(tables))
    if len(rules := tables["broken_rules"]):
        names = some(dict.fromkeys(rules.rule))
        sentences.append(tr(f"It breaks these rules: {names}.", f"Incumple estas reglas: {names}."))
    if len(tables["reliability"]):
        sentences.append(_tested(tables))
    is_doubtful = not summary["target_met"] or not summary["has_targets"]
    return Answer(
        tr("Is every year safe?", "¿Es seguro cada año?"), " ".join(sentences), is_doubtful
    )


def _tested(tables: Tables) -> str:
    has_rain = (tables["hydrologies"].probability > 0).sum() > 1
    rain = tr(
        ", in each hydrology by its chance", ", en cada hidrología según su probabilidad"
    ) * int(has_rain)
    untested = [
        tr("other years' weather", "el clima de otros años"),
        tr("a higher demand", "una demanda mayor"),
    ]
    if "insurance" in tables:
        rain += tr(
            ", from the levels that years of drought leave",
            ", desde los niveles que dejan los años de sequía",
        )
    elif len(tables["hydro_plants"]):
        untested.insert(
            0,
            tr(
                "droughts longer than a year (see plan.inflows)",
                "sequías de más de un año (vea plan.inflows)",
            ),
        )
    return tr(
        f"Tested: random outages, hour by hour{rain}. Not tested: {joined(untested)}.",
        f"Se probaron fallas aleatorias, hora por hora{rain}. Quedan sin probar {joined(untested)}.",
    )


def safety_figure(tables: Tables) -> Figure:
    rows, title = _risks(tables), tr("Years that meet the target", "Años que cumplen la meta")
    rows = rows.dropna(subset="of_target")
    if "insurance" in tables:
        rows = pd.concat([rows, tables["deficit"].dropna(subset="target_chance")])
    if rows.empty:
        return Figure(Heading(title), "–", tr("there is no target", "no hay meta"))
    met = rows.groupby("year").is_met.all()
    return Figure(Heading(title), tr(f"{met.sum()} of {len(met)}", f"{met.sum()} de {len(met)}"))


def risk_chart(tables: Tables) -> Chart | None:
    """In hours, if all nodes have one target in hours and no other. Else as a share of each one's target."""
    if (rows := _risks(tables)).empty:
        return None
    in_hours = rows.target_unserved_share.isna().all() and len(rows.target_lole_hours.unique()) == 1
    column, target = (
        ("lole_hours", rows.target_lole_hours.iloc[0]) if in_hours else ("of_target", 1.0)
    )
    caption = tr(
        "Under the target's line, a node is safe.", "Bajo la línea de la meta, un nodo es seguro."
    )
    if is_wide := bool(rows.of_target.max() > _WIDE):
        rows[column] = rows[column].clip(lower=_FLOOR * target)
        caption += tr(
            " The scale is logarithmic, and starts at 1% of the target.",
            " La escala es logarítmica, y empieza en el 1% de la meta.",
        )
    name = tr("(target)", "(meta)")
    line = rows[["year"]].drop_duplicates().assign(node=name, **{column: target})
    return terms.chart(
        tr("Each year's risk against the target", "El riesgo de cada año frente a la meta"),
        "lines" if len(line) > 1 else "bars",
        pd.concat([line, rows]).dropna(subset=column),
        f"year {column} node",
        colours={name: INK},
        log_y=is_wide,
        caption=caption if target > 0 else "",
    )


def safety_section(tables: Tables) -> Section:
    rows = _risks(tables)
    verdicts = rows.is_met.map({True: "met", False: "missed"}).where(rows.of_target.notna(), "")
    columns = "year node lole_hours lole_hours_se" + " target_lole_hours" * int(
        rows.target_lole_hours.notna().any()
    )
    columns += " eens_mwh eens_mwh_se unserved_share"
    columns += " target_unserved_share" * int(rows.target_unserved_share.notna().any())
    obstacles = named_nodes(tables["obstacles"], tables)
    blocks: list[Block] = [
        terms.table(
            tr("What is in the way", "Qué lo impide"),
            obstacles,
            "year node asset credit limit",
            folded=True,
            caption=tr(
                "Where a target is missed: each candidate that would help, and the input that stops it.",
                "Donde se incumple una meta: cada candidata que ayudaría, y el dato que la detiene.",
            ),
        ),
        terms.table(tr("Rules that are broken", "Reglas incumplidas"), tables["broken_rules"]),
        terms.table(
            tr("Cover that is lacking", "Cobertura faltante"),
            named_nodes(tables["lacking_cover"], tables),
        ),
        *_credits(tables),
        terms.table(
            tr("Each node's risk, year by year", "El riesgo de cada nodo, año por año"),
            rows.assign(verdict=worded(verdicts, _VERDICTS)),
            f"{columns} verdict samples",
            folded=True,
            caption=tr(
                "LOLE is the loss-of-load expectation. These samples had no part in choosing the programme.",
                "LOLE es la pérdida de carga esperada. Estas muestras no intervinieron al elegir el programa.",
            ),
        ),
    ]
    return Section(tr("Reliability", "Confiabilidad"), blocks)


def _credits(tables: Tables) -> list[Block]:
    if (credits := tables["credits"]).empty:
        return []
    built = credits[credits.asset.isin(tables["plan"].asset)]
    weights = built.capacity_mw + 1e-6
    by = [built.year, built.technology]
    means = ((built.credit * weights).groupby(by).sum() / weights.groupby(by).sum()).reset_index(
        name="credit"
    )
    caption = tr(
        "What one more MW of a candidate does against unserved energy, beside a MW that never fails. It is the "
        "marginal ELCC. A technology's is the mean over its candidates, by their MW.",
        "Lo que un MW más de una candidata hace contra la energía no servida, frente a un MW que nunca falla. "
        "Es el ELCC marginal. El de una tecnología es la media de sus candidatas, según sus MW.",
    )
    return [
        terms.chart(
            tr("Measured capacity credits", "Créditos de potencia medidos"),
            "lines" if means.year.nunique() > 1 else "bars",
            means,
            "year credit technology",
            colours=technology_colours(tables),
            caption=caption,
        ),
        terms.table(
            tr("Each asset's credit", "El crédito de cada activo"),
            credits.assign(node=credits.node.map(node_names(tables))),
            "year asset node capacity_mw credit credit_se capacity_credit",
            page=False,
        ),
    ]
