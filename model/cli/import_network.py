"""modelo-global import"""

from pathlib import Path

import click

from model.cli.bilingual import argument, option
from model.cli.common import PATH, subcommand
from preprocess.common.language import tr


@subcommand(
    "import",
    "Turn a PyPSA network into a workbook and a scenario. TARGET is the workbook, or a folder for both.",
    "Convierte una red de PyPSA en un libro y un escenario. DESTINO es el libro, o una carpeta para ambos.",
)
@argument("network", type=PATH)
@argument("target", type=PATH, required=False)
@option("--out", type=PATH, en="The same as TARGET.", es="Lo mismo que DESTINO.")
@option("--force", is_flag=True, en="Replace what is there.", es="Reemplaza lo que haya.")
@click.pass_context
def command(
    context: click.Context, network: Path, target: Path | None, out: Path | None, force: bool
) -> None:
    from preprocess.exchange.draft import LIFE_YEARS
    from preprocess.exchange.importer import import_network
    from reports import terminal

    target, source = target or out or Path(), network.resolve()
    name = source.name if source.is_dir() else source.stem
    is_file = target.suffix.lower() in (".xlsx", ".yaml")
    workbook = target.with_suffix(".xlsx") if is_file else target / f"{name}.xlsx"
    notices = import_network(network, workbook, context.meta["lang"] == "es", force)
    scenario = workbook.with_suffix(".yaml")
    terminal.print_warnings(notices, most=None)
    click.echo(
        tr(
            f"Wrote {workbook} and {scenario}. The study is one year, with no discounting and no "
            f"reserve margin. An investment is {LIFE_YEARS} years of capital cost. Run:",
            f"Se escribieron {workbook} y {scenario}. El estudio es de un año, sin descuento ni "
            f"margen de reserva. Una inversión equivale a {LIFE_YEARS} años de costo de capital. Ejecute:",
        )
    )
    click.echo(
        f'  modelo-global solve "{scenario}"'
        if " " in str(scenario)
        else f"  modelo-global solve {scenario}"
    )
