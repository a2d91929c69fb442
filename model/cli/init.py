"""modelo-global init"""

import shutil
from pathlib import Path

import click

import model
from model.cli.bilingual import argument, option
from model.cli.common import PATH, subcommand
from preprocess.common.errors import Notice, refuse
from preprocess.common.language import language, tr


def _examples() -> list[tuple[Path, Path]]:
    """Each example file, and its place in the new folder. A wheel carries them inside `model`."""
    package = Path(model.__file__).parent
    root = package / "examples" if (package / "examples").is_dir() else package.parent
    files = (file for part in ("data", "scenarios") for file in sorted((root / part).rglob("*")))
    return [
        (file, file.relative_to(root))
        for file in files
        if file.is_file() and file.name[0] not in ".~"
    ]


def _refuse_existing(paths: list[Path]) -> None:
    why = tr("It already exists, and nothing was written.", "Ya existe y no se escribió nada.")
    fix = tr("Choose a new folder.", "Elija una carpeta nueva.")
    refuse([Notice(str(path), why, fix) for path in paths if path.exists()][:3])


def _copy_examples(folder: Path, spanish: bool) -> Path:
    from preprocess.study.writer import convert_study

    examples = _examples()
    _refuse_existing([folder / place for _, place in examples])
    for source, place in examples:
        (folder / place).parent.mkdir(parents=True, exist_ok=True)
        if spanish and source.suffix == ".xlsx":
            convert_study(source, folder / place, spanish_names=True)
        else:
            shutil.copyfile(source, folder / place)
    return Path("scenarios", "integrated.yaml")


def _write_blank(folder: Path, spanish: bool) -> Path:
    from preprocess.study.writer import write_blank_study

    workbook = Path("data", tr("study.xlsx", "estudio.xlsx"))
    scenario = Path("scenarios", "base.yaml")
    _refuse_existing([folder / workbook, folder / scenario])
    write_blank_study(folder / workbook, spanish)
    (folder / scenario).parent.mkdir(exist_ok=True)
    lines = [
        f"study: ../{workbook.as_posix()}",
        "discount_rate: 0.12",
        "reserve_margin: 0.20",
        "first_year_apart: true",
        "reservoir_by_share: true",
        *(["language: es"] if spanish else []),
    ]
    (folder / scenario).write_text("\n".join(lines) + "\n", encoding="utf-8")
    click.echo(tr(f"Fill in {folder / workbook}.", f"Llene {folder / workbook}."))
    return scenario


@subcommand(
    "init",
    "Start a folder with the examples, or with an empty study.",
    "Crea una carpeta con los ejemplos, o con un estudio vacío.",
)
@argument("folder", type=PATH)
@option("--blank", is_flag=True, en="An empty workbook.", es="Un libro vacío.")
def command(folder: Path, blank: bool) -> None:
    scenario = (_write_blank if blank else _copy_examples)(folder, language() == "es")
    click.echo(tr(f"In the folder {folder}, run:", f"En la carpeta {folder}, ejecute:"))
    click.echo(f"  modelo-global solve {scenario.as_posix()}")
