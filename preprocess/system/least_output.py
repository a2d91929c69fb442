"""What a hydro plant's min_factor asks of it: its least output, as far as there is water.

Each season owes what its own inflow covers. A reservoir then owes the rest as far as the year's other
seasons can spare the water and it can hold it. The result is a number, so the LP stays linear and
always has an operation that gives it.
"""

from dataclasses import dataclass

import numpy as np

from preprocess.common.units import HOURS_PER_DAY, MWH_PER_GWH, Array
from preprocess.system.assets import Hydro
from preprocess.system.system import System


@dataclass(frozen=True, eq=False)
class LeastOutput:
    """Each is by size, hydrology and slice."""

    mw: Array
    from_inflow_mw: Array  # the part that needs no water from other seasons


def least_output(
    system: System, hydro: Hydro, usable_storage: float, is_pond: bool, carries: bool
) -> LeastOutput:
    """With `carries`, each hydrology may move water between seasons in its own way."""
    seasons = np.array([part.season for part in system.slices])
    hours = np.array([season.hours for season in system.seasons])
    wanted_mw = np.multiply.outer(hydro.curve.sizes_mw, hydro.min_factor)
    inflow_mwh = _net_inflow_mwh(system, hydro)
    storage_mwh = usable_storage * hydro.curve.storage_gwh * MWH_PER_GWH
    river_mw = (inflow_mwh.clip(min=0) / hours)[..., seasons]
    if not hydro.curve.storage_gwh:
        return LeastOutput(*[np.minimum(wanted_mw, river_mw)] * 2)
    wanted_mwh = wanted_mw @ _hours_by_season(system)
    owed_mwh = from_inflow = np.minimum(wanted_mwh, inflow_mwh.clip(min=0))
    if carries and not is_pond:
        duty_mwh = np.outer(hydro.curve.sizes_mw, [s.min_hydro_hours for s in system.seasons])
        kept = np.maximum(from_inflow, np.minimum(duty_mwh[:, None], inflow_mwh.clip(min=0)))
        spare = np.minimum(inflow_mwh - kept, _storable_mwh(system, hydro))
        lacking = (np.minimum(wanted_mwh, _passable_mwh(system, hydro)) - from_inflow).clip(min=0)
        owed_mwh = from_inflow.copy()
        for case in zip(*np.nonzero(lacking.any(axis=-1)), strict=True):
            owed_mwh[case] += _carried_mwh(spare[case], lacking[case], storage_mwh)
    in_blocks = [
        wanted_mw * (mwh / np.maximum(wanted_mwh, 1e-12))[..., seasons]
        for mwh in (owed_mwh, from_inflow)
    ]
    if is_pond:
        in_blocks = [_within_pond(system, mw, river_mw, storage_mwh) for mw in in_blocks]
    return LeastOutput(*in_blocks)


def _hours_by_season(system: System) -> Array:
    """By slice and season."""
    seasons = range(len(system.seasons))
    return np.array([[part.hours * (part.season == s) for s in seasons] for part in system.slices])


def _passable_mwh(system: System, hydro: Hydro) -> Array:
    """By size, hydrology and season: what reaches the node at full power."""
    net_hours = np.outer(
        [hydrology.net_factor for hydrology in system.hydrologies],
        [season.hours for season in system.seasons],
    )
    return np.multiply.outer(hydro.curve.sizes_mw, net_hours)


def _net_inflow_mwh(system: System, hydro: Hydro) -> Array:
    net_factor = np.array([[hydrology.net_factor] for hydrology in system.hydrologies])
    offered = net_factor * hydro.curve.energy_gwh * MWH_PER_GWH
    return np.minimum(offered, _passable_mwh(system, hydro))


def _storable_mwh(system: System, hydro: Hydro) -> Array | float:
    """By hydrology and season: what can be held back without leaving a plant below short."""
    storable: Array | float = np.inf
    for below in system.hydros:
        if (ratio := below.above.get(hydro.name)) and below.curve.sizes_mw.any():
            owed = np.multiply.outer(below.curve.sizes_mw, below.min_factor)
            spare = _net_inflow_mwh(system, below) - owed @ _hours_by_season(system)
            least = spare[below.curve.sizes_mw > 0].min(axis=0).clip(min=0)
            storable = np.minimum(storable, least / ratio / len(below.above))
    return storable


def _carried_mwh(spare: Array, lacking: Array, storage_mwh: float) -> Array:
    """By season: how much of what is lacking a reservoir can bring, in a year that is a cycle.

    No run of seasons may draw more than the storage and its own spare water, and the whole year no
    more than its spare water. All seasons get one share, and then each gets what more it can.
    """
    count = len(spare)
    after = (np.arange(count) - np.arange(count)[:, None]) % count
    runs = np.vstack([after < length for length in range(1, count + 1)]).astype(float)
    room = (runs @ spare + storage_mwh * (runs.sum(axis=1) < count)).clip(min=0)
    carried = np.zeros(count)
    for asked in (lacking, *np.diag(lacking)):
        asked = np.minimum(asked, lacking - carried)
        drawn = runs @ asked
        shares = (room - runs @ carried).clip(min=0)[drawn > 0] / drawn[drawn > 0]
        carried += asked * shares.min(initial=1.0)
    return carried


def _within_pond(system: System, owed_mw: Array, river_mw: Array, storage_mwh: float) -> Array:
    """What is owed above the river's flow must be gathered in the same day, and fit in the pond."""
    owed_mw = owed_mw.copy()
    for slices in system.cycles:
        hours = np.array([system.slices[t].hours for t in slices])
        steps = HOURS_PER_DAY * hours / hours.sum()
        excess = owed_mw[..., slices] - river_mw[..., slices]
        above = excess.clip(min=0)
        gathered = np.minimum((above - excess) @ steps, storage_mwh)
        share = np.minimum(gathered / np.maximum(above @ steps, 1e-12), 1.0)
        owed_mw[..., slices] -= above * (1 - share[..., None])
    return owed_mw
