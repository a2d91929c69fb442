"""What a MW costs to add or to keep, in millions of present value."""

import numpy as np

from preprocess.common.units import MILLION_MW_PER_UNIT_KW, Array
from preprocess.problem.discounting import (
    Horizon,
    capital_recovery_factor,
    construction_interest_factor,
)
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Asset


def yearly_charge(rate: float, asset: Asset) -> float:
    """As a share of the overnight cost. Interest during construction is recovered, but needs no upkeep."""
    item = asset.investments[0]
    with_interest = construction_interest_factor(rate, asset.construction_years)
    return with_interest * capital_recovery_factor(rate, item.life_years) + item.fixed_om


def capacity_costs(structure: ModelStructure, horizon: Horizon, scales: Array) -> dict[str, Array]:
    """By investment, or by existing plant, and period; under the name of the Pyomo Param.

    `scales` multiplies the cost of each investment.
    """
    periods = structure.system.periods
    vintages = [period.investment_year for period in periods]
    price, fixed, paid_for = np.zeros((3, len(structure.investments), len(periods)))
    charge = np.zeros((len(structure.investments), 1))
    while_renewed = horizon.investment_weights()
    for i, item in enumerate(structure.investments):
        asset = structure.assets[item.asset]
        price[i] = [scales[i] * item.cost_per_kw.at(year) for year in vintages]
        fixed[i] = [asset.fixed_cost_kw_year.at(year) for year in vintages]
        charge[i] = yearly_charge(horizon.rate, asset)
        ends = structure.life_ends.get(i)
        paid_for[i] = horizon.investment_weights(ends) if ends else while_renewed
    upkeep = [
        [plant.fixed_cost_kw_year.at(year) for year in structure.years]
        for plant in structure.existing_with_fixed_cost
    ]
    per_kw = {
        "investment_price": price,  # what is paid out, undiscounted, which budgets count
        "investment_cost": price * charge * paid_for,
        "added_fixed_cost": fixed * paid_for,
        "existing_fixed_cost": np.reshape(upkeep, (-1, len(periods))) * horizon.service_weights(),
    }
    return {name: MILLION_MW_PER_UNIT_KW * cost for name, cost in per_kw.items()}
