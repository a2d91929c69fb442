"""A plan's result tables, gathered from what each topic of the model finds, and checked."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from model.lp.operation.plants import emitted_tonnes
from model.lp.solved import Solved
from model.lp.topic import Findings, cost_rows
from model.lp.topics import every_topic, injections, running_costs
from model.plan.savings import Savings
from model.plan.tables.hydro import hydro_tables
from model.plan.tables.inputs import day_tables, estimate_table
from model.plan.tables.outlook import outlook_tables
from model.plan.tables.prices import price_table, reserve_prices, with_rents
from model.plan.tables.targets import target_table, worst_miss
from model.solvers.elastic import has_slack
from model.solvers.matrix import Solution
from model.tidy import by_case, case_axis, case_hours, period_axis, tidy
from preprocess.common.calendar import CAPACITY
from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.units import MILLION, TONNES_PER_MT, Array

_TOLERANCE = 1e-6
_FIRST = ("plan", "costs", "generation", "flows", "balance", "reservoirs")


def quantity_tables(solved: Solved, optimum: Solution) -> dict[str, pd.DataFrame]:
    """What is built and how it runs, from the optimum's settled operation."""
    found = _findings(solved)
    tables = {
        **{name: table for topic in found for name, table in topic.tables.items()},
        "costs": _costs(solved, found),
        **_generation_and_balance(solved, found),
        "emissions": emission_table(solved),
        **outlook_tables(solved),
        "estimates": estimate_table(solved.system.info),
    }
    tables["targets"] = target_table(solved, tables)
    _verify(tables, found, optimum.objective, has_slack(solved.matrix))
    return {name: tables[name] for name in _FIRST} | tables


def explaining_tables(
    solved: Solved, optimum: Solution, quantities: dict[str, pd.DataFrame], savings: Savings
) -> dict[str, pd.DataFrame]:
    """The optimum's prices and what its limits cost, and how the model saw the rivers and the days."""
    problem, system = solved.problem, solved.system
    hydro = hydro_tables(
        problem.structure.hydros, system.seasons, system.hydrologies, system.years[-1]
    )
    stages_of = problem.structure.investments_of.items()
    scales = {name: problem.investment_scales[first] for name, (first, *_) in stages_of}
    hydro["stages"]["cost_per_kw"] *= hydro["stages"].plant.map(scales).astype(float)
    prices = reserve_prices(problem, solved.matrix, optimum.duals).ravel().round(9) + 0.0
    reserves = {"reserves": quantities["reserves"].assign(price=prices)} if len(prices) else {}
    return {
        "prices": price_table(problem, solved.matrix, optimum.duals),
        "flows": with_rents(quantities["flows"], problem, solved.matrix, optimum.duals),
        "binding": savings.table(),
        "emissions": emission_table(solved, savings.of_planners_limits("co2_cap_mt")),
        "targets": target_table(solved, quantities, savings.of_planners_limits("target")),
        **hydro,
        **reserves,
        **day_tables(system),
    }


def cost_table(solved: Solved) -> pd.DataFrame:
    return _costs(solved, _findings(solved))


def firm_mw(solved: Solved) -> Array:
    """By node, period and peak, with what markets give."""
    tables = _generation_and_balance(solved, _findings(solved))
    at_peak = tables["balance"][tables["balance"].condition == CAPACITY]
    sizes = (len(solved.structure.years), len(solved.structure.nodes), -1)
    return np.reshape((at_peak.supply_mw + at_peak.bought_mw).to_numpy(), sizes).swapaxes(0, 1)


def _findings(solved: Solved) -> list[Findings]:
    return [topic.findings(solved) for topic in every_topic()]


def _costs(solved: Solved, found: Sequence[Findings]) -> pd.DataFrame:
    frames = [frame for topic in found for frame in topic.costs]
    for kind, family, assets, per_mwh in running_costs(solved.problem):
        mwh = solved.expected_mwh(solved.by_step(family, len(per_mwh)))
        frames.append(
            cost_rows(solved, assets, kind, mwh * solved.problem.weights / MILLION * per_mwh)
        )
    costs = pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)
    keys = ["period", "node", "asset", "kind"]
    if costs.duplicated(keys).any():  # an enlarged plant's fixed costs, or several tiers of deficit
        return costs.groupby(keys, sort=False, dropna=False, as_index=False).sum()
    return costs


def _lacking_mw(solved: Solved) -> Array:
    """By period, node and case: a margin that is waived, and in an elastic model, load that even the tiers
    of deficit leave.
    """
    nodes, family = len(solved.structure.nodes), "below_energy_balance"
    shape = (
        nodes,
        len(solved.structure.years),
        len(solved.system.hydrologies),
        len(solved.system.timeline.hours),
    )
    in_steps = solved.by_step(family, nodes) if family in solved.matrix.columns else np.zeros(shape)
    return by_case(solved.by_peak("lacking_firm", nodes), in_steps)


