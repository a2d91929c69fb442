"""The least cost of each group of nodes on its own, and a fair split of it."""

from dataclasses import replace
from typing import Any

import numpy as np

from model.analysis.sharing import EXACT_PLAYERS, Group, sampled_shapley, shapley
from model.lp.compiled import plan_model
from model.plan.method import without_counterflows
from model.plan.run import Run
from model.solvers.highs import Solver
from model.solvers.matrix import Matrix, Solution
from preprocess.common.language import tr
from preprocess.common.units import Array
from preprocess.problem.problem import Problem, build_problem
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Line
from preprocess.system.limits import Limit

Plan = tuple[Problem, Matrix, Solution]


class NoPlanError(Exception):
    def __init__(self, plan: Plan) -> None:
        self.plan = plan


def shares_limits(structure: ModelStructure) -> bool:
    """Whether anything but lines ties the nodes together: a limit, a relation, a cascade or a reserve."""
    home = {name: getattr(asset, "node", None) for name, asset in structure.assets.items()}
    sets = [[name for name, _ in limit.members] for limit in structure.limits]
    sets += [[relation.plant, relation.other] for relation in structure.relations]
    sets += [[hydro.name, *hydro.above] for hydro in structure.hydros]
    spans_nodes = any(len({home[name] for name in names if name in home}) > 1 for names in sets)
    has_common_share = any(
        limit.quantity == "energy_share" and not limit.node for limit in structure.limits
    )
    has_common_reserve = any(reserve.node is None for reserve in structure.reserves)
    return spans_nodes or has_common_share or has_common_reserve or bool(structure.capped_periods)


def cap_shares_mt(problem: Problem) -> Array:
    """By node and period: its part of the CO2 cap, by its energy demand; 0 where there is no cap."""
    energy = problem.demand_mwh
    caps = np.where(np.isfinite(problem.co2_caps_mt), problem.co2_caps_mt, 0.0)
    return caps * energy / np.maximum(energy.sum(axis=0), 1e-12)


def _shared_out(problem: Problem, limit: Limit, group: list[int]) -> Limit:
    """A limit cut to the group's share of the demand of the nodes that it spans.

    A constraint is not, since its weights may be of either sign; a share follows the demand by itself.
    """
    if limit.source == "constraint" or limit.quantity == "energy_share" or limit.node:
        return limit
    structure = problem.structure
    assets: list[Any] = [structure.assets[name] for name, _ in limit.members]
    homes = (
        (asset.from_node, asset.to_node) if isinstance(asset, Line) else (asset.node,)
        for asset in assets
    )
    spanned = sorted({structure.node_index[node] for nodes in homes for node in nodes})
    demand = problem.demand_mwh[spanned, limit.period] + 1e-9
    share = float(demand[np.isin(spanned, group)].sum() / demand.sum()) or 1.0
    return replace(limit, at_least=limit.at_least * share, at_most=limit.at_most * share)


class Coalitions:
    """Each group has the lines between its members, or none at all."""

    def __init__(self, run: Run, with_lines: bool) -> None:
        self.run = run
        self.with_lines = with_lines
        self.structure = structure = run.problem.structure
        self.everyone = Group(range(len(structure.nodes)))
        self.costs: dict[Group, float] = {}
        self.plans: dict[Group, Plan] = {}  # of single nodes, and of them all
        self.cut_short = False
        self.are_tied = shares_limits(structure)
        # One transfer limit may span lines that lie in different islands of a group.
        self._sums_islands = not self.are_tied and not (
            with_lines and any(len(lines) > 1 for lines in structure.transfer_limits.values())
        )
        self.links = [
            Group(structure.node_index[node] for node in (line.from_node, line.to_node))
            for line in (structure.lines if with_lines else ())
        ]

    def alone(self) -> Array:
        return np.array([self.cost(Group([n])) for n in sorted(self.everyone)])

    def fair_split(self, samples: int) -> tuple[Array, Array]:
        """Each node's Shapley value, and its standard error."""
        count = len(self.everyone)
        if count <= EXACT_PLAYERS:
            return shapley(count, self.cost), np.zeros(count)
        return sampled_shapley(count, self.cost, max(samples, 2))

    def cost(self, group: Group) -> float:
        if group not in self.costs:
            island = self._island(group) if self._sums_islands else group
            self.costs[group] = (
                self._solve(group)
                if island == group
                else self.cost(island) + self.cost(group - island)
            )
        return self.costs[group]

    def _island(self, group: Group) -> Group:
        """The members that lines join to the first. Separate islands cost the sum of their costs."""
        island = Group([min(group)])
        while (
            grown := island.union(*(link for link in self.links if link <= group and link & island))
        ) != island:
            island = grown
        return island

    def _solve(self, group: Group) -> float:
        whole = self.run.problem
        members = sorted(group)
        total = 2 ** len(self.everyone) - 1 if len(self.everyone) <= EXACT_PLAYERS else None
        task = tr("Solving each group of nodes", "Resolviendo cada grupo de nodos")
        self.run.progress(task, len(self.costs), total)
        energy = whole.demand_mwh + 1e-9
        limits = tuple(_shared_out(whole, limit, members) for limit in whole.structure.limits)
        share = float(energy[members].sum() / energy.sum())
        reserves = tuple(
            reserve if reserve.node else replace(reserve, mw=share * reserve.mw)
            for reserve in whole.system.reserves
        )
        system = replace(whole.system, limits=limits, reserves=reserves)
        keys = {
            "nodes": tuple(self.structure.nodes[n] for n in members),
            "interconnected": self.with_lines,
        }
        problem = build_problem(system, whole.scenario.model_copy(update=keys))
        problem = replace(problem, cap_shares=energy[members].sum(axis=0) / energy.sum(axis=0))
        matrix = plan_model(problem).matrix
        solution = without_counterflows(problem, matrix, Solver(whole.scenario.solver).solve)[0]
        if not solution.found:
            raise NoPlanError((problem, matrix, solution))
        self.cut_short |= solution.status == "limit"
        if len(group) == 1 or group == self.everyone:
            self.plans[group] = (problem, matrix, solution)
        return solution.objective
