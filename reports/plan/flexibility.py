"""The plan's operating reserve, and its storage from day to day."""

import pandas as pd

from preprocess.common.language import tr
from reports.answers import megawatts, some
from reports.document import Block
from reports.glossary import Glossary, Tables, period_names
from reports.plan.sums import likeliest_first

terms = Glossary(
    {
        "reserve": ("Reserve", "Reserva"),
        "day": ("Day of the planning year", "Día del año de planificación"),
        "required_mw": ("Mean requirement", "Exigencia media", "MW", 1),
        "shortage_mw": ("Most lacking", "Faltante máximo", "MW", 1),
        "short_hours": ("Hours lacking", "Horas con faltante", "h/year", 0),
        "price": ("Mean price", "Precio medio", "per MWh", 2),
        "opening_mwh": ("Stored", "Almacenado", "MWh", 0),
    }
)


def _reserve_sums(tables: Tables) -> pd.DataFrame:
    """By period and reserve, over the hydrologies by their probabilities."""
    rows = tables["reserves"]
    hours = rows.hours * rows.condition.map(
        tables["hydrologies"].set_index("hydrology").probability
    )
    weighed = rows.assign(
        hours=hours,
        required_mw=rows.required_mw * hours,
        price=rows.get("price", float("nan")) * hours,
        short_hours=hours * (rows.shortage_mw > 0),
        shortage_mw=rows.shortage_mw * (hours > 0),
    )
    how = dict.fromkeys(("hours", "required_mw", "price", "short_hours"), "sum") | {
        "shortage_mw": "max"
    }
    sums = weighed.groupby(
        ["period", "reserve", "node"], sort=False, dropna=False, as_index=False
    ).agg(how)
    return sums.assign(required_mw=sums.required_mw / sums.hours, price=sums.price / sums.hours)


def reserve_blocks(tables: Tables) -> list[Block]:
    if "reserves" not in tables:
        return []
    sums = _reserve_sums(tables)
    caption = tr(
        "Expected over the hydrologies. The price is what holding a MW less for an hour would save.",
        "Valores esperados entre las hidrologías. El precio es lo que ahorraría un MW menos durante una hora.",
    )
    frame = sums.assign(period=sums.period.map(period_names(tables["periods"])))
    columns = "period reserve node required_mw short_hours shortage_mw price"
    return [
        terms.table(tr("Operating reserve", "Reserva operativa"), frame, columns, caption=caption)
    ]


def lacking_reserve(tables: Tables) -> list[str]:
    """A sentence for the first screen, if the plan pays for a shortage."""
    if (
        "reserves" not in tables
        or (short := _reserve_sums(tables).query("short_hours >= 0.5")).empty
    ):
        return []
    names, most, hours = (
        some(short.reserve.unique()),
        megawatts(short.shortage_mw.max()),
        short.short_hours.max(),
    )
    return [
        tr(
            f"The plan pays to go without some operating reserve ({names}): up to {most}, and in up to "
            f"{hours:.0f} hours a year.",
            f"El plan paga por no tener toda la reserva operativa ({names}): hasta {most}, y hasta "
            f"{hours:.0f} horas al año.",
        )
    ]


def stored_chart(tables: Tables) -> list[Block]:
    if "storage_days" not in tables or tables["storage_days"].empty:
        return []
    days = tables["storage_days"]
    days = days[days.condition == likeliest_first(tables)[0]]
    return [
        terms.chart(
            tr("Storage from day to day", "El almacenamiento de un día a otro"),
            "lines",
            days.assign(period=days.period.map(period_names(tables["periods"]))),
            "day opening_mwh plant",
            selectors=["period"],
            caption=tr(
                "At each midnight, in the likeliest hydrology. Several weather years follow one another.",
                "A cada medianoche, en la hidrología más probable. Varios años meteorológicos van uno "
                "tras otro.",
            ),
        )
    ]
