"""modelo-global simulate"""

from model.cli.common import programme_option
from model.cli.job import Job, job_command


@job_command(
    "simulate",
    "Date the plan in whole units, with each year's cost and reliability.",
    "Fecha el plan en unidades enteras, con el costo y la confiabilidad de cada año.",
)
@programme_option
def command(job: Job, programme: bool) -> None:
    from model import api
    from reports.yearly import describe_years

    job.finish(job.run(api.simulate, programme=programme), describe_years)
