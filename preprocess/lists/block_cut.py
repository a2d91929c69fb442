"""Cutting hourly load, wind and solar into blocks, all at the same hours."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from preprocess.common.calendar import Season
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import find, listing, quoted
from preprocess.common.units import Array
from preprocess.lists.hourly_files import HourlySet
from preprocess.study.calendar import read_seasons
from preprocess.study.load import validate
from preprocess.study.reader import read_sheets
from preprocess.study.scenario import Scenario

PEAK_SHARE = 0.02  # of a season's hours, kept apart as its first block
_OFTEN_IDLE = 0.3  # of the hours


@dataclass(frozen=True)
class StudyNames:
    seasons: tuple[Season, ...]
    nodes: list[str]
    plants: list[str]  # and technologies

    def unknown(self, hourly: HourlySet, file: str) -> Iterator[Notice]:
        """Warnings for series that name nothing in the study."""
        for names, known in ((hourly.loads, self.nodes), (hourly.outputs, self.plants)):
            if unknown := listing(
                quoted(name) for name in names if name and find(name, known) is None
            ):
                why = tr(f"The study does not have {unknown}.", f"El estudio no tiene {unknown}.")
                yield Notice(file, why)


def study_names(scenario: Scenario) -> StudyNames:
    typed, faults = read_sheets(scenario.study)
    study = validate(typed, scenario, whole=False, faults=faults)
    tables = ("technologies", "existing_plants", "candidate_plants")
    plants = [name for table in tables for name in study.named(table)]
    return StudyNames(read_seasons(study), list(study.named("nodes")), plants)


def cut(load: Array, others: Array, blocks: int) -> np.ndarray:
    """Each hour's block, numbered from the highest mean load. `others` is by hour and series.

    The highest hours are kept apart, and the rest are grouped by k-means, in which a series counts
    by its share of its own peak.
    """
    from scipy.cluster.vq import kmeans2

    # Averaging dawn into the night would let solar plants run in the dark, so keep such hours apart.
    idle = others == 0
    others = np.column_stack([others, idle[:, idle.mean(axis=0) > _OFTEN_IDLE]])
    order = np.argsort(-load, kind="stable")
    peak = max(round(PEAK_SHARE * len(load)), 1) if blocks > 1 else 0
    rest = order[peak:]
    points = np.column_stack([load / max(load.max(), 1e-12), others])[order[peak:]]
    groups = min(blocks - bool(peak), len(np.unique(points, axis=0)))
    with warnings.catch_warnings(action="ignore"):  # an empty group is simply left out
        tries = [kmeans2(points, groups, iter=40, minit="++", seed=seed) for seed in range(5)]
    _, best = min(tries, key=lambda found: ((points - found[0][found[1]]) ** 2).sum())
    labels = np.full(len(load), -1)
    labels[rest] = best
    labels = np.unique(labels, return_inverse=True)[1]
    return np.argsort(np.argsort(-np.bincount(labels, load) / np.bincount(labels), kind="stable"))[
        labels
    ]
