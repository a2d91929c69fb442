"""Reading a list of units from a file of its own."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from preprocess.common.errors import Notice, refuse
from preprocess.common.language import tr
from preprocess.common.units import Array
from preprocess.study.reader import read_table
from preprocess.study.schema import column, table
from preprocess.study.study import Sheet

# fmt: off
UNITS = table(
    "units", "unidades", "Generating units.", "Unidades generadoras.",
    column("capacity_mw", "capacidad_mw", "number", "Of one unit.", "De una unidad.", unit="MW",
           required=True, minimum=0, aliases=("potencia_mw",)),
    column("count", "cantidad", "integer", "Equal units.", "Unidades iguales.", default=1,
           minimum=0, maximum=10_000, aliases=("units", "unidades")),
    column("forced_outage_rate", "tasa_salida_forzada", "share", "Chance of being wholly out.",
           "Probabilidad de estar totalmente fuera.", required=True, minimum=0, maximum=1),
    column("derated_rate", "tasa_falla_parcial", "share", "Chance of being partly out.",
           "Probabilidad de estar parcialmente fuera.", default=0, minimum=0, maximum=1,
           aliases=("prob_derated",)),
    column("derating_mw", "reducción_mw", "number", "What is lost when partly out.",
           "Lo que se pierde en falla parcial.", unit="MW", default=0, minimum=0),
)
# fmt: on


def read_unit_list(path: Path) -> tuple[Array, list[Notice]]:
    """A row for each kind of unit: capacity, count, outage rate, derated rate and derating."""
    units, warnings = read_table(path, UNITS)
    refuse(derating_faults(units))
    return np.array([units.values(c.name) for c in UNITS.columns[:-1]], dtype=float).T, warnings


def derating_faults(units: Sheet) -> Iterator[Notice]:
    why = tr(
        "A derated state needs derating_mw, of at most the capacity, and chances that sum to at most 1.",
        "Una falla parcial necesita reducción_mw, no mayor que la capacidad, y probabilidades que "
        "sumen 1 o menos.",
    )
    return (
        Notice(units.where(row.at, "derated_rate"), why)
        for row in units.records
        if row.derating_mw > row.capacity_mw
        or row.forced_outage_rate + row.derated_rate > 1
        or (row.derated_rate and not row.derating_mw)
    )
