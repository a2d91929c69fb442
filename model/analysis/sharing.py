"""Sharing a joint cost: the Shapley (1953) value, and the core, or the splits that no group would leave."""

from collections.abc import Callable, Iterator, Mapping
from itertools import combinations
from math import comb

import numpy as np

from model.solvers.highs import Solver
from model.solvers.matrix import Matrix
from preprocess.common.units import Array

Group = frozenset[int]
EXACT_PLAYERS = 10


def all_groups(players: int) -> Iterator[Group]:
    return (
        Group(group)
        for size in range(1, players + 1)
        for group in combinations(range(players), size)
    )


def shapley(players: int, cost: Callable[[Group], float]) -> Array:
    """Each player's mean added cost over all orders of joining."""
    shares = np.zeros(players)
    for group in all_groups(players):
        for player in group:
            added = cost(group) - (cost(group - {player}) if len(group) > 1 else 0.0)
            shares[player] += added / (players * comb(players - 1, len(group) - 1))
    return shares


def sampled_shapley(
    players: int, cost: Callable[[Group], float], pairs: int
) -> tuple[Array, Array]:
    """The estimate and its standard error, from seeded random orders and their reverses."""
    random = np.random.default_rng(1976)
    samples = np.zeros((pairs, players))
    for sample in samples:
        order = random.permutation(players).tolist()
        for joining in (order, order[::-1]):
            totals = [cost(Group(joining[: count + 1])) for count in range(players)]
            sample[joining] += np.diff(totals, prepend=0) / 2
    return samples.mean(axis=0), samples.std(axis=0, ddof=1) / np.sqrt(pairs)


def nearest_stable(
    split: Array, costs: Mapping[Group, float], tolerance: float
) -> tuple[Array, float]:
    """The split nearest to this one, by Euclidean distance, that no group would leave; and 0.

    If there is none, the nearest of those that overcharge the worst-off group least; and by how much.
    """
    from scipy.optimize import nnls

    players = len(split)
    groups = [group for group in costs if len(group) < players]
    members = np.array(
        [[player in group for player in range(players)] for group in groups], dtype=float
    )
    room = np.array([costs[group] for group in groups]) - members @ split if groups else np.zeros(0)
    if room.min(initial=0) >= -tolerance:
        return split, 0.0
    # The least e such that moves d, summing to 0, have members d - e <= room.
    table = np.vstack(
        [np.column_stack([members, -np.ones(len(groups))]), np.append(np.ones(players), 0)]
    )
    lower = np.append(np.full(len(groups), -np.inf), 0)
    least = Matrix.of(np.eye(players + 1)[-1], table, lower, np.append(room, 0), -np.inf)
    excess = max(Solver().solve(least.changed("lower", -1, 0.0)).objective, 0.0)
    # Least distance under linear bounds, as non-negative least squares (Lawson and Hanson).
    scale = np.abs(room).max()
    centred = members - members.mean(axis=1, keepdims=True)
    system = -np.vstack([centred.T, (room + excess + tolerance / 10) / scale])
    target = np.eye(players + 1)[-1]
    residual = system @ nnls(system, target, maxiter=100 * len(groups))[0] - target
    return split - scale * residual[:-1] / residual[-1], excess if excess > tolerance else 0.0
