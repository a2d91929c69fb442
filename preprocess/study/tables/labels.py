"""The table of what reports call a study's names, in each language."""

from preprocess.common.language import Text
from preprocess.study.commands import EVERY_COMMAND
from preprocess.study.schema import column, table

# fmt: off
# What may have a label, and the columns that define such names.
LABELLED = {
    Text("plant", "central"): ("existing_plants.plant", "candidate_plants.plant", "hydro_plants.plant"),
    Text("line", "línea"): ("lines.line",),
    Text("market", "mercado"): ("markets.market",),
    Text("node", "nodo"): ("nodes.node",),
    Text("technology", "tecnología"): ("technologies.technology",),
    Text("fuel", "combustible"): ("fuels.fuel",),
    Text("season", "estación"): ("seasons.season",),
    Text("block", "bloque"): ("blocks.block",),
    Text("hydrology", "hidrología"): ("hydrologies.hydrology",),
    Text("period", "período"): ("periods.period",),
    Text("target", "meta"): ("targets.target", "constraints.constraint", "group_limits.group"),
}

TABLES = (
    table(
        "labels", "etiquetas",
        "What reports call the study's names, in each language. Result tables and messages keep the "
        "names themselves.",
        "Cómo llaman los informes a los nombres del estudio, en cada idioma. Las tablas de resultados "
        "y los mensajes conservan los nombres mismos.",
        column("name", "nombre", "name",
               "A plant, line, market, node, technology, fuel, season, block, hydrology, period or target.",
               "Una central, línea, mercado, nodo, tecnología, combustible, estación, bloque, hidrología, "
               "período o meta.", required=True),
        column("en", "en", "text", "Its label in English. Blank: the name.",
               "Su etiqueta en inglés. En blanco: el nombre.", aliases=("english", "inglés")),
        column("es", "es", "text", "Its label in Spanish. Blank: the name.",
               "Su etiqueta en español. En blanco: el nombre.", aliases=("spanish", "español")),
        column("of", "de", "choice", "What it names. Blank: everything that has this name.",
               "Lo que nombra. En blanco: todo lo que tenga ese nombre.", choices=tuple(LABELLED)),
        key=("name", "of"), marks=("en", "es"), is_added=True, used_by=EVERY_COMMAND,
    ),
)
# fmt: on
