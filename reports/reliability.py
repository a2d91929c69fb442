"""The reports of reliability and screening."""

import pandas as pd

from preprocess.common.language import number, tr
from reports.answers import LONG_ROWS, NAMED, amount, megawatts, percent, some, trust
from reports.document import Answer, Block, Document, Figure, Heading, Section
from reports.formats import NAVY
from reports.glossary import LOLE, Glossary, Summary, Tables
from reports.plan.basis import assumption_section, estimate_section
from reports.screening import curve_colours, screening_answers, screening_curves
from reports.stamp import subject

terms = Glossary(
    {
        "system": ("System", "Sistema"),
        "lolp": ("LOLP", "LOLP", "%", 4),
        "lole_hours": (f"{LOLE.en}, hourly", f"{LOLE.es}, por horas", "h", 5),
        "lole_days": ("LOLE, daily peaks", "LOLE, puntas diarias", "d", 5),
        "plan_lole": ("The plan's LOLE", "LOLE del plan", "h/year", 1),
        "eens_mwh": ("Unserved energy", "Energía no servida", "MWh", 1),
        "load_mw": ("Load", "Carga", "MW", 0),
        "reserve_margin": ("Reserve margin", "Margen de reserva", "%", 1),
        "plan_margin": ("The plan's margin", "Margen del plan", "%", 1),
        "needed_margin": ("Margin needed", "Margen necesario", "%", 1),
        "margin_on_own_peaks": ("On the nodes' own peaks", "Sobre las puntas propias", "%", 1),
        "carried_peak_mw": ("Peak it can carry", "Punta que soporta", "MW", 0),
        "target_lole_hours": (f"{LOLE.en}: the target", f"{LOLE.es}: la meta", "h/year", 1),
        "alone_margin": ("Needed alone, last year", "Necesario por separado, último año", "%", 1),
        "pooled_margin": (
            "Needed pooled, on the same peaks",
            "Necesario en conjunto, sobre las mismas puntas",
            "%",
            1,
        ),
        "fixed_per_kw_year": ("Fixed", "Fijo", "per kW-year", 1),
        "variable_per_mwh": ("Variable", "Variable", "per MWh", 1),
        "capacity_factor": ("Capacity factor", "Factor de planta", "%", 0),
        "levelised_per_mwh": ("Levelised", "Nivelado", "per MWh", 1),
        "yearly_cost": ("Yearly cost", "Costo anual", "per kW-year", 1),
        "from_factor": ("From a factor of", "Desde un factor de", "%", 1),
        "to_factor": ("To", "Hasta", "%", 1),
        "top_mw": ("Load from", "Carga desde", "MW", 0),
        "bottom_mw": ("Down to", "Hasta", "MW", 0),
    }
)
_LOG_SPAN = 100  # values that lie closer together read better on a plain axis


def _unit_answers(summary: Summary, tables: Tables) -> list[Answer]:
    hours, unserved = amount(summary["lole_hours"]), amount(summary["eens_mwh"])
    every = number(summary["hours"], 0 if isinstance(summary["hours"], int) else 2)
    chance = f"{summary['lolp']:.4%}"
    text = tr(
        f"Load is expected to be lost in {hours} of the {every} hours (a loss-of-load probability "
        f"of {chance}), "
        f"which leaves {unserved} MWh unserved.",
        f"Se espera perder carga en {hours} de las {every} horas (probabilidad de pérdida de carga: {chance}), "
        f"y quedan {unserved} MWh sin servir.",
    )
    installed, peak = megawatts(summary["installed_mw"]), megawatts(summary["peak_mw"])
    room = tr(
        f"The units add up to {installed}, against a peak of {peak}.",
        f"Las unidades suman {installed}, frente a una punta de {peak}.",
    )
    if summary["peak_mw"] > 0:
        peaks = tables["peaks"]
        higher = peaks.loc[(peaks.peak_mw - 1.1 * summary["peak_mw"]).abs().idxmin()]
        more, lost = f"{higher.peak_mw / summary['peak_mw'] - 1:.0%}", amount(higher.lole_hours)
        room += tr(
            f" With {more} more load, it would be lost in {lost} hours.",
            f" Con un {more} más de carga, habría pérdida en {lost} horas.",
        )
    basis = tr(
        "Units are taken to fail independently, with no maintenance and no lack of water or fuel.",
        "Se supone que las unidades fallan de forma independiente, sin mantenimiento ni falta de "
        "agua o combustible.",
    )
    return [
        Answer(tr("How reliable it is", "Qué tan confiable es"), text),
        Answer(
            tr("Capacity and load", "Capacidad y carga"),
            room,
            summary["installed_mw"] < summary["peak_mw"],
        ),
        *trust(summary, tables, remarks=[basis]),
    ]


