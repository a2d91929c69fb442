"""Tables and columns of units and their outages, hourly series, and dated programmes."""

from preprocess.common.language import Text
from preprocess.study.commands import (
    ADEQUACY,
    DISPATCH,
    INVESTMENT,
    NETWORK,
    OPERATION,
    OUTAGES,
    OWN_PROGRAMME,
    RULES,
    SCREENING,
    SIMULATE_OWN,
    SIZE,
    SYSTEM,
    YEARLY_COSTS,
)
from preprocess.study.schema import Column, column, table
from preprocess.study.tables import common
from preprocess.study.tables.common import NODE, TECHNOLOGY, also_used_by, optional

USUAL_REPAIR_HOURS = 50

# fmt: off
REPAIR_HOURS = column("repair_hours", "horas_reparación", "number",
                      f"Mean length of a forced outage. Blank: {USUAL_REPAIR_HOURS}.",
                      f"Duración media de una salida forzada. En blanco: {USUAL_REPAIR_HOURS}.",
                      unit="h", minimum=1, used_by=ADEQUACY, is_added=True, aliases=("mttr_hours",))


def outage_columns(english: str, spanish: str) -> tuple[Column, Column]:
    """For hydro plants and lines, with the help of their rate."""
    rate = column("forced_outage_rate", "tasa_salida_forzada", "share", english, spanish, minimum=0,
                  below=1, used_by=ADEQUACY, is_added=True)
    return rate, REPAIR_HOURS


UNIT_MW = column("unit_mw", "unidad_mw", "number", "Size of one unit.", "Tamaño de una unidad.",
                 unit="MW", above=0, used_by=OPERATION)

COST_COLUMNS = (
    column("fixed_cost_kw_year", "costo_fijo_kw_año", "number",
           "Yearly fixed cost. Blank: fixed_om times investment, and 0 if already built.",
           "Costo fijo anual. En blanco: costo_fijo por la inversión, y 0 si ya existe.",
           unit="$/kW-year", minimum=0, used_by=INVESTMENT | SCREENING),
    column("foreign_investment", "inversión_externa", "share",
           "Share of investment paid abroad. Blank: 0.",
           "Fracción de la inversión pagada al exterior. En blanco: 0.",
           minimum=0, maximum=1, used_by=YEARLY_COSTS),
    column("foreign_om", "operación_externa", "share",
           "Share of operation and maintenance paid abroad. Blank: 0.",
           "Fracción de operación y mantenimiento pagada al exterior. En blanco: 0.",
           minimum=0, maximum=1, used_by=YEARLY_COSTS),
)

