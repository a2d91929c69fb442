"""modelo-global operate"""

from pathlib import Path

from model.cli.bilingual import option
from model.cli.common import finish, open_scenario, out_folder, programme_option, scenario_command
from preprocess.common.language import tr

_CUTS = ".operate-cuts.npz"


@scenario_command(
    "operate",
    "Run the dated plan without knowing the rain: its cost, its risk and the water's value.",
    "Opera el plan fechado sin conocer la lluvia: su costo, su riesgo y el valor del agua.",
)
@programme_option
@option(
    "--restart",
    is_flag=True,
    en="Discard the cuts of an unfinished run.",
    es="Descarta los cortes de una corrida inconclusa.",
)
def command(
    scenario_path: Path,
    settings: tuple[str, ...],
    out: Path | None,
    no_report: bool,
    programme: bool,
    restart: bool,
) -> None:
    from model.operation.run import operate
    from reports import terminal
    from reports.operate.report import describe_operation

    scenario = open_scenario(scenario_path, settings)
    folder = out_folder(out, scenario_path, "operate")
    cuts = folder / _CUTS
    again = tr("Run the same command again to go on.", "Repita el mismo comando para continuar.")
    if restart:
        cuts.unlink(missing_ok=True)
    try:
        with terminal.progress() as progress:
            results = operate(scenario, programme, progress, cuts)
    except KeyboardInterrupt:
        if cuts.exists():
            terminal.say(again)
        raise

    def when_saved() -> None:
        if results.summary["is_stopped"]:
            terminal.say(again)
        else:
            cuts.unlink(missing_ok=True)

    finish(results, describe_operation, folder, no_report, when_saved=when_saved)
