"""What running a programme costs with uncertain inflows, counted as the yearly model counts it."""

import math

import numpy as np
import pandas as pd

from model.lp.topics import running_costs
from model.operation.perfect_foresight import least_lasting_cost
from model.operation.trained import TrainedPolicy
from model.programme.risk import ERRORS
from model.solvers.sddp.paths import regime_chances
from model.tidy import table_of
from preprocess.common.units import MILLION, Array
from preprocess.problem.discounting import annuity, discount_factor

_PENALTIES = ("least_output", "reservoir_limits")


def _counts(trained: TrainedPolicy) -> Array:
    """By year: how many times its present value counts. The last year stands for those after it too."""
    scenario = trained.problem.scenario
    counts = np.ones(len(trained.problem.system.years))
    counts[-1] += annuity(
        scenario.discount_rate,
        0,
        math.inf if scenario.years_after is None else scenario.years_after,
    )
    return counts


def risk_premium(trained: TrainedPolicy) -> float:
    """What the risk weight adds to the cost of the years that count.

    SDDP gives it only over operate's years, so it is scaled by the expected costs of the two spans.
    """
    if not trained.policy.risk.weight:
        return 0.0
    found, counts = trained.found, _counts(trained).repeat(len(trained.problem.system.seasons))
    sizes = np.abs(found.paths.weights @ found.costs)
    scale = sizes[: len(counts)] @ counts / sizes.sum() if sizes.any() else 1.0
    return float(max(trained.training.bounds[-1] - found.cost[0], 0.0) * scale)


def simulated_cost(trained: TrainedPolicy) -> tuple[float, float]:
    """With its standard error."""
    counts = _counts(trained).repeat(len(trained.problem.system.seasons))
    return trained.found.paths.mean(trained.found.costs[:, : len(counts)] @ counts)


def unrenewed_water(trained: TrainedPolicy) -> float:
    """What later years cost besides, where the study's last lives on water that is there only once."""
    seasons, end = len(trained.problem.system.seasons), len(trained.models)
    last, stages, repeats = (
        slice(end - seasons, end),
        trained.policy.stages,
        _counts(trained)[-1] - 1,
    )
    if not repeats or not trained.models[-1].levels:
        return 0.0
    chances = [
        shares @ stage.chances
        for shares, stage in zip(regime_chances(stages)[last], stages[last], strict=True)
    ]
    cost, error = trained.found.paths.mean(trained.found.costs[:, last].sum(axis=1))
    lacking = least_lasting_cost(trained.models[last], stages[last], chances) - cost
    return float(repeats * lacking) if lacking > ERRORS * error + 1e-3 * abs(cost) + 1e-9 else 0.0


def expected_cost(trained: TrainedPolicy) -> float:
    return simulated_cost(trained)[0] + risk_premium(trained) + unrenewed_water(trained)


def cost_rows(trained: TrainedPolicy, periods: list[str]) -> pd.DataFrame:
    """As the table costs, with `running_million` not discounted. They add up to `expected_cost`."""
    by_stage, seasons = trained.simulator.tables["costs"], len(trained.problem.system.seasons)
    rate, rows = trained.problem.scenario.discount_rate, list[tuple[object, ...]]()
    for p, (model, count) in enumerate(
        zip(trained.models[::seasons], _counts(trained), strict=True)
    ):
        sums = (
            by_stage[by_stage.year == model.fleet.year]
            .groupby("kind")[["running_million", "cost_million"]]
            .sum()
        )
        # Each season has its own discount factor, and a kind's plants share that of its mean.
        factors = (
            (sums.cost_million / sums.running_million)
            .where(sums.running_million.abs() > 1e-9)
            .fillna(discount_factor(rate, p + 0.5))
        )
        for kind, family, assets, per_mwh in running_costs(model.problem):
            million = trained.simulator.mwh[model.fleet.year][family] * per_mwh[:, 0] / MILLION
            named = zip(assets["node"], assets["asset"], million.tolist(), strict=True)
            rows += [
                (periods[p], node, asset, kind, cost * factors[kind] * count, cost)
                for node, asset, cost in named
            ]
        for kind in sums.index.intersection(_PENALTIES):
            rows.append((periods[p], None, None, kind, sums.cost_million[kind] * count, 0.0))
    rows.append((periods[-1], None, None, "risk", risk_premium(trained), 0.0))
    rows.append((periods[-1], None, None, "stored_water", unrenewed_water(trained), 0.0))
    frame = table_of("period node asset kind cost_million running_million", rows)
    frame = frame.groupby(
        ["period", "node", "asset", "kind"], sort=False, dropna=False, as_index=False
    ).sum()
    return frame[frame.cost_million.abs() > 1e-12]
