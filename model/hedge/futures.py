"""A scenario's futures, each as a problem."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from model.plan.run import problem_notes
from model.plan.warm import WarmModels
from model.results import notes_of_several
from preprocess.common.errors import InputError, Notice, notice_kind, refuse
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.problem.flexibility_checks import commitment_faults
from preprocess.problem.futures import future_doubts, unlike_faults, year_faults
from preprocess.problem.problem import Problem
from preprocess.study.added_names import misfit_faults
from preprocess.study.commands import HEDGE, SOLVE
from preprocess.study.futures import Future, read_futures
from preprocess.study.scenario import Scenario
from preprocess.study.scenario_file import replaced_overrides
from preprocess.system.shelf import PackedStudies


class Futures:
    """Read and checked. `base` is the scenario's own problem, which need not be that of any future."""

    def __init__(self, scenario: Scenario, warm: WarmModels) -> None:
        self.cases = read_futures(scenario)
        scenarios = [scenario, *(case.scenario for case in self.cases)]
        shelf = PackedStudies(
            dict.fromkeys(each.study for each in scenarios),
            [change.set for each in scenarios for change in each.changes],
        ).unpacked()
        self.base = warm.problem(shelf, scenario)[0]
        self.problems: list[Problem] = []
        self.doubts: list[tuple[Notice, ...]] = []  # by future, about its keys
        faults = list(year_faults(self.base))
        for done, case in enumerate(self.cases):
            warm.progress(tr("Reading the futures", "Leyendo los futuros"), done, len(self.cases))
            try:
                problem, doubts = warm.problem(shelf, case.scenario)
            except InputError as error:
                faults += (_in_future(case, notice) for notice in error.notices)
                continue
            faults += unlike_faults(self.base, case, problem)
            faults += (_in_future(case, fault) for fault in _own_faults(problem))
            self.problems.append(problem)
            keys = (key for key in case.settings if key != "changes")  # which add to the scenario's
            self.doubts.append((*doubts, *replaced_overrides(scenario, keys)))
        refuse(faults)

    def input_notes(self) -> dict[str, Any]:
        """The summary's entries on the inputs that some future does not use."""
        problems = zip(self.cases, self.problems, strict=True)
        return notes_of_several(
            {
                quoted(case.name): problem_notes(each, SOLVE | HEDGE, True)
                for case, each in problems
            },
            tr("In", "En"),
        )

    def warnings(self, by_future: Sequence[Iterable[Notice]]) -> Iterator[Notice]:
        """Those about the futures as a set, and then each future's. One that only some have names them.

        Of notices that differ only in their figures, the first stands for all.
        """
        yield from future_doubts(self.base, self.problems)
        families: dict[tuple[object, ...], dict[str, Notice]] = {}
        for case, doubts, notices in zip(self.cases, self.doubts, by_future, strict=True):
            seen: Counter[tuple[object, ...]] = Counter()
            for notice in dict.fromkeys((*doubts, *notices)):
                seen[kind := notice_kind(notice)] += 1
                families.setdefault((*kind, seen[kind]), {})[case.name] = notice
        for family in families.values():
            first, notice = next(iter(family.items()))
            is_everywhere, varies = len(family) == len(self.cases), len(set(family.values())) > 1
            names = (
                tr("every future", "todos los futuros")
                if is_everywhere
                else listing(map(quoted, family))
            )
            example = (
                tr(f", for example in {quoted(first)}", f", por ejemplo en {quoted(first)}")
                * varies
            )
            lead = tr(f"In {names}{example}: ", f"En {names}{example}: ")
            yield notice if is_everywhere and not varies else replace(notice, why=lead + notice.why)


def _own_faults(problem: Problem) -> Iterator[Notice]:
    yield from commitment_faults(problem.structure, problem.scenario)
    yield from misfit_faults(problem.system.warnings, SOLVE | HEDGE)


def _in_future(case: Future, notice: Notice) -> Notice:
    return (
        notice
        if case.where in notice.where
        else replace(notice, where=f"{case.where}: {notice.where}")
    )
