"""modelo-global hydro flows | stages | simulate | size | design-head"""

from typing import Any

import click

from model.cli.bilingual import Group, argument, option
from model.cli.common import PATH
from model.cli.job import Job, job_command
from model.cli.values import Number, Price, Values
from preprocess.common.errors import InputError
from preprocess.common.language import Text, tr

plant_option = option(
    "--plant", en="One plant of hydro_plants.", es="Una central de centrales_hidro."
)
firm_option = option(
    "--firm-price",
    type=Number(),
    en="Per kW-year of firm power.",
    es="Por kW-año de potencia firme.",
)


def _choice(name: str, words: str, en: str, es: str, default: str | None = None) -> Any:
    return option(
        name, type=click.Choice(words.split(), case_sensitive=False), default=default, en=en, es=es
    )


@job_command(
    "hydro flows",
    "Read a flow file, and report its gaps, duplicates and spikes.",
    "Lee un archivo de caudales e informa sus huecos, duplicados y picos.",
    argument("path", metavar="FILE", type=PATH),
    takes_keys=False,
)
@option(
    "--station", en="One station or column of the file.", es="Una estación o columna del archivo."
)
@option(
    "--unit",
    en="If the file states none: m3/s, l/s, cfs, ML/day, hm3/month, …",
    es="Si el archivo no la indica: m3/s, l/s, cfs, ML/día, hm3/mes, …",
)
@option(
    "--columns",
    en="If the file does not name them, as in station,day,month,year,flow.",
    es="Si el archivo no las nombra, como en estación,día,mes,año,caudal.",
)
@option(
    "--century",
    type=int,
    en="For years of two digits: 1900 if the record starts in 19xx, 2000 if in 20xx.",
    es="Para años de dos cifras: 1900 si el registro empieza en 19xx, 2000 si en 20xx.",
)
@option(
    "--missing-code",
    en="What stands for a missing value, such as -100.",
    es="Lo que representa un dato faltante, como -100.",
)
@_choice(
    "--date-order",
    "day_first month_first",
    "For dates that read either way.",
    "Para fechas que se leen de dos maneras.",
)
@_choice(
    "--gaps",
    "report refuse interpolate monthly_mean drop_years",
    "What to do with gaps.",
    "Qué hacer con los huecos.",
    "report",
)
@_choice(
    "--duplicates",
    "report refuse first last mean",
    "With a date that has two values.",
    "Con una fecha que tiene dos valores.",
    "report",
)
@_choice(
    "--spikes",
    "keep refuse as_gaps",
    "With suspect values.",
    "Con los valores sospechosos.",
    "keep",
)
@option(
    "--mean", type=Number(), en="Scale to this mean, in m3/s.", es="Escala a esta media, en m3/s."
)
def flows(job: Job, **keys: Any) -> None:
    from model import api
    from reports.hydro.flows import describe_flows

    job.finish(api.hydro_flows(job.path, mean_m3s=keys.pop("mean"), **keys), describe_flows)


@job_command(
    "hydro stages",
    "Show each project's stages and contribution matrix.",
    "Muestra las etapas y la matriz de aportes de cada proyecto.",
)
@plant_option
def stages(job: Job, plant: str | None) -> None:
    from model.hydro.stages import show_stages
    from reports.hydro.design import describe_stages

    job.finish(show_stages(job.scenario, plant), describe_stages)


