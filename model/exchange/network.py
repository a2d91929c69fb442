"""A year's problem, with one hydrology and a given fleet, in PyPSA's components."""

from collections import defaultdict
from typing import Any

import numpy as np

from model.exchange.stores import Stores
from model.fleet import SOME_MW, Fleet
from model.lp.operation.power_flow import standing_circuits
from preprocess.common.units import GCAL_PER_MWH, TONNES_PER_MT, Array
from preprocess.exchange.components import Components
from preprocess.problem.problem import Problem
from preprocess.system.assets import Line, Plant

_BASE_MVA = 100  # PyPSA's is 1, and every bus here is at 1 kV, so that an ohm is one per unit


class YearNetwork:
    """`problem` has only what PyPSA can state."""

    def __init__(self, parts: Components, problem: Problem, fleet: Fleet) -> None:
        self.parts, self.problem, self.fleet = parts, problem, fleet
        self.structure = problem.structure
        self.load_mw = dict(
            zip(self.structure.nodes, problem.parameters["load_mw"][:, 0], strict=True)
        )

    def add_all(self, co2_cap_mt: float) -> None:
        self._add_nodes()
        self._add_plants()
        self._add_markets_and_deficit()
        self._add_lines()
        if np.isfinite(co2_cap_mt):
            limit = {"carrier_attribute": "co2_emissions", "constant": co2_cap_mt * TONNES_PER_MT}
            self.parts.add(
                "GlobalConstraint", "co2_cap_mt", type="primary_energy", sense="<=", **limit
            )

    def _add_nodes(self) -> None:
        places = {label.node: label for label in self.problem.system.node_labels}
        for node, mw in self.load_mw.items():
            place = {"x": places[node].longitude or 0.0, "y": places[node].latitude or 0.0}
            self.parts.add("Bus", node, carrier="AC", **place)
            self.parts.add("Load", node, bus=node, p_set=mw)

    def _add_plants(self) -> None:
        stores, owed_mw = Stores(self.parts, self.problem, self.fleet), defaultdict[str, Any](float)
        costs = np.sum(list(self.problem.unit_costs.values()), axis=0)[:, 0].tolist()
        plants = zip(self.structure.plants, costs, strict=True)
        # Generators go first, so that they keep their names.
        for plant, cost_mwh in sorted(plants, key=lambda pair: pair[0].kind == "storage"):
            if (mw := self.fleet.installed(plant)) <= SOME_MW:
                continue
            if plant.kind == "storage":
                stores.add_storage(plant, cost_mwh)
                continue
            bounds = {"p_min_pu": plant.min_factor[0], "p_max_pu": plant.max_factor[0]}
            own = {"bus": plant.node, "p_nom": mw, "marginal_cost": cost_mwh}
            self.parts.add("Generator", plant.name, **own, **bounds, **self._carrier(plant))
            owed_mw[plant.node] += mw * plant.min_factor[0]
        for hydro, mw in stores.add_hydros().items():
            owed_mw[hydro.node] += mw
        for node, mw in owed_mw.items():
            self._add_supply(f"{node} surplus", node, "surplus", -mw, 0.0)

    def _carrier(self, plant: Plant) -> dict[str, Any]:
        """A plant that burns a fuel has that as its carrier, for the CO2 of a MWh of it."""
        if not plant.fuel:
            return {"carrier": plant.technology}
        units_mwh = GCAL_PER_MWH / plant.fuel.gcal_per_unit
        name = self.parts.carrier(
            f"{plant.fuel.name} (fuel)", plant.fuel.co2_t_per_unit * units_mwh
        )
        return {"carrier": name, "efficiency": units_mwh / plant.fuel_per_mwh()}

    def _add_supply(self, name: str, bus: str, carrier: str, mw: Array, cost_mwh: float) -> None:
        """Anything from 0 to so many MW, which are below 0 if it takes power."""
        if most := float(np.abs(mw).max()):
            bounds = {"p_min_pu": mw.clip(max=0) / most, "p_max_pu": mw.clip(min=0) / most}
            own = {"bus": bus, "carrier": carrier, "p_nom": most, "marginal_cost": cost_mwh}
            self.parts.add("Generator", name, **own, **bounds)

    def _add_markets_and_deficit(self) -> None:
        year = self.fleet.year
        for market in (market for market in self.structure.markets if year in market.service):
            bought = market.value("import_mw", year) * market.max_factor[0]
            sold = np.full(len(bought), -market.value("export_mw", year))
            for word, mw, price in (
                ("bought", bought, "import_price"),
                ("sold", sold, "export_price"),
            ):
                self._add_supply(
                    f"{market.name} {word}", market.node, "market", mw, market.value(price, year)
                )
        for tier in self.structure.deficit:
            mw = tier.depth * self.load_mw[tier.node]
            self._add_supply(
                f"{tier.node} deficit {tier.cost_mwh:g}", tier.node, "deficit", mw, tier.cost_mwh
            )

    def _add_lines(self) -> None:
        """A transfer limit is a bus, on which each of its links leaves a copy of its flow."""
        structure, counted = self.structure, defaultdict(list)
        for limit, signs in structure.transfer_limits.items():
            bus = self.parts.add("Bus", f"{limit.name} limit", carrier="limit")
            lines_mw = sum(self.fleet.installed(structure.lines[j]) for j in signs) or 1.0
            most = np.minimum(limit.max_mw[self.fleet.year][0] / lines_mw, 1.0)
            self.parts.add(
                "Generator",
                f"{limit.name} limit",
                bus=bus,
                carrier="limit",
                p_nom=lines_mw,
                p_min_pu=-1.0,
                p_max_pu=most,
            )
            for j, sign in signs.items():
                counted[j].append((bus, sign))
        for j, line in enumerate(structure.lines):
            ratings = np.minimum(
                self.fleet.ratings(line), self.problem.parameters["flow_limit_mw"][j]
            )
            if j not in structure.ac_lines:
                self._add_links(line, ratings, counted[j])
            elif circuits := standing_circuits(line, self.fleet):
                ends = {"bus0": line.from_node, "bus1": line.to_node}
                x = line.reactance / circuits / _BASE_MVA
                self.parts.add(
                    "Line", line.name, carrier="AC", x=x, s_nom=float(ratings.max()), **ends
                )

    def _add_links(self, line: Line, ratings_mw: Array, limits: list[tuple[str, int]]) -> None:
        """A link with a loss runs one way, so a lossy line is two."""
        forward, backward = ratings_mw.tolist()
        ways = (
            [("", 1, forward, 0.0), (" back", -1, backward, 0.0)]
            if line.loss
            else [("", 1, forward, backward)]
        )
        for word, way, mw, back_mw in ways:
            if (most := max(mw, back_mw)) > SOME_MW:
                start, end = (line.from_node, line.to_node)[::way]
                ports: dict[str, Any] = {"bus0": start, "bus1": end, "efficiency": 1 - line.loss}
                for port, (bus, sign) in enumerate(limits, 2):
                    ports |= {f"bus{port}": bus, f"efficiency{port}": float(-way * sign)}
                bounds = {"p_min_pu": -back_mw / most, "p_max_pu": mw / most}
                self.parts.add(
                    "Link", line.name + word, carrier=line.technology, p_nom=most, **ports, **bounds
                )
