"""Training a policy until its bound has stalled and agrees with a simulation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from model.solvers.sddp.paths import Paths, draw, sample
from model.solvers.sddp.policy import Operated, Policy
from model.solvers.sddp.training import Training, has_stalled
from preprocess.common.units import Array

_LEAST_GAP = 1e-8
_ERRORS = 2  # standard errors by which a simulation may lie from the bound
_ROUNDING = 1e-6  # of the bound
_GROWTH = 4  # of a sample that costs less than any policy can
_RISK_PATHS = 200  # at the most, in the check of a bound that has a risk weight
_CHECKS = 5  # simulations of drawn paths, after which no more are tried


@dataclass(frozen=True, eq=False)
class Simulation:
    paths: Paths
    costs: Array  # by path and stage, in present value
    states: Sequence[Array]  # by stage: the different ones that it opened with

    @property
    def cost(self) -> tuple[float, float]:
        """The expected one, and its standard error."""
        return self.paths.mean(self.costs.sum(axis=1))


def simulated(
    training: Training, paths: Paths, record: Callable[[int, Operated], None] = lambda t, done: None
) -> Simulation:
    """`record` is shown each stage as it is solved."""
    stages = training.policy.stages
    costs, states = np.zeros(paths.outcomes.shape), []
    for t, done in enumerate(training.policy.follow(training.start, paths.outcomes)):
        costs[:, t] = stages[t].weight * done.costs[done.case_of]
        states.append(np.unique(done.states, axis=0))
        record(t, done)
    return Simulation(paths, costs, states)


def solve(
    training: Training,
    simulate: Callable[[Paths], Simulation],
    samples: int,
    gap: float,
    goes_on: Callable[[], bool],
    most_samples: int = 0,
) -> tuple[Simulation, bool]:
    """The last simulation, and whether it agrees with the bound. `goes_on` is asked between iterations.

    Where the whole tree has no more paths than `samples`, the policy's cost is known exactly, and it
    must come within the gap of the bound. A sample above the bound calls for more iterations. One below
    it has missed some dear paths, and calls for a larger one, of up to `most_samples`. A bound with a
    risk weight may lie under neither the mean cost nor the risk-adjusted one.
    """
    policy, gap = training.policy, max(gap, _LEAST_GAP)
    while True:
        is_stopped = False
        while not is_stopped and (
            len(training.bounds) < training.next_check or not has_stalled(training.bounds, gap)
        ):
            training.iterate()
            is_stopped = not goes_on()
        found = simulate(sample(policy.stages, samples, training.rng))
        allowed = training.bounds[-1] + gap * abs(training.bounds[-1])
        if found.paths.is_whole_tree:
            agrees = _tree_cost(policy, found) <= allowed
            agrees = agrees or (not is_stopped and not _cut_everywhere(policy, found.states))
            training.next_check = len(training.bounds) + 1
        else:
            while is_too_cheap(training, found):
                larger = _GROWTH * len(found.costs)
                if larger > most_samples or is_stopped or not goes_on():
                    return found, False
                found = simulate(sample(policy.stages, larger, training.rng))
            mean, error = found.cost
            agrees = mean - _ERRORS * error <= allowed
            if agrees and policy.risk.weight:
                mean, error = risk_adjusted_cost(training, min(samples, _RISK_PATHS))
                agrees = mean - _ERRORS * error <= allowed
            training.next_check = round(1.5 * len(training.bounds))
            training.failed_checks += not agrees
        if agrees or is_stopped or training.failed_checks == _CHECKS:
            return found, agrees
        training.restart()


def risk_adjusted_cost(training: Training, count: int) -> tuple[float, float]:
    """The mean cost, and its standard error, of paths that are drawn as the risk tilts the chances.

    The risk measure is the highest mean over all such tilts. So this is at most the policy's own cost
    with the risk weighed, and for an optimal policy it is the bound.
    """
    policy = training.policy
    states, regimes = np.tile(training.start, (count, 1)), np.zeros(count, dtype=int)
    costs = np.zeros(count)
    for t, stage in enumerate(policy.stages):
        outcomes = draw(
            policy.risk_adjusted_chances(t, states, regimes), training.rng.random(count)
        )
        done, states = policy.operate(t, states, outcomes)
        costs += stage.weight * done.costs[done.case_of]
        regimes = stage.regimes[outcomes]
    return float(costs.mean()), float(costs.std(ddof=1) / np.sqrt(count))


def shortfall(training: Training, found: Simulation) -> float:
    """How far the simulated cost lies under the bound, below which no policy's true cost can be."""
    bound = training.bounds[-1]
    short = 0.0 if training.policy.risk.weight else bound - found.cost[0]
    return short if short > _ROUNDING * max(abs(bound), 1e-3) else 0.0


def is_too_cheap(training: Training, found: Simulation) -> bool:
    return shortfall(training, found) > _ERRORS * found.cost[1]


def _tree_cost(policy: Policy, found: Simulation) -> float:
    """The policy's own cost over the whole tree, with the risk weighed at every stage."""
    outcomes, costs, to_come = found.paths.outcomes, found.costs, np.zeros(len(found.costs))
    for t, stage in reversed(list(enumerate(policy.stages))):
        # The branches of a node lie together.
        is_first = np.append(True, (outcomes[1:, :t] != outcomes[:-1, :t]).any(axis=1))
        branches = np.zeros((is_first.sum(), len(stage.regimes)))
        branches[is_first.cumsum() - 1, outcomes[:, t]] = costs[:, t] + to_come
        outcomes, costs = outcomes[is_first], costs[is_first]
        regimes = policy.stages[t - 1].regimes[outcomes[:, t - 1]] if t else [0]
        pairs = zip(regimes, branches, strict=True)
        to_come = np.array(
            [
                policy.risk.chances(stage.chances[[r]], expected)[0] @ expected
                for r, expected in pairs
            ]
        )
    return float(to_come[0])


def _cut_everywhere(policy: Policy, states: Sequence[Array]) -> bool:
    """Whether that gives any new cut. If not, the policy is optimal."""
    before = policy.cuts
    for t in reversed(range(len(states))):
        policy.improve(t, states[t])
    return policy.cuts > before
