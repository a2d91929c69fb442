"""What a solved stage did, in the planner's terms. Energy is in GWh, and money in millions.

It is worked out from the inputs and not from the LP's rows, so that its balances check those rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from model.lp.topics import injections, running_costs
from model.operation.stages import SeasonModel
from model.solvers.sddp.policy import Operated
from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.units import MILLION, MWH_PER_GWH, TONNES_PER_MT, Array

# The columns of a node's balance. Those of any other injection come after them.
BALANCE = (
    *("hydro_gwh", "other_plants_gwh", "imports_gwh", "bought_gwh", "unserved_gwh"),
    *("load_gwh", "charging_gwh", "exports_gwh", "sold_gwh", "surplus_gwh"),
)
_TOLERANCE = 1e-6  # on a balance, as a share of its terms


@dataclass(frozen=True, eq=False)
class Reading:
    """Every array goes first by case."""

    water: dict[str, Array]  # the terms of each hydro plant's balance
    energy: dict[str, Array]  # the terms of each node's balance
    levels_gwh: Array  # by level of the stage's state, as it closes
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
        self.nodes = np.array(model.problem.structure.nodes, dtype=object)

    def __call__(self, name: str, items: int, direction: int | None = None) -> Array:
        """GWh by case and the family's first index."""
        family = self.model.layout.columns[name]
        weights = self.model.mwh(family) / MWH_PER_GWH
        if direction is not None:
            weights = weights * (family.keys[:, 4] == direction)
        adds = sparse.csr_array(
            (weights, (family.positions, family.keys[:, 0])), (self.done.values.shape[1], items)
        )
        return np.asarray(self.done.values @ adds)

    def at_nodes(self, gwh: Array, nodes: Sequence[str]) -> Array:
        return np.asarray(gwh @ np.equal.outer(np.array(nodes, dtype=object), self.nodes))


def read(model: SeasonModel, done: Operated) -> Reading:
    problem, structure, sums = model.problem, model.problem.structure, _Sums(model, done)
    water = _water(model, sums)
    plants = sums("generation", len(structure.plants))
    charging = sums("charge", len(structure.plants))
    unserved = sums("unserved", len(structure.deficit))
    in_season = problem.system.timeline.hours_by_season[model.s] / MWH_PER_GWH
    homes = [plant.node for plant in structure.plants]
    supply = {
        "hydro_gwh": sums.at_nodes(
            water["generated_gwh"], [hydro.node for hydro in structure.hydros]
        ),
        "other_plants_gwh": sums.at_nodes(plants, homes),
        "imports_gwh": _traded(model, sums, arriving=True),
    }
    demand = {
        "load_gwh": np.tile(problem.parameters["load_mw"][:, 0] @ in_season, (len(plants), 1)),
        "charging_gwh": sums.at_nodes(charging, homes),
        "exports_gwh": _traded(model, sums, arriving=False),
    }
    for family, nodes, is_supply, _ in injections(problem):
        side = supply if is_supply else demand
        side[f"{family}_gwh"] = sums.at_nodes(sums(family, len(nodes)), nodes)
    terms = supply | demand | {"surplus_gwh": _left_over([*supply.values()], [*demand.values()])}
    per_gwh, costs = MWH_PER_GWH / MILLION, dict[str, Array]()
    for kind, family, _, per_mwh in running_costs(problem):
        costs[kind] = costs.get(kind, 0) + sums(family, len(per_mwh)) @ per_mwh[:, 0] * per_gwh
    if structure.least_outputs:
        lacking = sums("hydro_least_lacking", len(structure.hydros)).sum(axis=1)
        costs["least_output"] = lacking * problem.least_output_cost_mwh * per_gwh
    if any(hydro.limits for hydro in structure.hydros):
        season, count = problem.system.seasons[model.s].name, len(structure.hydros)
        limits = (hydro.limits.get(season) for hydro in structure.hydros)
        penalties = [(limit and limit.penalty_mwh) or 0.0 for limit in limits]
        outside = sums("level_below_limit", count) + sums("level_above_limit", count)
        costs["reservoir_limits"] = outside @ penalties * per_gwh
    _check(sum(costs.values()) - done.costs, sum(map(np.abs, costs.values())), both_ways=True)
    balance = model.layout.rows["energy_balance"]
    duals = done.duals[:, balance.positions] @ np.equal.outer(
        balance.keys[:, 0], range(len(structure.nodes))
    )
    return Reading(
        water,
        {name: terms[name] for name in (*BALANCE, *terms)},
        done.values[:, [level.closing for level in model.levels.values()]],
        plants,
        charging,
        sums.at_nodes(unserved * model.is_beyond, [tier.node for tier in structure.deficit]),
        (duals * MILLION / problem.system.seasons[model.s].hours).round(2),
        costs,
        plants @ [plant.co2_t_mwh() for plant in structure.plants] * MWH_PER_GWH / TONNES_PER_MT,
    )


def _water(model: SeasonModel, sums: _Sums) -> dict[str, Array]:
    # opening + inflow + from above = generated + lost + spilled + closing
    hydros, outcomes = model.problem.structure.hydros, sums.done.outcomes
    opening, closing = sums("opening_level", len(hydros)), sums("level", len(hydros))
    gross, shaped = sums("hydro_gross", len(hydros)), sums("hydro_output", len(hydros))
    net_factor = model.problem.system.net_factors[outcomes, None]
    inflow, from_above = np.zeros((2, *gross.shape))
    position = {dam.name: k for k, dam in enumerate(hydros)}
    for k, hydro in enumerate(hydros):
        if model.fleet.serves(hydro):
            size_mw, curve = model.fleet.installed(hydro), hydro.curve
            river = curve.at_size(curve.energy_gwh, size_mw) + curve.flood_at(size_mw)
            inflow[:, k] = river[outcomes, model.s]
            for upper, ratio in (
                (position[name], gain) for name, gain in hydro.above.items() if name in position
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
    lines = model.problem.structure.lines
    ends = [line.from_node for line in lines], [line.to_node for line in lines]
    share = [1 - line.loss * arriving for line in lines]
    forward, backward = (
        sums.at_nodes(sums("flow", len(lines), way) * share, ends[way ^ arriving]) for way in (0, 1)
    )
    return forward + backward


def _left_over(sources: list[Array], uses: list[Array]) -> Array:
    left = np.sum(sources, axis=0) - np.sum(uses, axis=0)
    size = np.abs([*sources, *uses]).sum(axis=0)
    # The solver's rounding goes by the whole system, even at a node that only passes power on.
    _check(left, size.sum(axis=1, keepdims=True))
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
    return InputError.at("HiGHS", why, fix)
