"""From years of seasonal energy to the energy of each hydrology."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from preprocess.common.calendar import Hydrology
from preprocess.common.units import Array

_inverse_normal = np.vectorize(NormalDist().inv_cdf, otypes=[float])


def lognormal_quantile(values: Array, exceedance: float) -> Array:
    """The value exceeded with the given probability, along the last axis.

    Zeros have no logarithm, so they are kept apart as a mass at zero.
    """
    positive = values > 0
    if positive.all():
        logs = np.log(values)
        spread = logs.std(axis=-1, ddof=1) if values.shape[-1] > 1 else 0.0
        return np.exp(logs.mean(axis=-1) + NormalDist().inv_cdf(1 - exceedance) * spread)
    count = positive.sum(axis=-1)
    logs = np.log(np.where(positive, values, 1.0))
    mean = logs.sum(axis=-1) / np.maximum(count, 1)
    squares = (positive * (logs - mean[..., None]) ** 2).sum(axis=-1)
    spread = np.sqrt(squares / np.maximum(count - 1, 1))
    below = 1 - exceedance * values.shape[-1] / np.maximum(count, 1e-9)  # among the positive years
    return np.where(
        below > 0, np.exp(mean + _inverse_normal(np.maximum(below, 1e-9)) * spread), 0.0
    )


def by_hydrology(energy: Array, hydrologies: Sequence[Hydrology]) -> Array:
    """[..., season, year] becomes [..., hydrology, season]."""
    mean = energy.mean(axis=-1)
    totals = energy.sum(axis=-2)
    cases = []
    for hydrology in hydrologies:
        if hydrology.exceedance is None:
            cases.append(shared_out(totals.mean(axis=-1), mean))
        else:
            quantile = lognormal_quantile(energy, hydrology.exceedance)
            weights = np.where(quantile.sum(axis=-1, keepdims=True) > 0, quantile, mean)
            cases.append(shared_out(lognormal_quantile(totals, hydrology.exceedance), weights))
    return np.stack(cases, axis=-2)


def shared_out(total: Array, weights: Array) -> Array:
    """`total` split along the last axis of `weights`. Nothing comes out negative."""
    weights = np.maximum(weights, 0)
    scale = np.maximum(total, 0) / np.maximum(weights.sum(axis=-1), 1e-100)
    return weights * np.where(weights.any(axis=-1), scale, 0)[..., None]
