"""Prices, from the duals."""

import numpy as np
import pandas as pd

from model.lp.operation.lines import congestion_rents
from model.solvers.matrix import Matrix
from model.tidy import by_case, case_axis, period_axis, tidy
from preprocess.common.units import KW_PER_MW, MILLION, Array
from preprocess.problem.problem import Problem


def dual_parts(problem: Problem, matrix: Matrix, duals: Array) -> dict[str, Array]:
    """What a MW supplied would save through each row that it enters: millions, by period, node and case."""
    system = problem.system
    sizes = (len(problem.structure.nodes), len(system.periods), len(system.hydrologies))
    peaks = (len(system.peaks),)

    def dense(name: str, *rest: int) -> Array:
        return matrix.rows[name].dense(duals, *sizes[:2], *(sizes[2], *rest) if rest else peaks)

    energy = dense("energy_balance", len(system.timeline))
    seasons, shares = system.timeline.season, system.timeline.share
    own_energy = dense("self_supply_energy", len(system.seasons))[..., seasons] * shares
    return {
        "balance": by_case(dense("capacity_balance"), energy),
        "own_peak_cover": by_case(
            dense("own_peak_cover") + network_duals(problem, matrix, duals), 0 * energy
        ),
        "self_supply": by_case(dense("self_supply_capacity"), own_energy),
    }


def network_duals(problem: Problem, matrix: Matrix, duals: Array) -> Array:
    """By node, period and peak: a MW at any node stands behind the peaks of all that it is connected to."""
    structure = problem.structure
    sizes = (len(structure.years), len(problem.system.peaks))
    by_network = matrix.rows["network_peak_cover"].dense(duals, len(structure.networks), *sizes)
    by_node = np.zeros((len(structure.nodes), *sizes))
    for nodes, dual in zip(structure.networks, by_network, strict=True):
        by_node[list(nodes)] += dual
    return by_node


def carbon_prices(problem: Problem, matrix: Matrix, duals: Array) -> Array:
    """By period: the millions of present value at which the duals price a Mt a year of the cap."""
    return -matrix.rows["co2_cap"].dense(duals, len(problem.system.periods))


def price_table(problem: Problem, matrix: Matrix, duals: Array) -> pd.DataFrame:
    system = problem.system
    hours = [
        step * (h.probability or 1.0) for h in system.hydrologies for step in system.timeline.hours
    ]
    peaks = len(system.peaks)
    scale = MILLION / problem.weights[:, None, None] / np.array([KW_PER_MW] * peaks + hours)
    parts = {
        f"{name}_part": part * scale for name, part in dual_parts(problem, matrix, duals).items()
    }
    return tidy(
        [period_axis(system), {"node": problem.structure.nodes}, case_axis(system)],
        price=sum(parts.values()),
        unit=np.array(["per kW-year"] * peaks + ["per MWh"] * len(hours), dtype=object),
        **parts,
        basis="integers_fixed" if matrix.integer.any() else "lp",
    )


def reserve_prices(problem: Problem, matrix: Matrix, duals: Array) -> Array:
    """By period, reserve, hydrology and step: what a MW less of it would save in an hour."""
    system = problem.system
    hours = np.outer([h.probability or 1.0 for h in system.hydrologies], system.timeline.hours)
    sizes = (len(problem.structure.reserves), len(system.periods), *hours.shape)
    by_period = matrix.rows["operating_reserve"].dense(duals, *sizes).swapaxes(0, 1)
    return np.asarray(by_period * MILLION / problem.weights[:, None, None, None] / hours)


def with_rents(flows: pd.DataFrame, problem: Problem, matrix: Matrix, duals: Array) -> pd.DataFrame:
    """The table flows, with each block's congestion rent in a year, not discounted."""
    structure, system = problem.structure, problem.system
    chances = np.repeat([h.probability or 1.0 for h in system.hydrologies], len(system.timeline))
    # Millions for a MW all through a block, by period, node and case:
    worth = dual_parts(problem, matrix, duals)["balance"] / problem.weights[:, None, None]
    worth /= np.append([np.nan] * len(system.peaks), chances)
    net_mw = np.reshape(flows.flow_mw, (len(worth), len(structure.lines), worth.shape[2]))
    rents = congestion_rents(structure, net_mw.clip(min=0), (-net_mw).clip(min=0), worth)
    return flows.assign(rent_million=rents.ravel().round(9) + 0.0)
