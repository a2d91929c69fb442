"""Outside markets, from which a node buys and to which it sells at given prices."""

from itertools import product

import numpy as np

from model.lp.builder import Builder, Fleet, SeasonCase
from model.lp.solved import Solved
from model.lp.topic import Findings, Topic, cost_rows
from model.tidy import by_case, case_axis, case_hours, none_at_peak, period_axis, tidy
from preprocess.common.units import MILLION


class Markets(Topic):
    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.bought = lp.variables("bought", "market period hydrology slice")
        self.sold = lp.variables("sold", "market period hydrology slice")

    def add_period(self, p: int, fleet: Fleet) -> None:
        lp = self.lp
        for (m, market), c in product(enumerate(lp.shape.markets), lp.peaks):
            lp.outside_firm[lp.shape.node_index[market.node], p, c].append(lp.model.firm_mw[m, p])

    def add_season(self, case: SeasonCase) -> None:
        # bought <= import_mw x max_factor;  sold <= export_mw
        # cost = probability x hours x w(p) x (import_price x bought - export_price x sold)
        lp = self.lp
        model = lp.model
        p = case.p
        h = case.h
        probability = lp.probability[h]
        for m, market in enumerate(lp.shape.markets):
            n = lp.shape.node_index[market.node]
            for t in lp.slices_of[case.s] if case.fleet.year in market.service else ():
                bought = self.bought[m, p, h, t]
                sold = self.sold[m, p, h, t]
                bought.setub(lp.in_hydrology(market.max_factor[:, t], h) * model.import_mw[m, p])
                sold.setub(model.export_mw[m, p])
                lp.imports[n, p, h, t] += [bought, -sold]
                lp.outside_supply[n, p, h].append((lp.hours[t], bought))
                if weight := probability * lp.hours[t]:
                    lp.costs.append(weight * model.import_cost[m, p] * bought)
                    lp.costs.append(-weight * model.export_revenue[m, p] * sold)

    @staticmethod
    def findings(solved: Solved) -> Findings:
        problem = solved.problem
        system = solved.system
        markets = solved.shape.markets
        nodes = [market.node for market in markets]
        names = [market.name for market in markets]
        buying, selling = (solved.by_slice(name, len(markets)) for name in ("bought", "sold"))
        worth = {
            "purchases": solved.expected_mwh(buying) * problem.market_values("import_price"),
            "sales": -solved.expected_mwh(selling) * problem.market_values("export_price"),
        }
        firm = problem.market_values("firm_mw")
        bought = by_case(np.repeat(firm[..., None], len(system.peaks), axis=2), buying)
        sold = none_at_peak(system, selling)
        axes = [period_axis(system), {"market": names, "node": nodes}, case_axis(system)]
        return Findings(
            costs=[
                cost_rows(
                    solved, {"node": nodes, "asset": names}, kind, own * problem.weights / MILLION
                )
                for kind, own in worth.items()
            ],
            other_supply_mw={"bought_mw": solved.at_nodes(nodes, bought)},
            other_demand_mw={"sold_mw": solved.at_nodes(nodes, sold)},
            tables={"trade": tidy(axes, bought_mw=bought, sold_mw=sold, hours=case_hours(system))},
        )
