"""What a solved stage did, in the planner's terms. Energy is in GWh, and money in millions.

It is worked out from the inputs and not from the LP's rows, so that its balances check those rows.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from model.solvers.sddp.policy import Operated
from model.yearly.operate.stages import SeasonModel
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.units import MILLION, MWH_PER_GWH, TONNES_PER_MT, Array

_TOLERANCE = 1e-6  # on a balance, as a share of its terms


@dataclass(frozen=True, eq=False)
class Reading:
    """Every array goes first by case."""

    water: dict[str, Array]  # the terms of each hydro plant's balance
    energy: dict[str, Array]  # the terms of each node's balance
    plants_gwh: Array
    charging_gwh: Array  # by plant
    beyond_gwh: Array  # by node: what is not served, beyond the last tier
    marginal_cost_mwh: Array  # by node: the mean over the season's hours
    costs: dict[str, Array]  # by kind
    emissions_mt: Array


class _Sums:
    def __init__(self, model: SeasonModel, done: Operated) -> None:
        self.model = model
        self.done = done
        self.gwh_per_mw = (
            np.array([part.hours for part in model.problem.system.slices]) / MWH_PER_GWH
        )
        self.nodes = np.array(model.problem.shape.nodes, dtype=object)

    def __call__(self, name: str, items: int, direction: int | None = None) -> Array:
        """GWh by case and the family's first index."""
        family = self.model.layout.columns[name]
        weights = (
            self.gwh_per_mw[family.keys[:, 3]]
            if "slice" in family.axes
            else np.ones(len(family.keys))
        )
        if direction is not None:
            weights = weights * (family.keys[:, 4] == direction)
        adds = sparse.csr_array(
            (weights, (family.positions, family.keys[:, 0])), (self.done.values.shape[1], items)
        )
        return np.asarray(self.done.values @ adds)

    def at_nodes(self, gwh: Array, nodes: list[str]) -> Array:
        return np.asarray(gwh @ np.equal.outer(np.array(nodes, dtype=object), self.nodes))


def read(model: SeasonModel, done: Operated) -> Reading:
    problem, shape, sums = model.problem, model.problem.shape, _Sums(model, done)
    water = _water(model, sums)
    plants = sums("generation", len(shape.plants))
    charging = sums("charge", len(shape.plants))
    unserved = sums("unserved", len(shape.deficit))
    bought, sold = sums("bought", len(shape.markets)), sums("sold", len(shape.markets))
    in_season = sums.gwh_per_mw * [part.season == model.s for part in problem.system.slices]
    homes = [own.node for own in shape.plants]
    tiers, markets = [own.node for own in shape.deficit], [own.node for own in shape.markets]
    supply = {
        "hydro_gwh": sums.at_nodes(water["generated_gwh"], [own.node for own in shape.hydros]),
        "other_plants_gwh": sums.at_nodes(plants, homes),
        "imports_gwh": _traded(model, sums, arriving=True),
        "bought_gwh": sums.at_nodes(bought, markets),
        "unserved_gwh": sums.at_nodes(unserved, tiers),
    }
    demand = {
        "load_gwh": np.tile(problem.parameters["load_mw"][:, 0] @ in_season, (len(plants), 1)),
        "charging_gwh": sums.at_nodes(charging, homes),
        "exports_gwh": _traded(model, sums, arriving=False),
        "sold_gwh": sums.at_nodes(sold, markets),
    }
    per_gwh = MWH_PER_GWH / MILLION
    costs = {kind: plants @ own[:, 0] * per_gwh for kind, own in problem.unit_costs.items()} | {
        "purchases": bought @ problem.market_values("import_price")[:, 0] * per_gwh,
        "sales": -sold @ problem.market_values("export_price")[:, 0] * per_gwh,
        "deficit": unserved @ [tier.cost_mwh for tier in shape.deficit] * per_gwh,
    }
    if shape.least_outputs:
        lacking = sums("hydro_least_lacking", len(shape.hydros)).sum(axis=1)
        costs["least_output"] = lacking * problem.least_output_cost_mwh * per_gwh
    _check(sum(costs.values()) - done.costs, sum(map(np.abs, costs.values())), both_ways=True)
    balance = model.layout.rows["energy_balance"]
    duals = done.duals[:, balance.positions] @ np.equal.outer(
        balance.keys[:, 0], range(len(shape.nodes))
    )
    return Reading(
        water,
        supply | demand | {"surplus_gwh": _left_over(list(supply.values()), list(demand.values()))},
        plants,
        charging,
        sums.at_nodes(unserved * model.is_beyond, tiers),
        (duals * MILLION / problem.system.seasons[model.s].hours).round(2),
        costs,
        plants @ [own.co2_t_mwh() for own in shape.plants] * MWH_PER_GWH / TONNES_PER_MT,
    )


