"""The Benders master with an evaluator that is no LP: the newsvendor's shortage, by sampling."""

import numpy as np
import pytest

from model.solvers.benders.evaluator import CostTerm, Cut, Evaluator
from model.solvers.benders.trust_region import TrustRegion
from model.solvers.matrix import Matrix
from preprocess.common.progress import no_progress
from preprocess.study.scenario import SolverKeys

PEAKS = (100, 400)  # each node's load is uniform between 0 and this


class Shortage(Evaluator):
    """A MW that is short costs 10."""

    terms = (CostTerm(np.array([0]), 0.0), CostTerm(np.array([1]), 0.0))

    def __init__(self, has_error):
        self.loads = np.outer(PEAKS, (np.arange(2000) + 0.5) / 2000)
        self.has_error = has_error

    def evaluate(self, x, terms):
        costs = 10 * (self.loads - x[:, None]).clip(min=0)
        errors = costs.std(axis=1) / np.sqrt(2000) * self.has_error
        slopes = -10 * (costs > 0).mean(axis=1)
        return [Cut(x[[n]], costs[n].mean(), slopes[[n]], errors[n]) for n in terms]


def searched(has_error):
    # A MW costs 2 at one node and 5 at the other, and there are at most 1,000.
    master = Matrix.of(np.array([2.0, 5.0]), np.ones((1, 2)), np.zeros(1), np.full(1, 1000.0))
    search = TrustRegion(master, Shortage(has_error), SolverKeys(gap=1e-6), no_progress)
    search.run()
    return search


def test_it_builds_until_the_chance_of_shortage_is_the_ratio_of_the_costs():
    # x = peak (1 - cost / 10), and the shortage then costs 10 (peak - x)^2 / 2 peak.
    best = searched(has_error=False).best
    assert best.x == pytest.approx([80, 200], abs=0.3)
    assert best.cost == pytest.approx(160 + 20 + 1000 + 500, rel=1e-5)


def test_it_stops_once_the_gap_is_within_the_sampling_error():
    exact, sampled = searched(has_error=False), searched(has_error=True)
    assert sampled.rounds < exact.rounds
    assert sampled.lower <= 1680 <= sampled.best.cost <= 1680 + 2 * sampled.best.standard_error
