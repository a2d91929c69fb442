"""modelo-global hedge"""

from typing import Any

from model.cli.common import jobs_option, scheduler_option
from model.cli.job import Job, job_command


@job_command(
    "hedge",
    "Choose the works to start now, for several futures at once.",
    "Elige las obras por iniciar ahora, para varios futuros a la vez.",
)
@jobs_option
@scheduler_option
def command(job: Job, **options: Any) -> None:
    from model import api
    from reports.hedge.report import describe_hedge

    job.finish(job.run(api.hedge, **options), describe_hedge)
