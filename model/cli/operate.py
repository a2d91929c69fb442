"""modelo-global operate"""

from pathlib import Path

from model.cli.bilingual import option
from model.cli.common import RUN_AGAIN, from_option, programme_option
from model.cli.job import Job, job_command

_CUTS = ".operate-cuts.npz"


@job_command(
    "operate",
    "Run the dated plan without knowing the rain: its cost, its risk and the water's value.",
    "Opera el plan fechado sin conocer la lluvia: su costo, su riesgo y el valor del agua.",
)
@programme_option
@from_option
@option(
    "--restart",
    is_flag=True,
    en="Discard the cuts of an unfinished run.",
    es="Descarta los cortes de una corrida inconclusa.",
)
def command(job: Job, programme: bool, from_results: Path | None, restart: bool) -> None:
    from model.operation.run import operate
    from model.schedule.programme import Source
    from reports import terminal
    from reports.operate.report import describe_operation

    _, cuts = job.scenario, job.folder / _CUTS
    if restart:
        cuts.unlink(missing_ok=True)
    try:
        results = job.run(operate, source=Source.of(programme, from_results), cuts=cuts)
    except KeyboardInterrupt:
        if cuts.exists():
            terminal.say(str(RUN_AGAIN))
        raise

    def when_saved() -> None:
        if results.summary["is_stopped"]:
            terminal.say(str(RUN_AGAIN))
        else:
            cuts.unlink(missing_ok=True)

    job.finish(results, describe_operation, when_saved=when_saved)
