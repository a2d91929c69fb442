"""Whether nodes' coordinates can make a map."""

from collections.abc import Sequence

MOST_NODES = 30  # that a chart or a map shows one by one


def can_be_mapped(places: Sequence[tuple[float | None, float | None]]) -> bool:
    """Each needs a place of its own; but in a large grid, a substation's buses share one."""
    has_room = len(set(places)) >= min(len(places), MOST_NODES)
    return has_room and not any(None in place for place in places)
