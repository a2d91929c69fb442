"""modelo-global reliability"""

from pathlib import Path

from model.cli.bilingual import option
from model.cli.common import PATH, optional_scenario
from model.cli.job import Job, job_command
from model.cli.reading import reading_options
from preprocess.common.errors import InputError
from preprocess.common.language import tr


@job_command(
    "reliability",
    "Loss of load of a unit list; or, for a scenario, the reserve margin that meets a target.",
    "Pérdida de carga de una lista de unidades; o, para un escenario, el margen de reserva que "
    "cumple una meta.",
    optional_scenario,
)
@option(
    "--units",
    type=PATH,
    en="capacity_mw, count and forced_outage_rate.",
    es="capacity_mw, count y forced_outage_rate.",
)
@option("--load", type=PATH, en="A file of hourly loads.", es="Un archivo de cargas horarias.")
@reading_options
def command(job: Job, units: Path | None, load: Path | None, reading: dict[str, str]) -> None:
    from model import api
    from reports.reliability import describe_margins, describe_units

    if units and load and not (job.path or job.settings):
        job.path = units
        job.finish(api.reliability(units, load, reading=reading), describe_units)
    elif job.path and not (units or load or reading):
        job.finish(job.run(api.reserve_margins), describe_margins)
    else:
        why = tr(
            "Give either a scenario, or --units and --load. The options for reading the load go with those.",
            "Indique un escenario, o bien --units y --load. Las opciones para leer la carga van con estos.",
        )
        raise InputError.at("reliability", why)
