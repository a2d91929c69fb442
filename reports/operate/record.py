"""The sections that follow years of the flow record: all its sequences, and the one asked for."""

import pandas as pd

from preprocess.common.language import tr
from reports.document import Block, Chart
from reports.glossary import Tables
from reports.operate.opening import hardest_sequence
from reports.operate.stages import named_nodes, with_when
from reports.operate.terms import terms
from reports.technologies import technology_colours


def history_blocks(tables: Tables) -> list[Block]:
    if "history" not in tables:
        return []
    history, stages = tables["history"], tables["history_stages"]
    first = int(hardest_sequence(history).first_record_year)
    return [
        terms.chart(
            tr("The cost of each sequence", "El costo de cada secuencia"),
            "bars",
            history,
            "first_record_year cost_million",
            caption=tr(
                "The study's years meet the record's in order. After its last year comes its first.",
                "Los años del estudio reciben los del registro en orden. Tras su último año viene el primero.",
            ),
        ),
        _water_chart(
            tr(f"The hardest sequence, from {first}", f"La secuencia más severa, desde {first}"),
            stages[stages.first_record_year == first],
        ),
        terms.table(tr("Each sequence", "Cada secuencia"), history, folded=True),
        terms.table(
            tr("Each sequence by season", "Cada secuencia por estación"), stages, page=False
        ),
    ]


def replay_blocks(tables: Tables) -> list[Block]:
    if "replay" not in tables:
        return []
    stages = tables["replay"]
    years = ", ".join(map(str, stages.groupby("year").record_year.first()))
    prices, seasons = with_when(named_nodes(tables["replay_nodes"], tables))
    made = with_when(tables["replay_plants"])[0].groupby(
        ["when", "technology"], sort=False, as_index=False
    )
    columns = (
        "year season record_year inflow_gwh generated_gwh spilled_gwh closing_gwh other_plants_gwh "
        "unserved_gwh running_million"
    )
    return [
        _water_chart(tr(f"With the rain of {years}", f"Con la lluvia de {years}"), stages),
        terms.chart(
            tr("Generation in those years", "Generación en esos años"),
            "stack",
            made.energy_gwh.sum(),
            "when energy_gwh technology",
            colours=technology_colours(tables),
            caption=seasons.strip(),
        ),
        terms.chart(
            tr("Marginal cost in those years", "Costo marginal en esos años"),
            "lines",
            prices.assign(cost_mwh=prices.marginal_cost_mwh),
            "when cost_mwh node",
            caption=seasons.strip(),
        ),
        terms.table(
            tr("Those years by season", "Esos años por estación"), stages, columns, folded=True
        ),
    ]


def _water_chart(title: str, stages: pd.DataFrame) -> Chart:
    stages, seasons = with_when(stages)
    shown = {
        name: terms.heading(name).label for name in ("inflow_gwh", "closing_gwh", "unserved_gwh")
    }
    return terms.chart(
        title,
        "bars",
        stages.rename(columns=shown).melt(["when"], list(shown.values()), "series", "energy_gwh"),
        "when energy_gwh series",
        as_line=[shown["closing_gwh"]],
        colours={shown["inflow_gwh"]: "#56B4E9", shown["unserved_gwh"]: "#D55E00"},
        caption=tr("Of all plants and nodes together.", "De todas las centrales y nodos juntos.")
        + seasons,
    )
