"""Tables of fuels, technologies, and plants other than hydro."""

from dataclasses import replace

from preprocess.common.language import Text
from preprocess.study.commands import (
    ADEQUACY,
    AT_THE_PEAK,
    COSTS,
    DATED,
    INVESTMENT,
    LINES,
    NO_COMMAND,
    OPERATION,
    PLAN,
    SCREENING,
    SIZE,
    SOLVE,
    STAGES,
    SYSTEM,
)
from preprocess.study.schema import column, table
from preprocess.study.tables import common, units, yearly
from preprocess.study.tables.common import NODE, PLANT, SEASON, TECHNOLOGY, only_used_by

# fmt: off
_RUNNING = (
    column("fuel", "combustible", "name", "A row of the fuels table. Blank: it burns none.",
           "Una fila de la tabla combustibles. En blanco: no consume.", refers_to=("fuels.fuel",)),
    column("heat_rate_kcal_kwh", "consumo_específico_kcal_kwh", "number",
           "Heat used per kWh at full load.", "Calor consumido por kWh a plena carga.",
           unit="kcal/kWh", above=0, used_by=COSTS | SCREENING),
    *units.HEAT_RATES,
    column("variable_cost_mwh", "costo_variable_mwh", "number", "Running cost besides fuel.",
           "Costo de operación aparte del combustible.", unit="$/MWh", default=0, minimum=0,
           used_by=COSTS | SCREENING),
    column("storage_hours", "horas_almacenamiento", "number",
           "For batteries and pumped storage: hours at full power that it holds.",
           "Para baterías y bombeo: horas a plena potencia que almacena.", unit="h", above=0,
           used_by=OPERATION),
    column("round_trip", "eficiencia_ciclo", "share",
           "For storage: energy given back over energy taken.",
           "Para almacenamiento: energía devuelta entre energía tomada.", above=0, maximum=1,
           used_by=OPERATION),
    column("standing_loss", "pérdida_por_hora", "share",
           "For storage: the share of what it holds that is lost in an hour. Blank: 0.",
           "Para almacenamiento: la fracción de lo guardado que se pierde en una hora. En blanco: 0.",
           minimum=0, below=1, used_by=LINES, is_added=True),
)
_OF_NEW_PLANTS = ("fuel_inventory_per_kw", "foreign_investment")

