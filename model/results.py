"""What every piece of work returns."""

import json
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from typing import TYPE_CHECKING, Any

import pandas as pd

from preprocess.common.errors import Caution, Notice
from preprocess.common.language import tr
from preprocess.common.names import listing
from preprocess.study.commands import SOLVE, Commands
from preprocess.study.origin import StudyInfo
from preprocess.study.scenario import Scenario

if TYPE_CHECKING:
    from preprocess.problem.problem import Problem

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Results:
    """The content of summary.json, and the tables of `tables/` by name."""

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]

    @property
    def status(self) -> str:
        """`optimal` or `done`; `infeasible`; or `limit` when the work was stopped early."""
        return str(self.summary["status"])


def make_results(
    command: str,
    figures: dict[str, Any],
    tables: dict[str, pd.DataFrame],
    warnings: Iterable[Notice | str] = (),
    status: str = "done",
) -> Results:
    """Results whose summary holds `figures` and the entries common to all commands."""
    notices = list(warnings)
    cautions = (f"{n.why} {n.fix}".strip() for n in notices if isinstance(n, Caution))
    summary = {
        "format_version": FORMAT_VERSION,
        "command": command,
        "status": status,
        **figures,
        "warnings": list(dict.fromkeys(map(str, notices))),
        "cautions": list(dict.fromkeys(cautions)),
        "versions": dict(versions()),
    }
    return Results(summary, tables)


def provenance(problem: "Problem") -> dict[str, Any]:
    """The summary's entries on what a result was made from."""
    return {
        "scenario": problem.scenario.resolved(),
        "overrides": json.loads(json.dumps(problem.scenario.overrides, default=str)),
        "study_hash": problem.system.info.fingerprint,
    }


def input_notes(
    info: StudyInfo,
    scenario: Scenario,
    commands: Commands,
    from_plan: bool = False,
    uses: Mapping[str, bool] | None = None,
) -> dict[str, Any]:
    """The summary's entries on the study: its hash, and the filled inputs that a run does not use.

    A run that starts `from_plan` owes that plan to the LP's inputs, which its own figures may not use.
    """
    unused = info.unused(scenario, commands, uses)
    indirect = [entry for entry in unused if from_plan and entry.used_by & SOLVE]
    idle = ", ".join(entry.shown for entry in unused if entry not in indirect)
    of_plan = ", ".join(entry.shown for entry in indirect)
    not_used = tr(
        f"Filled in, and not used by this command: {idle}.",
        f"Datos llenados que este comando no usa: {idle}.",
    )
    for_plan = tr(
        f"Used only for the LP's plan, from which this command starts: {of_plan}.",
        f"Se usan solo para el plan lineal, del que parte este comando: {of_plan}.",
    )
    line = " ".join(filter(None, (idle and not_used, of_plan and for_plan)))
    names, notes = [entry.name for entry in unused], info.notes + ([line] if line else [])
    return {"study_hash": info.fingerprint, "unused_inputs": names, "notes": notes}


def notes_of_several(by_case: Mapping[str, Mapping[str, Any]], preposition: str) -> dict[str, Any]:
    """The `input_notes` of several cases as one. A note that only some of them have names those."""
    cases_of: dict[str, list[str]] = {}
    for case, entries in by_case.items():
        for note in entries["notes"]:
            cases_of.setdefault(note, []).append(case)
    unused = (name for entries in by_case.values() for name in entries["unused_inputs"])
    notes = [
        note if len(cases) == len(by_case) else f"{preposition} {listing(cases)}: {note}"
        for note, cases in cases_of.items()
    ]
    return {"unused_inputs": list(dict.fromkeys(unused)), "notes": notes}


@cache
def versions() -> dict[str, str]:
    found = {"python": sys.version.split()[0]}
    for package in ("modelo-global", "pyomo", "highspy", "numpy", "pandas"):
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:  # run from a checkout that is not installed
            found[package] = "unknown"
    return found
