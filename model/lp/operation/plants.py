"""Plants other than hydro: their output, their firm capacity and their running cost."""

from typing import Any, ClassVar

import numpy as np

from model.fleet import Fleet
from model.lp.builder import Builder, SeasonCase, is_number
from model.lp.solved import Solved
from model.lp.topic import SURPLUS, Findings, Rows, RunningCost, Topic, asset_axis
from preprocess.common.units import Array
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure


class Plants(Topic):
    shares_rows = True
    tie_breaks: ClassVar = {"generation": SURPLUS}

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.generation = lp.variables("generation", "plant period hydrology step")
        self.most = lp.constraints("max_generation", "plant period hydrology step")
        self.least = lp.constraints("min_generation", "plant period hydrology step")

    @staticmethod
    def row_count(structure: ModelStructure) -> Rows:
        return Rows(by_step=2 * len(structure.plants))

    @staticmethod
    def row_pattern(structure: ModelStructure) -> list[Any]:
        return [plant.min_factor != 0 for plant in structure.plants]

    def add_period(self, p: int, fleet: Fleet) -> None:
        for plant in self.structure.plants:
            if plant.can_run(fleet.year):
                self.lp.add_firm(plant, p, fleet)

    def add_season(self, case: SeasonCase) -> None:
        # min_factor K <= generation <= max_factor K
        lp = self.lp
        p = case.p
        h = case.h
        for g, plant in enumerate(lp.structure.plants):
            if not case.fleet.serves(plant):
                continue
            capacity = case.fleet.installed(plant)
            highest = lp.in_hydrology(plant.max_factor, h)
            lowest = lp.in_hydrology(plant.min_factor, h)
            for t in lp.steps_of[case.s]:
                output = self.generation[g, p, h, t]
                lp.add_output(plant, case, t, output)
                if is_number(capacity):
                    output.bounds = (lowest[t] * capacity, highest[t] * capacity)
                    continue
                if g not in lp.structure.committed:  # whose MW online bound it
                    self.most[g, p, h, t] = output - highest[t] * capacity <= 0
                if lowest[t]:
                    self.least[g, p, h, t] = output - lowest[t] * capacity >= 0

    @staticmethod
    def running_costs(problem: Problem) -> list[RunningCost]:
        plants, kinds = asset_axis(problem.structure.plants), problem.unit_costs.items()
        return [RunningCost(kind, "generation", plants, per_mwh) for kind, per_mwh in kinds]

    @staticmethod
    def findings(solved: Solved) -> Findings:
        plants = solved.structure.plants
        outputs = zip(plants, solved.by_step("generation", len(plants)), strict=True)
        return Findings(
            output_mw={plant.name: solved.with_firm(plant, mw) for plant, mw in outputs}
        )


def expected_mwh(solved: Solved) -> Array:
    """By plant and period, over the hydrologies."""
    return solved.expected_mwh(solved.by_step("generation", len(solved.structure.plants)))


def emitted_tonnes(solved: Solved) -> Array:
    """By plant and period, over the hydrologies."""
    rates = np.array([plant.co2_t_mwh() for plant in solved.structure.plants])
    return rates[:, None] * expected_mwh(solved)
