"""The modelo-global command. A subcommand's file is imported only when it is used."""

from importlib import import_module, metadata

import click

from model.cli.bilingual import Group, option
from preprocess.common.language import Text, tr

COMMANDS = (
    "init",
    "check",
    "convert",
    "solve",
    "plan",
    "hedge",
    "explore",
    "export",
    "import",
    "compare",
    "sweep",
    "alternatives",
    "benefits",
    "blocks",
    "hydro",
    "reliability",
    "simulate",
    "operate",
    "adequacy",
    "dispatch",
    "expand",
    "screening",
)
_FILES = {"import": "import_network"}  # its own name is a word of Python's


class LazyGroup(Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(
            f"model.cli.{_FILES.get(cmd_name, cmd_name)}"
        ).command
        return command


def _show_version(ctx: click.Context, _: click.Parameter, is_asked: bool) -> None:
    if is_asked:
        word = tr("version", "versión")
        click.echo(f"{ctx.find_root().info_name}, {word} {metadata.version('modelo-global')}")
        ctx.exit()


@click.group(
    "modelo-global",
    cls=LazyGroup,
    help=Text(
        "Least-cost expansion planning for hydro-rich power systems.",
        "Planificación de la expansión a mínimo costo de sistemas hidrotérmicos.",
    ),
)
@option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    en="Show the version.",
    es="Muestra la versión.",
)
def main() -> None:
    pass
