"""modelo-global explore"""

import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import click

from model.cli.bilingual import option
from model.cli.common import (
    jobs_option,
    open_scenario,
    scenario_argument,
    scheduler_option,
    set_option,
    subcommand,
)
from preprocess.common.interrupts import heed_ctrl_c
from preprocess.common.language import tr


@subcommand(
    "explore",
    "Open a page on which the plan follows the sliders.",
    "Abre una página en la que el plan sigue a los controles.",
)
@scenario_argument
@set_option
@option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    en="The port on this computer. By default, a free one.",
    es="El puerto de este equipo. Por omisión, uno libre.",
)
@option("--no-browser", is_flag=True, en="Only print the address.", es="Solo imprime la dirección.")
@jobs_option
@scheduler_option
def command(
    path: Path,
    settings: tuple[str, ...],
    port: int,
    no_browser: bool,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    import pandas as pd

    from model.explore.server import LiveServer
    from model.explore.session import Session
    from model.plan.method import method_for
    from preprocess.common.progress import no_progress
    from preprocess.study.scenario_file import parse_settings
    from reports import terminal

    # Where pyarrow is installed pandas keeps text in it, which makes these small tables a third slower.
    pd.options.mode.string_storage = "python"
    open_scenario(path, settings)
    with method_for(no_progress, jobs, scheduler) as method:
        server = LiveServer(Session(path, parse_settings(settings), method), port)
        terminal.say(
            tr(
                "The page is at this address, on this computer only. Ctrl-C ends it.",
                "La página está en esta dirección, solo en este equipo. Ctrl-C la termina.",
            )
        )
        click.echo(server.address)
        if not no_browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
        with suppress(KeyboardInterrupt):
            server.serve_until_stopped()
        heed_ctrl_c()
    click.get_current_context().exit()
