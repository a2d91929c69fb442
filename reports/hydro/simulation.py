"""The reports of hydro simulate, by months and by days."""

from dataclasses import replace

import pandas as pd

from preprocess.common.language import Text, tr
from preprocess.common.units import HOURS_PER_DAY, M3_PER_HM3, SECONDS_PER_HOUR
from reports.answers import LONG_ROWS
from reports.document import Block, Chart, Document, Paragraph, Section, Table
from reports.glossary import Summary, Tables, worded
from reports.hydro.simulation_opening import daily_answers, monthly_answers
from reports.hydro.terms import (
    WORDS,
    duration_chart,
    plant_names,
    record_section,
    stacked,
    terms,
    time_chart,
)
from reports.plan.basis import estimate_section

_WATER = ("inflow", "turbined", "spilled", "evaporated", "ecological")
_FLOWS = tuple(f"{part}_m3s" for part in _WATER)
_BALANCE = ("start_hm3", *(f"{part}_hm3" for part in _WATER), "end_hm3", "level_m", "head_m")
_BANDS = {"target_level_m": "#E08A1E", "upper_level_m": "#C8483F"}
_REGULATION = {
    "run_of_river": Text("run-of-river", "de pasada"),
    "daily": Text("daily", "diaria"),
    "weekly": Text("weekly", "semanal"),
    "seasonal": Text("seasonal", "estacional"),
}


def _water_charts(steps: pd.DataFrame, hours: pd.Series | float, levels: list[str]) -> list[Block]:
    flows = steps.assign(
        **{
            f"{part}_m3s": steps[f"{part}_hm3"] * M3_PER_HM3 / SECONDS_PER_HOUR / hours
            for part in _WATER
        }
    )
    charts = [
        time_chart(tr("Hydrograph", "Hidrograma"), flows, _FLOWS[:3], "flow_m3s"),
        time_chart(
            tr("Level against the rule curve", "Nivel frente a la curva guía"),
            flows,
            ["level_m", *levels],
            "level_m",
            _BANDS,
        ),
        duration_chart(tr("Flow duration", "Duración de caudales"), flows, _FLOWS[:2], "flow_m3s"),
    ]
    captions = (
        tr(
            "The water that arrives, and how much of it is turbined or spilled.",
            "El agua que llega, y cuánta se turbina o se vierte.",
        ),
        tr(
            "Where the level is under the rule curve, the reservoir holds less than its rule aims for.",
            "Donde el nivel queda bajo la curva guía, el embalse tiene menos de lo que busca su regla.",
        ),
        tr(
            "For what share of the time each flow is above each level.",
            "Durante qué fracción del tiempo cada caudal supera cada nivel.",
        ),
    )
    return [replace(chart, caption=text) for chart, text in zip(charts, captions, strict=True)]


def _power_chart(steps: pd.DataFrame, columns: list[str]) -> Chart:
    return replace(
        duration_chart(tr("Power duration", "Duración de potencia"), steps, columns, "mw"),
        caption=tr(
            "For what share of the time each power is reached. The right end is the worst of the record.",
            "Durante qué fracción del tiempo se alcanza cada potencia. A la derecha, lo peor del registro.",
        ),
    )


def describe_monthly(summary: Summary, tables: Tables) -> Document:
    sizes, months = tables["sizes"], tables["months"]
    shown = months[
        months.chosen & (months.capacity_mw == months.groupby("plant").capacity_mw.transform("max"))
    ]
    shown = shown.assign(mean_mw=shown.energy_mwh / shown.hours)
    design = ("plant", "capacity_mw", "rule")
    results: list[Block] = [
        Table(
            tr("Each size under its best rule", "Cada tamaño con su mejor regla"),
            sizes,
            terms(*design, "energy_gwh", "mean_mw", "plant_factor", *_FLOWS[:3], "idle_months"),
            True,
            folded=len(sizes) > LONG_ROWS,
        )
    ]
    chart = terms.chart(
        tr("Energy against size", "Energía según el tamaño"),
        "lines",
        sizes,
        "capacity_mw energy_gwh",
        selectors=["plant"],
        caption=tr(
            "Where the curve flattens, further MW add little energy.",
            "Donde la curva se aplana, más MW agregan poca energía.",
        ),
    )
    operation = [
        Paragraph(
            tr(
                "At each plant's largest size, under its best rule.",
                "Con el mayor tamaño de cada central y su mejor regla.",
            )
        ),
        *_water_charts(shown, shown.hours, ["target_level_m"]),
        _power_chart(shown, ["mean_mw", "available_mw"]),
        Table(
            tr("Monthly water balance", "Balance hídrico mensual"),
            months,
            terms(*design, "date", *_BALANCE, "available_mw", "energy_mwh"),
            page=False,
        ),
    ]
    rules: list[Block] = [
        Paragraph(
            tr(
                "The rule chosen gives most energy over the whole record, net of the change in storage.",
                "Se elige la regla que da más energía en todo el registro, neta del cambio en el embalse.",
            )
        ),
        terms.chart(
            tr("Rule curves", "Curvas guía"),
            "lines",
            tables["rule_curves"],
            "month fill rule",
            selectors=["plant"],
            caption=tr(
                "How full each rule aims to keep the reservoir in each month.",
                "Qué tan lleno busca mantener el embalse cada regla en cada mes.",
            ),
        ),
        Table(
            tr("Every size and rule", "Cada tamaño y regla"),
            tables["rules"],
            terms(*design, "chosen", "net_energy_gwh", *_FLOWS, "firm_release_m3s", "idle_months"),
            folded=True,
        ),
    ]
    return Document(
        tr("Monthly simulation", "Simulación mensual") + f": {plant_names(summary, tables, 4)}",
        f"{months.date.min():%Y-%m} – {months.date.max():%Y-%m}. "
        + tr(
            "Headline figures are at the largest size.",
            "Las cifras principales son las del mayor tamaño.",
        ),
        terms.figures(summary, "energy_gwh mean_mw"),
        [
            Section(tr("Results", "Resultados"), results),
            Section(tr("Operation", "Operación"), operation),
            Section(tr("Rules", "Reglas"), rules, folded=True),
            replace(record_section(tables), folded=True),
            estimate_section(tables),
        ],
        summary["warnings"],
        monthly_answers(summary, tables),
        chart,
    )


