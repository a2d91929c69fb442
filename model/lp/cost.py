"""The objective: discounted cost, in millions."""

import pyomo.core as pyo

from model.lp.builder import Builder, total


def add_cost(lp: Builder) -> None:
    # sum of investment_cost x added + sum of probability x hours x running_cost x generation
    # running_cost is w(p) x the unit cost
    model = lp.model
    terms = [model.investment_cost[key] * added for key, added in model.added.items()]
    for (g, p, h, t), output in model.generation.items():
        if probability := lp.system.hydrologies[h].probability:
            terms.append(probability * lp.hours[t] * model.running_cost[g, p] * output)
    model.cost = pyo.Objective(expr=total(terms))
