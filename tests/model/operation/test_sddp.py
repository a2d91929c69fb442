"""The solver, on plain stage LPs."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.optimize import linprog

from benchmarks.brazil4 import brazil4
from model.solvers import loaded
from model.solvers.matrix import Matrix
from model.solvers.sddp.chain import Risk, Stage, fingerprint, group_alike, matrix_of
from model.solvers.sddp.checkpoint import Checkpoint
from model.solvers.sddp.paths import sample, whole_tree
from model.solvers.sddp.policy import Policy
from model.solvers.sddp.solve import Simulation, risk_adjusted_cost, simulated, solve
from model.solvers.sddp.training import Training
from tests.support import validation

pytestmark = pytest.mark.slow


def training_of(stages, start, risk=None, threads=2, seed=1):
    policy = Policy(stages, risk or Risk(), ThreadPoolExecutor(threads))
    return Training(policy, start, np.random.default_rng(seed))


def solved(stages, start, risk=None, gap=1e-4, **keys):
    training = training_of(stages, start, risk, **keys)
    found, agrees = solve(
        training, lambda paths: simulated(training, paths), 10_000, gap, lambda: True
    )
    assert agrees
    return training, found


@pytest.mark.parametrize(
    ("problem", "risk", "optimum"),
    [
        ((3,), None, 782_309.06),
        ((3, "first_inflow_2019", 1), None, 764_184.89),
        ((3, "first_inflow_2019", 1), Risk(0.9, 0.05), 1_138_228.53),
        ((4, "first_inflow_notebook", 0, 1940), None, 1_203_585.61),
    ],
)
def test_the_optima_of_the_four_subsystems(problem, risk, optimum):
    training, _ = solved(*brazil4(validation("brazil4"), *problem), risk)
    assert optimum * (1 - 1e-4) <= training.bounds[-1] <= optimum * (1 + 1e-6)


def random_chain(seed, outcomes=(1, 3, 8, 3)):
    """Two reservoirs in a cascade, with a market. Columns: opening, closing, turbined, spilled, two
    thermal plants, sales. Inflows move bounds; in some stages prices and a coefficient move too."""
    rng = np.random.default_rng(seed)
    stages, regimes_before = [], 1
    for t, count in enumerate(outcomes):
        matrices = []
        for _ in range(count):
            moves = t % 2
            power = 1 + moves * rng.choice([0, 0.2])
            table = np.array([
                [-1, 0, 1, 0, 1, 0, 1, 0, 0, 0, 0],
                [0, -1, 0, 1, -1, 1, -1, 1, 0, 0, 0],
                [0, 0, 0, 0, power, 0.5, 0, 0, 1, 1, -1],
            ])  # fmt: skip
            sides = np.array([*rng.uniform(0, 30, 2), 45 + 5 * t])
            cost = np.array([0, 0, 0, 0, 0, 0, 0, 0, 20 + moves * rng.choice([0, 9]), 300, -8])
            upper = [50, 40, 50, 40, 35, 45, np.inf, np.inf, rng.uniform(5, 20), np.inf, 30]
            matrix = Matrix.of(cost.astype(float), table, sides, sides)
            matrices.append(matrix.changed("upper", slice(None), upper))
        regimes = np.arange(count) % (2 if count != 8 else 1)
        chances = rng.dirichlet(np.ones(count), regimes_before)
        levels = {"opening": np.arange(2), "closing": np.arange(2, 4)}
        lps = group_alike(matrices)
        stages.append(Stage(lps=lps, chances=chances, regimes=regimes, weight=0.9**t, **levels))
        regimes_before = regimes.max() + 1
    return stages, rng.uniform(0, 40, 2)


def whole_tree_optimum(stages, start, risk):
    """One LP. A tail's mean is the least of u + E[(cost - u)+] / tail (Rockafellar and Uryasev)."""
    bounds, equal, below = [], [], []

    def column(lower=None, upper=None):
        bounds.append((lower, upper))
        return len(bounds) - 1

    def to_come(t, regime, before):
        stage, threshold, value = stages[t], column(), column()
        mix = {threshold: risk.weight, value: -1.0}
        for outcome, chance in enumerate(stage.chances[regime]):
            lp = matrix_of(stage.lps, outcome)
            x = [column(*pair) for pair in zip(lp.lower, lp.upper, strict=True)]
            for row, side in zip(lp.table().toarray(), lp.row_lower, strict=True):
                equal.append((dict(zip(x, row, strict=True)), side))
            for k in range(2):
                equal.append(({x[k]: 1, before[k]: -1}, 0) if t else ({x[k]: 1}, start[k]))
            total, excess = column(), column(0)
            terms = dict(zip(x, stage.weight * lp.cost, strict=True)) | {total: -1}
            if t + 1 < len(stages):
                terms[to_come(t + 1, stage.regimes[outcome], x[2:4])] = 1
            equal.append((terms, 0))
            below.append(({total: 1, threshold: -1, excess: -1}, 0))
            mix |= {total: (1 - risk.weight) * chance, excess: risk.weight * chance / risk.tail}
        equal.append((mix, 0))
        return value

    root = to_come(0, 0, None)

    def arrays(rows):
        table = np.zeros((len(rows), len(bounds)))
        for entries, (terms, _) in zip(table, rows, strict=True):
            entries[list(terms)] = list(terms.values())
        return table, [side for _, side in rows]

    return linprog(np.arange(len(bounds)) == root, *arrays(below), *arrays(equal), bounds).fun


