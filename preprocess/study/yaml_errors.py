"""What a YAML parser's complaint means, in the planner's language, and on which line."""

import re

import yaml

from preprocess.common.errors import Notice
from preprocess.common.language import Text, tr

_NO_SPACE = re.compile(r"\s*(?:- )?[\w.]+:[^\s/\\]")
_KEY_AND_VALUE = Text(
    "Write `key: value`, with a space after the colon.",
    "Escriba `clave: valor`, con un espacio tras los dos puntos.",
)
# The parser's words; whether the fault lies where the unfinished thing began; and what to do.
_CAUSES = (
    ("could not find expected ':'", True, _KEY_AND_VALUE),
    ("quoted scalar.*end of|quoted scalar.*document", True,
     Text("A quotation mark is never closed.", "Unas comillas no se cierran.")),
    ("escape|hexdecimal|hexadecimal", False,
     Text("Within double quotes, write / in place of \\.", "Entre comillas dobles, escriba / en vez de \\.")),
    ("flow (sequence|mapping|node)", True,
     Text("A bracket is never closed, or a comma is missing within it.",
          "Un corchete o una llave no se cierra, o falta una coma adentro.")),
    ("alias|anchor|cannot start any token|tag", False,
     Text("Put quotes round a value that starts with a sign such as * & % @ or !.",
          "Ponga entre comillas un valor que empiece con un signo como * & % @ o !.")),
    ("mapping values are not allowed", False,
     Text("Give each key its own line, lined up with the others, and put quotes round a value with a colon.",
          "Ponga cada clave en su línea, alineada con las demás, y entre comillas un valor con dos puntos.")),
    ("control characters|special characters", False,
     Text("It holds an invisible character. Type the line again.",
          "Contiene un carácter invisible. Escriba la línea de nuevo.")),
    ("", False,
     Text("Line up the indentation with the lines of the same level.",
          "Alinee la sangría con las líneas del mismo nivel.")),
)  # fmt: skip


def at_line(source: str, line: int) -> str:
    return f"{source}, {tr('line', 'línea')} {line + 1}"


def explain_yaml(error: yaml.YAMLError, text: str, source: str) -> Notice:
    said = " ".join(str(getattr(error, part, "")) for part in ("context", "problem", "reason"))
    _, at_start, fix = next(cause for cause in _CAUSES if re.search(cause[0], said))
    began, ended = (getattr(error, name, None) for name in ("context_mark", "problem_mark"))
    lines = text.rstrip().splitlines() or [""]
    if mark := (began if at_start else None) or ended:
        line = min(mark.line, len(lines) - 1)
    else:
        line = next((n for n, text in enumerate(lines) if not text.isprintable()), 0)
    # A key with no space after its colon is noticed only on the next line.
    if line and "mapping values" in said and _NO_SPACE.match(lines[line - 1]):
        line, fix = line - 1, _KEY_AND_VALUE
    return Notice(
        at_line(source, line), tr("This is not valid YAML.", "No es YAML válido."), str(fix)
    )
