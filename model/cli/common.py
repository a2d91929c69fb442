"""What the subcommands share: options, exit statuses, and their messages for bad input."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from model.cli.bilingual import Speaking, argument, option
from preprocess.common.errors import InputError
from preprocess.common.interrupts import has_dispensable_threads, remembering_ctrl_c
from preprocess.common.language import Text, set_language, tr
from preprocess.common.system_errors import explain_refusal

if TYPE_CHECKING:
    from preprocess.study.scenario import Scenario
    from reports.publish import StagedFiles

RUN_AGAIN = Text("Run the same command again to go on.", "Repita el mismo comando para continuar.")
EXIT_BAD_INPUT = 2
EXIT_STATUS = {"infeasible": 3, "limit": 4}


class Command(Speaking):
    """Turns bad input and the system's refusals into a message and exit status 2."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return self._invoke(ctx)
        except click.exceptions.Exit as ending:
            if has_dispensable_threads() and sys.stdout is sys.__stdout__:
                for stream in filter(None, (sys.stdout, sys.stderr)):
                    stream.flush()
                os._exit(ending.exit_code)  # all is saved, and they will not be waited for
            raise

    def _invoke(self, ctx: click.Context) -> Any:
        from reports import terminal

        # Imports and Pyomo make many objects that live on; looking for cycles among them at the
        # usual rate, and again at exit, took a seventh of a small run.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
        set_language(ctx.meta["lang"])
        try:
            with remembering_ctrl_c():
                return super().invoke(ctx)
        except InputError as error:
            terminal.print_faults(error.notices)
            terminal.print_warnings(error.warnings, most=None)
        except BrokenPipeError:
            raise
        except (OSError, MemoryError, ImportError, RuntimeError) as error:
            if (notice := explain_refusal(error)) is None:
                raise
            terminal.print_faults([notice])
        except KeyboardInterrupt:
            terminal.say(
                tr(
                    "Stopped. Earlier results are intact.",
                    "Detenido. Los resultados anteriores están intactos.",
                )
            )
            ctx.exit(EXIT_STATUS["limit"])
        return ctx.exit(EXIT_BAD_INPUT)


PATH = click.Path(path_type=Path)
scenario_argument = argument("path", metavar="SCENARIO", type=PATH)
optional_scenario = argument("path", metavar="[SCENARIO]", type=PATH, required=False)
out_option = option(
    "--out", type=PATH, en="Folder for the results.", es="Carpeta de los resultados."
)
set_option = option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    en="Override a key of the scenario.",
    es="Reemplaza una clave del escenario.",
)
jobs_option = option(
    "--jobs",
    type=click.IntRange(1),
    en="Cores for a decomposition's subproblems, or for samples. By default, all.",
    es="Núcleos para los subproblemas de una descomposición, o para las muestras. Por omisión, todos.",
)
scheduler_option = option(
    "--scheduler",
    metavar="ADDRESS",
    en="Run a decomposition's subproblems, or samples, on this Dask cluster.",
    es="Corre los subproblemas de una descomposición, o las muestras, en este clúster de Dask.",
)
programme_option = option(
    "--programme",
    is_flag=True,
    en="Use the study's programme table, not the LP.",
    es="Usa la tabla programa del estudio, no el modelo lineal.",
)
restart_option = option(
    "--restart",
    is_flag=True,
    en="Discard what an unfinished run has kept.",
    es="Descarta lo que guardó una corrida inconclusa.",
)
from_option = option(
    "--from",
    "from_results",
    type=PATH,
    metavar="RESULTS",
    en="Use the programme, or the LP's plan, that is saved in this folder.",
    es="Usa el programa, o el plan lineal, guardado en esta carpeta.",
)
hydrology_option = option(
    "--hydrology",
    metavar="NAME",
    en="The hydrology; if not given, the likeliest.",
    es="La hidrología; si falta, la más probable.",
)
weather_year_option = option(
    "--weather-year",
    metavar="NAME",
    en="The year of the hourly series; if not given, the hydrology's own or the first.",
    es="El año de las series horarias; si falta, el de la hidrología o el primero.",
)
no_report_option = option(
    "--no-report",
    is_flag=True,
    en="Write no page or workbook.",
    es="No escribe la página ni el libro.",
)


def subcommand(name: str, english: str, spanish: str) -> Callable[[Any], click.Command]:
    return click.command(name, cls=Command, help=Text(english, spanish))


def open_scenario(path: Path, settings: Sequence[str] = ()) -> Scenario:
    """Read a scenario with its `--set` overrides, and speak its language unless --lang is given."""
    from preprocess.study.scenario_file import load_scenario, parse_settings, stated_language

    overrides = parse_settings(settings)
    meta = click.get_current_context().meta
    set_language(meta["lang"] or stated_language(path, overrides))
    meta["scenario"] = scenario = load_scenario(path, overrides)  # which its report names
    return scenario


def out_folder(out: Path | None, source: Path, subfolder: str = "") -> Path:
    """`--out`, or results/<name of the input>/<subfolder>."""
    from reports.publish import refuse_foreign

    folder = out or Path("results") / source.resolve().stem / subfolder
    refuse_foreign(folder)
    return folder


def report_saved(stage: StagedFiles) -> None:
    """Exits with an error if the results could not go where they were asked for."""
    from reports import terminal

    terminal.print_saved(stage.saved_in, stage.notes)
    if stage.saved_in != stage.folder:
        click.get_current_context().exit(EXIT_BAD_INPUT)
