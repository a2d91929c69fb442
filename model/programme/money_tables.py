"""A programme's money and supply, year by year. Nothing here is discounted."""

from collections import defaultdict

import numpy as np
import pandas as pd

from model.lp.investment.capacity import CAPACITY_COSTS
from model.lp.solved import Solved
from model.tidy import table_of
from preprocess.common.calendar import CAPACITY
from preprocess.common.units import KW_PER_MW, MILLION, MILLION_MW_PER_UNIT_KW, MWH_PER_GWH, Array
from preprocess.problem.capacity_costs import yearly_charge
from preprocess.problem.problem import Problem

Tables = dict[str, pd.DataFrame]


def outlays(solved: Solved) -> pd.DataFrame:
    """By year and work: its overnight cost, spread evenly over the years before it enters."""
    structure = solved.structure
    costs = solved.added_mw * solved.problem.parameters["investment_price"]
    rows = []
    for name, items in structure.projects.items():
        item, years = structure.investments[items[0]], structure.assets[name].construction_years
        for year, cost in zip(
            structure.years, costs[structure.with_parts(items)].sum(axis=0), strict=True
        ):
            spent_in = range(year - years, year) if years else [year]
            labels = (name, item.node, item.technology, year)
            rows += [(due, *labels, cost / len(spent_in)) for due in spent_in if cost > 1e-9]
    return table_of(
        "year asset node technology entry_year investment_million",
        sorted(rows, key=lambda row: row[0]),
    )


def spending(solved: Solved, tables: Tables) -> pd.DataFrame:
    """By year and node, where lines have none. The annuities repay the investment, with its interest."""
    problem, structure = solved.problem, solved.structure
    sums: dict[tuple[int, str | None], Array] = defaultdict(lambda: np.zeros(4))
    for row in tables["outlays"].itertuples():
        sums[row.year, _node(row.node)][0] += row.investment_million
    for i, p in np.argwhere(solved.added_mw > 0).tolist():
        item, mw = structure.investments[i], solved.added_mw[i, p]
        asset, price = (
            structure.assets[item.asset],
            problem.parameters["investment_price"][i, p] * mw,
        )
        annuity = price * (yearly_charge(problem.scenario.discount_rate, asset) - item.fixed_om)
        fixed = asset.fixed_cost_kw_year.at(structure.years[p]) * MILLION_MW_PER_UNIT_KW * mw
        end = structure.life_ends[i][p] if i in structure.life_ends else None
        for year in structure.years[p:end]:
            sums[year, item.node] += (0, fixed + price * item.fixed_om, 0, annuity)
    for plant in structure.existing_with_fixed_cost:
        for year, mw in zip(structure.years, solved.existing_mw(plant), strict=True):
            sums[year, plant.node][1] += (
                plant.fixed_cost_kw_year.at(year) * MILLION_MW_PER_UNIT_KW * mw
            )
    period = {period.name: p for p, period in enumerate(solved.system.periods)}
    for row in tables["costs"][~tables["costs"].kind.isin(CAPACITY_COSTS)].itertuples():
        p = period[row.period]
        running = getattr(row, "running_million", row.cost_million / problem.weights[p])
        sums[structure.years[p], _node(row.node)][2] += running
    order = {node: n for n, node in enumerate((*structure.nodes, None))}
    rows = [(*key, *sums[key]) for key in sorted(sums, key=lambda key: (key[0], order[key[1]]))]
    return table_of(
        "year node investment_million fixed_million running_million annuity_million", rows
    )


def _node(name: object) -> str | None:
    return name if isinstance(name, str) else None


def supply(solved: Solved, tables: Tables) -> pd.DataFrame:
    """By year and node, in the mean of the hydrologies. The whole system has no node.

    The renewable share is of what the plants generate. Net imports are a share of the demand.
    """
    structure, system = solved.structure, solved.system
    chance = dict(zip((h.name for h in system.hydrologies), system.probabilities, strict=True))

    def gwh(frame: pd.DataFrame, mw: pd.Series) -> Array:
        energy = (mw * frame.hours * frame.condition.map(chance).astype(float)).fillna(
            0.0
        ) / MWH_PER_GWH
        sums = energy.groupby([frame.period, frame.node]).sum().to_dict()
        by_node = np.array(
            [[sums.get((p.name, n), 0.0) for n in structure.nodes] for p in system.periods]
        )
        return np.column_stack([by_node.sum(axis=1), by_node])

    made, balance = tables["generation"], tables["balance"]
    is_plant = ~made.plant.isin(
        [plant.name for plant in structure.plants if plant.kind == "storage"]
    )
    generated = gwh(made, made.mw * is_plant)
    renewable = gwh(
        made, made.mw * (is_plant & made.technology.isin(solved.structure.renewable_technologies))
    )
    demand, imports = (
        gwh(balance, balance.demand_mw),
        gwh(balance, balance.imports_mw - balance.exports_mw),
    )
    imports[:, 0] = 0.0  # what the nodes take from one another comes to the losses
    imports += gwh(balance, balance.bought_mw - balance.sold_mw)
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.stack([demand, renewable / generated, imports / demand], axis=-1)
    rows = [
        (year, node, *np.nan_to_num(shares[p, n], nan=np.nan, posinf=np.nan, neginf=np.nan))
        for p, year in enumerate(structure.years)
        for n, node in enumerate((None, *structure.nodes))
    ]
    return table_of("year node demand_gwh renewable_share import_share", rows)


def year_table(tables: Tables) -> pd.DataFrame:
    """The whole system. A year's cost is its annuities, fixed costs and running costs."""
    years = (
        tables["supply"][tables["supply"].node.isna()].drop(columns="node").reset_index(drop=True)
    )
    money = (
        tables["spending"]
        .drop(columns="node")
        .groupby("year")
        .sum()
        .reindex(years.year, fill_value=0.0)
    )
    years = years.join(money, on="year")
    cost = years.annuity_million + years.fixed_million + years.running_million
    per_mwh = cost * MILLION / (years.demand_gwh.where(years.demand_gwh > 0) * MWH_PER_GWH)
    return years.assign(cost_million=cost, cost_per_mwh=per_mwh)


def marginal_costs(problem: Problem, prices: pd.DataFrame, perfect_mw: Array) -> pd.DataFrame:
    """From the relaxation's prices, and its worth of a perfect MW by year and node.

    The cost per MWh is that of more demand of the same shape. It leaves out what that asks of reliability,
    which the cost per kW-year of peak gives.
    """
    system, structure = problem.system, problem.structure
    shape = len(structure.years), len(structure.nodes), -1
    at_peak = prices.price[prices.condition == CAPACITY].to_numpy().reshape(shape).sum(axis=2)
    per_mwh = (
        prices.price[prices.condition != CAPACITY]
        .to_numpy()
        .reshape(*shape[:2], len(system.hydrologies), -1)
    )
    mwh = (problem.parameters["load_mw"] * system.timeline.hours).swapaxes(0, 1)
    # A hydrology of probability 0 has its price for a MWh in full, and not by its chance.
    chances = np.where(system.typed_probabilities > 0, system.typed_probabilities, 1.0)
    energy = np.einsum("pnht,h,pnt->pn", per_mwh, chances, mwh) / mwh.sum(axis=2).clip(min=1e-12)
    capacity = at_peak + perfect_mw * MILLION / KW_PER_MW / problem.weights[:, None]
    rows = [
        (year, node, energy[p, n], capacity[p, n])
        for p, year in enumerate(structure.years)
        for n, node in enumerate(structure.nodes)
    ]
    return table_of("year node energy_per_mwh capacity_per_kw_year", rows)