@pytest.mark.parametrize("seed", range(8))
def test_a_markov_chain_equals_its_whole_tree(seed):
    stages, start = random_chain(seed)
    risk = Risk(0.6, 0.25) if seed % 2 else Risk()
    training, found = solved(stages, start, risk, gap=0)
    optimum = whole_tree_optimum(stages, start, risk)
    assert training.bounds[-1] == pytest.approx(optimum, rel=1e-7)
    if not risk.weight:
        assert found.paths.mean(found.costs.sum(axis=1)) == (pytest.approx(optimum, rel=1e-7), 0)


def test_the_threads_change_nothing(monkeypatch):
    monkeypatch.setattr("model.solvers.sddp.policy._THREADED_COLUMNS", 0)
    one, two = (solved(*random_chain(3), threads=count) for count in (1, 2))
    assert one[0].bounds == two[0].bounds
    assert np.array_equal(one[1].costs, two[1].costs)


def test_a_stage_on_which_highs_stumbles_is_solved_again_from_cold(monkeypatch):
    stages, start = random_chain(0)
    optimum, colds = loaded.Loaded.optimum, []
    cold = loaded.Loaded._solved_from_cold

    def stumbling(self):
        self._highs.setOptionValue("simplex_iteration_limit", 1)
        return optimum(self)

    monkeypatch.setattr(loaded.Loaded, "optimum", stumbling)
    monkeypatch.setattr(loaded.Loaded, "_solved_from_cold", lambda lp: colds.append(1) or cold(lp))
    training, _ = solved(stages, start, gap=0)
    assert len(colds) > 20
    assert training.bounds[-1] == pytest.approx(whole_tree_optimum(stages, start, Risk()), rel=1e-7)


def test_cuts_on_disk_serve_only_their_own_problem(tmp_path):
    stages, start = random_chain(2)
    first, _ = solved(stages, start, gap=0)
    Checkpoint(tmp_path / "cuts", first).save()
    again = training_of(stages, start)
    assert Checkpoint(tmp_path / "cuts", again).load()
    again.bounds = []
    assert again.iterate() == pytest.approx(first.bounds[-1], rel=1e-7)
    for other in ((random_chain(4)[0], start), (stages, start + 1), (stages, start, Risk(0.5))):
        assert not Checkpoint(tmp_path / "cuts", training_of(*other)).load()
    for damaged in ((tmp_path / "cuts").read_bytes()[:500], b"", b"text"):
        (tmp_path / "cuts").write_bytes(damaged)
        assert not Checkpoint(tmp_path / "cuts", training_of(stages, start)).load()


