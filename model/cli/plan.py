"""modelo-global plan"""

from functools import partial
from pathlib import Path
from typing import Any

from model.cli.bilingual import option
from model.cli.common import from_option, jobs_option, restart_option, scheduler_option
from model.cli.job import Job, job_command


@job_command(
    "plan",
    "Find the yearly programme that can be built, and is safe in every year.",
    "Busca el programa anual que se puede construir, y que es seguro todos los años.",
)
@option(
    "--programme",
    is_flag=True,
    en="Choose nothing: cost and check the study's table `programme`.",
    es="No elige nada: costea y verifica la tabla `programa` del estudio.",
)
@from_option
@jobs_option
@scheduler_option
@restart_option
def command(
    job: Job, programme: bool, from_results: Path | None, restart: bool, **options: Any
) -> None:
    from model.programme.run import plan
    from model.schedule.programme import Source
    from reports.programme.report import describe_for_terminal, describe_programme

    describe = describe_for_terminal if job.no_report else describe_programme
    journal = job.checkpoint(".plan-simulations.txt", restart)
    job.run_and_resume(
        partial(plan, source=Source.of(programme, from_results), journal=journal, **options),
        partial(describe, name=job.path.resolve().stem),
        journal,
    )
