"""modelo-global compare"""

from pathlib import Path

from model.cli.bilingual import argument
from model.cli.common import PATH, no_report_option, out_option, subcommand
from model.cli.job import Job
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr

_TABLES = ("plan", "costs", "periods", "technologies", "nodes", "estimates", "labels")


@subcommand(
    "compare",
    "Set the results of two or more runs of solve or plan side by side.",
    "Pone lado a lado los resultados de dos o más corridas de solve o plan.",
)
@argument("folders", metavar="RESULTS RESULTS...", type=PATH, nargs=-1, required=True)
@out_option
@no_report_option
def command(folders: tuple[Path, ...], out: Path | None, no_report: bool) -> None:
    from model.analysis.comparison import compare_runs
    from model.results import Results
    from preprocess.common.saved_results import load_results, manifest
    from reports.comparison import describe_comparison

    job = Job(Path("compare"), (), out, no_report, "")
    target = job.folder
    if target.resolve() in [folder.resolve() for folder in folders]:
        why = tr("It is one of the runs to compare.", "Es una de las corridas por comparar.")
        raise InputError.at(
            str(target), why, tr("Choose another with --out.", "Elija otra con --out.")
        )
    names = [folder.resolve().name for folder in folders]
    if len(set(names)) < len(names):
        names = [
            f"{n}: {'/'.join(folder.resolve().parts[-2:])}"
            for n, folder in enumerate(folders, start=1)
        ]
    runs = {
        name: Results(*load_results(folder, *_TABLES))
        for name, folder in zip(names, folders, strict=True)
    }
    results = compare_runs(runs)
    why = tr(
        "It has no .written.json, so nothing shows that its files are all from one run.",
        "No tiene .written.json, y nada muestra que sus archivos sean todos de una misma corrida.",
    )
    results.summary["warnings"] += [
        str(Notice(str(folder), why)) for folder in folders if not manifest(folder)
    ]
    job.finish(results, describe_comparison)
