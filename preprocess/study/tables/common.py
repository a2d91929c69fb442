"""Columns that several tables share."""

from collections.abc import Sequence
from dataclasses import replace

from preprocess.study.commands import OPERATION, SCREENING, Commands
from preprocess.study.schema import Column, column

# The technologies that hydro plants and lines take by default may be named in either language.
SYNONYMS = (("hydro", "hidro", "hidroelectrica"), ("line", "linea"))

# fmt: off
PLANT_NAMES = ("existing_plants.plant", "candidate_plants.plant", "hydro_plants.plant")

NODE = column("node", "nodo", "name", "A node of the nodes table.", "Un nodo de la tabla nodos.",
              required=True, refers_to=("nodes.node",))
SEASON = column("season", "estación", "name", "Blank: every season.",
                "En blanco: todas las estaciones.", refers_to=("seasons.season",),
                aliases=("temporada",))
HYDROLOGY = column("hydrology", "hidrología", "name", "Blank: every hydrology.",
                   "En blanco: todas las hidrologías.", refers_to=("hydrologies.hydrology",))
PLANT = column("plant", "central", "name", "The plant's name, used by no other plant or line.",
               "Nombre de la central, distinto del de toda otra central o línea.",
               required=True, aliases=("planta",))
HYDRO_PLANT = column("plant", "central", "name", "A plant of hydro_plants.",
                     "Una central de centrales_hidro.", required=True,
                     refers_to=("hydro_plants.plant",), aliases=("planta",))
TECHNOLOGY = column("technology", "tecnología", "name", "A row of the technologies table.",
                    "Una fila de la tabla tecnologías.", required=True,
                    refers_to=("technologies.technology",))
PLANT_OR_TECHNOLOGY = column("name", "nombre", "name", "A plant, a technology or a market.",
                             "Una central, una tecnología o un mercado.", required=True,
                             refers_to=(*PLANT_NAMES, "markets.market", "technologies.technology"))
MONTH = column("month", "mes", "month", "1 to 12, or the month's name.",
               "De 1 a 12, o el nombre del mes.", required=True)
FIRST_MONTH = replace(MONTH, name="first_month", spanish="primer_mes", aliases=("mes_inicial",))
LAST_MONTH = replace(MONTH, name="last_month", spanish="último_mes", aliases=("mes_final",))
FIRST_YEAR = column("first_year", "primer_año", "year",
                    "First planning year in service. Blank: already there.",
                    "Primer año de planificación en servicio. En blanco: ya existe.",
                    aliases=("año_inicial",), used_by=OPERATION)
LAST_YEAR = column("last_year", "último_año", "year",
                   "Last planning year in service. Blank: never retired.",
                   "Último año de planificación en servicio. En blanco: no se retira.",
                   aliases=("año_final",), used_by=OPERATION)
EARLIEST_YEAR = column("earliest_year", "año_más_temprano", "year",
                       "Nothing is added before this year.", "No se agrega nada antes de este año.",
                       used_by=OPERATION)
LATEST_YEAR = column("latest_year", "año_más_tardío", "year",
                     "Nothing is added in a period that starts after this year.",
                     "No se agrega nada en un período que empiece después de este año.",
                     used_by=OPERATION)
CONSTRUCTION_YEARS = column(
    "construction_years", "años_construcción", "integer",
    "Years from the decision to service. It cannot enter sooner, and pays interest meanwhile. Blank: 0.",
    "Años desde la decisión hasta la entrada. No puede entrar antes, y paga intereses mientras tanto. "
    "En blanco: 0.", unit="years", minimum=0, maximum=30, used_by=OPERATION | SCREENING, is_added=True)
FROM_YEAR = column("from_year", "desde_año", "year", "Blank: from the start.", "En blanco: desde el inicio.")
TO_YEAR = column("to_year", "hasta_año", "year", "Blank: to the end.", "En blanco: hasta el final.")
EXISTING_MW = column("existing_mw", "existente_mw", "number", "Capacity that is already built.",
                     "Capacidad ya construida.", unit="MW", default=0, minimum=0)
# fmt: on


def optional(declared: Column, **changes: object) -> Column:
    return replace(declared, required=False, **changes)  # type: ignore[arg-type]


def only_used_by(commands: Commands, *shared: Column) -> list[Column]:
    """Shared columns, in a table that just these commands use."""
    return [replace(column, used_by=commands & (column.used_by or commands)) for column in shared]


def also_used_by(commands: Commands, shared: Sequence[Column], *names: str) -> list[Column]:
    """Shared columns, in a table where more commands use those named."""
    return [
        replace(column, used_by=commands | (column.used_by or commands))
        if column.name in names
        else column
        for column in shared
    ]
