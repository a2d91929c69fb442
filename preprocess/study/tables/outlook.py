"""Tables of what surrounds a plan: values by year, deficit, outside markets and targets."""

from dataclasses import replace

from preprocess.common.language import Text
from preprocess.study.commands import (
    ADEQUACY,
    AT_THE_PEAK,
    COSTS,
    LINES,
    NETWORK,
    RULES,
    SCREENING,
    SIZE,
)
from preprocess.study.schema import column, table
from preprocess.study.tables import common
from preprocess.study.tables.common import NODE, optional

# fmt: off
_COLUMNS_BY_YEAR = (
    Text("investment_per_kw", "inversión_por_kw"), Text("fixed_cost_kw_year", "costo_fijo_kw_año"),
    Text("variable_cost_mwh", "costo_variable_mwh"), Text("price", "precio"),
    Text("price_per_gj", "precio_por_gj"), Text("price_per_mmbtu", "precio_por_mmbtu"),
    Text("import_price", "precio_importación"), Text("export_price", "precio_exportación"),
    Text("import_mw", "importación_mw"), Text("export_mw", "exportación_mw"),
    Text("firm_mw", "firme_mw"), Text("investment_per_kwh", "inversión_por_kwh"),
    Text("charge_investment_per_kw", "inversión_recarga_por_kw"),
)
_QUANTITIES = (
    Text("capacity_mw", "capacidad_mw"), Text("added_mw", "agregado_mw"),
    Text("investment_million", "inversión_millones"), Text("energy_gwh", "energía_gwh"),
    Text("fuel_units", "unidades_combustible"), Text("co2_mt", "co2_mt"),
    Text("energy_share", "fracción_energía"),
)