def describe_units(summary: Summary, tables: Tables) -> Document:
    peaks, duration = tables["peaks"], tables["duration"]
    chart = terms.chart(
        tr("Loss of load against the peak", "Pérdida de carga según la punta"),
        "lines",
        peaks,
        "peak_mw lole_hours",
        log_y=bool(
            peaks.lole_hours.max() > _LOG_SPAN * peaks.lole_hours[peaks.lole_hours > 0].min()
        ),
        caption=tr(
            "The hours of lost load if the whole load were up to 20% lower or higher.",
            "Las horas con pérdida de carga si toda la carga fuera hasta un 20% menor o mayor.",
        ),
    )
    blocks: list[Block] = [
        terms.table(tr("With the load scaled", "Con la carga escalada"), peaks, folded=True),
        terms.chart(
            tr("Load duration", "Duración de carga"),
            "lines",
            duration,
            "exceeded load_mw",
            caption=tr(
                "For what share of the time the load is above each level.",
                "Durante qué fracción del tiempo la carga supera cada nivel.",
            ),
        ),
    ]
    return Document(
        tr("Reliability", "Confiabilidad"),
        tr(
            f"Over the load's {summary['hours']} hours.",
            f"En las {summary['hours']} horas de la carga.",
        ),
        terms.figures(summary, "lole_hours lole_days eens_mwh reserve_margin"),
        [Section(tr("Sensitivity", "Sensibilidad"), blocks)],
        summary["warnings"],
        _unit_answers(summary, tables),
        chart,
    )


def _is_like_for_like(margins: pd.DataFrame) -> bool:
    """Whether every node of the pool also has a margin on its own, in the last year."""
    last = margins[margins.year == margins.year.max()]
    is_pool = last.pooled.astype(bool)
    alone = " + ".join(last.system[~is_pool])
    return bool(last.needed_margin.notna().all() and (last.system[is_pool] == alone).all())


def _needed(summary: Summary, margins: pd.DataFrame) -> str:
    target = f"{summary['target_lole_hours']:g}"
    last = margins[margins.year == margins.year.max()]
    whole = last.iloc[-1]  # the pool, if there is one
    who = tr("the pool", "el conjunto") if whole.pooled else whole.system
    if pd.isna(whole.needed_margin):
        return tr(
            f"No margin was found at which {who} just meets {target} hours a year in {whole.year}.",
            f"No se halló un margen con el que {who} cumpla justo {target} horas al año en {whole.year}.",
        )
    needed, planned = percent(whole.needed_margin), percent(whole.plan_margin)
    text = tr(
        f"To lose load no more than {target} hours a year in {whole.year}, {who} needs a reserve "
        f"margin of {needed}. Its plan has {planned}.",
        f"Para no perder carga más de {target} horas al año en {whole.year}, {who} necesita un margen "
        f"de reserva de {needed}. Su plan tiene {planned}.",
    )
    if whole.pooled and _is_like_for_like(margins):
        alone, pooled = percent(summary["alone_margin"]), percent(summary["pooled_margin"])
        text += tr(
            f" Over the sum of their own peaks, the nodes need {alone} apart and {pooled} pooled.",
            f" Sobre la suma de sus propias puntas, los nodos necesitan {alone} por separado y "
            f"{pooled} en conjunto.",
        )
    return text


def _margin_answers(summary: Summary, tables: Tables, named: pd.DataFrame) -> list[Answer]:
    """`named` has the margins with each system as the reader sees it."""
    topic = tr("The margin needed", "El margen necesario")
    if named.empty:
        text = tr("There is no load to carry.", "No hay carga que abastecer.")
        return [Answer(topic, text), *trust(summary, tables)]
    over = named[named.lole_hours > summary["target_lole_hours"] + 1e-9]
    over = over.sort_values("lole_hours", ascending=False, kind="stable")
    verdict = tr(
        "Every plan shown meets the target in the last year of each period.",
        "Todos los planes mostrados cumplen la meta en el último año de cada período.",
    )
    if missed := some(
        f"{row.system}, {row.year} ({amount(row.lole_hours)} h)" for row in over.itertuples()
    ):
        verdict = tr(f"The target is missed in: {missed}.", f"La meta se incumple en: {missed}.")
    basis = tr(
        "Each system has its own least-cost plan, in whole units. Its load is scaled until it just "
        "meets the target; the margin is its firm capacity, as the LP counts it, over that peak.",
        "Cada sistema tiene su propio plan de mínimo costo, en unidades enteras. Su carga se "
        "escala hasta cumplir justo la meta; el margen es su potencia firme, como la cuenta el "
        "modelo lineal, sobre esa punta.",
    )
    return [
        Answer(topic, _needed(summary, tables["margins"])),
        Answer(
            tr("The plans against the target", "Los planes frente a la meta"), verdict, bool(missed)
        ),
        *trust(summary, tables, remarks=[basis]),
    ]


