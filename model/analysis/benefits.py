"""What interconnection saves, who gains at marginal prices, and a fair way to share the cost."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from model.analysis.coalitions import Coalitions, NoPlanError, cap_shares_mt
from model.analysis.sharing import EXACT_PLAYERS, Group, nearest_stable
from model.lp.investment.capacity import plan_table
from model.lp.operation.lines import covers_mw, flows_mw
from model.lp.operation.plants import emitted_tonnes
from model.lp.solved import Solved
from model.plan.run import Run
from model.plan.settle import settle_operation
from model.plan.tables.inputs import estimate_table
from model.plan.tables.plan import cost_table, firm_mw
from model.plan.tables.prices import carbon_prices, dual_parts, network_duals
from model.results import Results
from model.solvers.matrix import Solution
from model.tidy import table_of
from preprocess.common.errors import InputError, Notice, refuse
from preprocess.common.language import tr
from preprocess.common.names import listing
from preprocess.common.progress import Progress, no_progress
from preprocess.common.units import TONNES_PER_MT, Array
from preprocess.problem.problem import Problem
from preprocess.study.scenario import Scenario


def _forced_across_nodes(problem: Problem) -> Iterator[Notice]:
    """Each group of nodes is planned on its own, and nothing says which would build those MW."""
    structure = problem.structure
    for name in structure.forced_in:
        homes = {structure.investments[i].node for i in structure.investments_named(name)}
        if len(homes) > 1 or None in homes:
            why = tr(
                "These MW belong to no one node, so the nodes cannot be planned apart.",
                "Esos MW no son de un solo nodo, y entonces no se puede planificar cada uno aparte.",
            )
            fix = tr("Force only plants of one node.", "Exija solo centrales de un nodo.")
            yield Notice(problem.scenario.where(f"force_in_mw.{name}"), why, fix)


def share_benefits(
    scenario: Scenario, samples: int = 50, progress: Progress = no_progress
) -> Results:
    run = Run(scenario.model_copy(update={"interconnected": True}), progress)
    nodes = run.problem.structure.nodes
    if not run.problem.structure.lines:
        why = tr(
            "No line joins the scenario's nodes.", "Ninguna línea une los nodos del escenario."
        )
        raise InputError.at(
            scenario.study.name, why, tr("Add one to lines.", "Agregue una en líneas.")
        )
    refuse(_forced_across_nodes(run.problem))
    optimum = run.solve()
    if not optimum.found:
        return run.without_plan("benefits", optimum)
    solved = Solved(
        run.problem, run.matrix, settle_operation(run.problem, run.matrix, optimum, run.solver)
    )
    together = cost_table(solved)
    groups = Coalitions(run, with_lines=True)
    groups.costs[groups.everyone] = optimum.objective
    try:
        with run.step("solve", ""):
            alone = groups.alone()
            fair, error = groups.fair_split(samples)
            isolated, isolated_position, apart = _without_lines(run, groups, samples)
    except NoPlanError as failed:
        run.problem, run.matrix, solution = failed.plan
        named = listing(run.problem.structure.nodes)
        why = tr(
            f"The system has a plan, but {named} alone has none, so there is no cost to compare it with.",
            f"El sistema tiene plan, pero {named} por su cuenta no, y no hay un costo con el cual compararlo.",
        )
        return run.without_plan("benefits", solution, Notice("", why))
    tolerance = (1e-8 + (optimum.gap is not None) * scenario.solver.gap) * (
        1 + abs(optimum.objective)
    )
    stable, excess = nearest_stable(fair, groups.costs, tolerance)
    positions, lines = _settlement(solved, optimum, together)
    positions.insert(1, "isolated_million", isolated_position)
    positions["saving_million"] = isolated_position - positions.position_million
    positions["permits_million"] = positions.pop("permits_million")  # new columns go last
    rows = []
    for group, cost in groups.costs.items():
        members, at = " + ".join(nodes[n] for n in sorted(group)), list(group)
        rows.append((members, len(group), cost, fair[at].sum(), stable[at].sum()))
    coalitions = table_of("members size alone_million shapley_million stable_million", rows)
    coalitions["gain_by_leaving_million"] = coalitions.shapley_million - coalitions.alone_million
    coalitions["would_leave"] = coalitions.gain_by_leaving_million > tolerance
    shares = {
        "node": nodes,
        "isolated_million": isolated,
        "shapley_million": fair,
        "standard_error_million": error,
        "saving_million": isolated - fair,
        "stable_million": stable,
        "stable_saving_million": isolated - stable,
        "alone_million": alone,
        "shared_limits_million": alone - isolated,
    }
    figures = {
        "total_cost_million": optimum.objective,
        "isolated_million": float(isolated.sum()),
        "saving_million": float(isolated.sum() - optimum.objective),
        "shared_limits_million": float((alone - isolated).sum()) if groups.are_tied else None,
        "shapley_holds": not coalitions.would_leave.any(),
        "stable_split_exists": not excess,
        "least_excess_million": excess,
        "sampled": len(nodes) > EXACT_PLAYERS,
    }
    tables = {
        "savings": _by_kind(pd.concat(map(cost_table, apart)), together),
        "positions": positions,
        "line_accounts": lines,
        "shares": pd.DataFrame(shares),
        "coalitions": coalitions.sort_values("size", kind="stable", ignore_index=True),
        "plan": plan_table(solved),
        "isolated_plan": pd.concat(map(plan_table, apart), ignore_index=True),
        "estimates": estimate_table(run.problem.system.info),
    }
    status = "limit" if groups.cut_short or optimum.status == "limit" else "done"
    return run.results("benefits", status, figures, tables, *_shared_limit_notices(run, groups))


def _without_lines(run: Run, groups: Coalitions, samples: int) -> tuple[Array, Array, list[Solved]]:
    """What each node pays with no lines, by Shapley and at marginal prices; and the plans.

    The nodes still meet their common limits together, so that the lines get no credit for that.
    """
    if not groups.are_tied:
        alone = groups.alone()
        plans = [groups.plans[Group([n])] for n in range(len(alone))]
        return alone, alone, [Solved(p, m, solution.values) for p, m, solution in plans]
    unlinked = Coalitions(run, with_lines=False)
    unlinked.costs |= {group: cost for group, cost in groups.costs.items() if len(group) == 1}
    fair, _ = unlinked.fair_split(samples)
    groups.cut_short |= unlinked.cut_short
    problem, matrix, solution = unlinked.plans[unlinked.everyone]
    solved = Solved(problem, matrix, solution.values)
    return fair, _own_costs(solved, cost_table(solved)) + _permits(solved, solution), [solved]


def _own_costs(solved: Solved, costs: pd.DataFrame) -> Array:
    by_node = costs.groupby("node").cost_million.sum()
    return np.asarray(by_node.reindex(solved.structure.nodes, fill_value=0.0))


def _permits(solved: Solved, optimum: Solution) -> Array:
    """By node: what it pays, at the cap's shadow price, for emitting more than its part of the cap."""
    nodes = [plant.node for plant in solved.structure.plants]
    emitted = solved.at_nodes(nodes, emitted_tonnes(solved)) / TONNES_PER_MT
    prices = carbon_prices(solved.problem, solved.matrix, optimum.duals)
    return np.asarray((emitted - cap_shares_mt(solved.problem)) @ prices, dtype=float)


