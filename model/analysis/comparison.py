"""The results of several solves as one set of tables."""

import json
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path, PureWindowsPath

import pandas as pd

from model.results import FORMAT_VERSION, Results, make_results
from model.tidy import table_of
from preprocess.common.errors import Caution, InputError, Notice
from preprocess.common.language import tr
from preprocess.study.measure import unlike_plans
from preprocess.study.plan_keys import PlanKeys
from preprocess.study.scenario import COMMAND_GROUPS, WORDING_KEYS, Scenario

_COSTS = ["total_cost_million", "investment_million", "operation_million"]
_NEEDED = {
    "plan": {"period", "node", "asset", "technology", "kind", "added_mw"},
    "costs": {"kind", "cost_million"},
    "periods": {"period", "first_year", "last_year"},
}
_LABELS = ["technology", "name", "colour", "kind", "burns_fuel"]


def compare_runs(runs: Mapping[str, Results]) -> Results:
    for name, run in runs.items():
        _refuse_unreadable(name, run)
    solved = {name: run for name, run in runs.items() if not run.summary.get("no_plan")}
    if len(runs) < 2 or not solved:
        why = tr(
            "Name two or more runs, and one with a plan.",
            "Indique dos o más corridas, y alguna con plan.",
        )
        raise InputError.at("compare", why)
    totals = pd.DataFrame(
        [
            {"run": name, "status": run.status, **{c: run.summary[c] for c in _COSTS}}
            for name, run in runs.items()
        ]
    )
    totals = totals.astype(dict.fromkeys(_COSTS, float))
    totals["difference_million"] = totals.total_cost_million - totals.total_cost_million.iloc[0]
    plans = []
    for name, run in solved.items():
        years = {
            row.period: f"{row.first_year}–{row.last_year}"
            for row in run.tables["periods"].itertuples()
        }
        plans.append(
            run.tables["plan"].assign(run=name, years=run.tables["plan"].period.map(years))
        )
    any_plan = any(run.summary["command"] == "plan" for run in runs.values())
    settings = table_of(
        "run key value",
        [
            (name, key, value)
            for name, run in runs.items()
            for key, value in _settings(run, any_plan).items()
        ],
    )
    settings = settings[settings.groupby("key").value.transform("nunique") > 1]
    warnings: list[Notice | str] = [*_cautions(solved), *_unsafe(solved)]
    differing = unlike_plans(*((run.summary, run.tables) for run in solved.values()))
    currencies = {run.summary["scenario"].get("currency") for run in solved.values()}
    if keys := ", ".join(differing):
        warnings.append(
            tr(
                f"The runs differ in {keys}, so their totals do not measure the same thing.",
                f"Las corridas difieren en {keys}, así que sus totales no miden lo mismo.",
            )
        )
    tables = {
        "runs": totals,
        "plan": pd.concat(plans, ignore_index=True),
        "costs": pd.concat(
            [run.tables["costs"].assign(run=name) for name, run in solved.items()],
            ignore_index=True,
        ),
        "settings": settings,
        "technologies": _technologies(solved.values()),
        **_gathered(solved.values(), "estimates", ["table", "row", "name", "note"]),
        **_gathered(solved.values(), "labels", ["of", "name"]),
        **_gathered(solved.values(), "nodes", ["node"]),
    }
    figures = {
        "runs": list(runs),
        "comparable": not differing,
        "currency": currencies.pop() if len(currencies) == 1 else None,
        "measured_apart_by": differing,
        "origins": {name: _origin(run) for name, run in runs.items()},
    }
    return make_results("compare", figures, tables, warnings)


def _origin(run: Results) -> dict[str, object]:
    scenario = run.summary["scenario"]
    return {
        "study": PureWindowsPath(scenario["study"]).name,
        "overrides": run.summary.get("overrides", {}),
        "note": scenario.get("note"),
    }


