"""Choosing the grid of MW on which a pool's outages are convolved."""

from collections.abc import Sequence

import numpy as np

from model.wasp.convolution import common_step, round_step
from model.wasp.thermal import block_sizes
from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.units import Array
from preprocess.study.scenario import Scenario
from preprocess.system.assets import Plant

# Points of the grid up to the peak
_FEWEST_POINTS = 1000
_MOST_EXACT_POINTS = 5000
_MOST_CHOSEN_POINTS = 100_000
_MOST_POINTS = 1_000_000
# Sharing a unit between two points adds step^2 / 6 to its variance, on average. Held to this share
# of the outages' own variance, it moves LOLE by under 1% as far out as 2.5 standard deviations.
_ADDED_VARIANCE = 0.003


def choose_step(
    thermal: Sequence[Plant], most: Array, least: Array, peak_mw: float, scenario: Scenario
) -> float:
    """A step that divides every block, or else one fine enough not to matter.

    `most` and `least` are the plants' factors, with the plant as their last axis. `yearly.grid_mw`
    is taken where it is at least as good.
    """
    failing = [g for g, plant in enumerate(thermal) if plant.units.mean_availability < 1]
    peak_mw = max(peak_mw, 1e-3)
    exact = _exact_step([thermal[g] for g in failing], most[..., failing], least[..., failing])
    fine = _fine_step([thermal[g] for g in failing], peak_mw)
    chosen = exact if exact >= min(peak_mw / _MOST_EXACT_POINTS, fine) else fine
    if not (given := scenario.yearly.grid_mw):
        return chosen
    refuse_fine_grid(scenario, peak_mw)
    divides = exact > 0 and common_step(np.array([exact, given])) >= given * (1 - 1e-9)
    return given if divides or given <= min(fine, chosen) or not failing else chosen


def refuse_fine_grid(scenario: Scenario, peak_mw: float) -> None:
    if scenario.yearly.grid_mw and peak_mw > _MOST_POINTS * scenario.yearly.grid_mw:
        why = tr("The grid is too fine.", "La malla es demasiado fina.")
        raise InputError.at(scenario.where("yearly.grid_mw"), why)


def _exact_step(plants: Sequence[Plant], most: Array, least: Array) -> float:
    sizes = []
    for g, plant in enumerate(plants):
        units = plant.units
        for highest, lowest in set(zip(most[..., g].ravel(), least[..., g].ravel(), strict=True)):
            if units.maintenance_days and (0 < highest < 1 or lowest):
                return 0.0  # its blocks depend on where its maintenance falls
            available = units.outages.availability
            lost = units.derated_share * bool(units.derated_rate)
            sizes.append(
                block_sizes(units.unit_mw, units.base_share, lost, available, highest, lowest)
            )
    return common_step(np.ravel(sizes))


def _fine_step(plants: Sequence[Plant], peak_mw: float) -> float:
    """For what exists, and for that with enough of any one candidate to serve the peak."""
    sizes = np.array([plant.units.unit_mw for plant in plants])
    available = np.array([plant.units.mean_availability for plant in plants])
    # Maintenance falls in only some parts of the year, so forced outages set the least variance.
    rates = [plant.units.forced_outage_rate for plant in plants]
    variances = sizes**2 * np.array(
        [r * (1 - r) or a * (1 - a) for r, a in zip(rates, available, strict=True)]
    )
    existing = np.array([plant.units.existing for plant in plants], dtype=float)
    fleets = [existing] + [
        existing + (np.arange(len(plants)) == g) * peak_mw / sizes[g]
        for g, plant in enumerate(plants)
        if plant.investments
    ]
    steps = [
        np.sqrt(6 * _ADDED_VARIANCE * fleet @ variances / fleet.sum())
        for fleet in fleets
        if fleet.any()
    ]
    return round_step(max(min([peak_mw / _FEWEST_POINTS, *steps]), peak_mw / _MOST_CHOSEN_POINTS))
