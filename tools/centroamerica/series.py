"""Writes the estimated hourly series of Central America 2025: `python -m tools.centroamerica.series`.

No public year of hourly load, sun or wind was found for these countries. The series are synthetic,
and keep the figures below. docs/centroamerica-2025.md gives their sources.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from preprocess.common.calendar import hour_months
from preprocess.common.units import Array
from preprocess.problem.load_curves import fit_peak_and_energy

STUDY = Path(__file__).parents[2] / "data" / "centroamerica-2025"
DAYS = 365
MONTHS = hour_months(24 * DAYS)
QUARTERS = (MONTHS - 1) // 3

# fmt: off
# One observed day of each of three countries, in percent of its highest hour.
_GUATEMALA = [71, 68, 67, 65, 70, 70, 77, 83, 90, 91, 95, 93, 94, 89, 89, 88, 86, 84, 98, 100, 98, 86, 77, 70]
_COSTA_RICA = [62, 58, 57, 56, 59, 68, 81, 79, 83, 87, 89, 94, 95, 94, 94, 93, 91, 88, 93, 100, 94, 89, 77, 69]
_PANAMA = [67, 65, 63, 62, 62, 62, 63, 72, 83, 92, 97, 99, 98, 100, 99, 96, 90, 82, 83, 84, 81, 78, 75, 70]
_NORTH = np.mean([_GUATEMALA, _COSTA_RICA], axis=0).tolist()
DAY_SHAPES = {
    "GTM": _GUATEMALA, "SLV": _NORTH, "HND": _NORTH, "NIC": _NORTH, "CRI": _COSTA_RICA, "PAN": _PANAMA,
}
# El Salvador's monthly peaks of 2024, and its daily energies from Monday to Sunday, serve for all.
MONTHLY_PEAKS = np.array([1082, 1090, 1166, 1181, 1194, 1102, 1145, 1192, 1151, 1122, 1101, 1112])
WEEK = np.array([19_560] * 5 + [16_876, 14_885])
LOAD_FACTORS = {"GTM": 0.72, "SLV": 0.68, "HND": 0.72, "NIC": 0.72, "CRI": 0.77, "PAN": 0.69}
LATITUDES = {"GTM": 14.6, "SLV": 13.7, "HND": 14.1, "NIC": 12.1, "CRI": 9.9, "PAN": 9.0}
# The year's capacity factor, and then each quarter's on any scale.
SOLAR = {
    "GTM": (0.26, [230, 193, 172, 193]), "SLV": (0.22, [160, 131, 121, 133]),
    "HND": (0.245, [141, 119, 115, 118]), "NIC": (0.21, [192, 163, 147, 154]),
    "CRI": (0.18, [208, 149, 135, 147]), "PAN": (0.18, [71, 44, 38, 47]),
}
WIND = {
    "GTM": (0.33, [168, 192, 157, 129]), "SLV": (0.27, [226, 60, 45, 86]),
    "HND": (0.37, [284, 256, 211, 168]), "NIC": (0.405, [333, 332, 270, 228]),
    "CRI": (0.46, [714, 460, 337, 258]), "PAN": (0.18, [417, 149, 86, 108]),
}
# fmt: on
_SHARED_WEATHER = 0.5  # of the variance is common to all six countries


def _drift(random: np.random.Generator, steps: int, memory: float) -> Array:
    """Noise of variance 1, in which each step keeps `memory` of the one before."""
    values = random.normal(size=steps)
    for step in range(1, steps):
        values[step] = memory * values[step - 1] + np.sqrt(1 - memory**2) * values[step]
    return values


def _weather(random: np.random.Generator, steps: int, memory: float) -> dict[str, Array]:
    shared = np.sqrt(_SHARED_WEATHER) * _drift(random, steps, memory)
    local = np.sqrt(1 - _SHARED_WEATHER)
    return {node: shared + local * _drift(random, steps, memory) for node in LATITUDES}


def _to_means(shape: Array, factor: float, quarters: list[int]) -> Array:
    """Scaled, and cut at 0.95, until each quarter has its mean."""
    wanted = factor * np.array(quarters) / np.array(quarters)[QUARTERS].mean()
    for _ in range(200):
        means = np.bincount(QUARTERS, shape) / np.bincount(QUARTERS)
        shape = np.minimum(shape * (wanted / means)[QUARTERS], 0.95)
    return shape


def load(node: str, weather: Array) -> Array:
    days = np.resize(np.roll(WEEK, -2), DAYS) * (1 + 0.015 * weather)  # 2025 starts on a Wednesday
    shape = np.outer(days, DAY_SHAPES[node]).ravel() * MONTHLY_PEAKS[MONTHS - 1]
    return fit_peak_and_energy(
        shape / shape.max(), np.ones(len(shape)), 1000, 1000 * LOAD_FACTORS[node]
    )


def sun(node: str, weather: Array) -> Array:
    latitude = np.radians(LATITUDES[node])
    declination = np.radians(23.45) * np.sin(2 * np.pi * (np.arange(DAYS) + 285) / DAYS)[:, None]
    angle = np.radians(15 * (np.arange(24) + 0.5 - 12))
    height = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(
        declination
    ) * np.cos(angle)
    clearness = np.clip(0.8 + 0.17 * weather, 0.2, 1)[:, None]
    return _to_means((np.maximum(height, 0) * clearness).ravel(), *SOLAR[node])


def wind(node: str, weather: Array) -> Array:
    return _to_means(1 / (1 + np.exp(0.5 - 1.4 * weather)), *WIND[node])


def tables() -> dict[str, pd.DataFrame]:
    random = np.random.default_rng(2025)
    heat, cloud, gusts = (
        _weather(random, *spell) for spell in ((DAYS, 0.7), (DAYS, 0.4), (24 * DAYS, 0.98))
    )
    hours = np.arange(1, 24 * DAYS + 1)
    loads = {node: load(node, heat[node]).round().astype(int) for node in LATITUDES}
    factors = (
        pd.DataFrame({"node": node, "hour": hours}).assign(
            solar=sun(node, cloud[node]), wind=wind(node, gusts[node])
        )
        for node in LATITUDES
    )
    found = {
        "hourly_load": pd.DataFrame({"hour": hours, **loads}),
        "hourly_availability": pd.concat(factors, ignore_index=True).round(2),
    }
    for table in found.values():
        table["note"] = None
        table.loc[table.hour == 1, "note"] = "Estimated: the whole series is synthetic."
    return found


if __name__ == "__main__":
    for name, table in tables().items():
        table.to_csv(STUDY / f"{name}.csv", index=False, lineterminator="\n", float_format="%g")