def _cautions(runs: Mapping[str, Results]) -> Iterator[Caution]:
    """Each once, and with the names of the runs that it is about unless it is about all."""
    about: dict[str, list[str]] = {}
    for name, run in runs.items():
        for text in run.summary.get("cautions", ()):
            about.setdefault(text, []).append(name)
    for text, names in about.items():
        yield Caution("", text if len(names) == len(runs) else f"{', '.join(names)}: {text}")


def _unsafe(runs: Mapping[str, Results]) -> Iterator[Caution]:
    why = tr(
        "It misses a target or a rule, so its cost does not buy the same safety.",
        "Incumple una meta o una regla, y su costo no compra la misma seguridad.",
    )
    return (
        Caution(name, why) for name, run in runs.items() if run.summary.get("target_met") is False
    )


def _gathered(runs: Collection[Results], table: str, keys: list[str]) -> dict[str, pd.DataFrame]:
    """The rows of all the runs that have the table. Of rows with the same keys, the first stays."""
    found = [run.tables[table] for run in runs if set(keys) <= set(run.tables.get(table, ()))]
    return {table: pd.concat(found).drop_duplicates(keys, ignore_index=True)} if found else {}


def _technologies(runs: Collection[Results]) -> pd.DataFrame:
    """Of all the runs. The first to give a technology a name or a colour decides it."""
    stored = [
        run.tables["technologies"][_LABELS]
        for run in runs
        if set(_LABELS) <= set(run.tables.get("technologies", ()))
    ]
    rows = pd.concat([frame.astype(object) for frame in (*stored, *map(_planned, runs))])
    table = rows.groupby("technology", sort=False, as_index=False).first()
    return table.astype({"burns_fuel": bool})


def _planned(run: Results) -> pd.DataFrame:
    """What its plan and costs tell of its technologies, for a run that stores no table of them."""
    plan, costs = run.tables["plan"], run.tables["costs"]
    burning = costs[(costs.kind == "fuel") & (costs.cost_million > 0)].get("asset", ())
    burns = plan.technology.isin(plan.technology[plan.asset.isin(burning)])
    return plan.assign(burns_fuel=burns).reindex(columns=_LABELS)


def _refuse_unreadable(name: str, run: Results) -> None:
    summary = run.summary
    if summary["format_version"] > FORMAT_VERSION:
        why = tr(
            "A later version of the program wrote these results.",
            "Estos resultados son de una versión posterior del programa.",
        )
    elif summary.get("command") not in ("solve", "plan") or not {
        "status",
        "scenario",
        "study_hash",
        *_COSTS,
    } <= set(summary):
        why = tr(
            "These are not the results of `solve` or `plan`.",
            "Estos no son resultados de `solve` ni de `plan`.",
        )
    elif not summary.get("no_plan") and not all(
        columns <= set(run.tables.get(t, ())) for t, columns in _NEEDED.items()
    ):
        why = tr(
            "Some of its tables are missing or changed.",
            "Algunas de sus tablas faltan o fueron cambiadas.",
        )
    else:
        return
    raise InputError.at(name, why)


def _settings(run: Results, any_plan: bool) -> dict[str, str]:
    """A run from before a key existed has that key's default."""
    keys = {
        key: value
        for key, value in (Scenario(study=Path()).resolved() | run.summary["scenario"]).items()
        if key not in ("sweep", *WORDING_KEYS, *COMMAND_GROUPS)
    }
    if any_plan:
        of_plan = run.summary["scenario"]["plan"] if run.summary["command"] == "plan" else {}
        of_plan = {"inflows": "known"} | of_plan
        keys |= {f"plan.{key}": of_plan.get(key) for key in PlanKeys.model_fields}
    if run.summary.get("inflows") == "uncertain":
        keys |= {
            f"operate.{key}": value for key, value in run.summary["scenario"]["operate"].items()
        }
    keys |= {
        "study": PureWindowsPath(keys["study"]).name,
        "study_hash": run.summary["study_hash"][:12],
    }
    return {
        key: json.dumps(value, ensure_ascii=False).replace('"', "").replace("null", "none")
        for key, value in keys.items()
    }
