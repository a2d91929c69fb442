"""How the hydro plants' energy meets the load."""

import numpy as np

from model.wasp.kernels import HydroShares
from preprocess.common.units import HOURS_PER_DAY, Array


def peak_energy(
    power_mw: Array,
    energy_mwh: Array,
    duty_mwh: Array,
    usable_mwh: Array,
    hours: float,
    top_hours: float = 0.0,
) -> tuple[Array, HydroShares]:
    """Splits one part's energy, by configuration and plant, into a flat base and a peak.

    Returns the peak energy, and both as `kernels.dispatch` takes them. A plant's duty runs in the
    base, and so does whatever its reservoir is too small to shift within a day. A pond is spread
    over the `top_hours` of a day for which the load stays at its highest.
    """
    mean = energy_mwh / hours
    headroom = np.maximum(power_mw - mean, 0)
    if top_hours:
        headroom = np.minimum(headroom, usable_mwh / top_hours)
    # A mean of x MW, given at full power on top of a flat base, lies above the plant's own mean by
    # x headroom / (headroom + x) on average. As in the LP, that must fit in a day's storage.
    pond = usable_mwh / HOURS_PER_DAY
    fits = np.where(headroom > pond, pond * headroom / np.maximum(headroom - pond, 1e-12), np.inf)
    peak = np.minimum(np.maximum(mean - duty_mwh / hours, 0), fits)
    peak = np.where((peak * hours > 1e-9) & (usable_mwh > 0), peak, 0.0)
    peak_mw = np.where(peak > 0, headroom + peak, 0.0)
    # From most hours to fewest; plants with no peak energy come last, and are left out.
    order = np.argsort(-peak / np.maximum(peak_mw, 1e-12), axis=1, kind="stable")
    order = order[:, : (peak > 0).sum(axis=1).max(initial=0)]
    firm, later = np.zeros((2, len(peak), order.shape[1] + 1))
    firm[:, 1:] = np.take_along_axis(peak_mw, order, axis=1).cumsum(axis=1)
    later[:, :-1] = np.take_along_axis(peak * hours, order, axis=1)[:, ::-1].cumsum(axis=1)[:, ::-1]
    return peak * hours, HydroShares(firm + (mean - peak).sum(axis=1, keepdims=True), later)
