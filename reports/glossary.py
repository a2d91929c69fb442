"""The words for result columns and coded values, in both languages."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from preprocess.common.calendar import CAPACITY, FLAT_BLOCK
from preprocess.common.language import Text, number, tr
from reports.document import Chart, Figure, Heading, Table
from reports.labels import labelled
from reports.technologies import named_technologies

Summary = dict[str, Any]
Tables = dict[str, pd.DataFrame]
# English, Spanish, unit, decimals
Term = tuple[str, str] | tuple[str, str, str] | tuple[str, str, str, int]

_UNITS = {
    "million": Text("million", "millones"),
    "fuel units": Text("units of fuel", "unidades de combustible"),
    "per kW": Text("per kW", "por kW"),
    "per kW-year": Text("per kW-year", "por kW-año"),
    "per MWh": Text("per MWh", "por MWh"),
    "per t": Text("per t", "por t"),
    "GWh/year": Text("GWh/year", "GWh/año"),
    "h/year": Text("h/year", "h/año"),
    "days/year": Text("days/year", "días/año"),
    "MWh/year": Text("MWh/year", "MWh/año"),
    "MW/year": Text("MW/year", "MW/año"),
    "percentage points": Text("percentage points", "puntos porcentuales"),
    "million/year": Text("million/year", "millones/año"),
}

TERMS: dict[str, Term] = {
    "period": ("Period", "Período"),
    "year": ("Year", "Año"),
    "date": ("Date", "Fecha"),
    "node": ("Node", "Nodo"),
    "asset": ("Plant or line", "Central o línea"),
    "plant": ("Plant", "Central"),
    "line": ("Line", "Línea"),
    "from_node": ("From", "Desde"),
    "to_node": ("To", "Hacia"),
    "name": ("Name", "Nombre"),
    "technology": ("Technology", "Tecnología"),
    "source": ("Source", "Fuente"),
    "series": ("Series", "Serie"),
    "kind": ("Kind", "Tipo"),
    "condition": ("Condition", "Condición"),
    "hydrology": ("Hydrology", "Hidrología"),
    "season": ("Season", "Estación"),
    "block": ("Block", "Bloque"),
    "limit": ("Limit", "Límite"),
    "from_nodes": ("From", "Desde"),
    "to_nodes": ("To", "Hacia"),
    "highest_mw": ("Highest flow", "Flujo máximo", "MW", 0),
    "stage": ("Stage", "Etapa"),
    "status": ("Status", "Estado"),
    "unit": ("Unit", "Unidad"),
    "value": ("Value", "Valor"),
    "note": ("Note", "Nota"),
    "month": ("Month", "Mes"),
    "plan": ("Plan", "Plan"),
    "units": ("Units", "Unidades"),
    "key": ("Key", "Clave"),
    "peak_mw": ("Peak", "Punta", "MW", 0),
    "lole_hours": ("LOLE", "LOLE", "h/year", 2),
    "exceeded": ("Time exceeded", "Tiempo de excedencia", "%", 1),
    "hours": ("Hours", "Horas", "", 0),
    "mw": ("Power", "Potencia", "MW", 1),
    "added_mw": ("Added", "Agregado", "MW", 1),
    "added_mwh": ("Storage added", "Almacenamiento agregado", "MWh", 1),
    "added_charge_mw": ("Charging added", "Recarga agregada", "MW", 1),
    "retired_mw": ("Retired", "Retirado", "MW", 1),
    "total_mw": ("Built to date", "Construido a la fecha", "MW", 1),
    "built_mw": ("Built", "Construido", "MW", 1),
    "capacity_mw": ("Capacity", "Capacidad", "MW", 1),
    "firm_mw": ("Firm power", "Potencia firme", "MW", 1),
    "flow_mw": ("Flow sent", "Flujo enviado", "MW", 1),
    "energy_gwh": ("Energy", "Energía", "GWh", 1),
    "cost_million": ("Cost", "Costo", "million", 1),
    "total_cost_million": ("Total cost", "Costo total", "million", 1),
    "investment_million": ("Investment and fixed costs", "Inversión y costos fijos", "million", 1),
    "operation_million": ("Operation", "Operación", "million", 1),
    "saving_million": ("Saving", "Ahorro", "million", 1),
    "emissions_mt": ("Emissions", "Emisiones", "Mt CO2", 3),
}

WORDS: dict[str, Text] = {
    "investment": Text("Investment and fixed costs", "Inversión y costos fijos"),
    "fuel": Text("Fuel", "Combustible"),
    "variable": Text("Other running costs", "Otros costos variables"),
    "co2": Text("CO2", "CO2"),
    "purchases": Text("Purchases", "Compras"),
    "sales": Text("Sales", "Ventas"),
    "deficit": Text("Deficit", "Déficit"),
    "starts": Text("Starts", "Arranques"),
    "reserve_shortage": Text("Reserve not held", "Reserva faltante"),
    "reservoir_limits": Text("Reservoir limits not kept", "Límites de embalse incumplidos"),
    "stored_water": Text(
        "Stored water that later years lack", "Agua almacenada que faltará después"
    ),
    "risk": Text("Weight given to the dearest droughts", "Peso dado a las sequías más caras"),
    "least_output": Text("Least hydro output not kept", "Mínimo hidroeléctrico incumplido"),
    "optimal": Text("optimal", "óptimo"),
    "infeasible": Text("infeasible", "infactible"),
    "limit": Text("stopped at a limit", "detenido en un límite"),
    **_UNITS,
}
LOLE = Text("Loss-of-load expectation (LOLE)", "Pérdida de carga esperada (LOLE)")
MONTHS = tuple(map(Text, (
    "January", "February", "March", "April", "May", "June", "July", "August", "September", "October",
    "November", "December",
), (
    "enero", "febrero", "marzo", "abril", "mayo", "junio", "julio", "agosto", "septiembre", "octubre",
    "noviembre", "diciembre",
)))  # fmt: skip


class Glossary:
    """The common terms, and a report's own on top of them."""

    def __init__(self, terms: Mapping[str, Term] | None = None) -> None:
        self.terms = TERMS | dict(terms or {})

    def with_rest(self, frame: pd.DataFrame) -> "Glossary":
        """Columns that have no term, such as those that a topic adds to a balance, keep their names."""
        return Glossary({name: (name, name, "", 1) for name in frame.columns} | self.terms)

    def heading(self, name: str) -> Heading:
        term: tuple[Any, ...] = self.terms[name]
        return Heading(tr(*term[:2]), unit(term[2]) if term[2:] else "", *term[3:])

    def __call__(self, *names: str) -> dict[str, Heading]:
        """Each argument is a name, or several with spaces between them."""
        return {name: self.heading(name) for name in " ".join(names).split()}

    def table(self, title: str, frame: pd.DataFrame, columns: str = "", **options: Any) -> Table:
        """Of the named columns, with spaces between them; by default, of all."""
        return Table(title, frame, self(columns or " ".join(frame.columns)), **options)

    def chart(self, title: str, kind: Any, frame: pd.DataFrame, axes: str, **options: Any) -> Chart:
        """`axes` names the columns of x, of y and of any series, with spaces between them. The option
        `headings` gives those that are not the glossary's.
        """
        x, y, *series = axes.split()
        headings, shown = (
            options.pop("headings", {}),
            (x, y, *series, *options.get("selectors", ())),
        )
        headings = {name: headings.get(name) or self.heading(name) for name in shown}
        return Chart(title, kind, frame, x, y, headings, next(iter(series), None), **options)

    def figures(self, summary: Summary, *names: str) -> list[Figure]:
        given = (name for name in " ".join(names).split() if summary.get(name) is not None)
        return [Figure(self.heading(name), summary[name]) for name in given]


