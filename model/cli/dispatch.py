"""modelo-global dispatch"""

from pathlib import Path

from model.cli.bilingual import option
from model.cli.common import from_option, hydrology_option, programme_option, weather_year_option
from model.cli.job import Job, job_command


@job_command(
    "dispatch",
    "Run one year of the dated plan through every hour, and see what its typical days missed.",
    "Opera un año del plan fechado hora por hora, y muestra lo que no vieron sus días típicos.",
)
@option(
    "--year",
    type=int,
    required=True,
    en="The planning year to run.",
    es="El año de planificación que se opera.",
)
@hydrology_option
@weather_year_option
@programme_option
@from_option
@option(
    "--whole-units",
    is_flag=True,
    en="Commit units whole, which is slower.",
    es="Enciende unidades enteras, lo que tarda más.",
)
def command(
    job: Job, year: int, hydrology: str | None, weather_year: str | None, programme: bool,
    from_results: Path | None, whole_units: bool,
) -> None:  # fmt: skip
    from model.dispatch.choice import Choice
    from model.dispatch.run import dispatch
    from model.schedule.programme import Source
    from reports.dispatch.report import describe_dispatch

    choice = Choice(year, hydrology, weather_year, whole_units)
    job.finish(
        job.run(dispatch, source=Source.of(programme, from_results), choice=choice),
        describe_dispatch,
    )
