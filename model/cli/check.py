"""modelo-global check"""

from pathlib import Path

import click

from model.cli.bilingual import argument, option
from model.cli.common import EXIT_BAD_INPUT, PATH, open_scenario, set_option, subcommand
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr


@subcommand(
    "check",
    "List every problem in a study, or in a scenario and its study.",
    "Enumera todos los problemas de un estudio, o de un escenario y su estudio.",
)
@argument("path", metavar="STUDY_OR_SCENARIO", type=PATH)
@set_option
@option(
    "--mark",
    is_flag=True,
    en="Write a copy of the study with each faulty cell coloured and commented.",
    es="Escribe una copia del estudio con cada celda errónea coloreada y comentada.",
)
def command(path: Path, settings: tuple[str, ...], mark: bool) -> None:
    from model.readiness import check_study
    from reports import terminal

    scenario = open_scenario(path, settings)
    faults: tuple[Notice, ...] = ()
    try:
        checked = check_study(scenario)
        warnings = checked.warnings
        terminal.print_notes(checked.notes)
    except InputError as error:
        faults, warnings = error.notices, error.warnings
    terminal.print_faults(faults)
    terminal.print_warnings(warnings, most=None)
    if mark:
        terminal.say(_mark(scenario.study, faults, warnings))
    if faults:
        click.get_current_context().exit(EXIT_BAD_INPUT)
    click.echo(
        tr(f"No errors. Warnings: {len(warnings)}.", f"Sin errores. Avisos: {len(warnings)}.")
    )


def _mark(study: Path, faults: tuple[Notice, ...], warnings: tuple[Notice, ...]) -> str:
    from preprocess.study.marked_copy import write_marked_copy

    copy = write_marked_copy(study, faults, warnings) if faults or warnings else None
    if copy is None:
        return tr("There is no cell to mark.", "No hay celdas que marcar.")
    return tr(
        f"The marked copy is {copy}. Errors are red, and warnings yellow.",
        f"La copia marcada es {copy}. Los errores van en rojo y los avisos en amarillo.",
    )
