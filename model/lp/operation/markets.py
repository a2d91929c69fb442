"""Outside markets, from which a node buys and to which it sells at given prices."""

from itertools import product
from typing import ClassVar

from model.fleet import Fleet
from model.lp.builder import Builder, SeasonCase
from model.lp.solved import Solved
from model.lp.topic import Findings, Injection, RunningCost, TieBreak, Topic, asset_axis
from model.tidy import case_axis, case_hours, period_axis, tidy
from preprocess.problem.problem import Problem


class Markets(Topic):
    shares_rows = True
    tie_breaks: ClassVar = {"bought": TieBreak(1), "sold": TieBreak(1)}

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.bought = lp.variables("bought", "market period hydrology step")
        self.sold = lp.variables("sold", "market period hydrology step")

    def add_period(self, p: int, fleet: Fleet) -> None:
        lp = self.lp
        for (m, market), c in product(enumerate(lp.structure.markets), lp.peaks):
            lp.outside_firm[lp.structure.node_index[market.node], p, c].append(
                lp.model.firm_mw[m, p]
            )

    def add_season(self, case: SeasonCase) -> None:
        # bought <= import_mw x max_factor;  sold <= export_mw
        lp = self.lp
        model = lp.model
        p = case.p
        h = case.h
        for m, market in enumerate(lp.structure.markets):
            n = lp.structure.node_index[market.node]
            for t in lp.steps_of[case.s] if case.fleet.year in market.service else ():
                bought = self.bought[m, p, h, t]
                sold = self.sold[m, p, h, t]
                bought.setub(lp.in_hydrology(market.max_factor[:, t], h) * model.import_mw[m, p])
                sold.setub(model.export_mw[m, p])
                lp.imports[n, p, h, t] += [bought, -sold]
                lp.outside_supply[n, p, h].append((lp.hours[t], bought))

    @staticmethod
    def running_costs(problem: Problem) -> list[RunningCost]:
        markets = asset_axis(problem.structure.markets)
        return [
            RunningCost("purchases", "bought", markets, problem.market_values("import_price")),
            RunningCost("sales", "sold", markets, -problem.market_values("export_price")),
        ]

    @staticmethod
    def injections(problem: Problem) -> list[Injection]:
        nodes = [market.node for market in problem.structure.markets]
        firm = problem.market_values("firm_mw")
        return [Injection("bought", nodes, firm_mw=firm), Injection("sold", nodes, is_supply=False)]

    @staticmethod
    def findings(solved: Solved) -> Findings:
        system, markets = solved.system, asset_axis(solved.structure.markets)
        bought, sold = (term.by_case(solved) for term in Markets.injections(solved.problem))
        names = {"market": markets["asset"], "node": markets["node"]}
        axes = [period_axis(system), names, case_axis(system)]
        trade = tidy(axes, bought_mw=bought, sold_mw=sold, hours=case_hours(system))
        return Findings(tables={"trade": trade})