def _shared_limit_notices(run: Run, groups: Coalitions) -> Iterator[Notice]:
    if groups.are_tied:
        why = tr(
            "Limits, relations or cascades span nodes. The saving is the lines' alone: without "
            "lines, the nodes are taken to meet those together. A group on its own meets them with "
            "its own plants, and gets a share of any CO2 cap, group limit or target by its energy demand.",
            "Hay límites, relaciones o cascadas que abarcan varios nodos. El ahorro es solo el de las "
            "líneas: sin ellas, se supone que los nodos los cumplen juntos. Un grupo aislado los "
            "cumple con sus centrales, y recibe una parte del tope de CO2, de los límites de grupo y "
            "de las metas según su demanda de energía.",
        )
        yield Notice(run.problem.system.info.name, why)


def _by_kind(isolated: pd.DataFrame, integrated: pd.DataFrame) -> pd.DataFrame:
    def totals(costs: pd.DataFrame) -> pd.Series:
        return costs.cost_million.groupby(
            costs.kind.where(costs.node.notna() | (costs.kind == "reserve_shortage"), "lines"),
            sort=False,
        ).sum()

    table = pd.concat(
        {"isolated_million": totals(isolated), "integrated_million": totals(integrated)}, axis=1
    ).fillna(0.0)
    table["saving_million"] = table.isolated_million - table.integrated_million
    return table.rename_axis("kind").reset_index()


def _settlement(
    solved: Solved, optimum: Solution, costs: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each node buys from and sells to its lines at its own prices. Their two ends share the rest."""
    structure, matrix = solved.structure, solved.matrix
    forward, backward = flows_mw(solved)
    prices = dual_parts(solved.problem, matrix, optimum.duals)
    covers = covers_mw(solved)
    cover_prices = (
        matrix.rows["own_peak_cover"]
        .dense(optimum.duals, len(structure.nodes), len(structure.years), len(solved.system.peaks))
        .sum(axis=-1)
    )
    bought, sold, carried = np.zeros((3, len(structure.nodes)))
    accounts = []
    for j, line in enumerate(structure.lines):
        ends = [structure.node_index[node] for node in (line.from_node, line.to_node)]
        rent = 0.0
        flows = (forward[:, j], backward[:, j])
        for n, sent, received, cover in zip(ends, flows, flows[::-1], covers[j], strict=True):
            price = prices["balance"][:, n]
            paid = (1 - line.loss) * ((price * received).sum() + cover_prices[n] @ cover)
            bought[n] += paid
            sold[n] += (price * sent).sum()
            rent += paid - (price * sent).sum()
        cost = costs.cost_million[costs.asset == line.name].sum()
        carried[ends] += (cost - rent) / 2
        accounts.append((line.name, cost, rent, rent - cost))
    # The node with the highest peak also pays for the firm MW that the others hold behind its lines.
    behind = firm_mw(solved) * network_duals(solved.problem, matrix, optimum.duals)
    for p, nodes in (
        (p, list(n)) for p, networks in enumerate(structure.networks_in) for n in networks
    ):
        for c, peaks in enumerate(solved.problem.parameters["own_peak_mw"][nodes, p].T):
            highest = nodes[peaks.argmax()]
            others = [n for n in nodes if n != highest]
            sold[others] += behind[others, p, c]
            bought[highest] += behind[others, p, c].sum()
    local = _own_costs(solved, costs)
    permits = _permits(solved, optimum)
    positions = {
        "node": structure.nodes,
        "own_cost_million": local,
        "purchases_million": bought,
        "sales_million": sold,
        "lines_million": carried,
        "position_million": local + bought - sold + carried + permits,
        "permits_million": permits,
    }
    return pd.DataFrame(positions), table_of(
        "line cost_million congestion_rent_million surplus_million", accounts
    )
