"""Load that goes unserved, in tiers of rising cost."""

from typing import Any, ClassVar

import numpy as np

from model.lp.alike import in_any
from model.lp.builder import Builder, SeasonCase
from model.lp.topic import Injection, RunningCost, TieBreak, Topic
from model.tidy import Axis
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure


class Deficit(Topic):
    shares_rows = True
    tie_breaks: ClassVar = {"unserved": TieBreak(1, 0)}

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.unserved = lp.variables("unserved", "tier period hydrology step")

    @staticmethod
    def row_pattern(structure: ModelStructure) -> list[Any]:
        return [
            [
                bool(structure.deficit and hydrology.probability)
                for hydrology in structure.system.hydrologies
            ]
        ]

    def add_season(self, case: SeasonCase) -> None:
        # unserved <= depth x load
        # A hydrology of probability 0 would pay nothing for it, and so has none.
        lp = self.lp
        model = lp.model
        p = case.p
        h = case.h
        for d, tier in enumerate(lp.structure.deficit if in_any(lp.probability[h]) else ()):
            n = lp.structure.node_index[tier.node]
            for t in lp.steps_of[case.s]:
                unserved = self.unserved[d, p, h, t]
                unserved.setub(model.deficit_depth[d] * model.load_mw[n, p, t])
                lp.imports[n, p, h, t].append(unserved)
                lp.outside_supply[n, p, h].append((lp.hours[t], unserved))

    @staticmethod
    def running_costs(problem: Problem) -> list[RunningCost]:
        tiers = problem.structure.deficit
        axis: Axis = {"node": [tier.node for tier in tiers], "asset": [None] * len(tiers)}
        per_mwh = np.outer([tier.cost_mwh for tier in tiers], np.ones(len(problem.weights)))
        return [RunningCost("deficit", "unserved", axis, per_mwh)]

    @staticmethod
    def injections(problem: Problem) -> list[Injection]:
        return [Injection("unserved", [tier.node for tier in problem.structure.deficit])]
