"""Each node's loss of load in one year, sampled until it can be told from a target."""

from dataclasses import dataclass

import numpy as np

from model.adequacy.monte_carlo import tally
from model.adequacy.monte_carlo.sampling import Sampler, expected
from model.adequacy.years import StudyYears
from model.fleet import Fleet
from preprocess.common.units import Array

ERRORS = 2  # standard errors by which a node must be within the target
_LOSSES_SEEN = 24  # the samples would hold so many long losses, were the target just met
_LONG_HOURS = 100  # such a loss, unless repairs or the losses seen take longer
_SAMPLES = (100, 50_000)
_CLOSE_ENOUGH = 0.05  # a standard error, as a share of the target


@dataclass(frozen=True, eq=False)
class Losses:
    """By node, in order of name."""

    marginal_short_hours: Array  # as in `tally`; its diagonal is the LOLE
    marginal_short_hours_se: Array
    eens_mwh: Array
    eens_mwh_se: Array
    empty_store_share: float  # of the system's short hours

    @property
    def lole_hours(self) -> Array:
        return self.marginal_short_hours.diagonal()

    def misses(self, target: float) -> np.ndarray:
        return np.asarray(
            (self.marginal_short_hours + ERRORS * self.marginal_short_hours_se).diagonal() > target
        )


def losses(study: StudyYears, sampler: Sampler, fleet: Fleet, target: float) -> Losses:
    """It samples on while some node is too near the target to tell."""
    strata, nodes = study.strata(fleet), len(study.clock.nodes)
    strata = [stratum for stratum in strata if stratum.probability]
    first = strata[0].year
    repairs = [
        supply.outages.mean_repair_hours for supply in first.supplies if supply.outages.chance
    ]
    repairs += [tie.outages.mean_repair_hours for tie in first.ties if tie.outages.chance]

    def enough_for(hours: float) -> int:
        return int(np.clip(_LOSSES_SEEN * min(hours, len(first.load_mw)) / target, *_SAMPLES))

    samples = enough_for(max([_LONG_HOURS, *repairs]))
    most = min(32 * samples, _SAMPLES[1])
    while True:
        sampler.extend([strata], samples, is_quiet=True)
        found = expected(strata)
        hours, se = (tally.node_hours(sums, nodes) for sums in (found.mean, found.se))
        is_unsure = (np.abs(hours - target) < ERRORS * se) & (se > _CLOSE_ENOUGH * target)
        seen = samples * se**2 / np.maximum(hours, 1e-12)  # the hours of a year that has a loss
        is_unsure |= (hours < target) & (samples < np.array(list(map(enough_for, seen))))
        if samples >= most or not is_unsure.any():
            break
        samples = min(2 * samples, most)
    return Losses(
        tally.marginal_short_hours(found.mean, nodes),
        tally.marginal_short_hours(found.se, nodes),
        tally.node_mwh(found.mean, nodes),
        tally.node_mwh(found.se, nodes),
        float(found.mean[tally.DRY_HOURS] / max(found.mean[tally.HOURS], 1e-12)),
    )
