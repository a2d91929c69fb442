"""A scenario read, built and solved: where `solve` and the analyses start."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from model.lp.compiled import plan_model
from model.lp.solved import Solved
from model.plan.cautions import plan_cautions
from model.plan.method import Method, without_counterflows
from model.plan.tables.inputs import calendar_tables, label_tables
from model.results import Results, input_notes, make_results, provenance
from model.solvers.highs import Solver
from model.solvers.matrix import Matrix, Solution
from preprocess.common.errors import InputError, Notice, refuse
from preprocess.common.language import tr
from preprocess.common.progress import Progress, no_progress
from preprocess.problem.assumptions import inferred_kinds, kinds_in_words, study_warnings
from preprocess.problem.network_checks import scenario_network_doubts
from preprocess.problem.problem import Problem, build_problem
from preprocess.study.added_names import misfit_faults
from preprocess.study.commands import (
    ADEQUACY,
    DISPATCH,
    HEDGE,
    OPERATE,
    OUTAGES,
    SIMULATE,
    SOLVE,
    SWEEP,
    YEARLY,
    Commands,
)
from preprocess.study.scenario import PROJECT_KEYS, Scenario
from preprocess.system.system import CheckedStudy


class Run:
    """`commands` says, in the schema's words, which inputs the results use. With a `problem`, the
    study is not read again.
    """

    two_way_matrix: Matrix  # once solved: `matrix` before any lossy line was held to one way

    def __init__(
        self,
        scenario: Scenario,
        progress: Progress = no_progress,
        commands: Commands = SOLVE,
        problem: Problem | None = None,
    ) -> None:
        self.progress = progress
        self.commands = commands
        self.has_plan = False  # whether the results rest on the LP's plan
        self.seconds = dict.fromkeys(("read", "preprocess", "build", "solve", "report"), 0.0)
        self.doubts: tuple[Notice, ...] = ()  # about the scenario, where the system lacks them
        self.cautions: tuple[Notice, ...] = ()  # about the LP's plan
        self.problem = problem or self._read(scenario)
        refuse(misfit_faults(self.problem.system.warnings, commands))
        if self.problem.structure.hydro_shares and commands - SOLVE - SWEEP - HEDGE:
            raise InputError(_no_dry_spell(scenario))
        self.solver = Solver(scenario.solver, progress)

    def _read(self, scenario: Scenario) -> Problem:
        with self.step("read", tr("Reading the study", "Leyendo el estudio")):
            study = CheckedStudy(scenario)
        with self.step(
            "preprocess", tr("Simulating the hydro plants", "Simulando las hidroeléctricas")
        ):
            return build_problem(study.system(), scenario)

    @cached_property
    def matrix(self) -> Matrix:
        with self.step("build", tr("Building the model", "Construyendo el modelo")):
            return plan_model(self.problem).matrix

    @contextmanager
    def step(self, name: str, task: str) -> Iterator[None]:
        self.progress(task, 0, None)
        started = time.perf_counter()
        yield
        self.seconds[name] += time.perf_counter() - started

    def solve(self, method: Method | None = None, keeps_best: bool = False) -> Solution:
        """With no method, directly: the analyses go on from that solve's basis.

        Ctrl-C raises KeyboardInterrupt, unless the caller `keeps_best` and there is a plan to give it.
        """
        matrix, scenario = self.matrix, self.problem.scenario
        self.has_plan = True
        if method is None and scenario.solver.method == "decomposition":
            why = tr(
                "It is not used: this command always solves directly.",
                "No se usa: este comando siempre resuelve directamente.",
            )
            self.doubts += (Notice(scenario.where("solver.method"), why),)
        with self.step("solve", tr("Solving", "Resolviendo")):
            if method is None:
                direct = partial(self.solver.solve, keeps_best=keeps_best)
                solution, doubts = without_counterflows(self.problem, matrix, direct)
            else:
                solution, doubts = method.solve(self.problem, matrix, self.solver, keeps_best)
                doubts += tuple(method.unused_flags(solution))
        self.doubts += doubts
        self.two_way_matrix = matrix
        if solution.closed is not None:
            self.matrix = matrix.changed("upper", solution.closed, 0.0)
        if solution.found:
            self.cautions = plan_cautions(self.solved(solution))
        return solution

    def solved(self, solution: Solution) -> Solved:
        return Solved(self.problem, self.matrix, solution.values)

    def results(
        self,
        command: str,
        status: str,
        figures: dict[str, Any],
        tables: dict[str, pd.DataFrame],
        *warnings: Notice,
    ) -> Results:
        """Results that record what they were made from."""
        problem = self.problem
        matrix = (
            self.matrix
            if self.has_plan or not self.commands & (OPERATE | ADEQUACY | DISPATCH)
            else None
        )
        basis = {
            **({"rows": len(matrix.row_lower), "columns": len(matrix.cost)} if matrix else {}),
            "seconds": self.seconds,
            **provenance(problem),
            **problem_notes(problem, self.commands, self.has_plan),
        }
        assumed = study_warnings(problem.structure, self.commands, self.has_plan)
        warnings += tuple(scenario_network_doubts(problem, self.commands))
        if self.commands & OUTAGES:
            from preprocess.common.compiled import without_numba  # numba is slow to import

            warnings += tuple(without_numba())
        if self.solver.missed_hipo:
            warnings += (_without_hipo(problem.scenario),)
        if self.commands & YEARLY:
            warnings += tuple(
                _choices_not_kept(
                    problem.scenario, self.has_plan and bool(self.commands & SIMULATE)
                )
            )
        tables = tables | calendar_tables(problem.system) | label_tables(problem.system)
        notices = (*self.cautions, *assumed, *self.doubts, *warnings)
        return make_results(command, figures | basis, tables, notices, status)

    def without_plan(self, command: str, solution: Solution, *warnings: Notice) -> Results:
        """Results for a solve that found nothing, with the diagnosis if there is nothing to find."""
        from model.plan.diagnosis import diagnose

        self.commands |= SOLVE
        costs = ("total_cost_million", "investment_million", "operation_million")
        figures: dict[str, Any] = dict.fromkeys(costs) | {"no_plan": True}
        tables = {}
        if solution.status == "infeasible":
            found = diagnose(self.problem, self.matrix, self.progress, self.seconds["solve"])
            figures |= {
                "last_examined_period": found.last_period,
                "diagnosis_cut_short": found.is_cut_short,
            }
            tables = found.tables
        return self.results(command, solution.status, figures, tables, *warnings)


def _no_dry_spell(scenario: Scenario) -> Notice:
    why = tr(
        "This command takes the rivers as the study gives them, and cannot keep a dry spell.",
        "Este comando toma los ríos como los da el estudio, y no puede representar una sequía impuesta.",
    )
    fix = tr(
        "Leave the key out. For droughts, `plan` has plan.inflows: uncertain.",
        "Quite la clave. Para las sequías, `plan` tiene plan.inflows: uncertain.",
    )
    return Notice(scenario.where("hydro_energy_scale"), why, fix)


def _without_hipo(scenario: Scenario) -> Notice:
    why = tr(
        "HiPO could not be loaded, so IPX was used, which is slower on large models.",
        "No se pudo cargar HiPO, y se usó IPX, que es más lento en modelos grandes.",
    )
    fix = tr(
        "It needs highspy-extras. On Windows, install in a folder with no accent in its path.",
        "Necesita highspy-extras. En Windows, instale en una carpeta sin acentos en su ruta.",
    )
    return Notice(scenario.where("solver.algorithm"), why, fix)


def _choices_not_kept(scenario: Scenario, is_dated_plan: bool) -> Iterator[Notice]:
    """A dated plan keeps the projects that are forced in or out."""
    why = tr(
        "It shapes only the LP's plan. This command may build otherwise, and counts the study's own costs.",
        "Solo influye en el plan lineal. Este comando puede construir otra cosa, y usa los costos del estudio.",
    )
    fix = tr("Edit the study, or use `changes`.", "Edite el estudio, o use `changes`.")
    for key in ("investment_scale",) if is_dated_plan else PROJECT_KEYS:
        if getattr(scenario, key):
            yield Notice(scenario.where(key), why, fix)


def _table_uses(problem: Problem, commands: Commands) -> dict[str, bool]:
    """Whether tables are used, where that depends on the rest of the study."""
    system, structure = problem.system, problem.structure
    if system.has_typical_days:
        return {
            "hourly_load": True,
            "hourly_availability": True,
            "blocks": False,
            "block_loads": False,
        }
    hourly = [plant for plant in structure.plants if plant.hourly_factor is not None]
    needs_hours = (
        hourly
        if commands & (OUTAGES | DISPATCH)
        else [plant for plant in hourly if not plant.has_own_factors]
    )
    uses = (
        {}
        if needs_hours or any(m.has_hours for m in structure.markets)
        else {"hourly_availability": False}
    )
    if system.has_seasonal_peaks:
        return uses | {"hourly_load": True, "load_duration": True}
    gives_peak = any(np.isnan(system.demands[node].peaks_mw).any() for node in structure.nodes)
    return uses | ({"hourly_load": True} if gives_peak else {})


def problem_notes(problem: Problem, commands: Commands, from_plan: bool = False) -> dict[str, Any]:
    """The summary's entries on the inputs that a run does not use, and the kinds that it infers."""
    uses = _table_uses(problem, commands)
    entries = input_notes(problem.system.info, problem.scenario, commands, from_plan, uses)
    kinds = kinds_in_words(problem.structure)
    return entries | {
        "inferred_kinds": inferred_kinds(problem.structure),
        "notes": entries["notes"] + ([kinds] if kinds else []),
    }
