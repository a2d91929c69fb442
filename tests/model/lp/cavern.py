"""A cavern of hydrogen at each node, which carries energy from one season to another."""

from typing import ClassVar

from model.lp.builder import Builder, SeasonCase
from model.lp.state import State
from model.lp.topic import Injection, Rows, TieBreak, Topic
from preprocess.common.units import MWH_PER_GWH
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure

POWER_MW, USABLE_GWH, ROUND_TRIP = 20.0, 60.0, 0.8


class Cavern(Topic):
    tie_breaks: ClassVar = {"cavern_in": TieBreak(0.1), "cavern_out": TieBreak(0.1)}

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.taken = lp.variables("cavern_in", "node period hydrology step")
        self.given = lp.variables("cavern_out", "node period hydrology step")
        self.levels = State(lp, "cavern_level", "node")
        self.balance = lp.constraints("cavern_balance", "node period hydrology season")

    @staticmethod
    def row_count(structure: ModelStructure) -> Rows:
        return Rows(by_season=len(structure.nodes))

    def add_season(self, case: SeasonCase) -> None:
        # the sum of hours x (given - round trip x taken) = the fall in the level
        lp = self.lp
        for n in range(len(self.structure.nodes)):
            drawn_gwh = 0
            for t in lp.steps_of[case.s]:
                at = (n, case.p, case.h, t)
                taken, given = self.taken[at], self.given[at]
                taken.setub(POWER_MW)
                given.setub(POWER_MW)
                lp.imports[at] += [given, -taken]
                drawn_gwh += lp.hours[t] / MWH_PER_GWH * (given - ROUND_TRIP * taken)
            release = self.levels.release(n, case, USABLE_GWH, fill=0.0)
            self.balance[n, case.p, case.h, case.s] = drawn_gwh - release == 0

    @staticmethod
    def injections(problem: Problem) -> list[Injection]:
        nodes = problem.structure.nodes
        return [Injection("cavern_out", nodes), Injection("cavern_in", nodes, is_supply=False)]