TABLES = (
    table(
        "by_year", "por_año",
        "Costs, prices and markets' MW that change with the years, in rows or with the years "
        "across. They go in a straight line between the years given, and stay level beyond them.",
        "Costos, precios y MW de mercados que cambian con los años, en filas o con los años a lo "
        "ancho. Van en línea recta entre los años dados, y quedan constantes fuera de ellos.",
        column("name", "nombre", "name", "A plant, a technology, a line, a fuel or a market.",
               "Una central, una tecnología, una línea, un combustible o un mercado.", required=True,
               refers_to=(*common.PLANT_NAMES, "lines.line", "markets.market", "fuels.fuel",
                          "technologies.technology")),
        column("column", "columna", "choice", "The column whose value goes by year.",
               "La columna cuyo valor cambia por año.", required=True, choices=_COLUMNS_BY_YEAR),
        column("year", "año", "year", "Planning year, in rising order.",
               "Año de planificación, en orden creciente.", required=True),
        column("value", "valor", "number", "In the unit of that column.",
               "En la unidad de esa columna.", required=True, minimum=0),
        key=("name", "column", "year"), years_across=("value",), is_added=True,
        used_by=COSTS | SCREENING | SIZE | ADEQUACY,
    ),
    table(
        "deficit", "déficit",
        "Tiers of load that may go unserved, each at its cost. With no rows, and in a hydrology of "
        "probability 0, all load must be served.",
        "Tramos de la carga que pueden quedar sin servir, cada uno con su costo. Sin filas, y en "
        "una hidrología de probabilidad 0, toda la carga debe servirse.",
        optional(NODE, help=Text("Blank: every node that has no rows of its own.",
                                 "En blanco: todo nodo sin filas propias.")),
        column("depth", "profundidad", "share",
               "The tier's own share of the load, not counting the cheaper tiers.",
               "La fracción de la carga de este tramo, sin contar los más baratos.", required=True,
               minimum=0, maximum=1),
        column("cost_mwh", "costo_mwh", "number", "Cost of a MWh not served.",
               "Costo de un MWh no servido.", unit="$/MWh", required=True, minimum=0),
        key=("node", "depth", "cost_mwh"), is_added=True, used_by=NETWORK,
    ),
    table(
        "reserves", "reservas",
        "Operating reserve: MW that running plants, storage and reservoirs keep spare in every block. "
        "The three "
        "amounts add up.",
        "Reserva operativa: MW que las centrales encendidas, el almacenamiento y los embalses dejan "
        "libres en cada bloque. Las tres cantidades se suman.",
        column("reserve", "reserva", "name", "The requirement's name.", "Nombre de la exigencia.",
               required=True),
        optional(NODE, help=Text("Where it must be held. Blank: at all nodes together.",
                                 "Dónde debe estar. En blanco: en todos los nodos juntos.")),
        column("mw", "mw", "number", "A fixed amount, such as the largest unit.",
               "Una cantidad fija, como la unidad mayor.", unit="MW", default=0, minimum=0),
        column("load_share", "fracción_carga", "share", "A share of the load.", "Una fracción de la carga.",
               default=0, minimum=0, maximum=1),
        column("variable_share", "fracción_variable", "share", "A share of what wind and sun could give.",
               "Una fracción de lo que podrían generar el viento y el sol.", default=0, minimum=0, maximum=1),
        column("shortage_cost", "costo_faltante", "number",
               "The cost of lacking a MW for an hour. Blank: none may be lacking.",
               "El costo de que falte un MW durante una hora. En blanco: no puede faltar.", unit="$/MWh",
               minimum=0),
        key=("reserve", "node"), marks=("mw", "load_share", "variable_share"), is_added=True, used_by=NETWORK,
    ),
    table(
        "markets", "mercados",
        "Neighbours outside the study, from which a node may buy and to which it may sell.",
        "Vecinos fuera del estudio, a los que un nodo puede comprar y vender.",
        column("market", "mercado", "name", "The market's name.", "Nombre del mercado.",
               required=True),
        NODE,
        column("import_mw", "importación_mw", "number",
               "Most that can be bought, times the market's max_factor in availability. Blank: 0.",
               "Lo máximo que se puede comprar, por el factor_máximo del mercado en disponibilidad. "
               "En blanco: 0.", unit="MW", minimum=0, used_by=NETWORK),
        column("export_mw", "exportación_mw", "number", "Most that can be sold. Blank: 0.",
               "Lo máximo que se puede vender. En blanco: 0.", unit="MW", minimum=0, used_by=NETWORK),
        column("import_price", "precio_importación", "number", "Price of what is bought.",
               "Precio de lo que se compra.", unit="$/MWh", minimum=0, used_by=NETWORK),
        column("export_price", "precio_exportación", "number", "Price of what is sold.",
               "Precio de lo que se vende.", unit="$/MWh", minimum=0, used_by=NETWORK),
        column("firm_mw", "firme_mw", "number", "What can be counted on at the peak. Blank: 0.",
               "Con cuánto se puede contar en la punta. En blanco: 0.", unit="MW", minimum=0,
               used_by=LINES & AT_THE_PEAK),
        *common.only_used_by(LINES, common.FIRST_YEAR, common.LAST_YEAR),
        key=("market",), is_added=True, used_by=LINES,
        marks=("import_mw", "export_mw", "import_price", "export_price", "firm_mw"),
    ),
    table(
        "targets", "metas",
        "Rules on capacity, pace, budget, energy, fuel or emissions. A row holds in each period "
        "whose last year lies within its years.",
        "Reglas sobre capacidad, ritmo, presupuesto, energía, combustible o emisiones. Una fila "
        "rige en cada período cuyo último año cae dentro de sus años.",
        column("target", "meta", "name", "The target's name.", "Nombre de la meta.", required=True),
        column("quantity", "magnitud", "choice",
               "What is summed. All but capacity_mw and energy_share are amounts a year.",
               "Lo que se suma. Salvo capacidad_mw y fracción_energía, son cantidades por año.",
               required=True, choices=_QUANTITIES),
        column("of", "de", "name",
               "Plants, lines, technologies or fuels, joined by +. Blank: every plant.",
               "Centrales, líneas, tecnologías o combustibles, unidos con +. En blanco: todas las "
               "centrales."),
        optional(NODE, help=Text("Blank: all nodes together.", "En blanco: todos los nodos juntos.")),
        replace(common.HYDROLOGY, help=Text("Blank: the expected value.",
                                            "En blanco: el valor esperado.")),
        common.FROM_YEAR, common.TO_YEAR,
        column("at_least", "al_menos", "share", "The least, in the quantity's unit.",
               "El mínimo, en la unidad de la magnitud.", minimum=0, aliases=("mínimo",)),
        column("at_most", "como_máximo", "share", "The most, in the quantity's unit.",
               "El máximo, en la unidad de la magnitud.", minimum=0, aliases=("máximo",)),
        key=("target", "from_year", "node", "hydrology", "to_year", "quantity", "of"),
        marks=("at_least", "at_most"), is_added=True, used_by=RULES,
    ),
)
# fmt: on
