"""The words of the report of dispatch."""

from preprocess.common.language import tr
from reports.glossary import MONTHS, Glossary

# fmt: off
terms = Glossary({
    "when": ("Day and hour", "Día y hora"),
    "week": ("Week", "Semana"),
    "figure": ("Figure", "Cifra"),
    "reserve": ("Reserve", "Reserva"),
    "running_million": ("Running cost", "Costo de operación", "million", 1),
    "planned_million": ("As planned", "Según el plan", "million", 1),
    "planned_gwh": ("As planned", "Según el plan", "GWh", 1),
    "revenue_million": ("Worth at its node's prices", "Valor a los precios de su nodo", "million", 1),
    "congestion_rent_million": ("Congestion rent", "Renta de congestión", "million", 2),
    "started_mw": ("Started", "Arrancado", "MW", 0),
    "starts": ("Starts", "Arranques", "", 1),
    "price": ("Price", "Precio", "per MWh", 2),
    "mean_price": ("Mean price", "Precio medio", "per MWh", 2),
    "highest_price": ("Highest price", "Precio máximo", "per MWh", 2),
    "value_mwh": ("Value at the end", "Valor al final", "per MWh", 2),
    "short_hours": ("Hours short", "Horas con déficit", "", 0),
    "full_hours": ("Hours full", "Horas llena", "", 0),
    "net_gwh": ("Net sent", "Neto enviado", "GWh", 1),
    "exceeded": ("Share of the hours", "Fracción de las horas", "%", 1),
    "fill": ("How full", "Llenado", "%", 0),
    "day_of_run": ("Day", "Día"),
    **{
        f"{name}_gwh": (english, spanish, "GWh", 1)
        for name, english, spanish in (
            ("load", "Load", "Carga"), ("unserved", "Unserved", "No servido"),
            ("curtailed", "Wind and sun curtailed", "Viento y sol recortados"),
            ("variable", "Wind and sun offered", "Viento y sol disponibles"),
            ("surplus", "Generated and not taken", "Generado y no tomado"),
            ("reserve_shortage", "Reserve lacking", "Reserva faltante"),
            ("generation", "Generation", "Generación"), ("charging", "Charging", "Recarga"),
            ("imports", "Imports", "Importación"), ("exports", "Exports", "Exportación"),
            ("bought", "Bought", "Comprado"), ("sold", "Sold", "Vendido"),
            ("forward", "Sent forward", "Enviado de ida"), ("backward", "Sent back", "Enviado de vuelta"),
            ("lost", "Losses", "Pérdidas"), ("usable", "Usable", "Útil"),
            ("opening", "Opening level", "Nivel inicial"), ("closing", "Closing level", "Nivel final"),
            ("lowest", "Lowest level", "Nivel mínimo"),
        )
    },
})
# fmt: on


def short_date(month: int, day: int) -> str:
    return f"{day} {str(MONTHS[month - 1])[:3]}"


def long_date(month: int, day: int) -> str:
    return tr(f"{day} {MONTHS[month - 1]}", f"{day} de {MONTHS[month - 1]}")
