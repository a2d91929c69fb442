"""How the plan runs: through a typical day, and its reservoirs through the year."""

import pandas as pd

from preprocess.common.language import tr
from preprocess.common.names import quoted
from reports.document import Block, Heading, Section, Table
from reports.glossary import Glossary, Tables, period_names
from reports.plan.flexibility import reserve_blocks, stored_chart
from reports.plan.sums import SHOWN_GWH, likeliest_first
from reports.plan.supply import sources
from reports.technologies import DEMAND, IMPORTS, LOSSES, technology_colours

terms = Glossary(
    {
        "day": ("Day", "Día"),
        "hour": ("Hour", "Hora"),
        "days": ("Days that it stands for", "Días que representa"),
        "day_of_year": ("Day of the year", "Día del año"),
        "weather_year": ("Weather year", "Año meteorológico"),
        "stored_gwh": ("Stored", "Embalsado", "GWh", 1),
    }
)
_MOST_DAYS = 60


def operation_section(tables: Tables) -> Section:
    blocks = [*_days(tables), *reserve_blocks(tables), *stored_chart(tables), *_reservoirs(tables)]
    return Section(tr("How it runs", "Cómo opera"), blocks)


def _days(tables: Tables) -> list[Block]:
    """All nodes together, in the likeliest hydrology."""
    if "days" not in tables:
        return []
    likeliest, every = likeliest_first(tables)[0], tables["days"]
    keys = ("period", "condition", "season", "block")
    frame = pd.DataFrame(
        [
            (*case, str(LOSSES) if source == str(IMPORTS) else source, mw)
            for (*case, source), mw in sources(tables, keys, lambda _, mw: mw).items()
            if case[1] == likeliest
        ],
        columns=[*keys, "source", "mw"],
    )
    numbers = every.groupby(["season", "day"], sort=False).ngroup()
    stride = numbers.max() // _MOST_DAYS + 1  # of a whole year, some are enough
    days = every[numbers % stride == 0].assign(
        hour=lambda frame: [
            f"{int(h):02}:{round(h % 1 * 60):02}" for h in frame.start_hour.round(4)
        ]
    )
    periods = period_names(tables["periods"])
    frame = days.merge(frame, on=["season", "block"]).assign(
        day=lambda frame: frame.season + ", " + frame.day
    )
    frame = frame.sort_values(
        "period", key=lambda column: column.map(list(periods).index), kind="stable"
    )
    chart = terms.chart(
        tr("Supply through the day", "Abastecimiento durante el día"),
        "stack",
        frame.assign(period=frame.period.map(periods)),
        "hour mw source",
        selectors=["period", "day"],
        as_line=[str(DEMAND)],
        colours=technology_colours(tables),
        caption=tr(
            f"Which plants meet the demand at each hour, at all nodes together, in the hydrology "
            f"{quoted(likeliest)}. Storage is below zero while it charges.",
            f"Qué centrales cubren la demanda a cada hora, en todos los nodos juntos y en la hidrología "
            f"{quoted(likeliest)}. El almacenamiento queda bajo cero mientras se carga.",
        ),
    )
    chosen = tables["days"].drop_duplicates(["season", "day"]).round({"days": 1})
    real = ["day_of_year"] if chosen.day_of_year.notna().any() else []
    real += ["weather_year"] if "weather_year" in chosen else []
    title = tr("Typical days", "Días típicos")
    return [chart, Table(title, chosen, terms("season", "day", *real, "days"), folded=True)]


def _reservoirs(tables: Tables) -> list[Block]:
    levels = tables["reservoirs"]
    levels = levels[levels.groupby("plant").end_level_gwh.transform("max") >= SHOWN_GWH]
    if levels.empty:
        return []
    opening = levels[levels.season == levels.season.iloc[-1]]  # the year is a cycle
    frame = pd.concat(
        [
            opening.assign(moment=tr("Start of the year", "Inicio del año")),
            levels.assign(moment=tr("End of ", "Fin de ") + levels.season),
        ]
    )
    if frame.plant.nunique() > 1:
        whole = tr("(all reservoirs)", "(todos los embalses)")
        frame = pd.concat([frame.assign(plant=whole), frame])
    keys = ["plant", "period", "condition", "moment"]
    frame = frame.groupby(keys, sort=False, as_index=False).end_level_gwh.sum()
    chart = terms.chart(
        tr("Reservoirs through the year", "Los embalses a lo largo del año"),
        "lines",
        frame.assign(
            period=frame.period.map(period_names(tables["periods"])),
            hydrology=frame.condition,
            stored_gwh=frame.end_level_gwh,
        ),
        "moment stored_gwh hydrology",
        selectors=["plant", "period"],
        headings={"moment": Heading(tr("Season", "Estación"))},
        caption=tr(
            "The energy that is carried from one season to another, above each reservoir's lowest "
            "level of the year. Every year ends as it began.",
            "La energía que se traslada de una estación a otra, sobre el nivel más bajo del año de cada "
            "embalse. Todo año termina como empezó.",
        ),
    )
    return [chart]
