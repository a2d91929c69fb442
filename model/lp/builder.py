"""The Pyomo model under construction, and what the topics hand to one another.

Components are indexed by position, so no name that a planner types can break the model. The same
letters are used throughout: n node, p period, h hydrology, s season, t step of the timeline,
g plant, k hydro plant, j line, i investment, m market, d tier of deficit, r reserve, c peak
(one of `System.peaks`).
"""

import sys
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.dependencies import DeferredImportCallbackFinder
from pyomo.core.expr import LinearExpression

from model.fleet import Expression, Fleet
from model.lp.alike import ByHydrology, Groups, in_group
from preprocess.problem.problem import Problem
from preprocess.problem.sealing import sealed
from preprocess.system.assets import Hydro, Plant

# Once anything imports scipy, this hook of Pyomo's would add scipy.stats, which takes a second.
sys.meta_path[:] = [
    finder for finder in sys.meta_path if not isinstance(finder, DeferredImportCallbackFinder)
]

Terms = dict[Any, list[Expression]]


@dataclass(frozen=True, eq=False)
class SeasonCase:
    """One season of one year, in one hydrology: the unit for which operation is written."""

    p: int
    h: int
    s: int
    fleet: Fleet
    is_stage: bool = False  # of SDDP, which opens at levels of its own. Else the year is a cycle.
    is_window: bool = False  # a part of a dispatched year, which may find a reservoir low


class Builder:
    def __init__(self, problem: Problem, groups: Groups, is_reused: bool) -> None:
        """A model that `is_reused` for other numbers may read them only as its parameters."""
        self.problem = sealed(problem) if is_reused else problem
        self.structure = self.problem.structure
        self.system = self.problem.system
        # Rows are written for the first hydrology of each group, and hold for all of it.
        self.groups = {group[0]: group for group in groups}
        self.probability = self.by_group(self.system.typed_probabilities)
        self.net_factor = self.by_group(self.system.net_factors)
        self.model = pyo.ConcreteModel()
        self.axes: dict[str, tuple[str, ...]] = {}  # what each index of a component runs over
        self.timeline = self.system.timeline
        self.steps_of = self.timeline.of_season
        # Pyomo is quicker with Python's numbers than with NumPy's.
        self.hours: list[float] = self.timeline.hours.tolist()
        self.duration: list[float] = self.timeline.duration.tolist()
        self.share: list[float] = self.timeline.share.tolist()
        self.peaks = range(len(self.system.peaks))
        # The terms that topics register. At the peak, in MW, by (n, p, c):
        self.firm: Terms = defaultdict(list)
        self.outside_firm: Terms = defaultdict(list)  # firm, but not the node's own
        self.peak_imports: Terms = defaultdict(list)
        self.import_capacity: Terms = defaultdict(list)
        # In each block, in MW, by (n, p, h, t):
        self.supply: Terms = defaultdict(list)
        self.imports: Terms = defaultdict(list)  # all but the node's own plants
        self.dumpable: Terms = defaultdict(
            list
        )  # the output that a plant may be unable to turn down
        # Pairs of hours and MW, by (plant's name, p, h):
        self.output: Terms = defaultdict(list)
        # The same for markets and deficit, by (n, p, h):
        self.outside_supply: Terms = defaultdict(list)
        # Millions of present value, apart from what topics declare as `running_costs`:
        self.costs: list[Expression] = []
        for name, values in problem.parameters.items():
            parameter = pyo.Param(pyo.Any, mutable=True, within=pyo.Any)
            self.model.add_component(name, parameter)
            set_parameter(parameter, values)

    def in_hydrology(self, values: np.ndarray, h: int) -> Any:
        """`values[h]`, as a number or a list. Whatever goes by hydrology must be read through this."""
        return in_group(values, self.groups[h])

    def by_group(self, values: np.ndarray) -> dict[int, Any]:
        return {h: self.in_hydrology(values, h) for h in self.groups}

    def variables(self, name: str, axes: str, within: Any = pyo.NonNegativeReals) -> Any:
        """A family of variables, each made when it is first used."""
        return self._add(name, axes, pyo.Var(pyo.Any, dense=False, within=within))

    def integers(self, name: str, axes: str) -> Any:
        return self.variables(name, axes, pyo.NonNegativeIntegers)

    def constraints(self, name: str, axes: str) -> Any:
        return self._add(name, axes, pyo.Constraint(pyo.Any))

    def _add(self, name: str, axes: str, component: Any) -> Any:
        self.model.add_component(name, component)
        self.axes[name] = tuple(axes.split())
        return component

    def add_firm(self, plant: Plant | Hydro, p: int, fleet: Fleet) -> None:
        """Registers a plant's firm MW, of which its credit counts at each peak."""
        mw = fleet.firm(plant)
        for c, credit in enumerate(self.system.credits(plant, fleet.year).tolist()):
            self.firm[self.structure.node_index[plant.node], p, c].append(credit * mw)

    def add_output(self, plant: Plant | Hydro, case: SeasonCase, t: int, mw: Expression) -> None:
        """Registers what a plant generates in a block."""
        at = (self.structure.node_index[plant.node], case.p, case.h, t)
        self.supply[at].append(mw)
        if self.structure.power_flow and plant.name in self.structure.inflexible:
            self.dumpable[at].append(mw)
        self.output[plant.name, case.p, case.h].append((self.hours[t], mw))


def total(terms: Sequence[Expression]) -> Expression:
    """A sum that is an expression even with no variable in it, so that its row always exists."""
    return sum(terms, LinearExpression([0]))


def is_number(value: Expression) -> bool:
    return isinstance(value, float | int | ByHydrology)


def set_parameter(parameter: Any, values: np.ndarray) -> None:
    for index, value in zip(np.ndindex(values.shape), values.ravel().tolist(), strict=True):
        parameter[index if len(index) > 1 else index[0]] = value
