"""modelo-global operate"""

from functools import partial
from pathlib import Path

from model.cli.common import from_option, programme_option, restart_option
from model.cli.job import Job, job_command


@job_command(
    "operate",
    "Run the dated plan without knowing the rain: its cost, its risk and the water's value.",
    "Opera el plan fechado sin conocer la lluvia: su costo, su riesgo y el valor del agua.",
)
@programme_option
@from_option
@restart_option
def command(job: Job, programme: bool, from_results: Path | None, restart: bool) -> None:
    from model.operation.run import operate
    from model.schedule.programme import Source
    from reports.operate.report import describe_operation

    cuts = job.checkpoint(".operate-cuts.npz", restart)
    work = partial(operate, source=Source.of(programme, from_results), cuts=cuts)
    job.run_and_resume(work, describe_operation, cuts)
