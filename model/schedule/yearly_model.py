"""The yearly model: the LP with each year a period of its own, in whole units, circuits and dams.

Its requirements are elastic, so that it comes as near as it can where nothing can be built in time.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from model.fleet import SOME_MW
from model.lp.builder import Builder
from model.lp.compiled import CompiledModel, add_plan
from model.lp.limits import rows_of
from model.lp.size import refuse_if_too_large
from model.lp.solved import Solved
from model.schedule.build_schedule import BuildSchedule
from model.solvers.elastic import BELOW, slack_columns, with_slack
from model.solvers.matrix import Matrix
from preprocess.common.units import MILLION, YEAR_HOURS, Array
from preprocess.problem.problem import Problem, build_problem
from preprocess.problem.structure import ModelStructure

PEAK_ROWS = ("capacity_balance", "own_peak_cover", "network_peak_cover")
RULE_ROWS = (
    "own_limit", "target", "co2_cap", "relation", "forced_in", "forced_out", "self_supply_capacity",
    "self_supply_energy",
)  # fmt: skip
ENERGY_ROWS = ("energy_balance", "operating_reserve")
# The price of a MW of slack, in MW of the dearest capacity. Rules on what is built come before cover, and
# rules on output after it.
RULE_PENALTY, COVER_PENALTY, OUTPUT_PENALTY = 1000.0, 100.0, 10.0
_LEAST_STEP_SHARE = 0.05  # of the longest step's penalty


def by_year(problem: Problem, closing: Iterable[Iterable[str]] = ()) -> Problem:
    """`closing` has the names of plants that a given programme closes, whatever their retire_from."""
    system, closed = problem.system.by_year(), {name for names in closing for name in names}
    plants = (
        replace(plant, retire_from=1) if plant.name in closed else plant for plant in system.plants
    )
    return in_whole_works(build_problem(replace(system, plants=tuple(plants)), problem.scenario))


def in_whole_works(problem: Problem) -> Problem:
    whole = replace(problem.structure, whole_projects=True, whole_units=True, periods_too_soon=())
    return replace(problem, structure=whole)


def whole_matrix(problem: Problem, add_more: Callable[[Builder], None] = lambda lp: None) -> Matrix:
    """With the yearly most of units, and with the bounds that whole units tighten."""

    def add_rows(lp: Builder) -> None:
        add_plan(lp)
        add_more(lp)

    refuse_if_too_large(problem)
    matrix, structure = CompiledModel(problem, add_rows).matrix, problem.structure
    upper, row_upper = matrix.upper.copy(), matrix.row_upper.copy()
    years = np.array([period.years for period in structure.system.periods])
    for name, (i, *_) in structure.investments_of.items():
        asset = structure.assets[name]
        built, added = (matrix.columns[family].where(i) for family in ("built", "added"))
        if asset.unit_mw:
            upper[built] = _in_whole_units(upper[built], asset.unit_mw)
        if (
            most := getattr(getattr(asset, "units", None), "max_per_year", None)
        ) is not None and asset.unit_mw:
            upper[added] = np.minimum(upper[added], most * asset.unit_mw * years)
    for index, limit in enumerate(problem.limits):
        sizes = {structure.assets[name].unit_mw for name, _ in limit.members}
        if limit.quantity == "added_mw" and len(sizes) == 1 and (size := sizes.pop()):
            rows = rows_of(matrix, index, limit)
            row_upper[rows] = _in_whole_units(row_upper[rows], size)
    return replace(matrix, upper=upper, row_upper=row_upper)


def _in_whole_units(mw: Array, unit_mw: float) -> Array:
    return np.asarray(np.floor(mw / unit_mw + SOME_MW) * unit_mw)


def dearest_mw(problem: Problem) -> float:
    """In millions of present value: the most that building a MW, or running one for a year, can cost."""
    prices = problem.parameters
    building = (prices["investment_cost"] + prices["added_fixed_cost"]).max(initial=0)
    running = (
        np.max(sum(problem.unit_costs.values()) * problem.weights, initial=0) * YEAR_HOURS / MILLION
    )
    keeping = prices["existing_fixed_cost"].sum(axis=1).max(initial=0)
    return float(max(building, running, keeping)) or 1.0


def elastic(problem: Problem, matrix: Matrix, is_short: bool) -> Matrix:
    """With priced slack. That of the rows of operation is there only if the system `is_short` of energy,
    or cannot keep a limit on output, since it slows a decomposition.
    """
    names = [*PEAK_ROWS, *RULE_ROWS, *ENERGY_ROWS]
    in_operation = ("self_supply_energy", *ENERGY_ROWS)
    names = [name for name in names if is_short or name not in in_operation]
    matrix = with_slack(
        matrix, names, in_own_unit=(*PEAK_ROWS, *ENERGY_ROWS), only_below="energy_balance"
    )
    cost, upper, dearest = matrix.cost.copy(), matrix.upper.copy(), dearest_mw(problem)
    cost[slack_columns(matrix, *RULE_ROWS)] = RULE_PENALTY * dearest
    cost[slack_columns(matrix, *PEAK_ROWS, "self_supply_capacity")] = COVER_PENALTY * dearest
    upper[_slack_of_prohibitions(matrix)] = 0.0
    on_output = slack_on_output(problem, matrix)
    cost[on_output] = OUTPUT_PENALTY * dearest * is_short
    upper[on_output] = math.inf if is_short else 0.0
    for name, penalty in (
        zip(ENERGY_ROWS, (COVER_PENALTY, OUTPUT_PENALTY), strict=True) if is_short else ()
    ):
        hours, family = problem.system.timeline.hours, matrix.columns[BELOW + name]
        shares = np.maximum(hours / hours.max(), _LEAST_STEP_SHARE)
        cost[family.positions] = penalty * dearest * shares[family.along("step")]
    for r, reserve in enumerate(problem.structure.reserves if is_short else ()):
        if reserve.shortage_cost is not None:  # it has a price of its own
            upper[matrix.columns[BELOW + "operating_reserve"].where(r)] = 0.0
    return replace(matrix, cost=cost, upper=upper)


def _slack_of_prohibitions(matrix: Matrix) -> np.ndarray:
    """Of the one-sided rules that hold if nothing is built or closed, such as a pace. They are never broken."""
    idle, kept = np.zeros(len(matrix.cost)), matrix.columns["in_service"].positions
    idle[kept] = matrix.upper[kept]
    activity, is_rule = matrix.activity(idle), np.zeros(len(idle), dtype=bool)
    is_rule[slack_columns(matrix, *RULE_ROWS)] = True
    holds = (matrix.row_lower <= activity) & (activity <= matrix.row_upper)
    holds &= np.isinf(matrix.row_lower) | np.isinf(matrix.row_upper)
    return np.asarray(matrix.indices[is_rule[matrix.indices] & holds[matrix.entry_rows]])


def slack_on_output(problem: Problem, matrix: Matrix) -> np.ndarray:
    targets = [index for index, limit in enumerate(problem.limits) if limit.is_on_output]
    sides = (matrix.columns[name].where(*targets) for name in ("below_target", "above_target"))
    return np.concatenate([slack_columns(matrix, "co2_cap", "self_supply_energy"), *sides])


def schedule_of(problem: Problem, matrix: Matrix, x: Array) -> BuildSchedule:
    """A whole solution's MW by the last year of each period."""
    structure, schedule = problem.structure, BuildSchedule({})
    for fleet in Solved(problem, matrix, x).fleets:
        built = {name: _tidy(mw, structure, name) for name, mw in fleet.built_mw.items()}
        closed = {
            plant.name: plant.standing_mw(fleet.year) - fleet.existing(plant)
            for plant in structure.closable.values()
        }
        before = schedule.closed_mw.get(max(schedule.closed_mw, default=0), {})
        schedule.built_mw[fleet.year] = {name: mw for name, mw in built.items() if mw}
        schedule.closed_mw[fleet.year] = before | {
            name: _tidy(mw, structure, name) for name, mw in closed.items() if mw > 10 * SOME_MW
        }
    return schedule


def _tidy(mw: float, structure: ModelStructure, name: str) -> float:
    """Without the solver's rounding."""
    unit = structure.assets[name].unit_mw
    if unit and abs(mw / unit - round(mw / unit)) < 1e-4:
        return round(mw / unit) * unit
    return round(float(mw), 6) if mw > 10 * SOME_MW else 0.0
