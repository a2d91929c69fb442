"""One year of a fleet in one hydrology, hour by hour, and the problems that are cut from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from model.fleet import Fleet
from model.lp.alike import in_group
from preprocess.common.calendar import Season
from preprocess.common.units import HOURS_PER_DAY, Array, Integers
from preprocess.problem.chronology import Chronology
from preprocess.problem.least_output import LeastOutput
from preprocess.problem.money import by_year
from preprocess.problem.problem import Problem, under_a_day
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Hydro, Plant
from preprocess.system.markets import DeficitTier, Market
from preprocess.time.timeline import Timeline

# From an array whose last axis is the year's hours or days, one by hydrology and then by step or season.
Cut = Callable[[Array], Array]


@dataclass(frozen=True, eq=False, kw_only=True)
class CutStructure(ModelStructure):
    """Its loads and least outputs are given, since its steps are not those of the study."""

    loads: Array  # by node, hydrology and step
    owed: Mapping[str, LeastOutput]

    @property
    def load_mw(self) -> Array:
        if self.loads.shape[1] == 1:
            return self.loads
        mw = np.empty((len(self.loads), 1, self.loads.shape[2]), dtype=object)
        for n, t in np.ndindex(len(mw), mw.shape[2]):
            mw[n, 0, t] = in_group(self.loads[n, :, t], range(self.loads.shape[1]))
        return mw

    def peak_transfer_mw(self, demand_scales: Array) -> Array:
        return np.zeros(0)

    @property
    def least_outputs(self) -> dict[str, LeastOutput]:
        return dict(self.owed)


class HourlyYear:
    """Hours and days are counted from the start of the planning year."""

    def __init__(
        self, problem: Problem, fleet: Fleet, h: int, w: int, whole_units: bool = False
    ) -> None:
        self.fleet, self.h, year = fleet, h, fleet.year
        self.clock = clock = Chronology(problem.in_weather(w))
        self.days = clock.hours // HOURS_PER_DAY
        self.season_of_day = clock.timeline.season[::HOURS_PER_DAY]
        self.typed = year_problem(problem, year)
        self._whole_units = whole_units
        structure = self.typed.structure
        self.load_mw = clock.loads_mw(year)[:, list(map(clock.nodes.index, structure.nodes))].T
        others: tuple[Plant | Market, ...] = (*structure.plants, *structure.markets)
        self._most = {asset.name: clock.factors(asset, year, h) for asset in others}
        self._most |= {
            hydro.name: self._hourly(hydro, hydro.max_factor) for hydro in structure.hydros
        }
        self._least = {plant.name: self._least_factors(plant) for plant in structure.all_plants}
        self._transfer_mw = {
            limit: clock.by_block(limit.max_mw[year][0], self._most_loaded(), year)
            for limit in structure.transfer_limits
        }
        self._owed_mw = {
            name: np.array([self._hourly(structure.hydros_by_name[name], mw) for mw in least.mw])
            for name, least in structure.least_outputs.items()
        }

    def _most_loaded(self) -> str:
        """The node whose load blocks stand for the system's."""
        return self.typed.structure.nodes[self.load_mw.sum(axis=1).argmax()]

    def _hourly(self, plant: Plant | Hydro, by_step: Array) -> Array:
        return self.clock.by_block(by_step[self.h], plant.node, self.fleet.year)

    def _least_factors(self, plant: Plant | Hydro) -> Array:
        typed = getattr(plant, "typed_min_factor", None)
        return np.minimum(
            self._hourly(plant, plant.min_factor if typed is None else typed),
            self._most[plant.name],
        )

    def of_days(self, days: Integers) -> Problem:
        """`days` has a row for each of its hydrologies. Each day is a season, and leads into the next."""
        hours = (HOURS_PER_DAY * days[..., None] + np.arange(HOURS_PER_DAY)).reshape(len(days), -1)
        seasons = [Season(f"day {s}", (), real_hours=HOURS_PER_DAY) for s in range(days.shape[1])]
        timeline = _in_order(seasons, np.arange(days.shape[1]))
        return self._cut(
            timeline, lambda values: values[..., hours], lambda values: values[..., days]
        )

    def whole(self) -> Problem:
        """As `typical_days: all` has it, with the study's own seasons."""
        lengths = np.bincount(self.season_of_day)
        typed = zip(
            self.clock.system.seasons, (lengths * float(HOURS_PER_DAY)).tolist(), strict=True
        )
        timeline = _in_order(
            [replace(season, real_hours=hours) for season, hours in typed], self.season_of_day
        )
        return self._cut(timeline, lambda values: values[..., None, :], _summed(lengths))

    def coarse(self, lengths: Integers, step_hours: int) -> Problem:
        """Each run of so many days is a season, and has its mean day. No plant is committed."""
        seasons = [
            Season(f"part {s}", (), real_hours=HOURS_PER_DAY * n)
            for s, n in enumerate(lengths.tolist())
        ]
        steps = (
            (s, f"h{at}", step_hours * days, "mean", step_hours)
            for s, days in enumerate(lengths.tolist())
            for at in range(0, HOURS_PER_DAY, step_hours)
        )
        timeline = Timeline.of_steps(
            seasons, steps, sequences=(np.arange(len(lengths)).repeat(lengths),)
        )

        def mean_days(values: Array) -> Array:
            by_step = values.reshape(*values.shape[:-1], self.days, -1, step_hours).mean(axis=-1)
            sums = np.add.reduceat(by_step, lengths.cumsum() - lengths, axis=-2)
            return np.reshape(sums / lengths[:, None], (*values.shape[:-1], 1, -1))

        cut = self._cut(timeline, mean_days, _summed(lengths))
        system = replace(cut.system, reserves=())
        return replace(cut, structure=replace(cut.structure, system=system, commitment=False))

    def _cut(self, timeline: Timeline, of_hours: Cut, of_days: Cut) -> Problem:
        typed, structure = self.typed, self.typed.structure
        season, days = self.season_of_day, np.bincount(self.season_of_day)

        def with_factors(plant: Any, **more: Any) -> Any:
            most, least = (of_hours(factors[plant.name]) for factors in (self._most, self._least))
            return replace(plant, max_factor=most, min_factor=least, **more)

        def with_river(hydro: Hydro) -> Any:
            daily_gwh = (hydro.curve.energy_gwh[:, self.h].clip(min=0) / days)[:, season]
            return with_factors(
                hydro, curve=replace(hydro.curve, energy_gwh=of_days(daily_gwh), flood_gwh=None)
            )

        loads = of_hours(self.load_mw)
        hydrology = replace(typed.system.hydrologies[self.h], probability=1.0)
        system = replace(
            typed.system,
            timeline=timeline,
            hydrologies=(hydrology,) * loads.shape[1],
            has_seasonal_peaks=False,
            plants=tuple(map(with_factors, structure.plants)),
            hydros=tuple(map(with_river, structure.hydros)),
            transfer_limits=tuple(
                replace(limit, max_mw={self.fleet.year: of_hours(mw)})
                for limit, mw in self._transfer_mw.items()
            ),
            markets=tuple(
                replace(m, max_factor=of_hours(self._most[m.name])) for m in structure.markets
            ),
        )
        owed = {
            name: LeastOutput(of_hours(mw), 0 * of_hours(mw)) for name, mw in self._owed_mw.items()
        }
        same = {field.name: getattr(structure, field.name) for field in fields(structure)}
        same |= {
            "system": system,
            "ponds": under_a_day(system, typed.scenario),
            "whole_commitment": self._whole_units,
        }
        scenario = typed.scenario.model_copy(
            update={"demand_scale": 1.0}
        )  # the loads have it already
        return Problem(scenario, CutStructure(**same, loads=loads, owed=owed), is_discounted=False)


