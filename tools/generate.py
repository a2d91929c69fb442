"""Rewrites the parts of docs/ that derive from the code: `python -m tools.generate`.

Each part stands between the lines `<!-- generated: NAME -->` and `<!-- end -->`.
"""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from preprocess.common.language import set_language
from preprocess.study import commands, describe
from preprocess.study.keys import Keys, key_help, key_users
from preprocess.study.scenario import Scenario
from preprocess.study.tables import TABLES
from reports.settings import setting_text
from tools.centroamerica.year_2022 import comparison
from tools.findings import score

DOCS = Path(__file__).parent.parent / "docs"
_PART = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(
        "| " + " | ".join(str(cell).replace("$", "\\$") for cell in line) + " |\n" for line in lines
    )


def _users(users: commands.Commands) -> str:
    if users >= commands.RIVERS:
        return "all"
    names = ["solve"] if "solve" in users else []
    names += ["yearly"] if users >= commands.YEARLY else sorted(users & commands.YEARLY)
    return ", ".join(names + sorted(users - commands.RULES)) or "none"


def _inputs() -> str:
    parts = []
    for table in TABLES.values():
        key = f" No two rows share their {', '.join(table.key)}." if table.key else ""
        rows = [
            (
                f"`{c.name}`",
                c.spanish,
                describe.unit_of(c),
                describe.allowed(c),
                describe.if_blank(c),
                _users(table.users(c)),
                c.help,
            )
            for c in table.columns[:-1]
        ]
        parts.append(
            f"### {table.name}\n\nIn Spanish, `{table.spanish}`. "
            f"{'**Required.** ' if table.required else ''}{table.help}{key}\n\n"
            + _table(
                ("column", "Spanish", "unit", "allowed", "if blank", "used by", "meaning"), rows
            )
        )
    return "\n".join(parts)


def _key_rows(group: type[Keys], prefix: str = "") -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    for name, field in group.model_fields.items():
        if isinstance(field.default, Keys):
            rows += _key_rows(type(field.default), f"{name}.")
        else:
            default = (
                "required"
                if field.is_required()
                else setting_text(field.default if field.default != () else None)
            )
            rows.append((f"`{prefix}{name}`", default, _users(key_users(field)), key_help(field)))
    return rows


def _keys() -> str:
    return _table(("key", "default", "used by", "meaning"), _key_rows(Scenario))


def _findings() -> str:
    scored = score()
    rows = [
        (n, text, "yes" if holds else "**no**", seen)
        for n, (text, holds, seen) in enumerate(scored, start=1)
    ]
    held = sum(holds for _, holds, _ in scored)
    return f"{held} of the {len(scored)} findings hold.\n\n" + _table(
        ("", "finding", "holds", "in our plans"), rows
    )


def _year_2022() -> str:
    header, *rows = comparison()
    return _table(header, rows)


def _topic() -> str:
    code = (DOCS.parent / "tests" / "model" / "lp" / "cavern.py").read_text(encoding="utf-8")
    return f"```python\n{code}```\n"


def regenerated(page: Path) -> str:
    set_language("en")
    makers = {"inputs": _inputs, "keys": _keys, "findings": _findings, "year_2022": _year_2022}
    makers["topic"] = _topic
    return _PART.sub(
        lambda found: found[1] + makers[found[2]]() + found[3], page.read_text(encoding="utf-8")
    )


if __name__ == "__main__":
    for path in DOCS.glob("*.md"):
        path.write_text(regenerated(path), encoding="utf-8", newline="\n")
