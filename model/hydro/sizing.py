"""hydro size: the capacity at which a plant's worth most exceeds its cost.

The plant takes prices as given. At each size it is operated by the LP's own hydro equations, so its
reservoir moves energy to the dear seasons and blocks just as it would in the plan.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from model.hydro.options import Tariff, by_season
from model.hydro.stages import BREAKPOINT_COLUMNS, breakpoint_rows, mean_energy_gwh
from model.lp.compiled import plan_model
from model.plan.run import Run
from model.plan.tables.inputs import estimate_table, labels_of
from model.plan.tables.prices import dual_parts
from model.results import Results, input_notes, make_results
from model.solvers.highs import Solver
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.common.progress import Progress, no_progress
from preprocess.common.units import KW_PER_MW, MILLION, MILLION_MW_PER_UNIT_KW, Array
from preprocess.problem.capacity_costs import yearly_charge
from preprocess.problem.discounting import Horizon
from preprocess.problem.problem import build_problem
from preprocess.study import commands
from preprocess.study.scenario import Scenario
from preprocess.system.hydro_study import HydroStudy
from preprocess.system.system import System


def size_plant(
    scenario: Scenario,
    plant: str | None = None,
    energy_price: Tariff | None = None,
    firm_price: float | None = None,
    progress: Progress = no_progress,
) -> Results:
    """At the tariffs if either is given, and else at the prices of the scenario's plan."""
    study = HydroStudy(scenario)
    name = study.one_plant(plant)
    rate = scenario.discount_rate
    at_tariffs = energy_price is not None or firm_price is not None
    system = study.lone_system(name, typical_year=at_tariffs)
    (hydro,) = system.hydros
    if at_tariffs:
        prices = _tariff_prices(system, energy_price or 0.0, firm_price or 0.0)
        cost_weights = np.ones(1)
    else:
        prices = _plan_prices(study, scenario, hydro.node, progress)
        cost_weights = Horizon(system.periods, rate, scenario.years_after).investment_weights()
    allowed = np.array(
        [hydro.can_grow(period.first_year, period.last_year) for period in system.periods]
    )
    if not allowed.any():
        why = tr(
            f"{quoted(name)} cannot be built in any period.",
            f"{quoted(name)} no se puede construir en ningún período.",
        )
        raise InputError(hydro.origin.notice(hydro.first_year_set_by, why))
    curve = hydro.curve
    worth = _worth(system, scenario, prices)
    # By size and period of entry: the worth from then on, and the cost of building then.
    value = (worth - worth[0])[1:, ::-1].cumsum(axis=1)[:, ::-1]
    charge = yearly_charge(rate, hydro)
    fixed = [hydro.fixed_cost_kw_year.at(period.investment_year) for period in system.periods]
    upkeep = MILLION_MW_PER_UNIT_KW * np.outer(hydro.widths_mw.cumsum(), fixed)
    cost = (charge * curve.cost_million[1:, None] + upkeep) * cost_weights
    entry = np.where(allowed, value - cost, -np.inf).argmax(axis=1)
    at = (np.arange(len(entry)), entry)
    sizes = pd.DataFrame(
        {
            "capacity_mw": curve.sizes_mw[1:],
            "firm_mw": curve.firm_mw[1:],
            "energy_gwh": mean_energy_gwh(study, curve.energy_gwh)[1:],
            "cost_million": curve.cost_million[1:],
            "value_million": value[at],
            "charge_million": cost[at],
            "net_million": (value - cost)[at],
            "period": None if at_tariffs else [system.periods[p].name for p in entry],
        }
    )
    best = int(sizes.net_million.idxmax())
    warnings = [*study.warnings, *curve.notices, *_advice(sizes, best, name)]
    offered = breakpoint_rows(
        name,
        *(sizes[column].to_numpy() for column in ("capacity_mw", "energy_gwh", "cost_million")),
    )
    figures = {
        "plant": name,
        **sizes.iloc[best].to_dict(),
        "prices_from": "tariffs" if at_tariffs else "plan",
        "discount_rate": rate,
        **input_notes(
            study.info,
            scenario,
            commands.SIZE if at_tariffs else commands.SIZE | commands.SIZE_IN_PLAN,
            from_plan=not at_tariffs,
        ),
    }
    tables = {
        "sizes": sizes,
        "breakpoints": pd.DataFrame(offered, columns=BREAKPOINT_COLUMNS),
        "estimates": estimate_table(study.info),
        **labels_of(study.info),
    }
    return make_results("hydro size", figures, tables, warnings)


