"""The chance of rationing in each node and year, and the firm energy that would bring it to its target."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from model.adequacy.credits import EXISTING, credited_items
from model.operation.planned_stages import Decision, PlannedStages, PlannedYear
from model.operation.simulation import SOME_GWH
from model.programme.needs import Need
from model.programme.risk import ERRORS
from model.solvers.sddp.parametric import ParametricLp
from model.solvers.sddp.paths import Paths
from model.solvers.sddp.policy import Operated
from preprocess.common.units import MILLION, MWH_PER_GWH, YEAR_HOURS, Array
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure
from preprocess.study.scenario import by_name

_SCARCE = 0.99  # of the price of rationing
_MOST_CASES = 40  # of a stage, from which credits are measured


def chance_targets(problem: Problem) -> Array:
    """By node. Where it has none, it is infinite."""
    given = by_name(problem.scenario.plan.deficit_chance, problem.structure.nodes, None)
    return np.array([np.inf if chance is None else chance for chance in given])


class Rationed(NamedTuple):
    """One node in one year."""

    chance: float  # at its highest, going by its standard error
    need: Need | None  # if it is over the target


def rationing_in(
    stages: PlannedStages, p: int, seasons: Sequence[Operated], paths: Paths, most: Array
) -> list[Rationed]:
    """By node. `most` are their targets; one below 0 asks for a need although nothing is rationed."""
    year, found = stages.years[p], []
    structure = year.models[0].problem.structure
    for n, node in enumerate(structure.nodes):
        gwh = np.zeros(len(paths.weights))
        for model, done in zip(year.models, seasons, strict=True):
            family = model.layout.columns["unserved"]
            is_own = np.array([tier.node == node for tier in structure.deficit], dtype=bool)[
                family.keys[:, 0]
            ]
            gwh += (done.values[:, family.positions] @ (model.mwh(family) * is_own))[
                done.case_of
            ] / MWH_PER_GWH
        chance, error = paths.mean((gwh > SOME_GWH).astype(float))
        need = None
        if chance + ERRORS * error > most[n] + 1e-12:
            aim = float(np.clip(1 - most[n] + ERRORS * error, 0, 1))
            lacking = (
                np.quantile(gwh, aim, weights=paths.weights, method="inverted_cdf")
                * MWH_PER_GWH
                / YEAR_HOURS
            )
            credits, of_water = _credits(stages, year, seasons, n)
            need = Need(float(lacking), credits, np.eye(len(structure.nodes))[n], np.inf, of_water)
        found.append(Rationed(chance + ERRORS * error, need))
    return found


def _credits(
    stages: PlannedStages, year: PlannedYear, seasons: Sequence[Operated], n: int
) -> tuple[Array, float]:
    """By item, as in `credited_items`: what a MW gives the node in the blocks in which it is rationed.

    That is what it saves there over what a perfect MW would, but for its own running cost. With it
    comes the share of such a season that is rationed, which is 1 where it is water that lacks.
    """
    problem = year.models[0].problem
    structure, hours = problem.structure, problem.system.timeline.hours
    tier = min(
        (t.cost_mwh for t in structure.deficit if t.node == structure.nodes[n]), default=np.inf
    )
    prices = []  # by season, case and step
    for model, done in zip(year.models, seasons, strict=True):
        rows = model.layout.rows["energy_balance"]
        steps = rows.along("step")[rows.keys[:, 0] == n]
        prices.append(np.zeros((len(done.outcomes), len(hours))))
        prices[-1][:, steps] = done.duals[:, rows.where(n)] * MILLION / hours[steps]
    scarce_from = _SCARCE * min(tier, max(price.max() for price in prices))
    saved, perfect, scarce_hours = np.zeros(len(year.decisions)), 0.0, 0.0
    season_hours = 0.0
    for model, lps, done, price in zip(year.models, year.lps, seasons, prices, strict=True):
        is_scarce = (price >= scarce_from) & (price > 0)
        cases, layout = np.flatnonzero(is_scarce.any(axis=1)), model.layout
        families = (*layout.columns.values(), *layout.columns.values(), *layout.rows.values())
        step_of = np.concatenate(
            [f.along("step") if "step" in f.axes else np.full(len(f.keys), -1) for f in families]
        )
        for case in cases[:: len(cases) // _MOST_CASES + 1].tolist():
            lp, short = lps[done.outcomes[case]], is_scarce[case] * hours
            counts = np.append(is_scarce[case], short.sum() / problem.system.seasons[model.s].hours)
            reduced = lp.matrix.cost - done.duals[case] @ lp.matrix.table()
            saved -= (
                (ParametricLp.prices(reduced, done.duals[case]) * counts[step_of])
                @ lp.shifts
                * MILLION
            )
            perfect, scarce_hours = perfect + price[case] @ short, scarce_hours + short.sum()
            season_hours += problem.system.seasons[model.s].hours
    running = dict(
        zip(
            (plant.name for plant in structure.plants),
            np.sum(list(problem.unit_costs.values()), axis=0)[:, 0],
            strict=True,
        )
    )
    items = credited_items(stages.problem.structure)
    credits = np.zeros(len(items))
    for at, saving in _by_item(stages.problem.structure, year.decisions, saved).items():
        net = perfect - running.get(items[at][0], 0.0) * scarce_hours
        if net > (1 - _SCARCE) * perfect:
            credits[at] = np.clip(saving / net, 0, 1)
    return credits, scarce_hours / max(season_hours, 1.0)


def _by_item(
    structure: ModelStructure, decisions: Sequence[Decision], saved: Array
) -> dict[int, float]:
    """What a MW saves, by position in `credited_items`. Part of a line's shows in its circuits."""
    items, of_mw, of_circuits = credited_items(structure), {}, dict[int, float]()
    for decision, saving in zip(decisions, saved.tolist(), strict=True):
        if decision.family == "built":
            of_mw[decision.item] = saving
        elif decision.family == "in_service":
            of_mw[items.index((structure.closable[decision.item].name, EXISTING))] = saving
        elif decision.family == "circuit_built":
            circuit = structure.new_circuits[decision.item]
            (at,) = structure.investments_of[circuit.line]
            of_circuits[at] = max(of_circuits.get(at, 0.0), saving / circuit.mw)
    return {at: saving + of_circuits.get(at, 0.0) for at, saving in of_mw.items()}