UNIT_COLUMNS = (
    column("forced_outage_rate", "tasa_salida_forzada", "share",
           "Chance that a unit is wholly out.",
           "Probabilidad de que una unidad esté totalmente fuera.",
           minimum=0, below=1, used_by=OUTAGES | SCREENING),
    column("derated_rate", "tasa_falla_parcial", "share",
           "Chance that a unit is partly out.",
           "Probabilidad de que una unidad esté parcialmente fuera.",
           minimum=0, below=1, used_by=OUTAGES | SCREENING),
    column("derated_share", "fracción_falla_parcial", "share",
           "Share of the unit that is lost when partly out.",
           "Fracción de la unidad que se pierde en falla parcial.",
           above=0, below=1, used_by=OUTAGES | SCREENING),
    REPAIR_HOURS,
    column("maintenance_days", "días_mantenimiento", "number",
           "Days of planned outage in a year.",
           "Días de salida programada al año.", unit="days", minimum=0, below=365,
           used_by=OUTAGES | SCREENING),
    column("min_load", "carga_mínima", "share",
           "Share of a unit that is its base block, and with `commitment` the least that it gives while it "
           "runs. Blank: one block, and no least.",
           "Fracción de la unidad que forma su bloque base, y con `commitment` lo mínimo que genera "
           "encendida. En blanco: un bloque, y sin mínimo.",
           minimum=0, maximum=1, used_by=YEARLY_COSTS | NETWORK),
    column("start_cost_mw", "costo_arranque_mw", "number", "With `commitment`: the cost of starting a MW.",
           "Con `commitment`: el costo de arrancar un MW.", unit="$/MW", minimum=0, used_by=NETWORK,
           is_added=True),
    column("ramp_per_hour", "rampa_por_hora", "share",
           "With `commitment`: the share of what is running by which output may change in an hour.",
           "Con `commitment`: la fracción de lo encendido en que la generación puede cambiar en una hora.",
           above=0, maximum=60, used_by=NETWORK, is_added=True),
    column("min_up_hours", "horas_mínimas_encendida", "number",
           "With `commitment`: the least time that it runs once started.",
           "Con `commitment`: el tiempo mínimo que opera tras arrancar.", unit="h", minimum=0,
           used_by=NETWORK, is_added=True),
    column("min_down_hours", "horas_mínimas_apagada", "number",
           "With `commitment`: the least time that it stays off once stopped.",
           "Con `commitment`: el tiempo mínimo que queda apagada tras parar.", unit="h", minimum=0,
           used_by=NETWORK, is_added=True),
    column("min_load_heat_rate_kcal_kwh", "consumo_carga_mínima_kcal_kwh", "number",
           "Heat rate of the base block. Blank: that at full load.",
           "Consumo específico del bloque base. En blanco: el de plena carga.",
           unit="kcal/kWh", above=0, used_by=YEARLY_COSTS),
    column("spinning_reserve", "reserva_rodante", "share",
           "Share of a unit that can be held as spinning reserve. Blank: 0.",
           "Fracción de la unidad que puede quedar como reserva rodante. En blanco: "
           "0.", minimum=0, maximum=1, used_by=YEARLY_COSTS | NETWORK),
    column("loading_order", "orden_carga", "integer",
           "Lower numbers are loaded first. Blank for all: by cost.",
           "Los números menores se cargan primero. Todo en blanco: por costo.",
           used_by=YEARLY_COSTS),
    column("peak_loading_order", "orden_carga_punta", "integer",
           "The same for the peak block. Blank: straight after the base block.",
           "Lo mismo para el bloque de punta. En blanco: justo tras el bloque base.",
           used_by=YEARLY_COSTS),
    column("fuel_inventory_per_kw", "inventario_combustible_por_kw", "number",
           "Value of a new unit's fuel stock. Blank: 0.",
           "Valor de la reserva de combustible de una unidad nueva. En blanco: 0.",
           unit="$/kW", minimum=0, used_by=YEARLY_COSTS),
    column("foreign_fuel", "combustible_externo", "share",
           "Share of fuel paid abroad. Blank: 0.",
           "Fracción del combustible pagada al exterior. En blanco: 0.",
           minimum=0, maximum=1, used_by=YEARLY_COSTS),
    *COST_COLUMNS,
)

_HOUR = column("hour", "hora", "integer", "1 is the first hour of 1 January.",
               "1 es la primera hora del 1 de enero.", required=True, minimum=1, maximum=8784)
_WEATHER_YEAR = column("weather_year", "año_meteorológico", "name",
                       "Which year these hours are of, if a series has several. Blank: it serves them all.",
                       "De qué año son estas horas, si una serie tiene varios. En blanco: sirve para todos.",
                       is_added=True, aliases=("año_climático",))
_YEAR = column("year", "año", "year", "Planning year.", "Año de planificación.", required=True)
_BUILT = column("plant", "central", "name", "A plant or a line.", "Una central o una línea.",
                required=True, refers_to=(*common.PLANT_NAMES, "lines.line"), aliases=("planta",))