def _advice(sizes: pd.DataFrame, best: int, name: str) -> list[Notice]:
    if sizes.net_million[best] < -1e-6 * sizes.charge_million[best]:
        why = tr(
            "At these prices no size pays for itself.", "A estos precios ningún tamaño se paga."
        )
        return [Notice(name, why)]
    why = tr(
        "The best size is at an end of the sizes that have a cost.",
        "El mejor tamaño está en un extremo de los tamaños con costo.",
    )
    fix = tr("Add sizes beyond it to hydro_sizes.", "Agregue tamaños más allá en tamaños_hidro.")
    return [Notice(name, why, fix)] if best in (0, len(sizes) - 1) else []


def _tariff_prices(system: System, energy_price: Tariff, firm_price: float) -> Array:
    """Millions a year for a MW, by period and case."""
    prices = by_season(energy_price, system.seasons, "--energy-price")
    hours = np.outer(system.typed_probabilities, system.timeline.hours)
    energy = (hours * np.array(prices)[system.timeline.season]).ravel()
    # With credits by season, each season earns its share of the year's price.
    hours = system.timeline.season_hours[: len(system.peaks)]
    return np.array([[*(firm_price * KW_PER_MW * hours / hours.sum()), *energy]]) / MILLION


def _plan_prices(
    study: HydroStudy, scenario: Scenario, node: str | None, progress: Progress
) -> Array:
    """Millions of present value for a MW, by period and case."""
    fix = tr("Give --energy-price and --firm-price.", "Indique --energy-price y --firm-price.")
    if study.has_demand:
        run = Run(scenario, progress)
        if (optimum := run.solve()).found and node in run.problem.structure.nodes:
            parts = dual_parts(run.problem, run.matrix, optimum.duals)
            return np.sum(list(parts.values()), axis=0)[:, run.problem.structure.node_index[node]]
    why = tr(
        "There is no plan for the plant's node to take prices from.",
        "No hay un plan del nodo de la central del cual tomar precios.",
    )
    raise InputError.at(scenario.study.name, why, fix)


def _worth(system: System, scenario: Scenario, prices: Array) -> Array:
    """By size and period: the most that the plant earns, alone at a node with no demand."""
    (hydro,), periods = system.hydros, system.periods
    keys = {key: getattr(scenario, key) for key in ("study", "usable_storage", "shared_transfer")}
    matrix = plan_model(build_problem(system, Scenario(**keys))).matrix
    capacity = matrix.rows["capacity_balance"].positions
    energy = matrix.rows["energy_balance"].positions
    rows = np.column_stack([family.reshape(len(periods), -1) for family in (capacity, energy)])
    earning = np.zeros(len(matrix.row_lower))
    earning[rows] = prices
    matrix = replace(
        matrix,
        cost=-np.bincount(
            matrix.indices, matrix.values * earning[matrix.entry_rows], len(matrix.cost)
        ).astype(float),
    )
    matrix = matrix.changed("upper", matrix.columns["added"].positions, np.inf)  # in any year
    built = matrix.columns["built"]
    stages = np.arange(len(hydro.investments))
    solver = Solver()
    worth = []
    for size in range(len(stages) + 1):
        x = np.zeros(len(matrix.cost))
        x[built.positions] = (hydro.widths_mw * (stages < size))[built.keys[:, 0]]
        solution = solver.solve(matrix.fixed(built.positions, x))
        if not solution.found:
            why = tr(
                f"At {hydro.curve.sizes_mw[size]:g} MW the river cannot keep min_hydro_hours.",
                f"Con {hydro.curve.sizes_mw[size]:g} MW el río no alcanza para horas_mínimas_hidro.",
            )
            fix = tr("Leave such sizes out of hydro_sizes.", "Quite esos tamaños de tamaños_hidro.")
            raise InputError.at(hydro.name, why, fix)
        worth.append((matrix.activity(solution.values)[rows] * prices).sum(axis=1))
    return np.array(worth)