def _water(model: SeasonModel, sums: _Sums) -> dict[str, Array]:
    # opening + inflow + from above = generated + lost + spilled + closing
    hydros, outcomes = model.problem.shape.hydros, sums.done.outcomes
    opening, closing = sums("opening_level", len(hydros)), sums("level", len(hydros))
    gross, shaped = sums("hydro_gross", len(hydros)), sums("hydro_output", len(hydros))
    net_factor = np.array([own.net_factor for own in model.problem.system.hydrologies])[
        outcomes, None
    ]
    inflow, from_above = np.zeros((2, *gross.shape))
    position = {own.name: k for k, own in enumerate(hydros)}
    for k, hydro in enumerate(hydros):
        if model.fleet.serves(hydro):
            size_mw, curve = model.fleet.installed(hydro), hydro.curve
            river = curve.at_size(curve.energy_gwh, size_mw) + curve.flood_at(size_mw)
            inflow[:, k] = river[outcomes, model.s]
            for upper, ratio in (
                (position[name], own) for name, own in hydro.above.items() if name in position
            ):
                from_above[:, k] += ratio * (opening[:, upper] - closing[:, upper])
    is_shaped = np.array([bool(dam.curve.storage_gwh or dam.is_bounded) for dam in hydros], bool)
    generated = np.where(is_shaped, shaped, net_factor * gross)
    lost = (1 - net_factor) * gross
    return {
        "opening_gwh": opening,
        "inflow_gwh": inflow,
        "from_above_gwh": from_above,
        "generated_gwh": generated,
        "lost_gwh": lost,
        "spilled_gwh": _left_over([opening, inflow, from_above], [generated, lost, closing]),
        "closing_gwh": closing,
    }


def _traded(model: SeasonModel, sums: _Sums, arriving: bool) -> Array:
    lines = model.problem.shape.lines
    ends = [own.from_node for own in lines], [own.to_node for own in lines]
    share = [1 - own.loss * arriving for own in lines]
    forward, backward = (
        sums.at_nodes(sums("flow", len(lines), way) * share, ends[way ^ arriving]) for way in (0, 1)
    )
    return forward + backward


def _left_over(sources: list[Array], uses: list[Array]) -> Array:
    left = np.sum(sources, axis=0) - np.sum(uses, axis=0)
    size = np.abs([*sources, *uses]).sum(axis=0)
    _check(left, size)
    return np.where(left > 1e-9 * (1 + size), left, 0.0)


def _check(left: Array, size: Array | int, both_ways: bool = False) -> None:
    if ((np.abs(left) if both_ways else -left) > _TOLERANCE * (1 + size)).any():
        raise unreliable()


def unreliable() -> InputError:
    why = tr(
        "The solver gave no answer that holds up for one of the stages.",
        "El optimizador no dio una respuesta confiable para una de las etapas.",
    )
    fix = tr(
        "Look for values that are far too large or small.",
        "Busque valores demasiado grandes o pequeños.",
    )
    return InputError(Notice("HiGHS", why, fix))
