"""The circuits that a line may gain, where each changes the flows of a DC power flow."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from preprocess.system.assets import Line

MOST_NEW_CIRCUITS = 10  # of a line with no max_mw


class NewCircuit(NamedTuple):
    line: str
    number: int  # from 1. Each is built only with the one before
    mw: float  # of a line with no unit_mw: the most that it may have


def new_circuits(line: Line, years: Sequence[int], largest_flow_mw: float) -> list[NewCircuit]:
    """A line with no unit_mw is one circuit of any size, which is new only where nothing exists."""
    if not line.investments:
        return []
    room_mw = line.investments[0].width_mw
    if not line.unit_mw:
        is_new = not all(map(line.standing_mw, years))
        return [NewCircuit(line.name, 1, most_built_mw(line, largest_flow_mw))] * is_new
    count = math.floor(room_mw / line.unit_mw + 1e-6) if room_mw < math.inf else MOST_NEW_CIRCUITS
    return [NewCircuit(line.name, n + 1, line.unit_mw) for n in range(count)]


def most_built_mw(line: Line, largest_flow_mw: float) -> float:
    room_mw = sum(item.width_mw for item in line.investments)
    return room_mw if room_mw < math.inf else largest_flow_mw