def rows(frame: pd.DataFrame, *columns: str) -> Iterator[tuple[Any, ...]]:
    """These columns' values, row by row. On small tables it is many times quicker than itertuples."""
    return zip(*(np.asarray(frame[name].array).tolist() for name in columns), strict=True)


def unit(code: str) -> str:
    return str(_UNITS.get(code, code))


def worded(codes: pd.Series, words: Mapping[str, Text] = WORDS) -> pd.Series:
    return codes.map(lambda code: str(words.get(code, code)))


def in_readers_words(tables: Tables) -> dict[str, pd.DataFrame]:
    """The tables for a report, with the study's labels and each technology's readable name."""
    tables = labelled(tables)
    if "technologies" not in tables:
        return tables
    named = named_technologies(tables["technologies"])
    names = dict(zip(named.technology, named["name"], strict=True))
    return {
        name: frame.assign(technology=[names.get(n, n) for (n,) in rows(frame, "technology")])
        if "technology" in frame and len(frame) and name != "technologies"
        else frame
        for name, frame in tables.items()
    } | {"technologies": named}


def node_names(tables: Tables) -> dict[str, str]:
    """Each node's full name; or its short one, if it has none or shares it."""
    nodes = tables["nodes"].node.tolist()
    typed = tables["nodes"]["name"].tolist()
    full = [name if isinstance(name, str) else n for n, name in zip(nodes, typed, strict=True)]
    return dict(zip(nodes, full if len(set(full)) == len(full) else nodes, strict=True))


