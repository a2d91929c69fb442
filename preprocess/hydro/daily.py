"""The daily operation of a plant: peak and base hours within monthly level bands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from preprocess.common.errors import Notice
from preprocess.common.units import HOURS_PER_DAY, MWH_PER_GWH, Array
from preprocess.hydro.cascade import River, lost_inflow, plants_above
from preprocess.hydro.firm_release import firm_release_m3s
from preprocess.hydro.kernels import DAILY_COLUMNS, HM3_PER_M3S_HOUR, run_days
from preprocess.hydro.rules import rules_for
from preprocess.hydro.site import Machines, Rule, Site, read_site
from preprocess.hydro.sizes import standing_size
from preprocess.study.study import Study

HM3_PER_M3S_DAY = HOURS_PER_DAY * HM3_PER_M3S_HOUR
# Of a unit's design flow. The paper gives Francis and Pelton; Kaplan's is a usual figure.
LEAST_FLOW = {"francis": 0.5, "pelton": 0.1, "kaplan": 0.25, None: 0.0}


@dataclass(frozen=True)
class Dispatch:
    peak_hours: float = 5.0
    protect_peak: bool = False  # let the peak draw below the lower band


@dataclass(frozen=True, eq=False)
class Feed:
    """The water that reaches a plant, day by day. Its variants all share one."""

    inflow_m3s: pd.Series
    natural_m3s: pd.Series
    notices: Sequence[Notice] = ()

    @cached_property
    def month(self) -> np.ndarray:
        return self.inflow_m3s.index.month.to_numpy(dtype=np.int64) - 1

    @cached_property
    def month_days(self) -> Array:
        return self.inflow_m3s.index.days_in_month.to_numpy(dtype=float)

    @cached_property
    def _month_gone(self) -> Array:
        return self.inflow_m3s.index.day.to_numpy() / self.month_days

    @cached_property
    def _firm_releases(self) -> dict[tuple[str, float, float], float]:
        return {}

    def firm_release(self, site: Site) -> float:
        """In m3/s. Variants with the same levels share it."""
        key = (site.name, site.reservoir.level_m[0], site.reservoir.level_m[-1])
        if key not in self._firm_releases:
            self._firm_releases[key] = firm_release_m3s(site, self.inflow_m3s, daily=True)
        return self._firm_releases[key]

    def band(self, fills: Array) -> Array:
        """At each day's end, on a straight line from one month's 1st to the next."""
        return fills[self.month] + (np.roll(fills, -1) - fills)[self.month] * self._month_gone


@dataclass(frozen=True, eq=False)
class DailyRun:
    site: Site
    machines: Machines
    rule: Rule
    feed: Feed
    balance: dict[str, Array]  # DAILY_COLUMNS, by day

    @property
    def net_energy_gwh(self) -> float:
        """Over the record: generation plus the change in storage."""
        made = (self.balance["peak_mwh"].sum() + self.balance["base_mwh"].sum()) / MWH_PER_GWH
        gain = self.balance["end_hm3"][-1] - self.balance["start_hm3"][0]
        return float(made + gain * self.site.kwh_per_m3())

    @property
    def outflow_m3s(self) -> Array:
        terms = self.balance
        return (
            terms["turbined_hm3"] + terms["spilled_hm3"] + terms["ecological_hm3"]
        ) / HM3_PER_M3S_DAY

    @property
    def notices(self) -> list[Notice]:
        lost = self.balance["inflow_hm3"].sum() - self.feed.inflow_m3s.sum() * HM3_PER_M3S_DAY
        return [*self.feed.notices, *self.site.notices, *lost_inflow(self.site.where, lost)]

    @property
    def regulation(self) -> str:
        """The plant's class, by the hours that its reservoir takes to empty and to refill."""
        flow_hours = self.site.reservoir.live_hm3 / HM3_PER_M3S_HOUR
        if flow_hours < 2 * self.machines.design_flow_m3s:
            return "run_of_river"
        refill_hours = flow_hours / max(self.feed.natural_m3s.mean(), 1e-12)
        return "daily" if refill_hours <= 24 else "weekly" if refill_hours <= 72 else "seasonal"


def run_design(site: Site, machines: Machines, feed: Feed, dispatch: Dispatch) -> DailyRun:
    """Under the rule that gives most energy."""
    runs = (
        _run_rule(site, machines, rule, feed, dispatch)
        for rule in rules_for(site, feed.natural_m3s)
    )
    return max(runs, key=lambda run: run.net_energy_gwh)


def _run_rule(
    site: Site, machines: Machines, rule: Rule, feed: Feed, dispatch: Dispatch
) -> DailyRun:
    reservoir, row = site.reservoir, site.row
    lower, upper = (
        np.minimum(feed.band(fills), 1) * reservoir.live_hm3
        for fills in (rule.fill, rule.upper_fill)
    )
    columns = run_days(
        np.array(feed.inflow_m3s, dtype=float),
        feed.month,
        feed.month_days,
        lower,
        upper,
        lower[0],
        reservoir.volume_hm3,
        reservoir.level_m,
        reservoir.area_km2,
        site.net_evaporation_mm,
        float(row.ecological_flow_m3s),
        float(site.base_m),
        site.mw_per_m3s_m,
        float(machines.design_flow_m3s),
        float(machines.design_head_m),
        machines.loss_k,
        LEAST_FLOW[row.turbine] * machines.design_flow_m3s / row.units,
        float(row.max_operating_factor),
        float(dispatch.peak_hours),
        dispatch.protect_peak,
        feed.firm_release(site),
    )
    return DailyRun(site, machines, rule, feed, dict(zip(DAILY_COLUMNS, columns, strict=True)))


def standing_machines(study: Study, site: Site) -> Machines:
    if site.row.design_flow_m3s and not site.row.existing_mw:
        return site.machines_for_flow(site.row.design_flow_m3s)
    return site.machines(standing_size(study, site))


def feed_of(study: Study, river: River, dispatch: Dispatch) -> Feed:
    """What reaches the river's last plant: its own flow, and what those above let go that day."""
    rows = study.named("hydro_plants")
    above = plants_above(study)
    runs: dict[str, DailyRun] = {}
    for name in river.plants:
        feeders = [runs[other] for other in above[name] if rows[other].downstream == name]
        inflow = river.flows[name] + sum(feeder.outflow_m3s for feeder in feeders)
        notices = [notice for feeder in feeders for notice in feeder.notices]
        feed = Feed(inflow, river.flows[[*above[name], name]].sum(axis=1), notices)
        if name != river.plants[-1]:
            site = read_site(study, rows[name])
            runs[name] = run_design(site, standing_machines(study, site), feed, dispatch)
    return replace(feed, notices=[*river.notices, *feed.notices])
