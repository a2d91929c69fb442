"""The levels at which a policy opens each year, as a few cases that the simulation of outages can run."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from model.operation.inflows import Inflows
from model.solvers.matrix import Indices
from preprocess.common.units import Array

# Of the paths, from the emptiest up. Load is lost in the lowest few, so the cases are finest there.
_EDGES = np.array([0, 0.0025, 0.01, 0.025, 0.06, 0.12, 0.25, 0.5, 1])
_ALIKE = 0.03  # of the usable storage: cases that differ by less are one


class Opening(NamedTuple):
    share: float  # of its hydrology's chance
    fills: dict[str, float]  # by reservoir


Openings = Mapping[int, list[list[Opening]]]  # by year, and then by hydrology


def openings_of(
    inflows: Inflows,
    gwh: Mapping[str, Array],
    usable_gwh: Mapping[str, float],
    outcomes: Indices,
    weights: Array,
) -> list[list[Opening]]:
    """For one year. `gwh` is by reservoir and path, and `outcomes` by path and season.

    Where rain persists, a dry hydrology takes the paths that go on to a dry year.
    """
    names = [name for name in gwh if usable_gwh[name] > 0]
    usable = np.array([usable_gwh[name] for name in names])
    levels = np.reshape([gwh[name] for name in names], (len(names), len(weights))).T
    chances = inflows.system.probabilities
    of_hydrologies = np.tile(weights, (len(chances), 1))
    if inflows.method == "persistent":
        rain = inflows.total_gwh[outcomes, np.arange(outcomes.shape[1])].sum(axis=1)
        order = inflows.total_gwh[: len(chances)].sum(axis=1).argsort(kind="stable")
        order = order[chances[order] > 0]
        of_hydrologies[order] = _parts(rain, weights, np.append(0, chances[order].cumsum()))
    found = []
    for of_paths in of_hydrologies:
        parts = _merged(
            _parts(levels.sum(axis=1), of_paths / of_paths.sum(), _EDGES),
            levels.sum(axis=1),
            usable.sum(),
        )
        fills = (parts @ levels / parts.sum(axis=1, keepdims=True) / usable).clip(0, 1).round(3)
        found.append(
            [
                Opening(round(float(part.sum()), 9), dict(zip(names, fill.tolist(), strict=True)))
                for part, fill in zip(parts, fills, strict=True)
            ]
        )
    return found


def _parts(values: Array, weights: Array, edges: Array) -> Array:
    """By part and path: its weight between each two of these quantiles. A path may be in several."""
    order, parts = values.argsort(kind="stable"), np.zeros((len(edges) - 1, len(values)))
    reached = np.append(0, weights[order].cumsum())
    parts[:, order] = np.diff(np.clip(reached, edges[:-1, None], edges[1:, None]))
    return parts


def _merged(parts: Array, gwh: Array, usable_gwh: float) -> Array:
    means = parts @ gwh / parts.sum(axis=1)
    firsts = [0]
    for n, mean in enumerate(means):
        if mean - means[firsts[-1]] > _ALIKE * usable_gwh:
            firsts.append(n)
    return np.add.reduceat(parts, firsts)
