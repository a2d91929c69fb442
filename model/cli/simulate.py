"""modelo-global simulate"""

from typing import Any

from model.cli.common import from_option, programme_option
from model.cli.job import Job, job_command


@job_command(
    "simulate",
    "Date the plan in whole units, with each year's cost and reliability.",
    "Fecha el plan en unidades enteras, con el costo y la confiabilidad de cada año.",
)
@programme_option
@from_option
def command(job: Job, **options: Any) -> None:
    from model import api
    from reports.yearly import describe_years

    job.finish(job.run(api.simulate, **options), describe_years)
