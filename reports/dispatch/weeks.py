"""The charts of any one week, which open on the hardest."""

from typing import Any

import pandas as pd

from preprocess.common.language import tr
from preprocess.common.units import HOURS_PER_DAY
from reports.dispatch.terms import short_date, terms
from reports.document import Block, Chart
from reports.glossary import Tables, node_names
from reports.labels import label
from reports.technologies import DEFICIT, DEMAND, MARKETS, technology_colours

_WEEK_HOURS = 168
_MOST_LINES = 8  # in a chart


def hardest_week(weeks: pd.DataFrame) -> Any:
    """That with most unserved load; or else with most reserve lacking; or else the dearest. A last week of a
    day or two counts only for what it lacks.
    """
    dearness = weeks.running_million.where(weeks.hours == weeks.hours.max(), -float("inf"))
    ranked = weeks.assign(dearness=dearness).round(9)
    return ranked.sort_values(
        ["unserved_gwh", "reserve_shortage_gwh", "dearness"], ascending=False, kind="stable"
    ).iloc[0]


class WeekCharts:
    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        weeks, hours = tables["weeks"], tables["hourly_output"]
        names = [f"{row.week}: {short_date(row.month, row.day)}" for row in weeks.itertuples()]
        self._opens_on = names[int(hardest_week(weeks).week) - 1]
        dates = zip(hours.hour, hours.month, hours.day, strict=True)
        when = [
            f"{short_date(month, day)}, {(hour - 1) % HOURS_PER_DAY:02}:00"
            for hour, month, day in dates
        ]
        self._hours = pd.DataFrame(
            {"week": [names[n // _WEEK_HOURS] for n in range(len(when))], "when": when}, hours.hour
        )

    def _chart(self, title: str, kind: str, wide: pd.DataFrame, axes: str, **options: Any) -> Chart:
        """`wide` goes by hour, and has a column for each series."""
        _, value, series = axes.split()
        long = wide.rename_axis(index="hour", columns=series).stack().rename(value).reset_index()
        frame = long.join(self._hours, on="hour")
        return terms.chart(
            title, kind, frame, axes, selectors=["week"], opens_on=self._opens_on, **options
        )

    def _by(self, table: str, column: str, value: str) -> pd.DataFrame:
        grouped = self.tables[table].groupby(["hour", column], sort=False)[value].sum()
        return grouped.unstack(sort=False).reindex(self._hours.index)

    def supply(self) -> Chart:
        nodes = self.tables["hourly_nodes"].drop(columns="node").groupby("hour", sort=False).sum()
        curtailed = tr("Curtailed", "Recortado")
        others = {
            str(MARKETS): nodes.bought_mw - nodes.sold_mw,
            str(DEFICIT): nodes.unserved_mw,
            curtailed: nodes.curtailed_mw,
            str(DEMAND): nodes.load_mw,
        }
        return self._chart(
            tr("Supply hour by hour", "Abastecimiento hora por hora"),
            "stack",
            self._by("hourly_technologies", "technology", "mw").assign(**others).round(1),
            "when mw source",
            as_line=[str(DEMAND)],
            colours=technology_colours(self.tables) | {curtailed: "#EFE9C8"},
            caption=tr(
                "All nodes together. It opens on the hardest week. Storage is below zero while it charges.",
                "Todos los nodos juntos. Abre en la semana más difícil. El almacenamiento queda bajo "
                "cero al cargarse.",
            ),
        )

    def others(self) -> list[Block]:
        return [self._prices(), *self._levels(), *self._reserves()]

    def _prices(self) -> Chart:
        prices = self._by("hourly_nodes", "node", "price").rename(columns=node_names(self.tables))
        if prices.shape[1] > _MOST_LINES:
            names = (tr("Lowest", "Mínimo"), tr("Median", "Mediana"), tr("Highest", "Máximo"))
            prices = prices.quantile([0, 0.5, 1], axis=1).set_axis(names).T
        caption = tr(
            "What one more MWh at the node would save.", "Lo que ahorraría un MWh más en el nodo."
        )
        return self._chart(
            tr("Prices hour by hour", "Precios hora por hora"),
            "lines",
            prices.round(2),
            "when price node",
            caption=caption,
        )

    def _levels(self) -> list[Block]:
        if (shares := fills(self.tables)).empty:
            return []
        shown = shares[shares.diff().abs().mean().nlargest(_MOST_LINES).index]
        caption = tr("Those whose level moves most.", "Los de nivel más variable.") * (
            shares.shape[1] > _MOST_LINES
        )
        title = tr("Storage and reservoirs hour by hour", "Almacenamiento y embalses hora por hora")
        return [self._chart(title, "lines", shown, "when fill plant", caption=caption)]

    def _reserves(self) -> list[Block]:
        reserves = self.tables["hourly_reserves"]
        if reserves.empty:
            return []
        names = reserves.reserve + (", " + reserves.node.astype("string")).fillna("")
        spare = (
            (reserves.held_mw - reserves.required_mw)
            .groupby([reserves.hour, names], sort=False)
            .sum()
        )
        caption = tr("Below zero, reserve is lacking.", "Bajo cero, falta reserva.")
        title = tr("Reserve to spare", "Reserva sobrante")
        return [
            self._chart(
                title,
                "lines",
                spare.unstack(sort=False).reindex(self._hours.index).round(1),
                "when mw reserve",
                caption=caption,
            )
        ]


def fills(tables: Tables) -> pd.DataFrame:
    """By hour and plant: the share of its usable storage that it holds."""
    mwh = tables["hourly_levels"].set_index("hour").iloc[:, 2:]
    usable = 1000 * tables["levels"].usable_gwh.to_numpy()
    shares = (mwh / usable.clip(min=1e-9)).loc[:, usable > 0].round(3)
    return shares.rename(columns=lambda name: label(tables, "asset", name))
