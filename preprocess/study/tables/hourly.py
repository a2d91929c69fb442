"""The table that points to files of hourly series. Its columns are also the commands' options."""

from preprocess.common.language import Text
from preprocess.study.commands import SYSTEM
from preprocess.study.schema import column, table
from preprocess.study.tables.common import NODE, PLANT_OR_TECHNOLOGY, optional

INTERPOLATED_HOURS = 4

# fmt: off
READING = (
    column("sheet", "hoja", "name", "The sheet, if the file is a workbook with several.",
           "La hoja, si el archivo es un libro con varias."),
    column("column", "columna", "text", "The header or letter of the values. Join several with + to add them.",
           "El encabezado o la letra de los valores. Una varios con + para sumarlos."),
    column("area", "área", "name", "The area, if the file has rows for several. Join several with +.",
           "El área, si el archivo tiene filas de varias. Una varias con +."),
    column("year", "año", "year", "The calendar year to take from the file.",
           "El año calendario que se toma del archivo."),
    column("time_zone", "zona_horaria", "text",
           "Your local time, to which the series is moved: UTC-6 or America/Costa_Rica.",
           "Su hora local, a la que se lleva la serie: UTC-6 o America/Costa_Rica."),
    column("file_zone", "zona_archivo", "text", "The zone of the file's times, if it does not say: UTC.",
           "La zona de las horas del archivo, si no la indica: UTC."),
    column("missing_code", "código_faltante", "text", "What stands for a missing value, such as -999.",
           "Lo que representa un dato faltante, como -999."),
    column("gaps", "huecos", "choice",
           f"interpolate fills up to {INTERPOLATED_HOURS} hours. copy_week also fills up to a week, "
           "from the week before.",
           f"interpolar llena hasta {INTERPOLATED_HOURS} horas. copiar_semana llena además hasta una "
           "semana, con la anterior.",
           default="refuse",
           choices=(Text("refuse", "rechazar"), Text("interpolate", "interpolar"),
                    Text("copy_week", "copiar_semana"))),
    column("stamps", "marcas", "choice", "Whether a time is the start or the end of its step.",
           "Si una hora es el inicio o el fin de su paso.",
           choices=(Text("start", "inicio"), Text("end", "fin"))),
    column("step_minutes", "paso_minutos", "integer", "How long a row lasts, if the file has no times.",
           "Cuánto dura una fila, si el archivo no tiene horas.", minimum=1, maximum=60),
    column("date_order", "orden_fecha", "choice", "For dates that read either way.",
           "Para fechas que se pueden leer de dos maneras.",
           choices=(Text("day_first", "día_primero"), Text("month_first", "mes_primero"))),
    column("decimal_mark", "signo_decimal", "choice", "For numbers that read either way, such as 1.250.",
           "Para números que se pueden leer de dos maneras, como 1.250.",
           choices=(Text("point", "punto"), Text("comma", "coma"))),
)

TABLES = (
    table(
        "hourly_records", "registros_horarios",
        "Hourly series that are in outside files, as their operator publishes them. A row with a name "
        "adds to hourly_availability, and one with only a node adds to hourly_load.",
        "Series horarias que están en archivos aparte, tal como las publica su operador. Una fila con "
        "nombre se agrega a disponibilidad_horaria, y una con solo el nodo, a carga_horaria.",
        optional(NODE, help=Text(
            "Whose load it is. With a name: where its plants are, or blank for everywhere.",
            "De quién es la carga. Con un nombre: dónde están sus centrales, o en blanco para todas.")),
        optional(PLANT_OR_TECHNOLOGY, help=Text(
            "The plant, technology or market whose output it is. Blank: a load.",
            "La central, tecnología o mercado cuya generación es. En blanco: una carga.")),
        column("file", "archivo", "text", "The file, relative to the study.",
               "El archivo, relativo al estudio.", required=True),
        column("capacity_mw", "capacidad_mw", "number", "For output in MW: the MW that it is a share of.",
               "Para generación en MW: los MW de los que es fracción.", unit="MW", above=0),
        *READING,
        key=("node", "name", "year"), is_added=True, used_by=SYSTEM,
    ),
)
# fmt: on
