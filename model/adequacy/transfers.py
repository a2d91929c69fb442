"""The transfer limits that the simulation of outages keeps: those whose lines all join the same two nodes."""

from collections.abc import Iterator

import numpy as np

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.common.units import Array
from preprocess.problem.structure import ModelStructure
from preprocess.system.transfers import TransferLimit


def _is_kept(structure: ModelStructure, limit: TransferLimit) -> bool:
    lines = (structure.lines[j] for j in structure.transfer_limits[limit])
    return len({frozenset((line.from_node, line.to_node)) for line in lines}) == 1


def pair_limits_mw(structure: ModelStructure, year: int) -> Array:
    """By line, season and direction. A limit that goes by block has its season's lowest."""
    timeline = structure.system.timeline
    mw = np.full((len(structure.lines), len(timeline.seasons), 2), np.inf)
    for limit, signs in structure.transfer_limits.items():
        for j, sign in signs.items() if _is_kept(structure, limit) else ():
            lowest = [limit.max_mw[year][:, steps].min() for steps in timeline.of_season]
            mw[j, :, int(sign < 0)] = np.minimum(mw[j, :, int(sign < 0)], lowest)
    return mw


def transfer_notices(structure: ModelStructure) -> Iterator[Notice]:
    system, limits = structure.system, structure.transfer_limits
    if names := listing({quoted(x.name): 0 for x in limits if not _is_kept(structure, x)}):
        why = tr(
            f"The simulation of outages keeps no limit whose lines join more than two nodes: {names}. "
            "Loss of load may be understated.",
            f"La simulación de fallas no respeta los límites cuyas líneas unen más de dos nodos: {names}. "
            "La pérdida de carga puede quedar subestimada.",
        )
        yield system.info.caution("transfer_limits", why)
    by_block = (
        limit
        for limit in limits
        if _is_kept(structure, limit)
        and any(system.timeline.varies_in_season(np.nan_to_num(mw)) for mw in limit.max_mw.values())
    )
    if names := listing({quoted(limit.name): 0 for limit in by_block}):
        why = tr(
            "In the simulation of outages, these have the lowest of their blocks all through a "
            f"season: {names}.",
            f"En la simulación de fallas, estos tienen el menor de sus bloques en toda la estación: {names}.",
        )
        yield system.info.notice("transfer_limits", why)