TABLES = (
    table(
        "unit_defaults", "unidades_típicas",
        "Values by technology, for the cells that its plants leave blank.",
        "Valores por tecnología, para las celdas que sus centrales dejan en blanco.",
        TECHNOLOGY,
        optional(UNIT_MW, help=Text(
            "Largest unit: an existing plant is cut into equal units of at most this size.",
            "Unidad mayor: una central existente se divide en unidades iguales de hasta este "
            "tamaño.")),
        *also_used_by(SIZE, (*UNIT_COLUMNS, common.CONSTRUCTION_YEARS), "fixed_cost_kw_year",
                      "construction_years"),
        key=("technology",), used_by=SYSTEM | SIZE,
    ),
    table(
        "hourly_load", "carga_horaria",
        "A node's load through a year, in rows or with a column for each node. Only its shape is "
        "used.",
        "La carga de un nodo durante un año, en filas o con una columna por nodo. Solo se usa su "
        "forma.",
        NODE, _HOUR,
        column("load_mw", "carga_mw", "number", "Load.", "Carga.", unit="MW", required=True,
               minimum=0),
        _WEATHER_YEAR,
        key=("node", "hour", "weather_year"), wide=("node", "load_mw"), used_by=OUTAGES | SCREENING | DISPATCH,
    ),
    table(
        "hourly_availability", "disponibilidad_horaria",
        "What wind, sun or outages allow in each hour of the year of hourly_load, in rows or with a column "
        "for each plant or technology. The LP takes each season's mean for a plant that has no "
        "rows in availability.",
        "Lo que permiten el viento, el sol o las salidas en cada hora del año de carga_horaria, en filas o con "
        "una columna por central o tecnología. El modelo lineal toma la media de cada estación "
        "para una central sin filas en disponibilidad.",
        common.PLANT_OR_TECHNOLOGY,
        optional(NODE, help=Text("Blank: plants at every node.",
                                 "En blanco: las centrales de todos los nodos.")),
        *common.only_used_by(OPERATION, _HOUR),
        column("max_factor", "factor_máximo", "share", "Most output, as a share of capacity.",
               "Generación máxima, como fracción de la capacidad.", required=True, minimum=0,
               maximum=1),
        _WEATHER_YEAR,
        key=("name", "node", "hour", "weather_year"), wide=("name", "max_factor"), is_added=True,
        used_by=SYSTEM,
    ),
    table(
        "load_duration", "curva_duración",
        "Points of a load duration curve, for a node with no hourly load.",
        "Puntos de una curva de duración, para un nodo sin carga horaria.",
        NODE, common.SEASON,
        column("duration", "duración", "share", "Share of the time, from 0 to 1.",
               "Fracción del tiempo, de 0 a 1.", required=True, minimum=0, maximum=1),
        column("relative_load", "carga_relativa", "share", "Load exceeded for that long, any scale.",
               "Carga superada durante ese tiempo, en cualquier escala.", required=True, minimum=0),
        key=("node", "season", "duration"), used_by=OUTAGES | SCREENING | DISPATCH,
    ),
    table(
        "programme", "programa",
        "Your own dated programme, for the commands that take `--programme`.",
        "Su propio programa con fechas, para los comandos que admiten `--programme`.",
        _BUILT, _YEAR,
        column("added_mw", "agregado_mw", "number", "Whole units, or the growth of a hydro project or a line.",
               "Unidades enteras, o el crecimiento de un proyecto hidroeléctrico o una línea.", unit="MW",
               given_otherwise=True, minimum=0),
        column("retired_mw", "retirado_mw", "number",
               "What a plant other than hydro no longer has from this year on.",
               "Lo que una central no hidroeléctrica deja de tener desde este año.", unit="MW",
               minimum=0, used_by=OWN_PROGRAMME, is_added=True),
        column("added_mwh", "agregado_mwh", "number",
               "For storage with an investment_per_kwh: what it can hold.",
               "Para almacenamiento con inversión_por_kwh: lo que puede guardar.", unit="MWh", minimum=0,
               used_by=OWN_PROGRAMME - SIMULATE_OWN, is_added=True),
        column("added_charge_mw", "agregado_recarga_mw", "number",
               "For storage with a charge_investment_per_kw: what it can take.",
               "Para almacenamiento con inversión_recarga_por_kw: lo que puede tomar.", unit="MW", minimum=0,
               used_by=OWN_PROGRAMME - SIMULATE_OWN, is_added=True),
        key=("plant", "year"), used_by=OWN_PROGRAMME,
    ),
    table(
        "group_limits", "límites_grupo",
        "Limits on a group's energy, fuel or emissions, in each year and hydrology. Rows with one "
        "name add up.",
        "Límites a la energía, el combustible o las emisiones de un grupo, en cada año e "
        "hidrología. Las filas con un mismo nombre se suman.",
        column("group", "grupo", "name", "The group's name.", "Nombre del grupo.", required=True),
        column("member", "miembro", "name", "A plant, a technology or a fuel.",
               "Una central, una tecnología o un combustible.", required=True,
               refers_to=(*common.PLANT_NAMES, "technologies.technology", "fuels.fuel")),
        column("quantity", "magnitud", "choice", "What is limited: GWh, units of fuel, or tonnes.",
               "Lo que se limita: GWh, unidades de combustible o toneladas.", required=True,
               choices=(Text("energy", "energía"), Text("fuel", "combustible"),
                        Text("co2", "co2"))),
        column("limit", "límite", "number", "The most in a year; the same in all the group's rows.",
               "El máximo en un año; el mismo en todas las filas del grupo.", required=True,
               minimum=0),
        key=("group", "member"), used_by=RULES | ADEQUACY,
    ),
)
# fmt: on
