"""Plants other than hydro: their output, their firm capacity and their running cost."""

from typing import Any

import numpy as np

from model.lp.builder import Builder, Fleet, SeasonCase, is_number
from model.lp.solved import Solved
from model.lp.topic import Findings, Topic, cost_rows
from model.tidy import with_peak
from preprocess.common.units import MILLION, Array
from preprocess.problem.structure import Shape


class Plants(Topic):
    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.generation = lp.variables("generation", "plant period hydrology slice")
        self.most = lp.constraints("max_generation", "plant period hydrology slice")
        self.least = lp.constraints("min_generation", "plant period hydrology slice")

    @staticmethod
    def row_pattern(shape: Shape) -> list[Any]:
        return [plant.min_factor != 0 for plant in shape.plants]

    def add_period(self, p: int, fleet: Fleet) -> None:
        for plant in self.lp.shape.plants:
            if plant.can_run(fleet.year):
                self.lp.add_firm(plant, p, fleet, fleet.installed(plant))

    def add_season(self, case: SeasonCase) -> None:
        # min_factor K <= generation <= max_factor K
        # cost = probability x hours x running_cost x generation, running_cost being w(p) x unit cost
        lp = self.lp
        p = case.p
        h = case.h
        probability = lp.probability[h]
        for g, plant in enumerate(lp.shape.plants):
            if not case.fleet.serves(plant):
                continue
            capacity = case.fleet.installed(plant)
            highest = lp.in_hydrology(plant.max_factor, h)
            lowest = lp.in_hydrology(plant.min_factor, h)
            for t in lp.slices_of[case.s]:
                output = self.generation[g, p, h, t]
                lp.add_output(plant, case, t, output)
                if probability:
                    lp.costs.append(
                        probability * lp.hours[t] * lp.model.running_cost[g, p] * output
                    )
                if is_number(capacity):
                    output.bounds = (lowest[t] * capacity, highest[t] * capacity)
                    continue
                self.most[g, p, h, t] = output - highest[t] * capacity <= 0
                if lowest[t]:
                    self.least[g, p, h, t] = output - lowest[t] * capacity >= 0

    @staticmethod
    def findings(solved: Solved) -> Findings:
        plants = solved.shape.plants
        problem = solved.problem
        axis = {"node": [plant.node for plant in plants], "asset": [plant.name for plant in plants]}
        discounted = expected_mwh(solved) * problem.weights / MILLION
        generation = solved.by_slice("generation", len(plants))
        return Findings(
            costs=[
                cost_rows(solved, axis, kind, discounted * per_mwh)
                for kind, per_mwh in problem.unit_costs.items()
            ],
            output_mw={
                plant.name: with_peak(solved.credited(plant, solved.installed_mw(plant)), own)
                for plant, own in zip(plants, generation, strict=True)
            },
        )


def expected_mwh(solved: Solved) -> Array:
    """By plant and period, over the hydrologies."""
    return solved.expected_mwh(solved.by_slice("generation", len(solved.shape.plants)))


def emitted_tonnes(solved: Solved) -> Array:
    """By plant and period, over the hydrologies."""
    rates = np.array([plant.co2_t_mwh() for plant in solved.shape.plants])
    return rates[:, None] * expected_mwh(solved)
