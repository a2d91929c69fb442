"""The graph of a grid: its islands, and how far apart two nodes' voltage angles can be."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from preprocess.common.units import Array

Ends = Mapping[int, tuple[int, int]]  # by line: its from_node and its to_node


class SpanningForest:
    """A tree in each island, by breadth first. Each line outside the trees closes one loop."""

    def __init__(self, nodes: int, ends: Ends) -> None:
        near = defaultdict(list)
        for j, (start, end) in ends.items():
            near[start].append((end, j, -1))
            near[end].append((start, j, 1))
        self.root, self._depth = [-1] * nodes, [0] * nodes
        # By node: the one above it, the line to that, and 1 if its forward flow goes up.
        self._up: dict[int, tuple[int, int, int]] = {}
        for root in sorted(range(nodes), key=lambda n: -len(near[n])):
            reached = [root] * (self.root[root] < 0)
            for n in reached:
                self.root[n] = root
                for other, j, sign in near[n]:
                    if other != root and other not in self._up:
                        self._up[other], self._depth[other] = (n, j, sign), self._depth[n] + 1
                        reached.append(other)
        in_trees = {j for _, j, _ in self._up.values()}
        self.closing = [j for j in ends if j not in in_trees]

    def path(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """Each line on the way, with 1 if it is taken forward. Between islands, the way is by their roots."""
        while start != end and (self._depth[start] or self._depth[end]):
            if self._depth[start] >= self._depth[end]:
                start, j, sign = self._up[start]
                yield j, sign
            else:
                end, j, sign = self._up[end]
                yield j, -sign


def widest_angles(nodes: int, ends: Ends, standing: set[int], spans: Mapping[int, float]) -> Array:
    """By pair of nodes. `spans` has the widest angle across each line, and some are always `standing`.

    It is the shortest way over those that stand, and never more than the longest over any.
    """
    from scipy.sparse.csgraph import shortest_path  # slow to import

    lengths = np.full((nodes, nodes), np.inf)
    for j in standing:
        lengths[ends[j]] = min(lengths[ends[j]], spans[j])
    longest = sum(sorted(spans.values(), reverse=True)[: nodes - 1])
    return np.asarray(np.minimum(shortest_path(lengths, directed=False), longest))
