"""Links between the pages of plan, operate and adequacy, and from dispatch to those and to that of solve."""

import hashlib
import json
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from urllib.parse import quote

from preprocess.common.language import Text, tr
from preprocess.study.scenario import COMMAND_GROUPS, WORDING_KEYS
from reports.document import Document, Link
from reports.glossary import Summary
from reports.publish import SUMMARY

_PAGES = {
    "solve": Text("The plan", "El plan"),
    "plan": Text("The programme", "El programa"),
    "operate": Text("Operation under uncertain inflows", "Operación con aportes inciertos"),
    "adequacy": Text("Adequacy, hour by hour", "Suficiencia, hora por hora"),
    "dispatch": Text("One year, hour by hour", "Un año, hora por hora"),
}
_NOT_OF_THE_CASE = ("study", "sweep", "solver", *WORDING_KEYS, *COMMAND_GROUPS)
_MOST_FOLDERS = 200


def case_id(summary: Summary) -> str:
    """The same for runs of one study, scenario and programme, whatever each command's own keys."""
    keys = {k: value for k, value in summary["scenario"].items() if k not in _NOT_OF_THE_CASE}
    gap = summary["scenario"]["solver"]["gap"]  # another may stop at another plan
    inputs = [summary["study_hash"], keys, gap, summary.get("source") == "programme"]
    inputs += [summary["works_id"]] if summary.get("source") in ("plan", "saved") else []
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()[:12]


def linked(document: Document, summary: Summary, folder: Path) -> Document:
    """A link carries its case, so that a page which was later made from other inputs can say so."""
    command = summary["command"]
    if command not in _PAGES or "scenario" not in summary:
        return document
    document = replace(document, case=case_id(summary))
    if command == "solve" or summary.get("no_plan"):
        return document
    source = summary["source"]
    makers = {"lp": "solve", "saved": summary.get("source_command") == "plan" and "plan"}
    others = [
        name for name in (makers.get(source), "operate", "adequacy") if name and name != command
    ]
    flag = {"plan": " --from", "saved": " --from", "programme": " --programme"}.get(source, "")
    folder = folder.resolve()
    found = _pages_beside(folder)
    links = (
        _link(name, flag * (name != "plan"), document.case, found, folder.name == command)
        for name in others
    )
    return replace(document, links=list(filter(None, links)))


def _pages_beside(folder: Path) -> dict[str, tuple[str, str]]:
    """The command and the case of each, by its folder as seen from this one."""
    places = {"..": folder.parent}
    with suppress(OSError):
        beside = islice((path for path in folder.parent.iterdir() if path.is_dir()), _MOST_FOLDERS)
        places |= {f"../{path.name}": path for path in sorted(beside) if path != folder}
    found = {}
    for place, path in places.items():
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            if (path / "report.html").is_file():
                summary = json.loads((path / SUMMARY).read_text(encoding="utf-8-sig"))
                found[place] = (summary["command"], case_id(summary))
    return found


def _link(
    command: str, flag: str, case: str, found: dict[str, tuple[str, str]], is_usual_folder: bool
) -> Link | None:
    """In the usual folders, a page that is yet to be made has a known place."""
    usual = ".." if command == "solve" else f"../{command}"
    places = [place for place in (usual, *found) if found.get(place) == (command, case)]
    if not places and not is_usual_folder:
        return None
    if places:
        remark = ""
    elif usual in found:
        remark = tr(
            f"it was of other inputs when this page was made; run {command}{flag} again",
            f"era de otros datos al elaborar esta página; repita {command}{flag}",
        )
    else:
        remark = tr(f"once you have run {command}{flag}", f"una vez ejecutado {command}{flag}")
    address = quote(f"{next(iter(places), usual)}/report.html")
    return Link(str(_PAGES[command]), f"{address}#case-{case}", remark)
