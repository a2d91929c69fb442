"""What a hydro plant's min_factor asks of it: its least output, as far as there is water.

min_hydro_hours is served first. Each season then owes what its own inflow covers, and a reservoir owes
the rest as far as the year's other seasons can spare the water and it can hold it. The result is a number,
so the LP stays linear and always has an operation that gives it.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from preprocess.common.units import HOURS_PER_DAY, MWH_PER_GWH, Array
from preprocess.system.assets import Hydro
from preprocess.system.system import System


@dataclass(frozen=True, eq=False)
class LeastOutput:
    """Each is by size, hydrology and step."""

    mw: Array
    from_inflow_mw: Array  # the part that needs no water from other seasons


def least_output(
    system: System, hydro: Hydro, usable_storage: float, is_pond: bool, carries: bool
) -> LeastOutput:
    """With `carries`, each hydrology may move water between seasons in its own way."""
    seasons, hours = system.timeline.season, system.timeline.season_hours
    wanted_mw = np.multiply.outer(hydro.curve.sizes_mw, hydro.min_factor)
    inflow_mwh = _net_inflow_mwh(system, hydro)
    for upper in (upper for upper in system.hydros if upper.name in hydro.above):
        held = hydro.above[upper.name] * _held_for_duty_mwh(system, upper, usable_storage).max()
        inflow_mwh -= np.minimum(held, inflow_mwh.clip(min=0))
    storage_mwh = usable_storage * hydro.curve.storage_gwh * MWH_PER_GWH
    river_mw = (inflow_mwh.clip(min=0) / hours)[..., seasons]
    if not hydro.curve.storage_gwh:
        return LeastOutput(*[np.minimum(wanted_mw, river_mw)] * 2)
    wanted_mwh = wanted_mw @ system.timeline.hours_by_season.T
    duty_mwh = _duty_mwh(system, hydro)
    if carries and not is_pond:
        possible = np.minimum(wanted_mwh, _passable_mwh(system, hydro))
        storable = _storable_mwh(system, hydro, usable_storage)
        kept = np.maximum(duty_mwh, np.minimum(possible, inflow_mwh - storable))
        spare = np.minimum(inflow_mwh - kept, storable)
        aims = np.stack([np.minimum(possible, inflow_mwh) - kept, possible - kept], axis=-2).clip(
            min=0
        )
        for case in zip(*np.nonzero(aims[..., -1, :].any(axis=-1)), strict=True):
            kept[case] += _carried_mwh(spare[case], aims[case], storage_mwh)
    else:
        kept = inflow_mwh - _held_for_duty_mwh(system, hydro, usable_storage)[:, None, None]
    owed_mwh = np.minimum(wanted_mwh, kept.clip(min=0))
    from_inflow = np.minimum(owed_mwh, inflow_mwh.clip(min=0))
    in_blocks = [
        wanted_mw * (mwh / np.maximum(wanted_mwh, 1e-12))[..., seasons]
        for mwh in (owed_mwh, from_inflow)
    ]
    if is_pond:
        in_blocks = [_within_pond(system, mw, river_mw, storage_mwh) for mw in in_blocks]
    return LeastOutput(*in_blocks)


def _passable_mwh(system: System, hydro: Hydro) -> Array:
    """By size, hydrology and season: what reaches the node at full power."""
    net_hours = np.outer(system.net_factors, system.timeline.season_hours)
    return np.multiply.outer(hydro.curve.sizes_mw, net_hours)


def _net_inflow_mwh(system: System, hydro: Hydro) -> Array:
    net_factor = system.net_factors[:, None]
    offered = net_factor * hydro.curve.energy_gwh * MWH_PER_GWH
    return np.minimum(offered, _passable_mwh(system, hydro))


def _duty_mwh(system: System, hydro: Hydro) -> Array:
    """By size, hydrology and season. What exists is asked for no more than its river gives."""
    hours = [season.min_hydro_hours for season in system.seasons]
    asked = np.outer(hydro.curve.sizes_mw, hours)[:, None]
    return asked - (asked[0] - _net_inflow_mwh(system, hydro)[0]).clip(min=0)


def _held_for_duty_mwh(system: System, hydro: Hydro, usable_storage: float) -> Array:
    """By size: the most that min_hydro_hours makes the reservoir keep from other seasons."""
    lacking = (_duty_mwh(system, hydro) - _net_inflow_mwh(system, hydro)).clip(min=0)
    storage_mwh = usable_storage * hydro.curve.storage_gwh * MWH_PER_GWH
    return np.asarray(np.minimum(lacking.max(axis=1).sum(axis=1), storage_mwh))


def _storable_mwh(system: System, hydro: Hydro, usable_storage: float) -> Array | float:
    """By hydrology and season: what can be held back without leaving a plant below short.

    Such a plant may have no storage, and then needs the flow of its most demanding block all season.
    """
    storable: Array | float = np.inf
    hours = system.timeline.hours_by_season.T
    for below in system.hydros:
        if (ratio := below.above.get(hydro.name)) and below.curve.sizes_mw.any():
            highest = (below.min_factor[..., None] * (hours > 0)).max(axis=1)
            owed = np.multiply.outer(below.curve.sizes_mw, highest * hours.sum(axis=0))
            spare = _net_inflow_mwh(system, below) - owed
            least = spare[below.curve.sizes_mw > 0].min(axis=0).clip(min=0)
            storable = np.minimum(storable, least / ratio / len(below.above))
    return np.maximum(storable, _held_for_duty_mwh(system, hydro, usable_storage).max())


def _carried_mwh(spare: Array, aims: Array, storage_mwh: float) -> Array:
    """By season: how much a reservoir can give towards each of some rising aims in turn.

    The year is a cycle. No run of seasons may draw more than the storage and its own spare water, and the
    whole year no more than its spare water. All seasons get one share, and then each gets what more it can.
    """
    count = len(spare)
    after = (np.arange(count) - np.arange(count)[:, None]) % count
    runs = np.vstack([after < length for length in range(1, count + 1)]).astype(float)
    room = (runs @ spare + storage_mwh * (runs.sum(axis=1) < count)).clip(min=0)
    carried = np.zeros(count)
    for aim, seasons in product(aims, (np.ones(count), *np.eye(count))):
        asked = (aim - carried).clip(min=0) * seasons
        drawn = runs @ asked
        shares = (room - runs @ carried).clip(min=0)[drawn > 0] / drawn[drawn > 0]
        carried += asked * shares.min(initial=1.0)
    return carried


def _within_pond(system: System, owed_mw: Array, river_mw: Array, storage_mwh: float) -> Array:
    """What is owed above the river's flow must be gathered in the same day, and fit in the pond."""
    owed_mw = owed_mw.copy()
    for steps in system.timeline.cycles:
        hours = system.timeline.hours[steps]
        durations = HOURS_PER_DAY * hours / hours.sum()
        excess = owed_mw[..., steps] - river_mw[..., steps]
        above = excess.clip(min=0)
        gathered = np.minimum((above - excess) @ durations, storage_mwh)
        share = np.minimum(gathered / np.maximum(above @ durations, 1e-12), 1.0)
        owed_mw[..., steps] -= above * (1 - share[..., None])
    return owed_mw