TABLES = (
    table(
        "fuels", "combustibles",
        "Prices and contents per unit of fuel, such as a barrel or a tonne.",
        "Precios y contenidos por unidad de combustible, como el barril o la tonelada.",
        column("fuel", "combustible", "name", "The fuel's name.", "Nombre del combustible.",
               required=True),
        column("price", "precio", "number", "Price of a unit.", "Precio de una unidad.", unit="$",
               given_otherwise=True, minimum=0),
        *units.PRICES,
        column("gcal_per_unit", "gcal_por_unidad", "number", "Heat in a unit.",
               "Calor de una unidad.", unit="Gcal", given_otherwise=True, above=0),
        *units.HEATS,
        column("price_year", "año_precio", "year", "Year of the price. Blank: the study's first.",
               "Año del precio. En blanco: el primero del estudio."),
        column("escalation", "escalamiento", "share", "Real yearly rise of the price.",
               "Aumento real anual del precio.", default=0, above=-1, below=1),
        column("co2_t_per_unit", "co2_t_por_unidad", "number", "CO2 from burning a unit.",
               "CO2 emitido al quemar una unidad.", unit="t", default=0, minimum=0),
        key=("fuel",), used_by=COSTS | SCREENING,
    ),
    table(
        "technologies", "tecnologías",
        "Kinds of plant and line. Hydro plants use `hydro` and lines `line` unless they name one.",
        "Tipos de central y de línea. Las hidroeléctricas usan `hidro` (o `hydro`) y las líneas "
        "`línea` (o `line`) si no nombran otra.",
        column("technology", "tecnología", "name", "The technology's name.",
               "Nombre de la tecnología.", required=True),
        column("life_years", "vida_años", "number", "Years until it is built again.",
               "Años hasta su reposición.", unit="years", required=True, above=0,
               used_by=INVESTMENT | SCREENING | SIZE),
        column("fixed_om", "costo_fijo", "share", "Yearly fixed cost, as a share of investment.",
               "Costo fijo anual, como fracción de la inversión.", required=True, minimum=0,
               below=1, used_by=INVESTMENT | SCREENING | SIZE,
               advice=Text("It is a fraction of the investment, such as 0.02, and not $/kW-year. "
                           "A cost in $/kW-year goes under the plants' fixed_cost_kw_year.",
                           "Es una fracción de la inversión, como 0.02, y no $/kW-año. Un costo en "
                           "$/kW-año va en costo_fijo_kw_año de las centrales.")),
        column("capacity_credit", "crédito_potencia", "share",
               "Share of a MW that counts at the peak.",
               "Fracción de cada MW que cuenta en la punta.", default=1, minimum=0, maximum=1,
               used_by=AT_THE_PEAK | STAGES | SIZE),
        column("kind", "clase", "choice",
               "How its plants run. `variable` is for wind and sun, which follow their "
               "availability and have no unit outages. Blank: inferred, and the run says how.",
               "Cómo operan sus centrales. `variable` es para viento y sol, que siguen su "
               "disponibilidad sin fallas de unidades. En blanco: se deduce, y la corrida lo dice.",
               choices=(Text("dispatchable", "despachable"), Text("variable", "variable"),
                        Text("storage", "almacenamiento"), Text("hydro", "hidro"),
                        Text("line", "línea")),
               aliases=("tipo",), is_added=True, used_by=SYSTEM),
        column("renewable", "renovable", "choice",
               "Whether `plan` counts it in the renewable share. Blank: only hydro, wind and sun.",
               "Si `plan` la cuenta en la fracción renovable. En blanco: solo hidro, viento y sol.",
               choices=(Text("yes", "sí"), Text("no", "no")), is_added=True, used_by=PLAN),
        column("name", "nombre", "text",
               "What reports call it. Technologies with one name are shown together.",
               "Cómo la llaman los informes. Las tecnologías de igual nombre se muestran juntas.",
               is_added=True),
        column("colour", "color", "colour",
               "Its colour in reports, such as #1F77B4. Blank: the usual one for its kind.",
               "Su color en los informes, como #1F77B4. En blanco: el habitual para su clase.",
               is_added=True),
        key=("technology",), required=True, used_by=SYSTEM | STAGES | SIZE,
    ),
    table(
        "availability", "disponibilidad",
        "Bounds on the output of plants, hydro too. A plant's row beats its technology's; then the "
        "row with more keys wins.",
        "Límites de generación de las centrales, también las hidroeléctricas. La fila de una "
        "central gana a la de su tecnología; luego gana la fila con más claves.",
        common.PLANT_OR_TECHNOLOGY,
        SEASON,
        column("block", "bloque", "name", "Blank: every block.", "En blanco: todos los bloques.",
               refers_to=("blocks.block",)),
        common.HYDROLOGY,
        common.optional(NODE, is_added=True, help=Text(
            "Blank: plants at every node.", "En blanco: las centrales de todos los nodos.")),
        column("max_factor", "factor_máximo", "share",
               "Most output, as a share of capacity. For a dispatchable plant it includes outages.",
               "Generación máxima, como fracción de la capacidad. En una central despachable "
               "incluye las fallas.", default=1, minimum=0,
               maximum=1),
        column("min_factor", "factor_mínimo", "share",
               "Least output, as a share of capacity. A hydro plant owes it as far as it has water.",
               "Generación mínima, como fracción de la capacidad. Una hidroeléctrica la cumple "
               "hasta donde tenga agua.", default=0, minimum=0, maximum=1, used_by=COSTS | SIZE | ADEQUACY),
        key=("name", "season", "block", "hydrology", "node"), used_by=SYSTEM | SIZE,
    ),
    table(
        "credits", "créditos",
        "Capacity credits by plant, node, season or year, in place of the technology's. A plant's "
        "row beats its technology's; then the row with more keys wins. If any row has a season, "
        "the reserve must hold in every season.",
        "Créditos de potencia por central, nodo, estación o año, en lugar del de la tecnología. La "
        "fila de una central gana a la de su tecnología; luego gana la fila con más claves. Si "
        "alguna fila tiene estación, la reserva debe cumplirse en todas las estaciones.",
        column("name", "nombre", "name", "A plant or a technology.",
               "Una central o una tecnología.", required=True,
               refers_to=(*common.PLANT_NAMES, "technologies.technology")),
        column("credit", "crédito", "share", "Share of a MW that counts at the peak.",
               "Fracción de cada MW que cuenta en la punta.", required=True, minimum=0, maximum=1,
               aliases=("capacity_credit", "crédito_potencia")),
        common.optional(NODE, help=Text(
            "Blank: plants at every node.", "En blanco: las centrales de todos los nodos.")),
        SEASON,
        column("from_year", "desde_año", "year",
               "It holds for all the plant's MW from this year, until a row with a later one. "
               "Blank: from the start.",
               "Rige para todos los MW de la central desde este año, hasta una fila con uno "
               "posterior. En blanco: desde el inicio.",
               aliases=("year", "año", "first_year", "primer_año", "año_inicial")),
        key=("name", "node", "season", "from_year"), is_added=True,
        used_by=AT_THE_PEAK | STAGES | SIZE,
    ),
    table(
        "existing_plants", "centrales_existentes",
        "Plants other than hydro that exist or are already decided.",
        "Centrales no hidroeléctricas que existen o ya están decididas.",
        PLANT, NODE, TECHNOLOGY,
        column("capacity_mw", "capacidad_mw", "number", "Installed capacity.",
               "Capacidad instalada.", unit="MW", required=True, minimum=0,
               aliases=("potencia_mw",)),
        common.FIRST_YEAR, common.LAST_YEAR, *only_used_by(OPERATION, *_RUNNING),
        column("units", "unidades", "integer", "Equal units that share the capacity.",
               "Unidades iguales entre las que se reparte la capacidad.", minimum=1,
               used_by=OPERATION),
        column("charge_mw", "recarga_mw", "number", "For storage: the most that it takes. Blank: capacity_mw.",
               "Para almacenamiento: lo máximo que toma. En blanco: capacidad_mw.", unit="MW", above=0,
               used_by=LINES, is_added=True),
        column("retire_from", "retiro_desde", "year",
               "From this year the plan may close any part of it, for good. Blank: it may not.",
               "Desde este año el plan puede cerrar cualquier parte, para siempre. En blanco: no "
               "puede.", used_by=SOLVE, is_added=True),
        *(replace(entry, used_by=NO_COMMAND) if entry.name in _OF_NEW_PLANTS else entry
          for entry in only_used_by(OPERATION, *yearly.UNIT_COLUMNS)),
        key=("plant",), used_by=OPERATION,
    ),
    table(
        "candidate_plants", "centrales_candidatas",
        "Plants other than hydro that may be built.",
        "Centrales no hidroeléctricas que se pueden construir.",
        PLANT, NODE, TECHNOLOGY,
        column("investment_per_kw", "inversión_por_kw", "number", "Cost of building it. Blank: from by_year.",
               "Costo de construirla. En blanco: el de por_año.", unit="$/kW", given_otherwise=True,
               minimum=0,
               used_by=INVESTMENT | SCREENING),
        column("investment_per_kwh", "inversión_por_kwh", "number",
               "For storage: the cost of holding a kWh of output. The plan then chooses its MWh apart.",
               "Para almacenamiento: el costo de guardar un kWh de salida. El plan elige entonces sus "
               "MWh aparte.",
               unit="$/kWh", above=0, used_by=SOLVE, is_added=True),
        column("charge_investment_per_kw", "inversión_recarga_por_kw", "number",
               "For storage: the cost of a kW of charging. The plan then chooses those MW apart.",
               "Para almacenamiento: el costo de un kW de recarga. El plan elige entonces esos MW aparte.",
               unit="$/kW", above=0, used_by=SOLVE, is_added=True),
        yearly.UNIT_MW, common.EARLIEST_YEAR, common.LATEST_YEAR, common.CONSTRUCTION_YEARS,
        *_RUNNING,
        column("max_units_per_year", "máx_unidades_por_año", "integer",
               "Most units that a dated programme may add in a year.",
               "Máximo de unidades que un programa fechado puede agregar en un año.", minimum=0,
               used_by=DATED),
        *yearly.UNIT_COLUMNS,
        key=("plant",), used_by=SYSTEM,
    ),
    table(
        "build_limits", "límites_construcción",
        "Potential that opens year by year. What is unused carries over. No rows: no limit.",
        "Potencial que se abre año por año. Lo no usado se acumula. Sin filas no hay límite.",
        column("plant", "central", "name", "A candidate or a hydro project.",
               "Una central candidata o un proyecto hidroeléctrico.", required=True,
               refers_to=("candidate_plants.plant", "hydro_plants.plant"), aliases=("planta",)),
        column("year", "año", "year", "The planning year in which it opens.",
               "El año de planificación en que se abre.", required=True),
        column("added_mw", "agregado_mw", "number", "Potential that opens.",
               "Potencial que se abre.", unit="MW", required=True, minimum=0),
        key=("plant", "year"), used_by=OPERATION,
    ),
)
# fmt: on
