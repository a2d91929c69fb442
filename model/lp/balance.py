"""What each node must be supplied with in each period."""

from itertools import product

from model.lp.builder import Builder, total


def add_balances(lp: Builder) -> None:
    # firm + net imports >= (1 + reserve_margin) x coincidence x peak
    # firm + what the lines can bring >= (1 + reserve_margin) x peak
    # generation - charging + net imports >= load
    capacity = lp.constraints("capacity_balance", "node period")
    own_peak = lp.constraints("own_peak_cover", "node period")
    energy = lp.constraints("energy_balance", "node period hydrology slice")
    model = lp.model
    for n, p in product(range(len(lp.shape.nodes)), lp.periods):
        capacity[n, p] = total(lp.firm[n, p] + lp.peak_imports[n, p]) >= model.required_mw[n, p]
        if lp.shape.own_peak_cover and lp.shape.linked[n]:
            own_peak[n, p] = (
                total(lp.firm[n, p] + lp.import_capacity[n, p]) >= model.own_peak_mw[n, p]
            )
        for h, t in product(lp.hydrologies, lp.slices):
            energy[n, p, h, t] = (
                total(lp.supply[n, p, h, t] + lp.imports[n, p, h, t]) >= model.load_mw[n, p, t]
            )
    _self_supply(lp)


def _self_supply(lp: Builder) -> None:
    # firm >= share x the capacity balance's right-hand side
    # own generation - charging >= share x load, both as means over the season
    capacity = lp.constraints("self_supply_capacity", "node period")
    energy = lp.constraints("self_supply_energy", "node period hydrology season")
    model = lp.model
    for condition, n, p in product(lp.shape.self_supplied, range(len(lp.shape.nodes)), lp.periods):
        share, h = model.self_supply_share[condition], condition - 1
        if condition == 0:
            capacity[n, p] = total(lp.firm[n, p]) >= share * model.required_mw[n, p]
            continue
        for s, season in enumerate(lp.system.seasons):
            weights = {t: lp.hours[t] / season.hours for t in lp.slices_of[s]}
            own = [weight * term for t, weight in weights.items() for term in lp.supply[n, p, h, t]]
            load = sum(weight * model.load_mw[n, p, t] for t, weight in weights.items())
            energy[n, p, h, s] = total(own) >= share * load
