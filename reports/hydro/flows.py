"""The report of hydro flows."""

from dataclasses import replace

import pandas as pd

from preprocess.common.language import number, tr
from reports.answers import NAMED, trust
from reports.document import Answer, Document, Figure, Section, Table
from reports.glossary import Summary, Tables, joined, worded
from reports.hydro.terms import WORDS, duration_chart, record_section, terms


def _records(series: pd.DataFrame) -> str:
    sentences = []
    for row in series.head(NAMED).itertuples():
        mean, least, most = (number(flow, 2) for flow in (row.mean_m3s, row.min_m3s, row.max_m3s))
        first, last = (f"{pd.Timestamp(date):%Y-%m}" for date in (row.first_date, row.last_date))
        step = WORDS[row.step]
        sentences.append(
            tr(
                f"{row.series} averages {mean} m3/s from {first} to {last}; its {step} flow runs "
                f"from {least} to {most}.",
                f"{row.series} promedia {mean} m3/s de {first} a {last}; su caudal {step} va de "
                f"{least} a {most}.",
            )
        )
    if (more := len(series) - NAMED) > 0:
        sentences.append(tr(f"More series are below: {more}.", f"Abajo hay más series: {more}."))
    return " ".join(sentences)


def _answers(summary: Summary, tables: Tables) -> list[Answer]:
    findings = tables["findings"]
    counts = worded(findings.kind, WORDS).value_counts(sort=False)
    text = tr(
        "No gap, duplicate or suspect spike was found.",
        "No se hallaron huecos, duplicados ni picos sospechosos.",
    )
    if named := joined([f"{kind} ({number(count)})" for kind, count in counts.items()]):
        text = tr(
            f"Findings: {named}. The table says what was done with each; the figures are of the "
            "record after that.",
            f"Hallazgos: {named}. La tabla dice qué se hizo con cada uno; las cifras son del "
            "registro resultante.",
        )
    is_doubtful = bool((findings.kind != "superseded").any())
    return [
        Answer(tr("How much water", "Cuánta agua"), _records(tables["series"])),
        Answer(tr("The state of the record", "El estado del registro"), text, is_doubtful),
        *trust(summary, tables),
    ]


def describe_flows(summary: Summary, tables: Tables) -> Document:
    flows = tables["inflows"]
    steps = dict(zip(tables["series"].series, tables["series"].step, strict=True))
    # Missing dates come back as blanks, so that the line breaks at each gap.
    dated = pd.concat(
        series.set_index("date")
        .asfreq("D" if steps[name] == "daily" else "MS")
        .assign(series=name)
        .reset_index()
        for name, series in flows.groupby("series", sort=False)
    )
    months = flows.groupby(
        ["series", flows.date.dt.month.rename("month")], as_index=False
    ).flow_m3s.mean()
    hydrograph, *charts = [
        terms.chart(
            tr("Hydrograph", "Hidrograma"),
            "lines",
            dated,
            "date flow_m3s",
            selectors=["series"],
            caption=tr(
                "Floods and dry spells through the record. The line breaks where values are "
                "missing.",
                "Las crecidas y las sequías del registro. La línea se corta donde faltan valores.",
            ),
        ),
        replace(
            duration_chart(
                tr("Flow duration", "Duración de caudales"),
                flows,
                ["flow_m3s"],
                "flow_m3s",
                "series",
            ),
            caption=tr(
                "For what share of the time the flow is above each level.",
                "Durante qué fracción del tiempo el caudal supera cada nivel.",
            ),
        ),
        terms.chart(
            tr("Mean by month", "Media por mes"),
            "bars",
            months,
            "month flow_m3s",
            selectors=["series"],
            caption=tr(
                "The wet and dry months of a mean year.",
                "Los meses húmedos y secos de un año medio.",
            ),
        ),
    ]
    record = record_section(tables, terminal=True)
    record = replace(record, blocks=[block for block in record.blocks if isinstance(block, Table)])
    series = tables["series"]
    flows_shown = ("mean_m3s", "min_m3s", "max_m3s") if len(series) == 1 else ()
    return Document(
        tr("Flow record", "Registro de caudales") + f": {summary['file']}",
        tr(
            "tables/inflows.csv is ready to paste into a study.",
            "tables/inflows.csv está listo para pegar en un estudio.",
        ),
        [Figure(terms.heading(name), series[name].iloc[0]) for name in flows_shown],
        [record, Section(tr("Flows", "Caudales"), charts)],
        summary["warnings"],
        _answers(summary, tables),
        hydrograph,
    )
