"""modelo-global screening"""

from model.cli.bilingual import option
from model.cli.job import Job, job_command


@job_command(
    "screening", "Levelised costs and screening curves.", "Costos nivelados y curvas de selección."
)
@option("--year", type=int, en="Year of entry (the first).", es="Año de entrada (el primero).")
def command(job: Job, year: int | None) -> None:
    from model import api
    from reports.reliability import describe_screening

    job.finish(api.screening(job.scenario, year=year), describe_screening)
