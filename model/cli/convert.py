"""modelo-global convert"""

from pathlib import Path

import click

from model.cli.bilingual import argument, option
from model.cli.common import PATH, subcommand


@subcommand(
    "convert",
    "Turn a workbook into a folder of CSV files, or the other way. --lang es gives Spanish names.",
    "Convierte un libro en una carpeta de CSV, o al revés. Con --lang es usa nombres en español.",
)
@argument("source", type=PATH)
@argument("target", type=PATH, required=False)
@option("--out", type=PATH, en="The same as TARGET.", es="Lo mismo que DESTINO.")
@option("--force", is_flag=True, en="Replace what is there.", es="Reemplaza lo que haya.")
@click.pass_context
def command(
    context: click.Context, source: Path, target: Path | None, out: Path | None, force: bool
) -> None:
    from preprocess.study.writer import convert_study
    from reports import terminal

    beside = source.resolve()
    target = (
        target
        or out
        or (beside.with_name(beside.name + ".xlsx") if source.is_dir() else source.with_suffix(""))
    )
    terminal.print_warnings(convert_study(source, target, context.meta["lang"] == "es", force))
    terminal.print_saved(target)
