"""modelo-global simulate"""

from pathlib import Path

from model.cli.common import finish, open_scenario, out_folder, programme_option, scenario_command


@scenario_command(
    "simulate",
    "Date the plan in whole units, with each year's cost and reliability.",
    "Fecha el plan en unidades enteras, con el costo y la confiabilidad de cada año.",
)
@programme_option
def command(
    scenario_path: Path,
    settings: tuple[str, ...],
    out: Path | None,
    no_report: bool,
    programme: bool,
) -> None:
    from model import api
    from reports import terminal
    from reports.yearly import describe_years

    scenario = open_scenario(scenario_path, settings)
    folder = out_folder(out, scenario_path, "simulate")
    with terminal.progress() as progress:
        results = api.simulate(scenario, programme=programme, progress=progress)
    finish(results, describe_years, folder, no_report)