def _generation_and_balance(solved: Solved, found: Sequence[Findings]) -> dict[str, pd.DataFrame]:
    structure = solved.structure
    system = solved.system
    given = solved.problem.parameters
    plants = structure.all_plants
    loads = np.repeat(given["load_mw"][:, :, None], len(system.hydrologies), axis=2)
    demand = by_case(given["required_mw"], loads)
    output, charge = np.zeros((2, len(demand), len(plants), demand.shape[2]))
    installed = np.zeros((len(demand), len(plants), 1))
    for index, plant in enumerate(plants):
        charge[:, index] = sum(topic.charge_mw.get(plant.name, 0.0) for topic in found)
        output[:, index] = sum(topic.output_mw.get(plant.name, 0.0) for topic in found)
        installed[:, index, 0] = solved.installed_mw(plant)
    nodes = [plant.node for plant in plants]
    supply = solved.at_nodes(nodes, output - charge)
    imports = sum(topic.imports_mw for topic in found)
    exports = sum(topic.exports_mw for topic in found)
    surplus = supply + imports - exports - demand
    others = dict.fromkeys(("bought_mw", "unserved_mw", "sold_mw"))  # any more come after these
    for term in injections(solved.problem):
        mw = others[f"{term.family}_mw"] = solved.at_nodes(term.nodes, term.by_case(solved))
        surplus += mw if term.is_supply else -mw
    lacking = _lacking_mw(solved)
    others["unserved_mw"] = lacking + (
        0 if others["unserved_mw"] is None else others["unserved_mw"]
    )
    surplus += lacking
    periods = period_axis(system)
    cases = case_axis(system)
    hours = case_hours(system)
    return {
        "generation": tidy(
            [periods, {"node": nodes, "plant": [plant.name for plant in plants]}, cases],
            installed > 1e-9,
            mw=output - charge,
            charge_mw=charge,
            hours=hours,
            technology=np.array([plant.technology for plant in plants], dtype=object)[:, None],
        ),
        "balance": tidy(
            [periods, {"node": structure.nodes}, cases],
            demand_mw=demand,
            supply_mw=supply,
            imports_mw=imports,
            exports_mw=exports,
            surplus_mw=surplus,
            hours=hours,
            **others,
        ),
    }


def emission_table(solved: Solved, savings: Mapping[int, float] | None = None) -> pd.DataFrame:
    """`savings` are by position in `Problem.limits`. Without them a cap's price is blank."""
    problem = solved.problem
    per_tonne = np.where(np.isfinite(problem.co2_caps_mt), np.nan, 0.0)
    for index, million in (savings or {}).items():
        per_tonne[problem.limits[index].period] = million * MILLION / TONNES_PER_MT
    return tidy(
        [period_axis(solved.system)],
        emissions_mt=emitted_tonnes(solved).sum(axis=0) / TONNES_PER_MT,
        cap_mt=np.where(np.isfinite(problem.co2_caps_mt), problem.co2_caps_mt, np.nan),
        shadow_price_per_t=per_tonne / problem.weights,
    )


def _verify(
    tables: dict[str, pd.DataFrame], found: Sequence[Findings], objective: float, is_elastic: bool
) -> None:
    """The tables are worked out from the inputs, apart from the LP's rows, and must agree with them.

    An elastic model may lack cover at the peak or miss a target, and says so itself.
    """
    balance = tables["balance"]
    balance = balance[balance.condition != CAPACITY] if is_elastic else balance
    scale = 1 + balance.demand_mw.max()
    checks = {
        tr("the costs do not sum to the objective", "los costos no suman el objetivo"): (
            abs(tables["costs"].cost_million.sum() - objective) / (1 + abs(objective))
        ),
        tr("a balance does not close", "un balance no cierra"): -balance.surplus_mw.min() / scale,
        tr("a target is missed", "una meta no se cumple"): 0
        if is_elastic
        else worst_miss(tables["targets"]),
        **{failure: mw / scale for topic in found for failure, mw in topic.errors_mw.items()},
    }
    for failure, error in checks.items():
        if not error <= _TOLERANCE:
            why = tr(
                f"The solution is withheld: {failure}.", f"No se entrega la solución: {failure}."
            )
            fix = tr(
                "Look for extreme values in the study; if there are none, this is a fault of the program.",
                "Busque valores extremos en el estudio; si no los hay, es un defecto del programa.",
            )
            raise InputError.at("HiGHS", why, fix)
