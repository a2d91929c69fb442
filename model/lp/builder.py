"""The Pyomo model under construction, and what the topics hand to one another.

Components are indexed by position, so no name that a planner types can break the model. The same
letters are used throughout: n node, p period, h hydrology, s season, t slice (a block of a season),
g plant, k hydro plant, j line, i investment, m market, d tier of deficit, c peak (one of
`System.peaks`).
"""

import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.dependencies import DeferredImportCallbackFinder
from pyomo.core.expr import LinearExpression

from model.lp.alike import ByHydrology, Groups, in_group
from preprocess.problem.problem import Problem
from preprocess.system.assets import Asset

# Once anything imports scipy, this hook of Pyomo's would add scipy.stats, which takes a second.
sys.meta_path[:] = [
    own for own in sys.meta_path if not isinstance(own, DeferredImportCallbackFinder)
]

Expression = Any  # of Pyomo's, or a plain number
Terms = dict[Any, list[Expression]]


@dataclass(frozen=True, eq=False)
class Fleet:
    """The capacity that one year has. What is built may be variables, or numbers that are given."""

    year: int
    built_mw: Mapping[str, Sequence[Expression]]  # by asset, and then by stage
    kept_mw: Mapping[str, Expression] = field(default_factory=dict)  # of plants that may be closed

    def stages(self, asset: Asset) -> Sequence[Expression]:
        """What is built and in service. An enlargement serves only while its plant does."""
        return self.built_mw.get(asset.name, ()) if asset.can_run(self.year) else ()

    def serves(self, asset: Asset) -> bool:
        """Whether it has capacity in service, or the model may give it some."""
        is_there = asset.existing_mw or asset.name in self.built_mw
        return bool(is_there) and asset.can_run(self.year)

    def installed(self, asset: Asset) -> Expression:
        return self.kept_mw.get(asset.name, asset.standing_mw(self.year)) + sum(self.stages(asset))


@dataclass(frozen=True, eq=False)
class SeasonCase:
    """One season of one year, in one hydrology: the unit for which operation is written."""

    p: int
    h: int
    s: int
    fleet: Fleet
    # The reservoirs' levels as it opens, by hydro plant. None: where the season before closes.
    opening_gwh: Mapping[str, Expression] | None = None


class Builder:
    def __init__(self, problem: Problem, groups: Groups | None = None) -> None:
        self.problem = problem
        self.shape = problem.shape
        self.system = problem.system
        hydrologies = self.system.hydrologies
        # Rows are written for the first hydrology of each group, and hold for all of it.
        self.groups = {own[0]: own for own in groups or [[h] for h in range(len(hydrologies))]}
        self.probability = self.by_group([own.probability for own in hydrologies])
        self.net_factor = self.by_group([own.net_factor for own in hydrologies])
        self.model = pyo.ConcreteModel()
        self.axes: dict[str, tuple[str, ...]] = {}  # what each index of a component runs over
        self.hours = [part.hours for part in self.system.slices]
        self.slices_of = [
            [t for t, part in enumerate(self.system.slices) if part.season == s]
            for s in range(len(self.system.seasons))
        ]
        self.peaks = range(len(self.system.peaks))
        # The terms that topics register. At the peak, in MW, by (n, p, c):
        self.firm: Terms = defaultdict(list)
        self.outside_firm: Terms = defaultdict(list)  # firm, but not the node's own
        self.peak_imports: Terms = defaultdict(list)
        self.import_capacity: Terms = defaultdict(list)
        # In each block, in MW, by (n, p, h, t):
        self.supply: Terms = defaultdict(list)
        self.imports: Terms = defaultdict(list)  # all but the node's own plants
        # Pairs of hours and MW, by (plant's name, p, h):
        self.output: Terms = defaultdict(list)
        # The same for markets and deficit, by (n, p, h):
        self.outside_supply: Terms = defaultdict(list)
        # Millions of present value:
        self.costs: list[Expression] = []
        for name, values in problem.parameters.items():
            parameter = pyo.Param(pyo.Any, mutable=True, within=pyo.Any)
            self.model.add_component(name, parameter)
            set_parameter(parameter, values)

    def in_hydrology(self, values: np.ndarray, h: int) -> Any:
        """`values[h]`, as a number or a list. Whatever goes by hydrology must be read through this."""
        return in_group(values, self.groups[h])

    def by_group(self, values: Sequence[float]) -> dict[int, Any]:
        return {h: self.in_hydrology(np.array(values, dtype=float), h) for h in self.groups}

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

    def add_firm(self, plant: Any, p: int, fleet: Fleet, mw: Expression) -> None:
        """Registers a plant's firm MW, of which its credit counts at each peak."""
        for c, credit in enumerate(self.system.credits(plant, fleet.year).tolist()):
            self.firm[self.shape.node_index[plant.node], p, c].append(credit * mw)

    def add_output(self, plant: Any, case: SeasonCase, t: int, mw: Expression) -> None:
        """Registers what a plant generates in a block."""
        self.supply[self.shape.node_index[plant.node], case.p, case.h, t].append(mw)
        self.output[plant.name, case.p, case.h].append((self.hours[t], mw))


def total(terms: Sequence[Expression]) -> Expression:
    """A sum that is an expression even with no variable in it, so that its row always exists."""
    return sum(terms, LinearExpression([0]))


def is_number(value: Expression) -> bool:
    return isinstance(value, float | int | ByHydrology)


def set_parameter(parameter: Any, values: np.ndarray) -> None:
    for index, value in zip(np.ndindex(values.shape), values.ravel().tolist(), strict=True):
        parameter[index if len(index) > 1 else index[0]] = value
