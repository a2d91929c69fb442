"""A programme's policy, found and simulated. `operate`, `plan` and `adequacy` all take it from here."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from model.operation.effort import SampleSizes
from model.operation.inflows import Inflows
from model.operation.notices import (
    beyond_tiers,
    least_output_not_kept,
    levels_not_kept,
    limits_not_kept,
    lines_run_both_ways,
    reserves_not_held,
    search_doubts,
    under_bound,
)
from model.operation.perfect_foresight import perfect_foresight_costs
from model.operation.readings import unreliable
from model.operation.search import PolicySearch
from model.operation.simulation import Simulator
from model.operation.stages import chained, season_models
from model.schedule.build_schedule import BuildSchedule
from model.solvers.loaded import Unsolved
from model.solvers.sddp.chain import Risk
from model.solvers.sddp.policy import Policy
from model.solvers.sddp.solve import is_too_cheap, shortfall, solve
from model.solvers.sddp.training import Training
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.progress import Progress
from preprocess.problem.problem import Problem


@contextmanager
def stage_threads(problem: Problem, jobs: int | None = None) -> Iterator[Executor]:
    most = jobs or problem.scenario.solver.threads or 1 << 30
    with ThreadPoolExecutor(min(most, os.cpu_count() or 1)) as threads:
        try:
            yield threads
        except Unsolved:
            raise unreliable() from None
        finally:
            threads.shutdown(cancel_futures=True)


class TrainedPolicy:
    """The stages are built at once, and `train` does the rest."""

    def __init__(self, problem: Problem, schedule: BuildSchedule, progress: Progress) -> None:
        self.problem, self.progress = problem, progress
        self.inflows = Inflows(problem, schedule)
        self.models = season_models(problem, schedule, self.inflows, progress)

    def train(
        self, threads: Executor, time_limit: float | None = None, cuts: Path | None = None
    ) -> "TrainedPolicy":
        """The cuts are kept in the file `cuts` as the search goes, and taken from it if it is there."""
        problem, progress = self.problem, self.progress
        keys, gap = problem.scenario.operate, problem.scenario.solver.gap
        progress(tr("Operating with perfect foresight", "Operando con la lluvia conocida"), 0, None)
        self.known_costs = perfect_foresight_costs(problem.system, self.models, threads)
        stages, self.handed = chained(self.models, self.inflows, self.known_costs, keys.years_after)
        self.policy = Policy(stages, Risk(keys.risk_weight, keys.risk_tail), threads)
        start = np.array([level.initial_gwh for level in self.handed[0]])
        self.training = Training(self.policy, start, np.random.default_rng(keys.seed))
        self.sizes = sizes = SampleSizes.of(stages, keys.samples)
        self.simulator = Simulator(self.training, self.models, self.inflows, progress)
        progress(tr("Seeking the policy", "Buscando la política"), 0, None)
        self.search = PolicySearch(self.training, time_limit, cuts, progress, (gap, sizes))
        self.found, self.agrees = solve(
            self.training,
            self.simulator,
            sizes.samples,
            gap,
            self.search.goes_on,
            sizes.most_samples,
        )
        self.is_too_cheap = is_too_cheap(self.training, self.found)
        return self

    def doubts(self) -> Iterator[Notice]:
        """Of the policy itself and its inflows. They bear on whatever is made from it."""
        problem = self.problem
        yield from search_doubts(problem, self.search.is_stopped, self.agrees or self.is_too_cheap)
        if self.is_too_cheap:
            yield under_bound(problem, shortfall(self.training, self.found))
        yield from self.inflows.notices()
        yield from lines_run_both_ways(problem, self.simulator.dumped_gwh)

    def notices(self) -> Iterator[Notice]:
        problem, tables = self.problem, self.simulator.tables
        yield from self.doubts()
        yield from beyond_tiers(problem, tables["deficit"])
        yield from least_output_not_kept(problem, tables["costs"])
        yield from reserves_not_held(problem, tables["costs"])
        yield from levels_not_kept(problem, tables["costs"])
        yield from limits_not_kept(
            problem, tables["emissions"].groupby("year", as_index=False).emissions_mt.sum()
        )
