"""The report of the cut into blocks."""

import pandas as pd

from preprocess.common.language import tr
from reports.answers import the_percent, trust
from reports.document import Answer, Document, Figure, Heading, Section, Table
from reports.glossary import Glossary, Summary, Tables

terms = Glossary(
    {
        "energy_kept": ("Energy kept", "Energía conservada", "%", 2),
        "peak_kept": ("Peak kept", "Punta conservada", "%", 1),
        "variance_kept": ("Variance kept", "Varianza conservada", "%", 1),
        "typical_error": ("Typical error, of the peak", "Error típico, sobre la punta", "%", 1),
        "hourly": ("Hourly", "Horaria"),
        "in_blocks": ("In blocks", "En bloques"),
    }
)


def _in_words(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(
        series=frame.series.str.replace(r"^load(?= |$)", tr("load", "carga"), regex=True)
    )


def _answers(summary: Summary, tables: Tables, losses: pd.DataFrame) -> list[Answer]:
    energy = the_percent(losses.energy_kept.min())
    kept = tr(
        f"The blocks keep {energy} of each series' energy.",
        f"Los bloques conservan {energy} de la energía de cada serie.",
    )
    lost = []
    for column, what in (
        ("peak_kept", tr("its peak", "su punta")),
        ("variance_kept", tr("its variance", "su varianza")),
    ):
        if losses[column].min() < 1 - 1e-9:
            worst = losses.loc[losses[column].idxmin()]
            share = the_percent(worst[column])
            lost.append(
                tr(
                    f"At worst, a series keeps {share} of {what} ({worst.series}).",
                    f"En el peor caso, una serie conserva {share} de {what} ({worst.series}).",
                )
            )
    if not lost:
        kept += tr(" No peak or variance is lost.", " No se pierde punta ni varianza.")
    order = tr(
        "Blocks lose the order of the hours, so the model sees no ramps and no runs of calm "
        "or cloudy days.",
        "Los bloques pierden el orden de las horas: el modelo no ve rampas ni rachas de "
        "días sin viento o sin sol.",
    )
    return [
        Answer(tr("What is kept", "Qué se conserva"), kept),
        *([Answer(tr("What is lost", "Qué se pierde"), " ".join(lost))] if lost else []),
        *trust(summary, tables, remarks=[order]),
    ]


def describe_blocks(summary: Summary, tables: Tables) -> Document:
    curves, losses = _in_words(tables["duration_curves"]), _in_words(tables["losses"])
    both = pd.concat(
        curves.assign(kind=terms.heading(name).label, value=curves[name])
        for name in ("hourly", "in_blocks")
    )
    kept = terms.table(tr("What the cut keeps", "Qué conserva el corte"), losses, terminal=True)
    chart = terms.chart(
        tr("Duration curves", "Curvas de duración"),
        "lines",
        both,
        "exceeded value kind",
        selectors=["series"],
        caption=tr(
            "The closer the steps follow the hourly curve, the less the blocks lose.",
            "Cuanto más siguen los escalones a la curva horaria, menos pierden los bloques.",
        ),
    )
    least = tr("at worst", "en el peor caso")
    # Under the study's own names, ready to paste.
    ready = []
    hourly = ("hourly_load", "hourly_availability")
    for name in ("blocks", "block_loads", "availability", "demand_shape", *hourly):
        kinds = tables[name].dtypes.items()
        headings = {
            column: Heading(column, "", 4 if kind.kind == "f" else None) for column, kind in kinds
        }
        ready.append(Table(name, tables[name], headings, page=name not in hourly, folded=True))
    return Document(
        tr("Blocks", "Bloques") + f": {summary['file']}",
        tr(
            f"{summary['hours']} hours, in up to {summary['blocks']} blocks a season.",
            f"{summary['hours']} horas, en hasta {summary['blocks']} bloques por estación.",
        ),
        [
            Figure(terms.heading(name), losses[name].min(), least)
            for name in ("energy_kept", "peak_kept", "variance_kept")
            if losses[name].notna().any()
        ],
        [
            Section(tr("Each series", "Cada serie"), [kept]),
            Section(tr("Tables for the study", "Tablas para el estudio"), ready[:4]),
            *(Section(table.title, [table]) for table in ready[4:]),
        ],
        summary["warnings"],
        _answers(summary, tables, losses),
        chart,
    )