@job_command(
    "hydro simulate",
    "Run plants through their flow records.",
    "Simula las centrales con sus registros de caudal.",
)
@plant_option
@option(
    "--daily/--monthly",
    en="By days, or by months (the default).",
    es="Por días, o por meses (por omisión).",
)
@option(
    "--years",
    type=Values(whole=True),
    en="Report only these calendar years.",
    es="Informa solo estos años calendario.",
)
@option(
    "--size",
    "sizes_mw",
    type=Values(),
    en="Capacities to try, in MW.",
    es="Capacidades por probar, en MW.",
)
@option(
    "--design-flow",
    "design_flows_m3s",
    type=Values(),
    en="Daily: design flows to try.",
    es="Diaria: caudales de diseño por probar.",
)
@option(
    "--min-level",
    "min_levels_m",
    type=Values(),
    en="Daily: lowest levels to try.",
    es="Diaria: niveles mínimos por probar.",
)
@option(
    "--max-level",
    "max_levels_m",
    type=Values(),
    en="Daily: highest levels to try.",
    es="Diaria: niveles máximos por probar.",
)
@option(
    "--units",
    type=Values(whole=True),
    en="Daily: numbers of units to try.",
    es="Diaria: números de unidades por probar.",
)
@option(
    "--peak-hours",
    type=Number(),
    en="Daily: peak hours in a day (5).",
    es="Diaria: horas de punta al día (5).",
)
@option(
    "--protect-peak",
    is_flag=True,
    default=None,
    en="Daily: the peak may draw below the lower band.",
    es="Diaria: la punta puede bajar de la banda inferior.",
)
@option(
    "--peak-price",
    type=Price(),
    en="Daily: per MWh, or by season as wet=40,dry=70.",
    es="Diaria: por MWh, o por estación como húmeda=40,seca=70.",
)
@option(
    "--base-price",
    type=Price(),
    en="Daily: the same for the other hours.",
    es="Diaria: lo mismo para las demás horas.",
)
@firm_option
def simulate(job: Job, daily: bool, **keys: Any) -> None:
    from model import api
    from reports.hydro.simulation import describe_daily, describe_monthly

    given = {key: value for key, value in keys.items() if value is not None}
    scenario, job.subfolder = job.scenario, "hydro-daily" if daily else "hydro-monthly"
    if daily:
        results = job.run(api.hydro_daily, **given)
    elif set(given) - {"plant", "years", "sizes_mw"}:
        why = tr(
            "Variants, peak hours and prices are for daily runs.",
            "Las variantes, las horas de punta y los precios son de la simulación diaria.",
        )
        raise InputError.at("hydro simulate", why, tr("Add --daily.", "Agregue --daily."))
    else:
        results = api.hydro_monthly(scenario, **given)
    job.finish(results, describe_daily if daily else describe_monthly)


@job_command(
    "hydro size",
    "Find a plant's best capacity, at tariffs or at the plan's prices.",
    "Busca la mejor capacidad de una central, con tarifas o con los precios del plan.",
)
@plant_option
@option(
    "--energy-price",
    type=Price(),
    en="Per MWh, or by season as wet=40,dry=70.",
    es="Por MWh, o por estación como húmeda=40,seca=70.",
)
@firm_option
def size(job: Job, **keys: Any) -> None:
    from model.hydro.sizing import size_plant
    from reports.hydro.design import describe_size

    job.finish(job.run(size_plant, **keys), describe_size)


@job_command(
    "hydro design-head",
    "Choose the design head, from a table of heads or a study.",
    "Elige la caída de diseño, con una tabla de caídas o un estudio.",
    argument("path", metavar="HEADS_OR_STUDY", type=PATH),
)
@plant_option
@_choice(
    "--turbine", "francis kaplan pelton", "Its usual range of heads.", "Su rango usual de caídas."
)
@option(
    "--min-ratio",
    type=Number(),
    en="Least usable head over design head.",
    es="Menor caída aprovechable entre la de diseño.",
)
@option(
    "--max-ratio",
    type=Number(),
    en="Greatest usable head over design head.",
    es="Mayor caída aprovechable entre la de diseño.",
)
@option(
    "--by-flow",
    is_flag=True,
    en="Weigh time by turbined flow.",
    es="Pondera el tiempo por el caudal turbinado.",
)
@option(
    "--classes",
    type=click.IntRange(1, 1000),
    default=12,
    en="Of the histogram.",
    es="Del histograma.",
)
def design_head(job: Job, **keys: Any) -> None:
    from model import api
    from preprocess.hydro.head_table import is_study
    from reports.hydro.design import describe_design_head

    source = job.scenario if job.settings or is_study(job.path) else job.path
    job.finish(api.hydro_design_head(source, **keys), describe_design_head)


command = Group(
    "hydro",
    [flows, stages, simulate, size, design_head],
    help=Text(
        "Design a hydro project, from its river to its stages.",
        "Diseña un proyecto hidroeléctrico, del río a sus etapas.",
    ),
)
