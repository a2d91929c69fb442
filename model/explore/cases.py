"""A scenario solved for the live page, and what can be downloaded of it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

from model.analysis.comparison import compare_runs
from model.explore.controls import Inputs
from model.explore.slider import PAGE
from model.explore.source import Source
from model.plan.method import Method
from model.plan.run import Run
from model.plan.solve import Plan
from model.plan.warm import WarmModels, recent
from model.results import Results
from model.solvers.highs import Solver
from preprocess.common.errors import Caution, InputError
from preprocess.common.language import tr
from preprocess.common.progress import Progress, no_progress
from preprocess.study.scenario import COMMAND_GROUPS, Scenario
from reports.comparison import describe_comparison
from reports.document import Document
from reports.glossary import Tables, in_readers_words
from reports.no_plan import describe_no_plan
from reports.plan.report import describe_overview, describe_plan
from reports.stamp import stamped


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    source: Source
    scenario: Scenario
    results: Results  # with a plan, only the tables that the live page shows
    plan: Plan | None

    @cached_property
    def tables(self) -> Tables:
        return in_readers_words(self.results.tables)

    @cached_property
    def overview(self) -> Document:
        document = describe_overview(self.results.summary, self.tables, self.name)
        return stamped(document.in_currency(self.scenario.currency), self.scenario)

    def report(self) -> Document:
        """The one that `solve` writes."""
        if self.plan is None:
            return stamped(describe_no_plan(self.results.summary, self.tables), self.scenario)
        self.plan.run.progress = no_progress
        results = self.plan.results(break_even=None)
        document = describe_plan(results.summary, in_readers_words(results.tables), self.name)
        return stamped(document.in_currency(self.scenario.currency), self.scenario)


@dataclass(frozen=True, eq=False)
class Asked:
    """A case, and the controls that made it."""

    case: Case
    inputs: Inputs


def side_by_side(cases: Mapping[str, Asked]) -> Document:
    """The report that `compare` writes."""
    if len(cases) < 2:
        raise InputError.at(
            "", tr("Keep two cases or more first.", "Guarde antes dos casos o más.")
        )
    results = compare_runs({name: asked.case.results for name, asked in cases.items()})
    document = describe_comparison(results.summary, in_readers_words(results.tables))
    return stamped(document.in_currency(results.summary["currency"]), None)


class CaseSolver:
    """It keeps the last few cases, so that going back to one is quick and gives the very same plan."""

    def __init__(self, name: str, progress: Progress, method: Method) -> None:
        self.method = method
        self.name = name
        self.progress = progress
        self.warm = WarmModels(progress)
        self._cases: dict[Any, Case] = {}
        self._settlers: dict[Any, Solver] = {}

    def solve(self, source: Source, scenario: Scenario) -> Case:
        return recent(self._cases, (source, repr(scenario)), lambda: self._solve(source, scenario))

    def _solve(self, source: Source, scenario: Scenario) -> Case:
        problem, doubts = self.warm.problem(source.shelf, scenario)
        run = Run(scenario, self.progress, problem=problem)
        # The page's controls state their units, so their values are not slips.
        run.doubts = tuple(
            doubt
            for doubt in doubts
            if isinstance(doubt, Caution) or not doubt.where.startswith(f"{PAGE} (")
        )
        with run.step("build", tr("Building the model", "Construyendo el modelo")):
            run.matrix, run.solver = self.warm.model(problem)
        optimum = run.solve(self.method)
        if not optimum.found:
            results = run.without_plan("solve", optimum)
            self.progress("", 0, None)  # a diagnosis that was interrupted must not be kept
            return Case(self.name, source, scenario, results, None)
        # A solver of its own settles the operation, so that the first keeps the optimum's basis.
        settler = recent(
            self._settlers, scenario.solver, lambda: Solver(scenario.solver, self.progress)
        )
        plan = Plan(run, optimum, settler)
        return Case(self.name, source, scenario, plan.brief_results(), plan)


class _Writer(yaml.SafeDumper):
    def represent_float(self, data: float) -> yaml.ScalarNode:
        """1.125 gets one more decimal, or the reader would ask whether thousands were meant."""
        node = super().represent_float(data)
        node.value += "0" * bool(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", node.value))
        return node

    def represent_str(self, data: str) -> yaml.ScalarNode:
        """A scenario's bare `none` is no value."""
        node = super().represent_str(data)
        node.style = "'" if data.lower() == "none" else node.style
        return node


_Writer.add_representer(float, _Writer.represent_float)
_Writer.add_representer(str, _Writer.represent_str)


def scenario_text(scenario: Scenario) -> str:
    """A file that stands alone, wherever it is saved: it has every key that is not at its default."""
    usual = Scenario(study=Path()).resolved()
    keys = {key: value for key, value in scenario.resolved().items() if value != usual[key]}
    for group in ("solver", *COMMAND_GROUPS):
        if group in keys:
            keys[group] = {k: value for k, value in keys[group].items() if value != usual[group][k]}
    keys["study"] = scenario.study.resolve().as_posix()
    comment = tr("A case from modelo-global explore.", "Un caso de modelo-global explore.")
    return f"# {comment}\n" + yaml.dump(keys, Dumper=_Writer, allow_unicode=True, sort_keys=False)
