"""The levels at which a policy opens each year, as a few cases that the simulation of outages can run."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from model.operation.inflows import Inflows
from model.operation.stages import SeasonModel
from model.solvers.matrix import Indices
from model.solvers.sddp.policy import Operated
from preprocess.common.units import Array

# Of the paths, from the emptiest up. Load is lost in the lowest few, so the cases are finest there.
_EDGES = np.array([0, 0.0025, 0.01, 0.025, 0.06, 0.12, 0.25, 0.5, 1])
_SOME_MWH = 1e-2
_FEW = 8  # so many different states are each a case
_ALIKE = 0.03  # of the water: cases that differ by less are one


class Opening(NamedTuple):
    share: float  # of its hydrology's chance
    fills: dict[str, float]  # by reservoir
    rain: dict[
        str, list[float]
    ]  # by plant and season, over its mean. Empty where it is the hydrology's


Openings = Mapping[int, list[list[Opening]]]  # by year, and then by hydrology


def openings_of(
    inflows: Inflows,
    gwh: Mapping[str, Array],
    usable_gwh: Mapping[str, float],
    outcomes: Indices,
    weights: Array,
    short_mwh: Array,
) -> list[list[Opening]]:
    """For one year. `gwh` is by reservoir and path, `outcomes` by path and season, and the rest by path.

    Unless each year is one hydrology, a dry hydrology takes the paths that have a dry year, and a case has
    its own paths' inflow.
    """
    names = [name for name in gwh if usable_gwh[name] > 0]
    usable = np.array([usable_gwh[name] for name in names])
    levels = np.reshape([gwh[name] for name in names], (len(names), len(weights))).T
    chances, seasons = inflows.system.probabilities, np.arange(outcomes.shape[1])
    of_hydrologies, rain = np.tile(weights, (len(chances), 1)), np.zeros(len(weights))
    if has_own_rain := inflows.method != "by_year":
        rain = inflows.total_gwh[outcomes, seasons].sum(axis=1)
        order = inflows.total_gwh[: len(chances)].sum(axis=1).argsort(kind="stable")
        order = order[chances[order] > 0]
        of_hydrologies[order] = _parts(rain, weights, np.append(0, chances[order].cumsum()))
    found = []
    for of_paths, chance in zip(of_hydrologies, chances, strict=True):
        rivers = inflows.shares_of_mean if has_own_rain and chance else {}
        water = levels.sum(axis=1) + rain * bool(rivers)
        states = np.column_stack([levels.round(6), outcomes * bool(rivers)])
        alike_gwh = _ALIKE * (usable.sum() + weights @ rain * bool(rivers))
        parts = _cases(states, water, of_paths / of_paths.sum(), short_mwh, alike_gwh)
        cases = []
        for part in parts[np.argsort(parts @ water / parts.sum(axis=1), kind="stable")]:
            mean = part / part.sum()
            # Upwards, since a policy may keep just what it needs.
            fills = np.ceil((mean @ levels / usable).clip(0, 1) * 1e4 - 1e-4) / 1e4
            shares = {
                name: (mean @ river[outcomes, seasons]).round(6).tolist()
                for name, river in rivers.items()
            }
            cases.append(
                Opening(
                    round(float(part.sum()), 9),
                    dict(zip(names, fills.tolist(), strict=True)),
                    shares,
                )
            )
        found.append(cases)
    return found


def _cases(states: Array, gwh: Array, weights: Array, short_mwh: Array, alike_gwh: float) -> Array:
    """By case and path. A mean of paths lacks less water than they do, so those that ration are kept apart,
    and each of their bands is the one path that rations most nearly its mean.
    """
    state_of, bands = (
        np.unique(states, axis=0, return_inverse=True)[1],
        _parts(gwh, weights, _EDGES),
    )
    cases = []
    for rations in (True, False):
        side = ((short_mwh > _SOME_MWH) == rations) & (weights > 0)
        if len(seen := np.unique(state_of[side])) <= _FEW:
            cases += list(np.equal.outer(seen, state_of) * weights * side)
            continue
        for band in _merged((bands * side)[bands @ side > 0], gwh, alike_gwh):
            off = np.abs(short_mwh - np.average(short_mwh, weights=band))
            is_nearest = np.arange(len(band)) == np.where(band > 0, off, np.inf).argmin()
            cases.append(is_nearest * band.sum() if rations else band)
    return np.array(cases)


def rationed_mwh(models: Sequence[SeasonModel], year: Sequence[Operated]) -> Array:
    """By path: the load that a year's stages leave unserved."""
    by_stage = []
    for model, done in zip(models, year, strict=True):
        unserved = model.layout.columns["unserved"]
        by_stage.append((done.values[:, unserved.positions] @ model.mwh(unserved))[done.case_of])
    return np.asarray(sum(by_stage))


def _parts(values: Array, weights: Array, edges: Array) -> Array:
    """By part and path: its weight between each two of these quantiles. A path may be in several."""
    order, parts = values.argsort(kind="stable"), np.zeros((len(edges) - 1, len(values)))
    reached = np.append(0, weights[order].cumsum())
    parts[:, order] = np.diff(np.clip(reached, edges[:-1, None], edges[1:, None]))
    return parts


def _merged(parts: Array, gwh: Array, alike_gwh: float) -> Array:
    means = parts @ gwh / parts.sum(axis=1)
    firsts = [0]
    for n, mean in enumerate(means):
        if mean - means[firsts[-1]] > alike_gwh:
            firsts.append(n)
    return np.add.reduceat(parts, firsts)
