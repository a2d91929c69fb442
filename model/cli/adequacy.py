"""modelo-global adequacy"""

from pathlib import Path
from typing import Any

import click

from model.cli.bilingual import argument, option
from model.cli.common import (
    PATH,
    Command,
    finish,
    jobs_option,
    no_report_option,
    open_scenario,
    out_folder,
    out_option,
    programme_option,
    scheduler_option,
    set_option,
)
from preprocess.common.language import Text


def _file(name: str, columns: str, columnas: str | None = None) -> Any:
    return option(name, type=PATH, en=columns, es=columnas or columns.replace(" and ", " y "))


@click.command(
    "adequacy",
    cls=Command,
    help=Text(
        "Loss of load hour by hour, with the lines: of a dated plan, or of lists of units and loads.",
        "Pérdida de carga hora por hora, con las líneas: de un plan fechado, o de listas de unidades "
        "y cargas.",
    ),
)
@argument("scenario_path", metavar="[SCENARIO]", type=PATH, required=False)
@programme_option
@_file("--units", "node, capacity_mw, count, forced_outage_rate and repair_hours.")
@_file(
    "--load", "load_NODE for each node, a row an hour.", "load_NODO por nodo, una fila por hora."
)
@_file("--lines", "from_node, to_node, capacity_mw, forced_outage_rate and repair_hours.")
@_file("--storage", "node, capacity_mw, storage_hours and round_trip.")
@option(
    "--samples",
    type=click.IntRange(2),
    en="Samples of each year. By default, until the standard error is 2%.",
    es="Muestras de cada año. Por omisión, hasta un error estándar del 2%.",
)
@option(
    "--seed",
    type=click.IntRange(0),
    default=1,
    en="One seed gives one result.",
    es="Una semilla da un mismo resultado.",
)
@option(
    "--no-worth",
    is_flag=True,
    en="Skip the lines' worth and the capacity credits, which are slow with many nodes.",
    es="Omite el valor de las líneas y los créditos de potencia, que tardan con muchos nodos.",
)
@jobs_option
@scheduler_option
@set_option
@out_option
@no_report_option
def command(
    scenario_path: Path | None,
    settings: tuple[str, ...],
    out: Path | None,
    no_report: bool,
    no_worth: bool,
    **options: Any,
) -> None:
    from model import api
    from model.adequacy.monte_carlo.from_files import one_source
    from reports import terminal
    from reports.adequacy.report import describe_adequacy

    if not (source := scenario_path or options["units"]) or (settings and not scenario_path):
        raise one_source()
    scenario = open_scenario(scenario_path, settings) if scenario_path else None
    folder = out_folder(out, source, "adequacy")
    with terminal.progress() as progress:
        results = api.adequacy(scenario, **options, worth=not no_worth, progress=progress)
    finish(results, describe_adequacy, folder, no_report)
