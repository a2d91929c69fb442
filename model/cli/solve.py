"""modelo-global solve"""

from functools import partial
from pathlib import Path

from model.cli.bilingual import option
from model.cli.common import (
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
@jobs_option
@scheduler_option
def command(
    scenario_path: Path,
    settings: tuple[str, ...],
    out: Path | None,
    no_report: bool,
    break_even: bool | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    from model.plan.solve import plan
    from reports import terminal
    from reports.plan.report import describe_for_terminal, describe_plan

    scenario = open_scenario(scenario_path, settings)
    folder = out_folder(out, scenario_path)
    with terminal.progress() as progress:
        results = plan(
            scenario, bool(break_even) if no_report else break_even, progress, jobs, scheduler
        )
    describe = describe_for_terminal if no_report else describe_plan
    finish(results, partial(describe, name=scenario_path.resolve().stem), folder, no_report)
