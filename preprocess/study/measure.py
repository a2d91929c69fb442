"""What a plan's total cost measures. Two totals may be compared only if they measure the same."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from preprocess.common.names import fold
from preprocess.study.scenario import Scenario

Measure = dict[str, Any]  # by scenario key, and `periods`; its values keep through JSON
_KEYS = ("discount_rate", "years_after", "renewal", "ramp_from_zero", "currency")


def measure_of(
    keys: Mapping[str, Any], nodes: Iterable[str], periods: Iterable[Sequence[int]]
) -> Measure:
    """`nodes` are the study's, and `periods` has each one's first and last year."""
    return {key: keys.get(key, Scenario.model_fields[key].default) for key in _KEYS} | {
        "nodes": sorted({fold(str(node)) for node in keys.get("nodes") or nodes}),
        "periods": [[int(year) for year in years] for years in periods],
    }


def unlike_measures(measures: Sequence[Measure]) -> list[str]:
    """The keys in which they differ. A currency that is not named may be any."""
    found = []
    for key in measures[0] if measures else ():
        values = [each[key] for each in measures if key != "currency" or each[key] is not None]
        if any(value != values[0] for value in values):
            found.append(key)
    return found


def unlike_plans(*plans: tuple[Mapping[str, Any], Mapping[str, pd.DataFrame]]) -> list[str]:
    """The same, from each plan's summary and tables. Older results do not list the study's nodes."""
    has_nodes = all("node" in tables.get("nodes", ()) for _, tables in plans)
    measures = []
    for summary, tables in plans:
        nodes = tables["nodes"].node if has_nodes else ()
        years = tables["periods"][["first_year", "last_year"]].to_numpy().tolist()
        measures.append(measure_of(summary["scenario"], nodes, years) | _of_inflows(summary))
    return unlike_measures(measures)


def _of_inflows(summary: Mapping[str, Any]) -> Measure:
    """A total with uncertain inflows has stored water in it, and may have a risk weight."""
    is_uncertain = summary.get("inflows") == "uncertain"
    keys = summary["scenario"]["operate"] if is_uncertain else {}
    weight = keys.get("risk_weight", 0)
    return {
        "plan.inflows": is_uncertain,
        "operate.risk_weight": [weight, weight and keys["risk_tail"]],
    }
