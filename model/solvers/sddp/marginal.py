"""What the state is worth at given points, which the policy itself may never reach."""

from collections.abc import Iterator, Sequence

import numpy as np

from model.solvers.sddp.paths import regime_chances
from model.solvers.sddp.policy import Policy
from preprocess.common.units import Array


def slopes_at(
    policy: Policy, points: Sequence[Array], followers: int, rng: np.random.Generator
) -> Iterator[list[Array]]:
    """Ever closer figures, by stage: how the cost from there on changes with each part of the state
    at each point, in that stage's money, over all regimes.

    Cuts are close only near the states at which they were made. So each round also makes them at
    up to `followers` of the states to which the points lead.
    """
    stages = policy.stages
    shares = regime_chances(stages)
    while True:
        reached = [points[0][:0]]
        for t, stage in enumerate(stages[:-1]):
            states = np.vstack([points[t], reached[t]])
            cases = rng.permutation(len(states) * len(stage.drawn))[:followers]
            at, outcomes = np.divmod(np.sort(cases), len(stage.drawn))
            reached.append(np.unique(policy.leaves(t, states[at], stage.drawn[outcomes]), axis=0))
        found = []
        for t in reversed(range(len(stages))):
            if len(reached[t]):
                policy.improve(t, reached[t], rng)
            found.append(shares[t] @ policy.improve(t, points[t])[1])
        yield found[::-1]