def describe_margins(summary: Summary, tables: Tables) -> Document:
    margins = tables["margins"]
    margins = margins.assign(
        system=margins.system.mask(margins.pooled.astype(bool), tr("Pooled", "En conjunto")),
        plan_lole=margins.lole_hours,
    )
    chart = terms.chart(
        tr("Margin needed", "Margen necesario"),
        "bars",
        margins,
        "year needed_margin system",
        caption=tr(
            "The reserve over its peak with which each system just meets the target.",
            "La reserva sobre su punta con la que cada sistema cumple justo la meta.",
        ),
    )
    shown = ["alone_margin"] * _is_like_for_like(tables["margins"]) + ["pooled_margin"]
    shown = [name for name in shown if pd.notna(summary[name])]
    blocks: list[Block] = [
        terms.table(
            tr("Each system", "Cada sistema"),
            margins,
            "system year peak_mw plan_margin plan_lole carried_peak_mw needed_margin margin_on_own_peaks",
            terminal=True,
            folded=len(margins) > LONG_ROWS,
        )
    ]
    return Document(
        tr("The reserve margin that meets the target", "El margen de reserva que cumple la meta"),
        tr("In the last year of each period.", "En el último año de cada período."),
        terms.figures(summary, "target_lole_hours", *shown),
        [
            Section(tr("Margins", "Márgenes"), blocks),
            estimate_section(tables),
            assumption_section(summary, tables, "yearly"),
        ],
        summary["warnings"],
        _margin_answers(summary, tables, margins),
        chart if margins.needed_margin.notna().any() else None,
    )


def describe_screening(summary: Summary, tables: Tables) -> Document:
    costs = tables["levelised"].sort_values("levelised_per_mwh")
    bands = tables["crossings"]
    curves = screening_curves(tables)
    colours = curve_colours(curves)
    marks = pd.DataFrame(
        {"series": bands.plant, "exceeded": bands.from_factor, "load_mw": bands.top_mw}
    )
    duration = pd.concat([tables["duration"].assign(series=terms.heading("load_mw").label), marks])
    chart = terms.chart(
        tr("Screening curves", "Curvas de selección"),
        "lines",
        curves,
        "capacity_factor yearly_cost plant",
        as_points=curves.plant[curves.role != "thermal"].unique().tolist(),
        colours=colours,
        caption=tr(
            "At each capacity factor, the lowest is the cheapest. Plants with the same costs "
            "share a line; hydro, wind and solar are points at their own factor.",
            "Con cada factor de planta, la más baja es la más barata. Las centrales de igual "
            "costo comparten línea; las hidroeléctricas, eólicas y solares son puntos en su "
            "propio factor.",
        ),
    )
    blocks: list[Block] = [
        terms.table(
            tr(
                "The cheapest plant for each part of the load",
                "La central más barata para cada parte de la carga",
            ),
            bands,
            terminal=True,
        ),
        terms.chart(
            tr("Crossings on the load curve", "Cruces en la curva de carga"),
            "lines",
            duration,
            "exceeded load_mw series",
            as_points=bands.plant.tolist(),
            colours={terms.heading("load_mw").label: NAVY} | colours,
            caption=tr(
                "Each mark is where a plant takes over: it serves the load from there down to the "
                "next mark.",
                "Cada marca es donde entra una central: sirve la carga desde ahí hasta la marca "
                "siguiente.",
            ),
        ),
    ]
    table = terms.table(
        tr("Levelised costs", "Costos nivelados"),
        costs,
        "plant fixed_per_kw_year variable_per_mwh capacity_factor levelised_per_mwh",
        terminal=True,
        folded=len(costs) > LONG_ROWS,
    )
    figures = [
        Figure(
            Heading(row.plant, terms.heading("levelised_per_mwh").unit, 1), row.levelised_per_mwh
        )
        for row in costs.dropna(subset="levelised_per_mwh").head(NAMED).itertuples()
    ]
    return Document(
        tr("Screening", "Selección preliminar") + f": {subject(summary, tables)}",
        tr(
            f"Plants that enter in {summary['year']}, with fuel levelised over their lives.",
            f"Centrales que entran en {summary['year']}, con el combustible nivelado en su vida útil.",
        ),
        figures,
        [
            Section(tr("Costs", "Costos"), [table]),
            Section(tr("Curves", "Curvas"), blocks),
            estimate_section(tables),
            assumption_section(summary, tables),
        ],
        summary["warnings"],
        screening_answers(summary, tables),
        chart,
    )
