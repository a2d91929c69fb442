"""The whole Pyomo model of a problem, and its matrix."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr.visitor import identify_mutable_parameters
from pyomo.repn.standard_repn import generate_standard_repn

from model.lp.alike import ByHydrology, Copies, Groups, copied_entries, copied_families
from model.lp.builder import Builder, is_number, set_parameter, total
from model.lp.investment.capacity import planned_fleet
from model.lp.size import refuse_if_too_large
from model.lp.state import OPENING
from model.lp.topics import add_operation, every_topic, running_costs
from model.solvers.matrix import Family, Matrix
from preprocess.common.errors import refuse
from preprocess.common.units import MILLION, Array
from preprocess.problem.flexibility_checks import commitment_faults
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure


def add_plan(lp: Builder) -> None:
    """The whole model: in each period, every topic, and its operation in every season and hydrology."""
    topics = [topic(lp) for topic in every_topic()]
    for p in range(len(lp.system.periods)):
        add_operation(lp, topics, p, planned_fleet(lp, p))


def alike_hydrologies(structure: ModelStructure) -> Groups:
    """In groups for which every topic writes the same rows."""
    if not all(topic.shares_rows for topic in every_topic()):
        return [[h] for h in range(len(structure.system.hydrologies))]
    patterns = [
        np.asarray(pattern) for topic in every_topic() for pattern in topic.row_pattern(structure)
    ]
    groups = defaultdict(list)
    for h in range(len(structure.system.hydrologies)):
        groups[b"".join(pattern[h].tobytes() for pattern in patterns)].append(h)
    return list(groups.values())


class CompiledModel:
    """Built once for a structure. `update` then moves only the entries that changed parameters touch."""

    def __init__(
        self, problem: Problem, add_rows: Callable[[Builder], None], is_reused: bool = False
    ) -> None:
        refuse(commitment_faults(problem.structure, problem.scenario))
        self.problem = problem
        # An array's name, positions in it, and an expression of parameters:
        self._formulas: list[tuple[str, Any, Any]] = []
        with PauseGC():
            self._lp = Builder(problem, alike_hydrologies(problem.structure), is_reused)
            add_rows(self._lp)
            self._stated = self._compile()  # all but the running costs
        self._prices = _prices(problem)
        self.matrix = replace(self._stated, cost=self._costs())

    def update(self, problem: Problem) -> Matrix:
        """`problem` must have the structure that the model was built for."""
        before = self.problem.parameters
        self.problem = problem
        changed = [
            n
            for n, values in problem.parameters.items()
            if values is not before[n] and not np.array_equal(values, before[n])
        ]
        for name in changed:
            set_parameter(self._lp.model.component(name), problem.parameters[name])
        arrays: dict[str, Any] = {}
        for name in changed:
            for array, position, formula in self._formulas_of[name]:
                if array not in arrays:
                    arrays[array] = getattr(self._stated, array).copy()
                arrays[array][position] = _plain(formula())
        self._stated = replace(self._stated, **arrays)
        earlier, self._prices = self._prices, _prices(problem)
        if "cost" in arrays or not all(
            map(np.array_equal, earlier.values(), self._prices.values())
        ):
            arrays["cost"] = self._costs()
        self.matrix = replace(self.matrix, **arrays)
        return self.matrix

    def _costs(self) -> Array:
        # running cost = probability x hours x w(p) x price x MW
        system, cost = self.problem.system, self._stated.cost.copy()
        for name, price in self._prices.items():
            family = self._stated.columns[name]
            item, p, h, t = family.keys.T
            hours = system.typed_probabilities[h] * system.timeline.hours[t]
            cost[family.positions] += hours * price[item, p]
        return cost

    @cached_property
    def _formulas_of(self) -> dict[str, list[tuple[str, Any, Any]]]:
        by_parameter = defaultdict(list)
        for entry in self._formulas:
            for name in {
                p.parent_component().local_name for p in identify_mutable_parameters(entry[2])
            }:
                by_parameter[name].append(entry)
        return by_parameter

    def _families(self, kind: Any) -> tuple[dict[str, Family], Copies, list[Any]]:
        families = {}
        members: list[Any] = []
        components = self._lp.model.component_objects(kind)  # a stage's opening levels go first
        for component in sorted(components, key=lambda c: not c.local_name.startswith(OPENING)):
            axes = self._lp.axes[component.local_name]
            items = sorted(component.items(), key=itemgetter(0))
            keys = np.array([key for key, _ in items], dtype=int).reshape(len(items), len(axes))
            families[component.local_name] = Family(axes, keys, len(members))
            members += [member for _, member in items]
        return *copied_families(families, self._groups_to_copy()), members

    def _groups_to_copy(self) -> Groups:
        return list(self._lp.groups.values())

    def _set_varied(
        self, array: str, numbers: Array, copies: Copies, varied: list[tuple[int, Array]]
    ) -> None:
        """`varied` has the stated entries that go by hydrology, each with its values."""
        for stated, values in varied:
            numbers[copies.of(stated)] = values

    def _numbers(
        self, array: str, entries: list[Any], copies: Copies, blank: float = 0.0
    ) -> np.ndarray:
        """The entries' values, noting those that depend on parameters."""
        varied = []
        for stated, entry in enumerate(entries):
            if entry is None:
                entries[stated] = blank
            elif not isinstance(entry, float | int):
                if not isinstance(entry, ByHydrology):
                    self._formulas.append((array, copies.of(stated), entry))
                    entry = entry()
                if isinstance(entry, ByHydrology):
                    varied.append((stated, entry.values))
                    entry = 0.0
                entries[stated] = entry
        numbers = copies.spread(np.array(entries, dtype=float))
        self._set_varied(array, numbers, copies, varied)
        return numbers

    def _compile(self) -> Matrix:
        columns, of_columns, variables = self._families(pyo.Var)
        rows, of_rows, constraints = self._families(pyo.Constraint)
        position = {id(variable): index for index, variable in enumerate(variables)}
        counts, indices, values, lower, upper = [], [], [], [], []
        for constraint in constraints:
            low, body, high = constraint.to_bounded_expression()
            linear = _linear(body, constraint)
            indices += [position[id(variable)] for variable in linear.linear_vars]
            values += linear.linear_coefs
            counts.append(len(linear.linear_vars))
            lower.append(None if low is None else low - linear.constant)
            upper.append(None if high is None else high - linear.constant)
        cost: list[Any] = [None] * len(variables)
        linear = _linear(total(self._lp.costs), "The cost")
        if not is_number(linear.constant) or linear.constant:
            raise ValueError("The cost has a constant. State it as a variable held at its value.")
        for variable, coefficient in zip(linear.linear_vars, linear.linear_coefs, strict=True):
            cost[position[id(variable)]] = coefficient
        stated_rows = np.repeat(np.arange(len(counts)), counts)
        of_entries, at_rows, at_columns = copied_entries(
            of_rows, of_columns, stated_rows, np.array(indices, dtype=int)
        )
        return Matrix(
            columns,
            rows,
            self._numbers("cost", cost, of_columns),
            self._numbers("lower", [variable.lower for variable in variables], of_columns, -np.inf),
            self._numbers("upper", [variable.upper for variable in variables], of_columns, np.inf),
            of_columns.spread(
                np.array([variable.is_integer() for variable in variables], dtype=bool)
            ),
            self._numbers("row_lower", lower, of_rows, -np.inf),
            self._numbers("row_upper", upper, of_rows, np.inf),
            np.searchsorted(at_rows, np.arange(len(of_rows.positions) + 1)).astype(np.int32),
            at_columns.astype(np.int32),
            self._numbers("values", values, of_entries),
        )


def plan_model(problem: Problem) -> CompiledModel:
    refuse_if_too_large(problem)
    return CompiledModel(problem, add_plan, is_reused=True)


def _prices(problem: Problem) -> dict[str, Array]:
    """By family, and then by item and period: millions of present value for a MWh."""
    per_mwh: dict[str, Any] = defaultdict(int)
    for cost in running_costs(problem):
        per_mwh[cost.family] += cost.per_mwh
    return {name: price * problem.weights / MILLION for name, price in per_mwh.items()}


def _linear(expression: Any, owner: Any) -> Any:
    linear = generate_standard_repn(expression, compute_values=False, quadratic=False)
    if linear.nonlinear_expr is not None:
        raise ValueError(f"{owner} is not linear.")
    return linear


def _plain(value: Any) -> Any:
    return value.values if isinstance(value, ByHydrology) else value
