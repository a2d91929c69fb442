"""A year's limits on energy, fuel and emissions, met by mixing loading orders."""

from collections.abc import Callable, Sequence

import numpy as np

from model.schedule.rules import can_judge
from model.solvers.highs import Solver
from model.solvers.matrix import Matrix
from model.wasp.kernels import UNSERVED
from model.wasp.loading import Block
from model.wasp.pool import Pool
from preprocess.common.units import Array
from preprocess.system.assets import Hydro

Run = tuple[Array, Array]  # of one hydrology: MWh by block, and totals by part
_MOST_ROUNDS = 200
_TOLERANCE = 1e-7


class OutputLimits:
    def __init__(self, pool: Pool, year: int, blocks: Sequence[Block]) -> None:
        period = pool.system.period_of(year)
        self.limits = [
            limit
            for limit in pool.problem.limits
            if limit.period == period
            and year in limit.years
            and limit.is_on_output
            and can_judge(pool.structure, limit)
        ]
        self.probability = pool.probability
        self.at_most = np.array(
            [pool.problem.bounds(limit, year)[1] for limit in self.limits], dtype=float
        )
        self.in_each = np.array([limit.in_each_hydrology for limit in self.limits], dtype=bool)
        rates = [limit.per_mwh(*block) for limit in self.limits for block in blocks]
        self.use = np.reshape(rates, (len(self.limits), len(blocks)))  # of each limit, per MWh
        # `Allocation` meets limits on hydro exactly, unless two of them count the same plant.
        is_hydro = [isinstance(plant, Hydro) for plant, _ in blocks]
        self.overlap = bool(((self.use > 0).sum(axis=0) * is_hydro > 1).any())
        self.counted = np.asarray(self.use.any(axis=0))

    def used(self, generation_mwh: Array) -> Array:
        """From MWh by hydrology, configuration and block: the same by limit, as each is judged."""
        used = generation_mwh @ self.use.T
        return np.where(self.in_each, used, np.tensordot(self.probability, used, 1))

    def passed(self, generation_mwh: Array) -> np.ndarray:
        """By configuration and limit."""
        return (self.used(generation_mwh) > self.at_most * (1 + _TOLERANCE) + _TOLERANCE).any(
            axis=0
        )

    def used_up(self, generation_mwh: Array) -> list[str]:
        """The names of the limits that the first configuration reaches."""
        reached = self.used(generation_mwh)[:, 0] >= self.at_most * (1 - _TOLERANCE)
        pairs = zip(self.limits, reached.any(axis=0), strict=True)
        return [limit.name or limit.source for limit, is_reached in pairs if is_reached]

    def need_mixing(self, generation_mwh: Array) -> np.ndarray:
        """By configuration, after a run in the usual order."""
        return np.logical_or(self.passed(generation_mwh).any(axis=1), self.overlap)


def mix_orders(
    limits: OutputLimits, costs: Array, unserved_cost: float, usual: Sequence[Run],
    load: Callable[[int, Array], Run],
) -> list[Run]:  # fmt: skip
    """By hydrology: the cheapest mix of loading orders that keeps the limits.

    `load` runs a hydrology in the merit order of given prices. An LP mixes the runs so far, and its
    duals price each limit into the costs, which gives the next orders to try. Where even plants
    that must run pass a limit, the mix passes it by no more than they do.
    """
    count = len(usual)
    used = limits.used(np.array([made for made, _ in usual])[:, None])[:, 0]
    is_passed = np.asarray((used > limits.at_most).any(axis=1)) | limits.overlap
    are_tied = (limits.probability > 0) & ~limits.in_each.all()
    active = np.flatnonzero(is_passed | (are_tied & is_passed[are_tied].any())).tolist()
    # A row for each limit and hydrology in which it holds; `shares` weighs the hydrologies in it.
    rows = [
        (index, shares)
        for index, in_each in enumerate(limits.in_each)
        for shares in (np.eye(count)[active] if in_each else [limits.probability])
    ]
    use = limits.use[[index for index, _ in rows]]
    shares = np.array([row for _, row in rows])
    weights = np.where(limits.probability > 0, limits.probability, 1.0)

    def cost_of(run: Run, prices: Array) -> float:
        return float(prices @ run[0] + unserved_cost * run[1][:, UNSERVED].sum())

    idle = [(h, load(h, np.where(limits.counted, 1e30, costs))) for h in active]
    runs = [*((h, usual[h]) for h in active), *idle]
    least = np.sum([shares[:, h] * (use @ made) for h, (made, _) in idle], axis=0)
    at_most = np.maximum(limits.at_most[[index for index, _ in rows]], least)
    scale = np.max([at_most, *(use @ made for _, (made, _) in runs)], axis=0).clip(min=1e-9)
    money = max(cost_of(runs[0][1], costs), 1.0)
    for round_ in range(_MOST_ROUNDS):
        table = np.array(
            [
                np.append(shares[:, h] * (use @ run[0]) / scale, np.equal(active, h))
                for h, run in runs
            ]
        )
        value = np.array([weights[h] * cost_of(run, costs) for h, run in runs]) / money
        ones = np.ones(len(active))
        bounds = np.append(np.full(len(rows), -np.inf), ones), np.append(at_most / scale, ones)
        mix = Solver().solve(Matrix.of(value, table.T, *bounds))
        better = []
        for h, going_rate in zip(active, mix.duals[len(rows) :], strict=True):
            prices = (
                costs - money / weights[h] * (mix.duals[: len(rows)] * shares[:, h] / scale) @ use
            )
            run = load(h, prices)
            if weights[h] * cost_of(run, prices) / money < going_rate - 1e-9 * (
                1 + abs(going_rate)
            ):
                better.append((h, run))
        if not better or round_ == _MOST_ROUNDS - 1:
            break
        runs += better
    mixed = list(usual)
    for h in active:
        weighted = [
            (share, run) for share, (at, run) in zip(mix.values, runs, strict=True) if at == h
        ]
        made, totals = (np.sum([share * run[k] for share, run in weighted], axis=0) for k in (0, 1))
        mixed[h] = (made, totals)
    return mixed