def joined(parts: Sequence[str]) -> str:
    """As in a sentence: a, b and c."""
    if len(parts) < 2:
        return "".join(parts)
    before_i = re.match(r"h?[ií](?![aeou])", parts[-1], re.IGNORECASE)  # solar e hidro
    return ", ".join(parts[:-1]) + tr(" and ", " e " if before_i else " y ") + parts[-1]


def millions(amount: float, summary: Summary, decimals: int = 1) -> str:
    """Money for a sentence, with the name of the scenario's currency."""
    currency = summary.get("scenario", {}).get("currency")
    figure = number(amount, decimals)
    if not currency:
        return tr(f"{figure} million", f"{figure} millones")
    return tr(f"{figure} million {currency}", f"{figure} millones de {currency}")


def shown_costs(costs: pd.DataFrame) -> pd.DataFrame:
    """The LP's costs as reports show them, with fixed costs under the heading of investment."""
    return costs.assign(kind=costs.kind.replace("fixed", "investment"))


def condition_name(condition: str, season: Any = None, block: Any = None) -> str:
    first = tr("Peak", "Punta") if condition == CAPACITY else condition
    parts = (first, season, None if block == FLAT_BLOCK else block)
    return ", ".join(part for part in parts if isinstance(part, str))


def period_names(periods: pd.DataFrame) -> dict[str, str]:
    """Periods by their years, which tell a board more than their numbers."""
    labels = dict(rows(periods, "period", "label")) if "label" in periods else {}
    names = {}
    for period, first, last in rows(periods, "period", "first_year", "last_year"):
        years = year_span(first, last)
        names[period] = f"{labels[period]} ({years})" if labels.get(period) else years
    return names


def has_long_periods(tables: Tables) -> bool:
    return any(last > first for first, last in rows(tables["periods"], "first_year", "last_year"))


def year_span(first: int, last: int) -> str:
    return f"{first}–{last}" if last > first else str(first)


def by_period(
    frame: pd.DataFrame, keys: list[str], value: str, periods: Mapping[str, str], heading: Heading
) -> tuple[pd.DataFrame, dict[str, Heading]]:
    """`value` with a column for each period, and those columns' headings."""
    table = (
        frame.groupby([*keys, "period"], sort=False, dropna=False)[value]
        .sum()
        .unstack("period", sort=False)
    )
    table = table.reindex(columns=list(periods)).rename(columns=lambda name: f"period {name}")
    headings = {
        f"period {name}": Heading(years, "", heading.decimals) for name, years in periods.items()
    }
    return table.reset_index(), headings
