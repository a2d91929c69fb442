"""Flow records as result tables."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from model.results import Results, make_results
from model.tidy import table_of
from preprocess.hydro.flows.options import FileOptions
from preprocess.hydro.flows.reader import read_flow_series
from preprocess.hydro.flows.record import Finding, FlowRecord
from preprocess.hydro.flows.repair import Policy


def record_tables(records: Iterable[FlowRecord]) -> dict[str, pd.DataFrame]:
    """What each series holds, and what was found in it and done about that."""
    named = {record.where: record for record in records}.values()
    series = []
    for record in named:
        flows, step = record.flows, "daily" if record.daily else "monthly"
        span = flows.index[0], flows.index[-1], len(flows)
        series.append((record.name, step, *span, record.mean_m3s, flows.min(), flows.max()))
    findings = [(record.name, *finding) for record in named for finding in record.findings]
    return {
        "series": table_of(
            "series step first_date last_date values mean_m3s min_m3s max_m3s", series
        ),
        "findings": pd.DataFrame(findings, columns=["series", *Finding._fields]),
    }


def inspect_flows(path: Path, options: FileOptions, policy: Policy) -> Results:
    records = read_flow_series(path, options, policy)
    inflows = [
        pd.DataFrame({"series": r.name, "date": r.flows.index, "flow_m3s": r.flows.to_numpy()})
        for r in records
    ]
    figures: dict[str, object] = {"file": path.name, "series": [record.name for record in records]}
    if len(records) == 1:
        figures["mean_m3s"] = records[0].mean_m3s
    tables = record_tables(records) | {"inflows": pd.concat(inflows, ignore_index=True)}
    return make_results(
        "hydro flows", figures, tables, (notice for r in records for notice in r.notices)
    )