def test_a_guided_sample_is_steadier_and_its_intervals_hold():
    # A path's cost is a curved function of its draws, so that its true mean is known.
    rng = np.random.default_rng(5)
    chances, guide = rng.dirichlet(np.ones(5)), rng.uniform(0, 1, 5)
    costs, none = guide + 0.5 * guide**2, np.zeros(0, dtype=int)
    stage = Stage(lps=(), opening=none, closing=none, chances=chances[None], regimes=np.zeros(5, int), guide=guide)  # fmt: skip
    samples = (sample([stage] * 6, 500, rng) for _ in range(1500))
    means, errors = np.array(
        [sample.mean(costs[sample.outcomes].sum(axis=1)) for sample in samples]
    ).T
    plain_error = np.sqrt(6 * (chances @ costs**2 - (chances @ costs) ** 2) / 500)
    assert 0.92 < (np.abs(means - 6 * chances @ costs) < 1.96 * errors).mean() < 0.98
    assert means.std() == pytest.approx(np.sqrt((errors**2).mean()), rel=0.05)
    assert errors.mean() < plain_error / 5


class Killed(Exception):
    pass


@pytest.mark.parametrize(("risk", "samples"), [(Risk(), 30), (Risk(0.6, 0.25), 30), (Risk(), 2000)])
def test_a_search_killed_again_and_again_ends_as_one_that_never_was(
    tmp_path, monkeypatch, risk, samples
):
    monkeypatch.setattr("model.solvers.sddp.training._RESTART_ITERATIONS", 4)
    monkeypatch.setattr("model.solvers.sddp.solve._ERRORS", -1)  # so that some checks fail
    monkeypatch.setattr("model.solvers.sddp.solve.is_too_cheap", lambda *_: False)
    monkeypatch.setattr("model.solvers.sddp.solve._CHECKS", 2)
    stages, start = random_chain(1, (1, 8, 3, 8, 3))

    def search(path, lasts):
        training = training_of(stages, start, risk)
        checkpoint = Checkpoint(path, training)
        assert not path.exists() or checkpoint.load()
        last = len(training.bounds) + lasts

        def goes_on():
            checkpoint.save()
            if len(training.bounds) == last:
                raise Killed
            return True

        found, agrees = solve(training, partial(simulated, training), samples, 1e-3, goes_on)
        return training.bounds, found.costs.tolist(), agrees, training.rng.random()

    whole, kills = search(tmp_path / "whole", np.inf), 0
    while True:
        try:
            assert search(tmp_path / "killed", 3) == whole
            break
        except Killed:
            kills += 1
    assert kills == len(whole[0]) // 3 > 2


def test_a_checkpoint_of_another_seed_or_gap_or_of_the_first_format_is_not_used(tmp_path):
    stages, start = random_chain(2)
    first, path = training_of(stages, start), tmp_path / "cuts.npz"
    first.iterate()
    Checkpoint(path, first, 0.01).save()
    assert Checkpoint(path, training_of(stages, start), 0.01).load()
    assert not Checkpoint(path, training_of(stages, start), 0.02).load()
    assert not Checkpoint(path, training_of(stages, start, seed=2), 0.01).load()
    futures = [future for stage in first.policy.futures for future in stage]
    cuts = [np.column_stack([future.intercepts, future.slopes]) for future in futures]
    problem = fingerprint(stages, Risk()) + start.tobytes().hex()
    np.savez(path, *cuts, problem=problem, bounds=first.bounds)
    again = training_of(stages, start)
    assert not Checkpoint(path, again, 0.01).load()
    assert again.iterate() == first.bounds[0]


