"""What a year's operation did in each step, in the planner's terms. Arrays go by item and step."""

from functools import cached_property

import numpy as np

from model.dispatch.solved import SolvedYear
from model.lp.operation.hydro import hydro_output_mw
from model.lp.operation.reserves import ReserveMw, reserve_mw
from model.lp.topics import running_costs
from model.operation.readings import unreliable
from preprocess.common.units import MILLION, MWH_PER_GWH, TONNES_PER_MT, Array

_DUST_MW = 1e-6


class Readings:
    """Plants are those of `ModelStructure.all_plants`. Only the first `count` steps count."""

    def __init__(self, solved: SolvedYear, count: int | None = None) -> None:
        self.solved, self.structure, self.fleet = solved, solved.structure, solved.fleet
        self.hours = solved.system.timeline.hours[:count]
        self.plants = self.structure.all_plants
        self.installed_mw = np.array(
            [self.fleet.installed(plant) for plant in self.plants], dtype=float
        )

    def series(self, name: str, items: int, *rest: int) -> Array:
        values = self.solved.series(name, items, *rest)[:, : len(self.hours)]
        return np.where(np.abs(values) > _DUST_MW, values, 0.0)

    def of_plants(self, name: str) -> Array:
        """A family that hydro plants do not have."""
        return np.pad(
            self.series(name, len(self.structure.plants)), ((len(self.structure.hydros), 0), (0, 0))
        )

    def at_nodes(self, nodes: list[str], values: Array) -> Array:
        return np.asarray(self.solved.at_nodes(nodes, values))

    def gwh(self, mw: Array) -> Array:
        return np.asarray(mw @ self.hours / MWH_PER_GWH)

    @cached_property
    def generation_mw(self) -> Array:
        mw = self.of_plants("generation")
        mw[: len(self.structure.hydros)] = hydro_output_mw(self.solved)[:, 0, 0, : len(self.hours)]
        return mw

    @cached_property
    def charge_mw(self) -> Array:
        return self.of_plants("charge")

    @cached_property
    def variable_mw(self) -> Array:
        """What wind and sun offer."""
        mw = np.zeros(self.generation_mw.shape)
        for n, plant in enumerate(self.plants):
            if getattr(plant, "kind", "") == "variable":
                mw[n] = self.installed_mw[n] * plant.max_factor[0, : len(self.hours)]
        return mw

    @cached_property
    def curtailed_mw(self) -> Array:
        mw = self.variable_mw - self.generation_mw
        return np.where(mw > _DUST_MW, mw, 0.0)

    @cached_property
    def flows_mw(self) -> tuple[Array, Array]:
        """What is sent forward, and backward."""
        both = self.series("flow", len(self.structure.lines), 2)
        return both[..., 0], both[..., 1]

    @cached_property
    def balance_mw(self) -> dict[str, Array]:
        """By node. What is generated and not taken is `surplus`."""
        structure, (forward, backward) = self.structure, self.flows_mw
        homes, markets = (
            [plant.node for plant in self.plants],
            [market.node for market in structure.markets],
        )
        starts, ends = (
            [line.from_node for line in structure.lines],
            [line.to_node for line in structure.lines],
        )
        arriving = np.reshape([1 - line.loss for line in structure.lines], (-1, 1))
        tiers = [tier.node for tier in structure.deficit]
        unserved = self.at_nodes(tiers, self.series("unserved", len(tiers)))
        supply = {
            "generation": self.at_nodes(homes, self.generation_mw),
            "imports": self.at_nodes(ends, forward * arriving)
            + self.at_nodes(starts, backward * arriving),
            "bought": self.at_nodes(markets, self.series("bought", len(markets))),
            "unserved": unserved + self.series("below_energy_balance", len(structure.nodes)),
        }
        uses = {
            "load": self.solved.problem.parameters["load_mw"][:, 0, : len(self.hours)],
            "charging": self.at_nodes(homes, self.charge_mw),
            "exports": self.at_nodes(starts, forward) + self.at_nodes(ends, backward),
            "sold": self.at_nodes(markets, self.series("sold", len(markets))),
        }
        surplus = np.sum(list(supply.values()), axis=0) - np.sum(list(uses.values()), axis=0)
        tolerance = _DUST_MW * (100 + uses["load"].max(initial=0))
        if surplus.min(initial=0) < -tolerance:
            raise unreliable()
        rest = {
            "surplus": np.where(surplus > tolerance, surplus, 0.0),
            "curtailed": self.at_nodes(homes, self.curtailed_mw),
        }
        return {"load": uses["load"]} | supply | uses | rest

    def prices(self, rows: str, items: int) -> Array:
        """Per MWh, without the costs that break ties."""
        return np.asarray((self.series(rows, items) / self.hours).round(3) + 0.0)

    @cached_property
    def reserve_mw(self) -> ReserveMw:
        if not self.structure.reserves:
            return ReserveMw(*np.zeros((3, 0, len(self.hours))))
        return ReserveMw(*(mw[:, 0, 0, : len(self.hours)] for mw in reserve_mw(self.solved)))

    @cached_property
    def costs_million(self) -> dict[str, Array]:
        """By kind, and then by item of its family and step."""
        problem, found = self.solved.problem, {}
        for kind, family, _, per_mwh in running_costs(problem):
            found[kind] = self.series(family, len(per_mwh)) * per_mwh * self.hours / MILLION
        if self.structure.least_outputs:
            lacking = self.series("hydro_least_lacking", len(self.structure.hydros))
            found["least_output"] = lacking * problem.least_output_cost_mwh * self.hours / MILLION
        return found

    @cached_property
    def emissions_mt(self) -> Array:
        """By plant."""
        rates = [0.0] * len(self.structure.hydros) + [
            plant.co2_t_mwh() for plant in self.structure.plants
        ]
        return np.asarray(self.gwh(self.generation_mw) * rates * MWH_PER_GWH / TONNES_PER_MT)

    def sums(self) -> dict[str, float]:
        balance = {name: float(self.gwh(mw).sum()) for name, mw in self.balance_mw.items()}
        return {
            "running_million": float(sum(cost.sum() for cost in self.costs_million.values())),
            **{
                f"{name}_gwh": balance[name]
                for name in ("load", "unserved", "curtailed", "surplus")
            },
            "variable_gwh": float(self.gwh(self.variable_mw).sum()),
            "reserve_shortage_gwh": float(self.gwh(self.reserve_mw.shortage).sum()),
            "started_mw": float((self.of_plants("started") @ self.hours).sum()),
            "emissions_mt": float(self.emissions_mt.sum()),
        }
