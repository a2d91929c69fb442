"""The tables of a dispatched year: each hour, and the sums."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from model.dispatch.readings import Readings
from model.dispatch.rolling import Dispatched
from model.dispatch.year import HourlyYear
from model.lp.operation.commitment import unit_count
from model.lp.operation.lines import congestion_rents
from model.lp.operation.reserves import reserve_axis
from model.lp.operation.transfers import crossings, transfer_axis
from model.tidy import Axis, tidy
from preprocess.common.calendar import hour_months
from preprocess.common.units import HOURS_PER_DAY, MILLION, MWH_PER_GWH, Array

WEEK_HOURS = 168
_DECIMALS = 4  # of a MW in an hour
_OF_PLANTS = ("fuel", "variable", "co2", "starts")  # kinds of cost


def calendar_of(year: HourlyYear) -> pd.DataFrame:
    """By hour of the planning year. `hour` is numbered as in hourly_load."""
    clock = year.clock.timeline.clock
    months = hour_months(len(clock))
    day = (clock - np.searchsorted(months, months[clock])) // HOURS_PER_DAY + 1
    return pd.DataFrame({"hour": clock + 1, "month": months[clock], "day": day})


class DispatchTables:
    def __init__(self, year: HourlyYear, done: Dispatched, read: Readings) -> None:
        self.done, self.read, self.structure = done, read, read.structure
        self.calendar = calendar_of(year)[
            done.first_hour : done.first_hour + done.hours
        ].reset_index(drop=True)
        self._hours: Axis = {"hour": self.calendar.hour.tolist()}
        self._is_there = read.installed_mw > 0
        self._prices = read.prices("energy_balance", len(self.structure.nodes))

    def hourly(self) -> dict[str, pd.DataFrame]:
        """Plants and lines have a column each, so that a table fits in a spreadsheet."""
        read, structure = self.read, self.structure
        names = [plant.name for plant in read.plants]
        is_committed = np.isin(
            np.arange(len(names)) - len(structure.hydros), list(structure.committed)
        )
        forward, backward = read.flows_mw
        balance = {f"{name}_mw": mw.T.round(_DECIMALS) for name, mw in read.balance_mw.items()}
        reserves = {
            f"{name}_mw": mw.T.round(_DECIMALS) for name, mw in read.reserve_mw._asdict().items()
        }
        reserve_prices = read.prices("operating_reserve", len(structure.reserves)).T
        return {
            "hourly_nodes": tidy(
                [self._hours, {"node": structure.nodes}], **balance, price=self._prices.T
            ),
            "hourly_output": self._wide(names, read.generation_mw - read.charge_mw, self._is_there),
            "hourly_online": self._wide(
                names, read.of_plants("online"), self._is_there & is_committed
            ),
            "hourly_curtailment": self._wide(
                names, read.curtailed_mw, read.variable_mw.any(axis=1)
            ),
            "hourly_flows": self._wide([line.name for line in structure.lines], forward - backward),
            "hourly_levels": self._wide(
                [level.name for level in self.done.opening_mwh], self._levels_mwh()
            ),
            "hourly_reserves": tidy(
                [self._hours, reserve_axis(structure)], **reserves, price=reserve_prices
            ),
            "hourly_technologies": self._by_technology(),
        }

    def _wide(self, names: Sequence[str], values: Array, keep: Any = None) -> pd.DataFrame:
        headers = [name + " *" * (name in self.calendar) for name in names]
        frame = pd.DataFrame(values.T.round(_DECIMALS) + 0.0, columns=headers)
        return self.calendar.join(frame if keep is None else frame.loc[:, keep])

    def _levels_mwh(self) -> Array:
        """As each hour ends. A reservoir's goes in a straight line through each day, or each season."""
        solved, hours = self.done.solved, np.arange(1, self.done.hours + 1)
        ends, found = (
            np.append(0, solved.system.timeline.season_hours.cumsum()),
            np.zeros((0, len(hours))),
        )
        for level, opening in self.done.opening_mwh.items():
            series = solved.values[level.family][level.item] * level.mwh_a_unit
            mwh = (
                np.interp(hours, ends, np.append(opening, series))
                if level.family == "level"
                else series[: len(hours)]
            )
            found = np.vstack([found, mwh])
        return found

    def _by_technology(self) -> pd.DataFrame:
        read = self.read
        of_plants = np.array([plant.technology for plant in read.plants], dtype=object)
        names = list(dict.fromkeys(of_plants[self._is_there]))
        mw = np.equal.outer(np.array(names, dtype=object), of_plants) @ (
            read.generation_mw - read.charge_mw
        )
        return tidy([self._hours, {"technology": names}], mw=mw.T.round(_DECIMALS))

    def sums(self) -> dict[str, pd.DataFrame]:
        return {
            "plants": self._plants(),
            "balance": self._balance(),
            "lines": self._lines(),
            **({"transfers": self._transfers()} if self.structure.transfer_limits else {}),
            "levels": self._levels(),
            "weeks": self._weeks(),
        }

    def _plants(self) -> pd.DataFrame:
        read, structure = self.read, self.structure
        names = {
            key: [getattr(plant, field) for plant in read.plants]
            for key, field in (("node", "node"), ("plant", "name"), ("technology", "technology"))
        }
        costs = np.sum(
            [cost.sum(axis=1) for kind, cost in read.costs_million.items() if kind in _OF_PLANTS],
            axis=0,
        )
        net_mw, started = read.generation_mw - read.charge_mw, read.of_plants("started")
        prices = self._prices[[structure.node_index[plant.node] for plant in read.plants]]
        starts = np.full(len(read.plants), np.nan)
        for g, plant in structure.committed.items():
            if mw := read.installed_mw[n := g + len(structure.hydros)]:
                unit_mw = mw / unit_count(plant, mw) * plant.max_factor[0, : self.done.hours]
                starts[n] = (started[n] / np.maximum(unit_mw, 1e-9)).sum().round(6)
        return tidy(
            [names],
            self._is_there,
            capacity_mw=read.installed_mw,
            energy_gwh=read.gwh(read.generation_mw),
            charging_gwh=read.gwh(read.charge_mw),
            curtailed_gwh=read.gwh(read.curtailed_mw),
            started_mw=started.sum(axis=1),
            starts=starts,
            running_million=np.pad(costs, (len(structure.hydros), 0)),
            revenue_million=(net_mw * prices).sum(axis=1) / MILLION,
            emissions_mt=read.emissions_mt,
        )

    def _balance(self) -> pd.DataFrame:
        mw = self.read.balance_mw
        return tidy(
            [{"node": self.structure.nodes}],
            **{f"{name}_gwh": self.read.gwh(values) for name, values in mw.items()},
            short_hours=(mw["unserved"] > 0).sum(axis=1),
            mean_price=self._prices.sum(axis=1) / max(self.done.hours, 1),
            highest_price=self._prices.max(axis=1, initial=0.0),
        )

    def _lines(self) -> pd.DataFrame:
        read, lines = self.read, self.structure.lines
        (forward, backward), losses = (
            read.flows_mw,
            np.reshape([line.loss for line in lines], (-1, 1)),
        )
        limits = read.solved.problem.parameters["flow_limit_mw"][:, None]
        ratings = np.minimum(
            np.reshape([read.fleet.ratings(line) for line in lines], (-1, 2)), limits
        )
        is_full = (forward >= ratings[:, :1] * (1 - 1e-6)) & (forward > 0) | (
            backward >= ratings[:, 1:] * (1 - 1e-6)
        ) & (backward > 0)
        rents = congestion_rents(self.structure, forward, backward, self._prices)
        return tidy(
            [
                {
                    key: [getattr(line, field) for line in lines]
                    for key, field in (
                        ("line", "name"),
                        ("from_node", "from_node"),
                        ("to_node", "to_node"),
                    )
                }
            ],
            ratings.any(axis=1),
            capacity_mw=ratings.max(axis=1),
            forward_gwh=read.gwh(forward),
            backward_gwh=read.gwh(backward),
            lost_gwh=read.gwh((forward + backward) * losses),
            full_hours=is_full.sum(axis=1),
            congestion_rent_million=rents.sum(axis=1) / MILLION,
        )

    def _transfers(self) -> pd.DataFrame:
        structure, year = self.structure, self.read.fleet.year
        sent = crossings(structure) @ np.subtract(*self.read.flows_mw)
        most = np.array([x.max_mw[year][0, : self.done.hours] for x in structure.transfer_limits])
        return tidy(
            [transfer_axis(structure)],
            net_gwh=self.read.gwh(sent),
            highest_mw=sent.max(axis=1, initial=0.0),
            full_hours=(sent >= most * (1 - 1e-6) - 1e-6).sum(axis=1),
        )

    def _levels(self) -> pd.DataFrame:
        opening = np.array(list(self.done.opening_mwh.values()))
        levels, gwh = (
            list(self.done.opening_mwh),
            np.column_stack([opening, self._levels_mwh()]) / MWH_PER_GWH,
        )
        return tidy(
            [{"plant": [level.name for level in levels]}],
            usable_gwh=np.array([level.size_mwh for level in levels]) / MWH_PER_GWH,
            opening_gwh=gwh[:, 0],
            closing_gwh=gwh[:, -1],
            lowest_gwh=gwh.min(axis=1),
            value_mwh=np.array([self.done.value_mwh.get(level, np.nan) for level in levels]).round(
                3
            ),
        )

    def _weeks(self) -> pd.DataFrame:
        """From the run's first hour. The last may be shorter."""
        read = self.read
        by_hour = self.calendar.assign(
            week=self.calendar.index // WEEK_HOURS + 1,
            hours=1,
            running_million=sum(cost.sum(axis=0) for cost in read.costs_million.values()),
            **{
                f"{name}_gwh": read.balance_mw[name].sum(axis=0) / MWH_PER_GWH
                for name in ("load", "unserved", "curtailed")
            },
            reserve_shortage_gwh=read.reserve_mw.shortage.sum(axis=0) / MWH_PER_GWH,
        )
        weeks = by_hour.groupby("week")
        return (
            weeks[list(self.calendar)]
            .first()
            .join(weeks[list(by_hour.columns[4:])].sum())
            .reset_index()
        )
