"""Credits that count on more than a plant can give when the load is near its peak."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from preprocess.common.calendar import hour_months
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.common.units import MWH_PER_GWH, Array
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Hydro, Plant

_NEAR_PEAK = 0.9
_NOTABLE = 0.05  # of the plant's MW
# A dispatched plant's max_factor has its outages and maintenance in it, and the reserve margin is there
# for those. From this factor up, it is taken to stand for nothing else.
_USUAL_AVAILABILITY = 0.75


@dataclass(frozen=True)
class Overstated:
    """In the season in which the credit is farthest above what the plant can give."""

    plant: Plant | Hydro
    season: str
    credit: float  # these two are shares of its MW
    can_give: float


@lru_cache(maxsize=2)  # a sweep asks at every point, and the live page at every move
def overstated_by_period(structure: ModelStructure) -> list[list[Overstated]]:
    return [list(_overstated_in(structure, year)) for year in structure.years]


def _overstated_in(structure: ModelStructure, year: int) -> Iterator[Overstated]:
    """A hydro plant with no storage can give no more than its river's mean. A study with no blocks has no
    reason to state a plant's pond, so there that is not held against it.
    """
    system = structure.system
    near = {node: system.season_peak_shares(node, year) >= _NEAR_PEAK for node in structure.nodes}
    hours = {node: _near_peak_hours(structure, node, year) for node in structure.nodes}
    plants = structure.all_plants
    for plant in (plant for plant in plants if plant.can_run(year)):
        credit, can_give = plant.credit.at(year), (plant.max_factor @ hours[plant.node]).min(axis=0)
        if isinstance(plant, Plant) and plant.hourly_factor is not None:
            can_give = _in_hours_near_peak(structure, plant, can_give)
        allowed = can_give
        if isinstance(plant, Hydro):
            size = 0 if plant.existing_mw else -1
            if not (mw := plant.curve.sizes_mw[size]):
                continue
            credit = credit * plant.curve.firm_mw[size] / mw
            if system.timeline.has_blocks and not (plant.curve.storage_gwh or plant.above):
                mwh = plant.curve.energy_gwh[size].min(axis=0).clip(min=0) * MWH_PER_GWH
                flow = mwh / system.timeline.season_hours / mw
                allowed = can_give = np.minimum(can_give, flow)
        elif plant.kind != "variable" or not plant.is_kind_stated:
            in_service = can_give / max(plant.units.mean_availability, 1e-9)
            allowed = np.where(can_give >= _USUAL_AVAILABILITY, 1.0, in_service)
        excess = (credit - allowed) * (near[plant.node] | system.has_seasonal_peaks)
        if excess[s := int(excess.argmax())] > _NOTABLE:
            yield Overstated(plant, system.seasons[s].name, float(credit[s]), float(can_give[s]))


def _near_peak_hours(structure: ModelStructure, node: str, year: int) -> Array:
    """By step and season: shares of the time in which the load is near that season's highest."""
    hours = structure.system.timeline.hours_by_season.T
    loads = structure.system.demands[node].block_loads_mw(year)[:, None] * (hours > 0)
    hours = hours * (loads >= _NEAR_PEAK * loads.max(axis=0))
    return np.asarray(hours / hours.sum(axis=0))


def _in_hours_near_peak(structure: ModelStructure, plant: Plant, by_blocks: Array) -> Array:
    """By season, where the load has hours too: one typical day's wind says little."""
    load, factors = (
        structure.system.demands[plant.node].hourly_shape,
        np.asarray(plant.hourly_factor),
    )
    if load is None or len(load) != len(factors):
        return by_blocks
    months = hour_months(len(load))
    seasons = (np.isin(months, season.months) for season in structure.system.seasons)
    return np.array([factors[at & (load >= _NEAR_PEAK * load[at].max())].mean() for at in seasons])


def credits_advice() -> str:
    return tr(
        "Give credits by season in the table credits.",
        "Indique créditos por estación en la tabla créditos.",
    )


def overstated_credits(structure: ModelStructure) -> Iterator[Notice]:
    """One warning for each technology."""
    found: dict[str, dict[str, Overstated]] = {}
    for in_period in overstated_by_period(structure):
        for case in in_period:
            found.setdefault(case.plant.technology, {}).setdefault(case.plant.name, case)
    for cases in found.values():
        worst = max(cases.values(), key=lambda case: case.credit - case.can_give)
        name, season = quoted(worst.plant.name), quoted(worst.season)
        credit, can_give = f"{worst.credit:.0%}", f"{worst.can_give:.0%}"
        why = tr(
            f"The capacity credit counts {credit} of {name} as firm, but it can give only {can_give} "
            f"in {season}, when the load is near its peak. The reserve is then less than it seems.",
            f"El crédito de potencia cuenta como firme el {credit} de {name}, que solo puede dar el "
            f"{can_give} en {season}, con la carga cerca de la punta. La reserva real es menor.",
        )
        if others := listing((quoted(other) for other in cases if other != worst.plant.name), 6):
            why += tr(f" The same goes for {others}.", f" Lo mismo pasa con {others}.")
        yield worst.plant.origin.notice("plant", why, credits_advice())
