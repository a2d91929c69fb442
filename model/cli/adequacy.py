"""modelo-global adequacy"""

from typing import Any

import click

from model.cli.bilingual import option
from model.cli.common import (
    PATH,
    from_option,
    jobs_option,
    optional_scenario,
    programme_option,
    scheduler_option,
)
from model.cli.job import Job, job_command
from model.cli.reading import reading_options


def _file(name: str, columns: str, columnas: str | None = None) -> Any:
    return option(name, type=PATH, en=columns, es=columnas or columns.replace(" and ", " y "))


@job_command(
    "adequacy",
    "Loss of load hour by hour, with the lines: of a dated plan, or of lists of units and loads.",
    "Pérdida de carga hora por hora, con las líneas: de un plan fechado, o de listas de unidades "
    "y cargas.",
    optional_scenario,
)
@programme_option
@from_option
@_file("--units", "node, capacity_mw, count, forced_outage_rate and repair_hours.")
@_file(
    "--load",
    "Hourly loads, with a column or an area for each node.",
    "Cargas horarias, con una columna o un área por nodo.",
)
@_file("--lines", "from_node, to_node, capacity_mw, forced_outage_rate and repair_hours.")
@_file("--storage", "node, capacity_mw, storage_hours and round_trip.")
@option(
    "--samples",
    type=click.IntRange(2),
    en="Samples of each year. By default, until the standard error is 2%.",
    es="Muestras de cada año. Por omisión, hasta un error estándar del 2%.",
)
@option(
    "--seed",
    type=click.IntRange(0),
    default=1,
    en="One seed gives one result.",
    es="Una semilla da un mismo resultado.",
)
@option(
    "--no-worth",
    is_flag=True,
    en="Skip the lines' worth and the capacity credits, which are slow with many nodes.",
    es="Omite el valor de las líneas y los créditos de potencia, que tardan con muchos nodos.",
)
@jobs_option
@scheduler_option
@reading_options
def command(job: Job, no_worth: bool, **options: Any) -> None:
    from model import api
    from model.adequacy.monte_carlo.from_files import one_source
    from reports.adequacy.report import describe_adequacy

    if not (job.path or options["units"]) or (job.settings and not job.path):
        raise one_source()
    if not job.path:
        job.path, job.scenario = options["units"], None  # type: ignore[assignment]
    job.finish(job.run(api.adequacy, worth=not no_worth, **options), describe_adequacy)
