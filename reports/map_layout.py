"""Where each node goes on a map."""

import math
from collections.abc import Sequence

from preprocess.common.places import can_be_mapped
from reports.document import Place

_ELLIPSE_HEIGHT = 0.65  # of its width


def positions(
    places: Sequence[Place], links: Sequence[tuple[int, int]]
) -> list[tuple[float, float]]:
    """East and north, in one unit: from the coordinates if each node has its own, else round an ellipse."""
    known = [
        (p.longitude, p.latitude)
        for p in places
        if p.longitude is not None and p.latitude is not None
    ]
    if can_be_mapped([(place.latitude, place.longitude) for place in places]):
        longitudes, latitudes = zip(*known, strict=True)
        wrapped = [
            degrees % 360 for degrees in longitudes
        ]  # for a system across the 180th meridian
        east = min(longitudes, wrapped, key=lambda span: round(max(span) - min(span), 6))
        shrink = math.cos(math.radians((min(latitudes) + max(latitudes)) / 2))
        return [(x * shrink, y) for x, y in zip(east, latitudes, strict=True)]
    order = _walk(len(places), links)
    angles = (math.pi - 2 * math.pi * order.index(n) / len(order) for n in range(len(order)))
    return [(math.cos(angle), _ELLIPSE_HEIGHT * math.sin(angle)) for angle in angles]


def _walk(count: int, links: Sequence[tuple[int, int]]) -> list[int]:
    """Nodes in an order that keeps neighbours together, whichever way the power flows."""
    near: list[list[int]] = [[] for _ in range(count)]
    for a, b in sorted({(min(link), max(link)) for link in links}):
        near[a].append(b)
        near[b].append(a)
    order: list[int] = []
    waiting = sorted(range(count), key=lambda node: len(near[node]) or math.inf)[::-1]
    while waiting:
        if (node := waiting.pop()) not in order:
            order.append(node)
            waiting += near[node][::-1]
    return order
