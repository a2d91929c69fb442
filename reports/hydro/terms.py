"""Words and charts that the hydro reports share."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from preprocess.common.language import Text, tr
from preprocess.common.names import listing
from reports.document import Chart, Paragraph, Section, Table
from reports.glossary import Glossary, Summary, Tables, worded
from reports.labels import label

_DURATION_POINTS = 200

terms = Glossary(
    {
        "rule": ("Rule", "Regla"),
        "chosen": ("Chosen", "Elegida"),
        "variant": ("Variant", "Variante"),
        "step": ("Step", "Paso"),
        "first_date": ("From", "Desde"),
        "last_date": ("To", "Hasta"),
        "values": ("Values", "Valores"),
        "found": ("Found", "Hallado"),
        "action": ("Action", "Acción"),
        "days": ("Days", "Días"),
        "mark": ("Note", "Nota"),
        "regulation": ("Regulation", "Regulación"),
        "method": ("Method", "Método"),
        "fill": ("Share of live storage", "Fracción del volumen útil", "%", 0),
        "energy_gwh": ("Energy", "Energía", "GWh/year", 1),
        "net_energy_gwh": ("Energy net of storage", "Energía neta de embalse", "GWh/year", 1),
        "peak_gwh": ("Peak energy", "Energía de punta", "GWh/year", 1),
        "base_gwh": ("Base energy", "Energía de base", "GWh/year", 1),
        "energy_mwh": ("Energy", "Energía", "MWh", 0),
        "peak_mwh": ("Peak energy", "Energía de punta", "MWh", 1),
        "base_mwh": ("Base energy", "Energía de base", "MWh", 1),
        "mean_mw": ("Mean output", "Potencia media", "MW", 1),
        "available_mw": ("Available power", "Potencia disponible", "MW", 1),
        "peak_mw": ("Peak hours", "Horas de punta", "MW", 1),
        "base_mw": ("Base hours", "Horas de base", "MW", 1),
        "plant_factor": ("Plant factor", "Factor de planta", "%", 0),
        "revenue_million": ("Revenue", "Ingreso", "million/year", 2),
        "flow_m3s": ("Flow", "Caudal", "m3/s", 2),
        "mean_m3s": ("Mean", "Media", "m3/s", 2),
        "min_m3s": ("Least", "Mínimo", "m3/s", 2),
        "max_m3s": ("Most", "Máximo", "m3/s", 2),
        "design_flow_m3s": ("Design flow", "Caudal de diseño", "m3/s", 1),
        "firm_release_m3s": ("Firm release", "Caudal firme", "m3/s", 1),
        "idle_months": ("Idle months", "Meses sin generar", "", 0),
        "natural_m3s": ("Natural", "Natural", "m3/s", 2),
        **{
            f"{name}_{ending}": (english, spanish, unit, 2)
            for name, english, spanish in (
                ("inflow", "Inflow", "Afluente"),
                ("turbined", "Turbined", "Turbinado"),
                ("spilled", "Spilled", "Vertido"),
                ("evaporated", "Evaporated", "Evaporado"),
                ("ecological", "Ecological", "Ecológico"),
            )
            for ending, unit in (("m3s", "m3/s"), ("hm3", "hm3"))
        },
        "start_hm3": ("Stored at start", "Embalsado al inicio", "hm3", 2),
        "end_hm3": ("Stored at end", "Embalsado al final", "hm3", 2),
        "live_hm3": ("Live storage", "Volumen útil", "hm3", 1),
        "level_m": ("Level", "Nivel", "m", 2),
        "target_level_m": ("Rule curve", "Curva guía", "m", 2),
        "upper_level_m": ("Upper band", "Banda superior", "m", 2),
        "min_level_m": ("Lowest level", "Nivel mínimo", "m", 1),
        "max_level_m": ("Highest level", "Nivel máximo", "m", 1),
        "head_m": ("Net head", "Caída neta", "m", 2),
        "design_head_m": ("Design head", "Caída de diseño", "m", 2),
        "mean_head_m": ("Mean head", "Caída media", "m", 2),
        "head_time_sum": ("Usable head x time", "Caída x tiempo aprovechable", "", 0),
        "usable_time": ("Usable time", "Tiempo aprovechable", "", 1),
        "usable_share": ("Share of the time", "Fracción del tiempo", "%", 1),
        "weight": ("Time", "Tiempo"),
        "plants": ("Plants", "Centrales"),
        "years": ("Years shared", "Años comunes"),
        "sum_of_plants_gwh": ("Sum of each plant's", "Suma de cada central", "GWh", 1),
        "system_gwh": ("System's", "Del sistema", "GWh", 1),
        "difference_gwh": ("Difference", "Diferencia", "GWh", 1),
        "value_million": ("Value", "Valor", "million", 2),
        "charge_million": ("Cost charged", "Costo imputado", "million", 2),
        "net_million": ("Value less cost", "Valor menos costo", "million", 2),
    }
)
WORDS = {
    "daily": Text("daily", "diario"),
    "monthly": Text("monthly", "mensual"),
    "wettest": Text("wettest", "más húmedo"),
    "driest": Text("driest", "más seco"),
    "gap": Text("gap", "hueco"),
    "duplicate": Text("duplicate", "duplicado"),
    "negative": Text("negative flow", "caudal negativo"),
    "spike": Text("suspect spike", "pico sospechoso"),
    "unreadable": Text("not a number", "no es un número"),
    "impossible_date": Text("no such date", "fecha inexistente"),
    "superseded": Text("raw value with a checked one", "valor bruto con otro revisado"),
    "report": Text("only reported", "solo se informa"),
    "keep": Text("kept", "se conserva"),
    "as_gaps": Text("taken as a gap", "se toma como hueco"),
    "not_used": Text("not used", "no se usa"),
    "same_value": Text("counted once", "cuenta una vez"),
    "interpolate": Text("interpolated", "se interpola"),
    "monthly_mean": Text("filled with the month's mean", "se llena con la media del mes"),
    "drop_years": Text("year left out", "se omite el año"),
    "first": Text("first value used", "se usa el primero"),
    "last": Text("last value used", "se usa el último"),
    "mean": Text("mean", "media"),
}


def stacked(
    frame: pd.DataFrame, keys: Sequence[str], columns: Sequence[str], value: str
) -> pd.DataFrame:
    """Several columns as one, told apart by `series`."""
    parts = (
        frame[list(keys)].assign(series=terms.heading(name).label, **{value: frame[name]})
        for name in columns
    )
    return pd.concat(parts, ignore_index=True)


def time_chart(
    title: str,
    frame: pd.DataFrame,
    columns: Sequence[str],
    value: str,
    colours: Mapping[str, str] | None = None,
) -> Chart:
    data = stacked(frame, ["plant", "date"], columns, value)
    named = {terms.heading(column).label: colour for column, colour in (colours or {}).items()}
    return terms.chart(
        title, "lines", data, f"date {value} series", selectors=["plant"], colours=named
    )


def duration_chart(
    title: str, frame: pd.DataFrame, columns: Sequence[str], value: str, by: str = "plant"
) -> Chart:
    shares = np.linspace(0, 1, _DURATION_POINTS + 1)
    curves = pd.concat(
        pd.DataFrame({"group": name, "exceeded": shares}).assign(
            **{c: np.quantile(group[c], 1 - shares) for c in columns}
        )
        for name, group in frame.groupby(by, sort=False)
    )
    headings = terms("exceeded", value, "series") | {"group": terms.heading(by)}
    long = stacked(curves, ["group", "exceeded"], columns, value)
    return Chart(title, "lines", long, "exceeded", value, headings, "series", ["group"])


def record_section(tables: Tables, terminal: bool = False) -> Section:
    series, findings = tables["series"], tables["findings"]
    clean = Paragraph(
        tr(
            "No gap, duplicate or suspect spike was found.",
            "No se hallaron huecos, duplicados ni picos sospechosos.",
        ),
        terminal=terminal,
    )
    found = terms.table(
        tr("What was found and done", "Qué se halló y qué se hizo"),
        findings.assign(kind=worded(findings.kind, WORDS), action=worded(findings.action, WORDS)),
        "series kind first_date last_date values found action",
        terminal=terminal,
    )
    overview = Table(
        tr("Flow series", "Series de caudal"),
        series.assign(step=worded(series.step, WORDS)),
        terms(*series.columns),
        terminal,
    )
    return Section(
        tr("Flow records", "Registros de caudal"), [overview, found if len(findings) else clean]
    )


def plant_names(summary: Summary, tables: Tables, most: int) -> str:
    return listing((label(tables, "asset", plant) for plant in summary["plants"]), most)