def year_problem(problem: Problem, year: int) -> Problem:
    """With the study's own steps."""
    system = replace(problem.system, deficit=_tiers(problem, year))
    return problem.in_year(year, system, self_supplied=())


def in_hydrology(typed: Problem, h: int) -> Problem:
    """A year's problem with one of its hydrologies. Blocks with no day commit no plant."""
    system = typed.system.mixed(np.eye(len(typed.system.hydrologies))[[h]])
    hydros = (
        replace(
            hydro,
            curve=replace(hydro.curve, energy_gwh=hydro.curve.energy_gwh[:, [h]], flood_gwh=None),
        )
        for hydro in system.hydros
    )
    hydrology = replace(system.hydrologies[h], probability=1.0)
    system = replace(system, hydrologies=(hydrology,), hydros=tuple(hydros))
    commits = typed.structure.commitment and system.timeline.is_all_in_days
    return replace(typed, structure=replace(typed.structure, system=system, commitment=commits))


def _tiers(problem: Problem, year: int) -> tuple[DeficitTier, ...]:
    """The study's own; and at a node with none, one at yearly.unserved_cost if that is given."""
    typed = problem.structure.deficit
    cost = float(by_year(problem.scenario.yearly.unserved_cost or 0.0, [year])[0])
    bare = (
        node
        for node in problem.structure.nodes
        if cost and all(tier.node != node for tier in typed)
    )
    return (*typed, *(DeficitTier(node, 1.0, cost) for node in bare))


def _in_order(seasons: Sequence[Season], season_of_day: Integers) -> Timeline:
    steps = (
        (s, f"h{at}", 1, f"d{d}", 1)
        for d, s in enumerate(season_of_day)
        for at in range(HOURS_PER_DAY)
    )
    return Timeline.of_steps(
        seasons, steps, sequences=(np.arange(len(season_of_day)),), is_chronological=True
    )


def _summed(lengths: Integers) -> Cut:
    return lambda by_day: np.add.reduceat(by_day, lengths.cumsum() - lengths, axis=-1)[..., None, :]
