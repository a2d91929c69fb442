"""modelo-global expand"""

from pathlib import Path

from model.cli.common import finish, open_scenario, out_folder, scenario_command


@scenario_command(
    "expand",
    "Search year by year for the least-cost programme.",
    "Busca año por año el programa de mínimo costo.",
)
def command(
    scenario_path: Path, settings: tuple[str, ...], out: Path | None, no_report: bool
) -> None:
    from model.wasp.expand import expand
    from reports import terminal
    from reports.yearly import describe_years

    scenario = open_scenario(scenario_path, settings)
    folder = out_folder(out, scenario_path, "expand")
    with terminal.progress() as progress:
        results = expand(scenario, progress, terminal.say)
    finish(results, describe_years, folder, no_report)
