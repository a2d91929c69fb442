"""Click in two languages: help, usage and its own errors follow `--lang`, wherever that stands."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import click

from model.cli.windows import with_wildcards, write_plain_letters
from preprocess.common.language import LANGUAGES, Text, set_language, tr

_SPANISH = {
    "Usage:": "Uso:",
    "Options": "Opciones",
    "Commands": "Comandos",
    "Aborted!": "Detenido.",
    "Missing command.": "Falta el comando.",
    "Missing argument": "Falta el argumento",
    "Missing option": "Falta la opción",
    "Got unexpected extra argument ({args})": "Sobra un argumento ({args})",
    "Got unexpected extra arguments ({args})": "Sobran argumentos ({args})",
    "Did you mean {possibility}?": "¿Quiso decir {possibility}?",
    "(Did you mean one of: {possibilities}?)": "(¿Quiso decir uno de estos: {possibilities}?)",
    "Invalid value for {param_hint}: {message}": "Valor no válido para {param_hint}: {message}",
    "Invalid value: {message}": "Valor no válido: {message}",
    "No such command {name!r}.": "No existe el comando {name!r}.",
    "No such option {name!r}.": "No existe la opción {name!r}.",
    "Try '{command} {option}' for help.": "Para ver la ayuda, escriba '{command} {option}'.",
    "{name} {filename!r} is not readable.": "No se puede leer {filename!r}.",
    "{value!r} is not a valid {number_type}.": "{value!r} no es un número entero.",
    "{value!r} is not one of {choices}.": "{value!r} no es uno de estos: {choices}.",
    "{value!r} is not {choice}.": "{value!r} no es {choice}.",
    "{value} is not in the range {range}.": "{value} no está en el rango {range}.",
    "Option {name!r} does not take a value.": "La opción {name!r} no lleva valor.",
    "Option {name!r} requires an argument.": "La opción {name!r} necesita un valor.",
}
_PLACEHOLDERS = {
    "OPTIONS": "OPCIONES", "COMMAND": "COMANDO", "ARGS": "ARGUMENTOS", "SCENARIO": "ESCENARIO",
    "STUDY_OR_SCENARIO": "ESTUDIO_O_ESCENARIO", "HEADS_OR_STUDY": "CAÍDAS_O_ESTUDIO",
    "RESULTS": "RESULTADOS", "FILE": "ARCHIVO", "FOLDER": "CARPETA", "HOURLY": "HORARIO",
    "NETWORK": "RED", "SOURCE": "ORIGEN", "TARGET": "DESTINO",
    "PATH": "RUTA", "TEXT": "TEXTO", "NUMBER": "NÚMERO",
    "INTEGER RANGE": "ENTERO", "INTEGER": "ENTERO", "LIST": "LISTA", "PRICE": "PRECIO",
    "KEY": "CLAVE", "VALUE": "VALOR", "NAME": "NOMBRE", "ADDRESS": "DIRECCIÓN",
}  # fmt: skip
_PLACEHOLDER = re.compile(rf"\b(?:{'|'.join(_PLACEHOLDERS)})\b")


def _said(english: str) -> str:
    return tr(english, _SPANISH.get(english, english))


def _placeholders(text: str) -> str:
    return tr(text, _PLACEHOLDER.sub(lambda found: _PLACEHOLDERS[found[0]], text))


# Click passes its sentences through gettext, which takes the language from the environment alone.
for _name in ("core", "decorators", "exceptions", "formatting", "parser", "types"):
    vars(sys.modules[f"click.{_name}"]).update(
        _=_said, ngettext=lambda one, many, count: _said(one if count == 1 else many)
    )


class _Formatter(click.HelpFormatter):
    def write_usage(self, prog: str, args: str = "", prefix: str | None = None) -> None:
        super().write_usage(prog, _placeholders(args), prefix)

    def write_dl(self, rows: Iterable[tuple[str, str]], *args: Any, **kwargs: Any) -> None:
        super().write_dl([(_placeholders(term), text) for term, text in rows], *args, **kwargs)


class _Context(click.Context):
    formatter_class = _Formatter


class _LateHelp:
    """Takes a `Text` for its help, and picks the language only when that is shown."""

    def __init__(self, *args: Any, help: Text | None = None, **kwargs: Any) -> None:
        self._text = help
        super().__init__(*args, **kwargs)

    help: Any = property(lambda self: self._text and str(self._text), lambda self, _: None)


class Option(_LateHelp, click.Option):
    pass


class Argument(click.Argument):
    def get_error_hint(self, ctx: click.Context | None) -> str:
        return _placeholders(super().get_error_hint(ctx))


def _keep_language(ctx: click.Context, _: click.Parameter, code: str | None) -> None:
    ctx.meta["lang"] = code or ctx.meta.get("lang")


class Speaking(_LateHelp, click.Command):
    """A command or a group that takes `--lang`."""

    context_class = _Context

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.params.append(
            Option(
                ["--lang"],
                type=click.Choice(LANGUAGES),
                callback=_keep_language,
                expose_value=False,
                help=Text("Language of messages and reports.", "Idioma de mensajes e informes."),
            )
        )

    def main(self, args: Sequence[str] | None = None, *more: Any, **settings: Any) -> Any:
        """The language is needed before the arguments are parsed, which may fail."""
        stated = re.findall(
            r"--lang[= ](e[ns])\b", " ".join(sys.argv[1:] if args is None else args)
        )
        set_language(stated[-1] if stated else None)
        write_plain_letters()
        if args is None and os.name == "nt":
            args = with_wildcards(sys.argv[1:])
        return super().main(args, *more, **settings)

    def get_help_option(self, ctx: click.Context) -> click.Option | None:
        if found := super().get_help_option(ctx):
            found.help = tr("Show this help.", "Muestra esta ayuda.")
        return found


class Group(Speaking, click.Group):
    pass


def option(*names: str, en: str, es: str, **settings: Any) -> Callable[[Any], Any]:
    """A click option with its help in both languages."""
    return click.option(*names, cls=Option, help=Text(en, es), **settings)


def argument(name: str, **settings: Any) -> Callable[[Any], Any]:
    return click.argument(name, cls=Argument, **settings)
