"""The energy that each node must be supplied with in each block."""

from typing import Any

from model.fleet import Expression
from model.lp.builder import Builder, SeasonCase, total
from model.lp.topic import Rows, Topic
from preprocess.problem.structure import ModelStructure


class EnergyBalance(Topic):
    shares_rows = True

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.balance = lp.constraints("energy_balance", "node period hydrology step")
        self.surplus = lp.variables("surplus", "node period hydrology step")
        self.own_surplus = lp.constraints("surplus_own", "node period hydrology step")
        self.self_supply = lp.constraints("self_supply_energy", "node period hydrology season")

    @staticmethod
    def row_count(structure: ModelStructure) -> Rows:
        return Rows(by_step=len(structure.nodes) * (1 + structure.power_flow))

    @staticmethod
    def row_pattern(structure: ModelStructure) -> list[Any]:
        conditions = range(1, len(structure.conditions))
        return [
            [condition * (condition in structure.self_supplied) for condition in conditions]
        ]  # each has its own share

    def add_season(self, case: SeasonCase) -> None:
        lp = self.lp
        load_mw = self.lp.model.load_mw
        p, h, s = case.p, case.h, case.s
        shares = {t: lp.share[t] for t in lp.steps_of[s]}
        for n in range(len(lp.structure.nodes)):
            # generation - charging + net imports >= load
            for t in shares:
                supplied = total(lp.supply[n, p, h, t] + lp.imports[n, p, h, t])
                if lp.structure.power_flow:
                    supplied -= self._surplus((n, p, h, t))
                    self.balance[n, p, h, t] = supplied == load_mw[n, p, t]
                else:
                    self.balance[n, p, h, t] = supplied >= load_mw[n, p, t]
            # own generation - charging >= share x load, both as means over the season
            if h + 1 in lp.structure.self_supplied:
                made = [share * mw for t, share in shares.items() for mw in lp.supply[n, p, h, t]]
                load = sum(share * load_mw[n, p, t] for t, share in shares.items())
                self.self_supply[n, p, h, s] = (
                    total(made) >= lp.model.self_supply_share[h + 1] * load
                )

    def _surplus(self, at: tuple[int, ...]) -> Expression:
        # surplus <= the node's own generation. Else power would be dumped to ease a loop flow.
        if not (made := self.lp.dumpable.get(at)):
            return 0
        self.own_surplus[at] = self.surplus[at] - total(made) <= 0
        return self.surplus[at]
