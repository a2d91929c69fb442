"""How much sampling a study's size allows. It goes by size and not by the clock, so that runs repeat."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from model.solvers.sddp.chain import Stage
from model.solvers.sddp.paths import whole_tree

_SIMULATED = 20_000_000  # columns, summed over the solves of a simulation
_SAMPLES = (500, 2000)
_MOST_GROWTH = 16
_MOST_SAMPLES = 32_000
_WHOLE_TREE = 10_000  # paths


@dataclass(frozen=True)
class SampleSizes:
    samples: int
    most_samples: int  # if a sample costs less than the bound
    followers: int  # for the water values: see `slopes_at`
    rounds: int

    @staticmethod
    def of(stages: Sequence[Stage], samples: int | None) -> "SampleSizes":
        affordable = _SIMULATED // sum(stage.work for stage in stages)
        tree = whole_tree(stages, min(affordable, _WHOLE_TREE))
        count = samples or max(
            int(np.clip(affordable, *_SAMPLES)), len(tree.weights) if tree else 0
        )
        most = samples or min(_MOST_GROWTH * count, _MOST_SAMPLES)
        return SampleSizes(
            count, most, int(np.clip(count // 50, 10, 40)), int(np.clip(count // 250, 1, 8))
        )
