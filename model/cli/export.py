"""modelo-global export"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from model.cli.bilingual import option
from model.cli.common import (
    EXIT_STATUS,
    from_option,
    hydrology_option,
    open_scenario,
    out_folder,
    out_option,
    programme_option,
    report_saved,
    scenario_argument,
    set_option,
    subcommand,
    weather_year_option,
)
from preprocess.common.errors import InputError
from preprocess.common.language import tr

if TYPE_CHECKING:
    from model.dispatch.choice import Choice
    from model.schedule.programme import Source
    from preprocess.study.scenario import Scenario


@subcommand(
    "export",
    "Write the model as LP and MPS files, for any solver; or one year as a PyPSA network.",
    "Escribe el modelo en archivos LP y MPS, para cualquier optimizador; o un año como red de PyPSA.",
)
@scenario_argument
@set_option
@out_option
@option(
    "--names",
    type=click.Choice(["readable", "paper"]),
    default="readable",
    en="`paper`: those of annex 5 of the 1976 report.",
    es="`paper`: los del anexo 5 del informe de 1976.",
)
@option(
    "--pypsa",
    is_flag=True,
    en="Write one year of the dated plan as network.nc.",
    es="Escribe un año del plan fechado como network.nc.",
)
@option(
    "--year",
    type=int,
    en="With --pypsa: the planning year.",
    es="Con --pypsa: el año de planificación.",
)
@hydrology_option
@weather_year_option
@programme_option
@from_option
def command(
    path: Path, settings: tuple[str, ...], out: Path | None, names: str, pypsa: bool, year: int | None,
    hydrology: str | None, weather_year: str | None, programme: bool, from_results: Path | None,
) -> None:  # fmt: skip
    scenario = open_scenario(path, settings)
    of_pypsa = {"--year": year, "--hydrology": hydrology, "--weather-year": weather_year}
    of_pypsa |= {"--programme": programme or None, "--from": from_results}  # type: ignore[dict-item]
    if pypsa and year is None:
        raise InputError.at("--year", tr("--pypsa needs it.", "--pypsa lo necesita."))
    if pypsa and names != "readable":
        raise InputError.at("--names", tr("It does not go with --pypsa.", "No va con --pypsa."))
    if not pypsa and (
        flag := next((flag for flag, value in of_pypsa.items() if value is not None), None)
    ):
        raise InputError.at(flag, tr("It goes only with --pypsa.", "Solo va con --pypsa."))
    folder = out_folder(out, path, "export")
    if year is None:
        _write_model(scenario, folder, names)
        return
    from model.dispatch.choice import Choice
    from model.schedule.programme import Source

    _write_network(
        scenario, folder, Source.of(programme, from_results), Choice(year, hydrology, weather_year)
    )


def _write_network(scenario: "Scenario", folder: Path, source: "Source", choice: "Choice") -> None:
    from model.exchange.export import Exported, export_year
    from preprocess.exchange.library import write_network
    from reports import terminal
    from reports.exchange import exported_words
    from reports.folder import write_csv
    from reports.no_plan import explanation
    from reports.publish import staged

    with terminal.progress() as progress:
        done = export_year(scenario, source, choice, progress)
    if not isinstance(done, Exported):
        terminal.say("\n".join(explanation(done.summary, done.tables)))
        click.get_current_context().exit(EXIT_STATUS[done.status])
    summary = done.results.summary
    with staged(folder, replace_all=False) as stage:
        write_network(done.network, stage.path / "network.nc")
        if not summary["has_hours"]:
            write_csv(done.results.tables["prices"], stage.path / "prices.csv")
    terminal.say(exported_words(summary, bool(done.left_out)))
    terminal.print_notes(summary["notes"])
    terminal.print_warnings([*done.left_out, *summary["warnings"]], most=None)
    report_saved(stage)


def _write_model(scenario: "Scenario", folder: Path, names: str) -> None:
    from model.plan.export import write_model
    from model.plan.paper_names import PaperNames
    from model.plan.run import Run, problem_notes
    from preprocess.problem.assumptions import study_warnings
    from reports import terminal
    from reports.folder import write_csv
    from reports.publish import staged

    with terminal.progress() as progress:
        run = Run(scenario, progress)
        matrix = run.matrix
    structure = run.problem.structure
    namer = PaperNames(structure) if names == "paper" else None
    with staged(folder, replace_all=False) as stage:
        paths = [stage.path / "model.lp", stage.path / "model.mps"]
        write_csv(write_model(run.problem, matrix, paths, namer), stage.path / "names.csv")
    terminal.print_notes(problem_notes(run.problem, run.commands)["notes"])
    terminal.print_warnings(study_warnings(structure))
    report_saved(stage)
