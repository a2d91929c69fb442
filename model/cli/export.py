"""modelo-global export"""

from pathlib import Path

import click

from model.cli.bilingual import option
from model.cli.common import (
    open_scenario,
    out_folder,
    out_option,
    report_saved,
    scenario_argument,
    set_option,
    subcommand,
)


@subcommand(
    "export",
    "Write the model as LP and MPS files, for any solver.",
    "Escribe el modelo en archivos LP y MPS, para cualquier optimizador.",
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
def command(path: Path, settings: tuple[str, ...], out: Path | None, names: str) -> None:
    from model.plan.export import write_model
    from model.plan.paper_names import PaperNames
    from model.plan.run import Run, problem_notes
    from preprocess.problem.assumptions import study_warnings
    from reports import terminal
    from reports.folder import write_csv
    from reports.publish import staged

    scenario = open_scenario(path, settings)
    folder = out_folder(out, path, "export")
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
