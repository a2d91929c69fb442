"""Fitting a shape of load to a forecast's peak and energy."""

from collections.abc import Sequence

import numpy as np

from preprocess.common.units import Array


def fit_peak_and_energy(shape: Array, weights: Array, peak: float, mean: float) -> Array:
    """peak x shape^power, with the power that gives the mean. `shape` is at most 1."""
    if mean >= peak * (1 - 1e-9) or np.ptp(shape) < 1e-12:
        return np.full(len(shape), mean)
    shares = weights / weights.sum()
    logs = np.log(np.maximum(shape, 1e-9))
    power = 1.0
    if abs(peak * (shape @ shares) - mean) <= 1e-7 * mean:
        return peak * shape
    for _ in range(60):  # Newton's steps; the mean is convex in the power
        fitted = np.exp(power * logs)
        step = (fitted @ shares - mean / peak) / min((fitted * logs) @ shares, -1e-12)
        power = min(max(power - step, power / 10), 1e3)
        if abs(step) < 1e-12:
            break
    fitted = np.exp(power * logs)
    return fitted * mean / (fitted @ shares)


def fit_together(
    shapes: Sequence[Array], weights: Sequence[Array], peak: float, means: Sequence[float]
) -> list[Array]:
    """Parts of one year. Each one's peak goes by its mean and its shape; the highest is the year's."""
    parts = list(zip(shapes, weights, means, strict=True))
    peaks = np.array([mean / np.average(shape, weights=weight) for shape, weight, mean in parts])
    peaks *= peak / max(peaks.max(), 1e-12)
    return [
        fit_peak_and_energy(shape, weight, highest, mean)
        for (shape, weight, mean), highest in zip(parts, peaks, strict=True)
    ]
