"""modelo-global blocks"""

from pathlib import Path
from typing import Any

import click

from model.cli.bilingual import argument, option
from model.cli.common import PATH, open_scenario
from model.cli.job import Job, job_command
from model.cli.reading import reading_options
from model.cli.values import Price
from preprocess.common.errors import InputError
from preprocess.common.language import tr


@job_command(
    "blocks",
    "Turn hourly load, wind and solar into a study's blocks.",
    "Convierte carga, viento y sol horarios en los bloques de un estudio.",
    argument("path", metavar="HOURLY", type=PATH),
    takes_keys=False,
)
@option(
    "--study",
    type=PATH,
    en="A study or scenario, for its seasons.",
    es="Un estudio o escenario, por sus estaciones.",
)
@option(
    "--blocks",
    "count",
    type=click.IntRange(1, 200),
    default=6,
    en="In each season (6).",
    es="En cada estación (6).",
)
@option(
    "--capacity",
    type=Price(),
    metavar="NAME=MW,...",
    en="Of series that are in MW.",
    es="De las series que están en MW.",
)
@reading_options
def command(
    job: Job, study: Path | None, count: int, capacity: Any, reading: dict[str, str]
) -> None:
    from model import api
    from reports.blocks import describe_blocks

    if isinstance(capacity, float):
        why = tr("Write it as wind=300,solar=120.", "Escríbalo como eólica=300,solar=120.")
        raise InputError.at("--capacity", why)
    scenario = study and open_scenario(study)
    job.finish(
        api.blocks(job.path, study=scenario, count=count, capacity_mw=capacity, reading=reading),
        describe_blocks,
    )
