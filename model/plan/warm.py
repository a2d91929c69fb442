"""Many scenarios of one study, each solved from where the last one ended."""

from collections.abc import Callable
from typing import Any, TypeVar

from model.lp.compiled import CompiledModel, plan_model
from model.solvers.highs import Solver
from model.solvers.matrix import Matrix
from preprocess.common.errors import Notice
from preprocess.common.progress import Progress
from preprocess.problem.problem import Problem, build_problem
from preprocess.problem.sealing import fingerprint
from preprocess.problem.structure import ModelStructure
from preprocess.study.scenario import Scenario
from preprocess.system.shelf import ShelvedSystem, StudyShelf

_KEPT = 4  # systems and models, so that a key that alternates between a few rebuilds none
Kept = TypeVar("Kept")


def recent(kept: dict[Any, Kept], key: Any, make: Callable[[], Kept]) -> Kept:
    """What is kept under the key, or else is made and kept in place of the oldest."""
    kept[key] = kept.pop(key) if key in kept else make()
    if len(kept) > _KEPT:
        del kept[next(iter(kept))]
    return kept[key]


class WarmModels:
    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.models: dict[Any, tuple[CompiledModel, Solver]] = {}
        self._systems: dict[Any, ShelvedSystem] = {}
        self._structures: dict[Any, ModelStructure] = {}

    def problem(self, shelf: StudyShelf, scenario: Scenario) -> tuple[Problem, tuple[Notice, ...]]:
        """With the warnings about the scenario's keys. Those are checked each time, and the study once."""
        key = (shelf, repr(scenario.system_keys()))
        shelved = recent(self._systems, key, lambda: shelf.system(scenario))
        doubts = shelved.check_keys(scenario)
        problem = build_problem(shelved.system, scenario, self._structures)
        recent(self._structures, problem.structure, lambda: problem.structure)
        return problem, doubts

    def model(self, problem: Problem) -> tuple[Matrix, Solver]:
        key = (fingerprint(problem.structure), problem.scenario.solver)
        compiled, solver = recent(self.models, key, lambda: self._new_model(problem))
        return compiled.update(problem), solver

    def _new_model(self, problem: Problem) -> tuple[CompiledModel, Solver]:
        """A new model keeps the last solver, whose basis still fits if only numbers changed."""
        keys = problem.scenario.solver
        last = [solver for _, solver in self.models.values() if solver.keys == keys][-1:]
        return plan_model(problem), last[0] if last else Solver(keys, self.progress)
