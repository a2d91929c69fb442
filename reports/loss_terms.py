"""The words for loss of load by simulation."""

import math

import pandas as pd

from preprocess.common.language import Text, number
from reports.glossary import Glossary, Tables, node_names

WHOLE_SYSTEM = Text("(the system)", "(el sistema)")
# fmt: off
_TERMS = {
    "month": ("Month", "Mes"),
    "hour": ("Hour of the day", "Hora del día"),
    "probability": ("Probability", "Probabilidad", "%", 1),
    "lole_hours": ("LOLE", "LOLE", "h/year", 2),
    "lole_hours_upper": ("LOLE, at most", "LOLE, a lo sumo", "h/year", 2),
    "eens_mwh": ("Unserved energy", "Energía no servida", "MWh/year", 1),
    "saved_lole_hours": ("LOLE saved", "LOLE evitado", "h/year", 2),
    "saved_eens_mwh": ("Unserved energy saved", "Energía no servida evitada", "MWh/year", 1),
    "empty_store_hours": ("For want of stored energy", "Por falta de energía almacenada", "h/year", 2),
    "events": ("Events a year", "Eventos al año", "", 3),
    "of_hours": ("Share of the short hours", "Fracción de las horas de déficit", "%", 1),
    "reverse_mw": ("The other way", "En sentido inverso", "MW", 1),
    "length": ("Length in hours", "Duración en horas"),
    "credit": ("Measured credit", "Crédito medido", "%", 1),
    "capacity_credit": ("Credit in the study", "Crédito del estudio", "%", 1),
    "share": ("Share of capacity", "Fracción de la capacidad", "%", 1),
    "reserve_margin": ("Reserve margin", "Margen de reserva", "%", 1),
    "own_margin": ("The scenario's margin", "Margen del escenario", "%", 1),
    "peak_mw": ("Peak", "Punta", "MW", 0),
    "state": ("Why", "Por qué"),
    "round": ("Round", "Ronda"),
    "worst_lole_hours": ("Worst node's LOLE", "LOLE del peor nodo", "h/year", 1),
}
_ESTIMATES = ("lole_hours", "eens_mwh", "saved_lole_hours", "saved_eens_mwh", "events", "credit")
terms = Glossary(
    _TERMS | {f"{name}_se": ("Standard error", "Error estándar", *_TERMS[name][2:]) for name in _ESTIMATES}  # type: ignore[arg-type]
)
# fmt: on


def decimals_for(value: float, error: float) -> int:
    """Enough for two digits of the error, or three of a value that has none."""
    size = error or abs(value) / 10
    return min(max(1 - math.floor(math.log10(size)), 0), 6) if size else 0


def with_error(value: float, error: float) -> str:
    decimals = decimals_for(value, error)
    spread = f"\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}{number(error, decimals)}" if error else ""
    return number(value, decimals) + spread


def named_nodes(frame: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """With full names. With one node, the system's rows would only repeat its own."""
    names = node_names(tables) if "nodes" in tables else {}
    whole = str(WHOLE_SYSTEM)
    if frame.node.nunique() == 1 and frame.node.isna().any():
        frame, whole = frame[frame.node.isna()], frame.node.dropna().iloc[0]
    return frame.assign(node=frame.node.astype(object).fillna(whole).map(lambda n: names.get(n, n)))