def describe_daily(summary: Summary, tables: Tables) -> Document:
    variants, years, days, seasons = (
        tables[name] for name in ("variants", "years", "days", "seasons")
    )
    variants = variants.assign(regulation=worded(variants.regulation, _REGULATION))
    money = ("revenue_million",) if variants.revenue_million.any() else ()
    output = ("energy_gwh", "peak_gwh", "base_gwh", "firm_mw", *money)
    tried = [
        c
        for c in ("design_flow_m3s", "min_level_m", "max_level_m", "units")
        if variants.groupby("plant")[c].nunique().max() > 1
    ]
    marks = {
        (row.plant, str(row.year)): f"{row.year} ({WORDS[row.mark]})"
        for row in years.itertuples()
        if row.mark
    }
    labels = [
        str(WORDS["mean"]) if year == "mean" else marks.get((plant, year))
        for plant, year in zip(seasons.plant, seasons.year, strict=True)
    ]
    results: list[Block] = [
        Table(
            tr("Mean year", "Año medio"),
            variants,
            terms(
                "plant",
                *(("variant",) if tried else ()),
                "capacity_mw",
                *tried,
                *output,
                "idle_months regulation",
            ),
            True,
            folded=len(variants) > LONG_ROWS,
        ),
        terms.table(
            tr("Energy by season", "Energía por estación"),
            seasons.assign(year=labels).dropna(subset="year"),
            "plant year season peak_gwh base_gwh",
            terminal=True,
        ),
        Table(
            tr("Water in a mean year", "El agua en un año medio"),
            variants,
            terms("plant variant design_flow_m3s live_hm3 rule natural_m3s", *_FLOWS[1:]),
            not tried,
            folded=True,
        ),
    ]
    charts: list[Chart] = []
    if tried:
        x, others = tried[0], tried[1:]
        names = [
            ", ".join(f"{terms.heading(c).label} {row[c]:g}" for c in others) or row.plant
            for _, row in variants.iterrows()
        ]
        charts.append(
            terms.chart(
                tr("Energy of the variants", "Energía de las variantes"),
                "lines",
                variants.assign(series=names),
                f"{x} energy_gwh series",
                caption=tr(
                    "Each mark is one design. Where a line flattens, going further adds little energy.",
                    "Cada marca es un diseño. Donde una línea se aplana, ir más allá agrega poca "
                    "energía.",
                ),
            )
        )
    charts.append(
        terms.chart(
            tr("Energy by year", "Energía por año"),
            "stack",
            stacked(years, ["plant", "year"], ["base_gwh", "peak_gwh"], "energy_gwh"),
            "year energy_gwh series",
            selectors=["plant"],
            caption=tr(
                "How much the energy changes between wet and dry years, and how much of it comes in "
                "peak hours.",
                "Cuánto cambia la energía entre años húmedos y secos, y cuánta llega en horas de "
                "punta.",
            ),
        )
    )
    yearly: list[Block] = [
        *charts[1:],
        Table(
            tr("Each calendar year", "Cada año calendario"),
            years.assign(mark=worded(years.mark, WORDS)),
            terms("plant", "year", "days", *output, "natural_m3s", *_FLOWS[1:4], "mark"),
            folded=True,
        ),
    ]
    operation = [
        *_water_charts(days, HOURS_PER_DAY, list(_BANDS)),
        _power_chart(days, ["peak_mw", "base_mw"]),
        Table(
            tr("Daily water balance", "Balance hídrico diario"),
            days,
            terms("plant", "date", *_BALANCE, "peak_mwh", "base_mwh"),
            page=False,
        ),
    ]
    return Document(
        tr("Daily simulation", "Simulación diaria") + f": {plant_names(summary, tables, 4)}",
        f"{days.date.min():%Y-%m-%d} – {days.date.max():%Y-%m-%d}. "
        + tr(
            f"{summary['peak_hours']:g} peak hours a day. Energy is after the transformer, and "
            "power at the generator.",
            f"{summary['peak_hours']:g} horas de punta al día. La energía es a la salida del "
            "transformador, y la potencia, del generador.",
        ),
        terms.figures(summary, *(name for name in output if not (money and name == "base_gwh"))),
        [
            Section(tr("Results", "Resultados"), results),
            Section(tr("Years", "Años"), yearly),
            Section(tr("Operation", "Operación"), operation),
            replace(record_section(tables), folded=True),
            estimate_section(tables),
        ],
        summary["warnings"],
        daily_answers(summary, tables),
        charts[0],
    )