@pytest.mark.parametrize("guide", [None, np.array([0.0, 1.0, 3.0])])
def test_the_likeliest_paths_and_draws_from_the_rest_give_the_true_mean(guide):
    # Each bad outcome that follows another costs 1. Its chance comes from the chain's powers.
    chances = np.array([[0.94, 0.04, 0.02], [0.7, 0.2, 0.1]])
    none, regimes = np.zeros(0, dtype=int), np.array([0, 1, 1])
    stage = Stage(lps=(), opening=none, closing=none, chances=chances, regimes=regimes, guide=guide)
    stages = [replace(stage, chances=chances[:1]), *[stage] * 11]
    moves = np.array([[0.94, 0.06], [0.7, 0.3]])
    exact = sum(np.linalg.matrix_power(moves, t)[0, 1] * 0.3 for t in range(1, 12))
    rng, found = np.random.default_rng(1), []
    for paths in (sample(stages, 400, rng) for _ in range(400)):
        assert (paths.listed, paths.weights.sum()) == (200, pytest.approx(1))
        is_bad = paths.outcomes > 0
        found.append(paths.mean((is_bad[:, 1:] & is_bad[:, :-1]).sum(axis=1).astype(float)))
    means, errors = np.array(found).T
    assert abs(means.mean() - exact) < 3 * means.std() / 20
    assert 0.9 < (np.abs(means - exact) < 1.96 * errors).mean() < 0.99


@pytest.mark.parametrize(
    ("most", "sizes", "agrees"),
    [(0, [10], False), (40, [10, 40], False), (999, [10, 40, 160], True)],
)
def test_a_sample_under_the_bound_is_drawn_again_larger(most, sizes, agrees):
    training, drawn = training_of(*random_chain(1, (1, 8, 3, 8, 3))), []

    def simulate(paths):
        drawn.append(len(paths.weights))
        cost = training.bounds[-1] - (drawn[-1] < 100)
        return Simulation(paths, np.full((drawn[-1], 1), cost), [])

    assert solve(training, simulate, 10, 0.01, lambda: True, most)[1] == agrees
    assert drawn == sizes


def test_paths_drawn_as_the_risk_tilts_them_cost_the_risk_adjusted_optimum():
    stages, start = random_chain(1, (1, 8, 3, 8, 3))
    risk = Risk(0.6, 0.25)
    trained, _ = solved(stages, start, risk, gap=0)
    mean, error = risk_adjusted_cost(trained, 1000)
    assert mean == pytest.approx(whole_tree_optimum(stages, start, risk), abs=3 * error)
    assert simulated(trained, whole_tree(stages, 10_000)).cost[0] < mean - 5 * error


def test_a_bound_that_stalls_under_a_risk_weight_is_trained_on_until_droughts_are_met():
    # A lake of 5 covers 5 dry stages of 8. Dry is rare, and is the whole tail. So the risk-adjusted cost is
    # that of 8 dry stages, 3, while nearly every plain path costs nothing.
    def lp(inflow):  # opening, closing, fuel:  closing - opening - fuel <= inflow - 1
        table = np.array([[-1.0, 1.0, -1.0]])
        matrix = Matrix.of(
            np.array([0.0, 0, 1]), table, np.array([-np.inf]), np.array([inflow - 1.0])
        )
        return matrix.changed("upper", [0, 1], 5.0)

    stage = Stage(
        lps=group_alike([lp(6), lp(6), lp(6), lp(0)]),
        opening=np.array([0]),
        closing=np.array([1]),
        chances=np.array([[0.33, 0.33, 0.33, 0.01]]),
        regimes=np.zeros(4, dtype=int),
        severity=np.array([0, 0, 0, 1.0]),
    )
    training = training_of([stage] * 8, np.array([5.0]), Risk(1.0, 0.01))
    _, agrees = solve(training, partial(simulated, training), 100, 1e-4, lambda: True)
    assert agrees
    assert training.bounds[-1] == pytest.approx(3)
