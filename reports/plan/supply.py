"""Capacity and energy by technology, against the peak and the demand."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from preprocess.common.calendar import CAPACITY
from preprocess.common.language import tr
from preprocess.common.names import quoted
from reports.answers import size
from reports.document import Chart, Section
from reports.glossary import Glossary, Tables, has_long_periods, node_names, rows
from reports.plan.sums import Sums, at_peak, chart_frame, likeliest_first, summed, year_gwh
from reports.technologies import (
    DEFICIT,
    DEMAND,
    IMPORTS,
    LOSSES,
    MARKETS,
    PEAK,
    REQUIREMENT,
    technology_colours,
)

terms = Glossary({"measure": ("Capacity", "Potencia")})


def sources(
    tables: Tables, keys: tuple[str, ...], measure: Callable[[pd.DataFrame, Any], Any]
) -> Sums:
    """By `keys` and source: own plants by technology, lines, markets, deficit, and the demand.

    `measure` turns the MW in a table's rows into what is summed.
    """
    generation, balance = tables["generation"], tables["balance"]
    sums = summed(rows(generation, *keys, "technology"), measure(generation, generation.mw))
    cases = list(rows(balance, *keys))
    for source, mw in (
        (IMPORTS, balance.imports_mw.to_numpy() - balance.exports_mw.to_numpy()),
        (MARKETS, balance.bought_mw.to_numpy() - balance.sold_mw.to_numpy()),
        (DEFICIT, balance.unserved_mw.to_numpy()),
        (DEMAND, balance.demand_mw.to_numpy()),
    ):
        if source is DEMAND or mw.any():
            name = str(source)
            sums |= summed(((*case, name) for case in cases), measure(balance, mw))
    return sums


def _frame(sums: Sums, tables: Tables, *columns: str) -> pd.DataFrame:
    """What all nodes import from one another comes to the losses on the way."""
    frame = chart_frame(sums, tables, *columns)
    is_whole = ~np.isin(frame.node.to_numpy(), list(node_names(tables).values()))
    names = frame.source.to_numpy()
    return frame.assign(source=np.where(is_whole & (names == str(IMPORTS)), str(LOSSES), names))


def supply_section(tables: Tables) -> Section:
    def measure(frame: pd.DataFrame, mw: Any) -> Any:
        return np.where(frame.hours.isna(), mw, year_gwh(frame, mw))

    by_season = sources(tables, ("node", "period", "condition", "season"), measure)
    whole_year = (
        (node, period, condition, source) for node, period, condition, _, source in by_season
    )
    by_source = summed(whole_year, list(by_season.values()))
    return Section(
        tr("Capacity and energy", "Potencia y energía"),
        [_capacity_chart(tables, by_season), _energy_chart(tables, by_source)],
    )


def _capacity_chart(tables: Tables, by_season: Sums) -> Chart:
    installed, firm = tr("Installed", "Instalada"), tr("Firm at the peak", "Firme en la punta")
    plants, demand = tables["installed"], tables["demand"]
    keys = rows(plants, "node", "period", "technology")
    sums = summed(((n, p, installed, key) for n, p, key in keys), plants.installed_mw)
    peaks = list(rows(demand, "node", "period", "peak_mw", "coincident_peak_mw"))
    sums |= {(node, period, installed, str(PEAK)): mw for node, period, mw, _ in peaks}
    for (node, period, condition, season, source), mw in by_season.items():
        if condition == CAPACITY:
            shown = str(REQUIREMENT) if source == str(DEMAND) else source
            sums[node, period, at_peak(firm, season), shown] += mw
    frame = _frame(sums, tables, "measure", "source", "mw")
    together = summed((period for _, period, *_ in peaks), [row[-1] for row in peaks])
    values = frame.mw.to_numpy(dtype=float, copy=True)
    # The first rows are the whole system's, whose nodes do not all peak at once.
    values[np.flatnonzero(frame.source.to_numpy() == str(PEAK))[: len(together)]] = list(
        together.values()
    )
    last, year = list(rows(tables["periods"], "period", "last_year"))[-1]
    total = size(summed(plants.period.tolist(), plants.installed_mw)[last])
    peak = size(together[last])
    firm_text = tr(
        " Only firm capacity counts towards the peak plus its reserve.",
        " Solo la potencia firme cuenta para la punta más su reserva.",
    ) * any(condition == CAPACITY for _, _, condition, *_ in by_season)
    return terms.chart(
        tr("Capacity against the peak", "Potencia frente a la punta"),
        "stack",
        frame.assign(mw=values),
        "period mw source",
        selectors=["node", "measure"],
        as_line=[str(PEAK), str(REQUIREMENT)],
        colours=technology_colours(tables),
        caption=tr(
            f"By {year} the system has {total} MW for a peak of {peak} MW.{firm_text}",
            f"En {year} el sistema tiene {total} MW para una punta de {peak} MW.{firm_text}",
        )
        + tr(" Each bar is a period's last year.", " Cada barra es el último año de un período.")
        * has_long_periods(tables),
    )


def _energy_chart(tables: Tables, by_source: Sums) -> Chart:
    hydrologies = likeliest_first(tables)
    sums = {key: gwh for name in hydrologies for key, gwh in by_source.items() if key[2] == name}
    last, year = list(rows(tables["periods"], "period", "last_year"))[-1]
    mix: Sums = defaultdict(float)
    for (_, period, hydrology, source), gwh in sums.items():
        if (period, hydrology) == (last, hydrologies[0]):
            mix[source] += gwh
    demand = mix.pop(str(DEMAND))
    caption = tr(
        "Exports, and what lines and storage lose, are below zero.",
        "Las exportaciones, y lo que pierden las líneas y el almacenamiento, quedan bajo cero.",
    )
    if mix and demand:
        main = max(mix, key=mix.__getitem__)
        share, name = f"{mix[main] / demand:.0%}", quoted(hydrologies[0])
        caption = tr(
            f"The largest source in {year} is {main}, with {share} of the demand in the hydrology {name}. ",
            f"La mayor fuente en {year} es {main}, con el {share} de la demanda en la hidrología {name}. ",
        ) + caption  # fmt: skip
    return terms.chart(
        tr("Energy by source", "Energía por fuente"),
        "stack",
        _frame(sums, tables, "hydrology", "source", "energy_gwh"),
        "period energy_gwh source",
        selectors=["node", "hydrology"],
        as_line=[str(DEMAND)],
        colours=technology_colours(tables),
        caption=caption,
    )
