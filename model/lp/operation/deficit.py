"""Load that goes unserved, in tiers of rising cost."""

from typing import Any

import numpy as np

from model.lp.builder import Builder, SeasonCase
from model.lp.solved import Solved
from model.lp.topic import Findings, Topic, cost_rows
from model.tidy import Axis, none_at_peak
from preprocess.common.units import MILLION
from preprocess.problem.structure import Shape


class Deficit(Topic):
    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.unserved = lp.variables("unserved", "tier period hydrology slice")

    @staticmethod
    def row_pattern(shape: Shape) -> list[Any]:
        return [[bool(shape.deficit and own.probability) for own in shape.system.hydrologies]]

    def add_season(self, case: SeasonCase) -> None:
        # unserved <= depth x load;  cost = probability x hours x w(p) x cost_mwh x unserved
        # A hydrology of probability 0 would pay nothing for it, and so has none.
        lp = self.lp
        model = lp.model
        p = case.p
        h = case.h
        probability = lp.probability[h]
        for d, tier in enumerate(lp.shape.deficit if probability else ()):
            n = lp.shape.node_index[tier.node]
            for t in lp.slices_of[case.s]:
                unserved = self.unserved[d, p, h, t]
                unserved.setub(model.deficit_depth[d] * model.load_mw[n, p, t])
                lp.imports[n, p, h, t].append(unserved)
                lp.outside_supply[n, p, h].append((lp.hours[t], unserved))
                lp.costs.append(probability * lp.hours[t] * model.deficit_cost[d, p] * unserved)

    @staticmethod
    def findings(solved: Solved) -> Findings:
        tiers = solved.shape.deficit
        nodes = [tier.node for tier in tiers]
        unserved = solved.by_slice("unserved", len(tiers))
        per_mwh = np.outer([tier.cost_mwh for tier in tiers], solved.problem.weights) / MILLION
        axis: Axis = {"node": nodes, "asset": [None] * len(tiers)}
        by_case = none_at_peak(solved.system, unserved)
        return Findings(
            costs=[cost_rows(solved, axis, "deficit", solved.expected_mwh(unserved) * per_mwh)],
            other_supply_mw={"unserved_mw": solved.at_nodes(nodes, by_case)},
        )
