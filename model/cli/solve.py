"""modelo-global solve"""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from model.cli.bilingual import option
from model.cli.common import (
    EXIT_STATUS,
    finish,
    jobs_option,
    open_scenario,
    out_folder,
    scenario_command,
    scheduler_option,
)


@scenario_command("solve", "Find the least-cost plan.", "Busca el plan de mínimo costo.")
@option(
    "--break-even/--no-break-even",
    default=None,
    en="Work out break-even costs. By default: with the reports, where it is quick.",
    es="Calcula los costos de equilibrio. Por omisión: con los informes, si es rápido.",
)
@option(
    "--target-lole",
    type=float,
    metavar="HOURS",
    en="Move the reserve margins until no node loses load for more hours a year.",
    es="Mueve los márgenes de reserva hasta que ningún nodo pierda carga más horas al año.",
)
@jobs_option
@scheduler_option
def command(
    scenario_path: Path,
    settings: tuple[str, ...],
    out: Path | None,
    no_report: bool,
    break_even: bool | None,
    target_lole: float | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    from model.plan.solve import plan
    from reports import terminal
    from reports.plan.report import describe_for_terminal, describe_plan
    from reports.plan.target import MARGIN_FILE, margin_key

    scenario = open_scenario(scenario_path, settings)
    folder = out_folder(out, scenario_path)
    break_even = bool(break_even) if no_report else break_even
    with terminal.progress() as progress:
        if target_lole is None:
            results = plan(scenario, break_even, progress, jobs, scheduler)
        else:
            from model.adequacy.target import plan_to_target

            results = plan_to_target(scenario, target_lole, break_even, progress, jobs, scheduler)
    describe = partial(
        describe_for_terminal if no_report else describe_plan, name=scenario_path.resolve().stem
    )
    if "reserve_margins" not in results.tables:
        finish(results, describe, folder, no_report)
        return
    with TemporaryDirectory() as scratch:
        kept = Path(scratch, MARGIN_FILE)
        kept.write_text(margin_key(results.summary), encoding="utf-8")
        finish(results, describe, folder, no_report, {MARGIN_FILE: kept})
    if not results.summary["target_met"]:
        click.get_current_context().exit(EXIT_STATUS["limit"])
