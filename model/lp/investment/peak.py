"""The firm capacity that each node must have at the peak."""

from typing import ClassVar

from model.fleet import Fleet
from model.lp.builder import Builder, total
from model.lp.topic import TieBreak, Topic


class Peak(Topic):
    """With credits by season, its rows hold at each season's peak."""

    shares_rows = True
    tie_breaks: ClassVar = {"lacking_firm": TieBreak(1000)}

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.lacking = lp.variables("lacking_firm", "node period peak")
        self.balance = lp.constraints("capacity_balance", "node period peak")
        self.own_peak = lp.constraints("own_peak_cover", "node period peak")
        self.network_peak = lp.constraints("network_peak_cover", "network period peak")
        self.self_supply = lp.constraints("self_supply_capacity", "node period peak")

    def add_period(self, p: int, fleet: Fleet) -> None:
        for c in self.lp.peaks:
            self._add_peak(p, c)

    def _add_peak(self, p: int, c: int) -> None:
        lp = self.lp
        model = self.lp.model
        structure = self.structure
        for n in range(len(structure.nodes)) if p in structure.periods_too_soon else ():
            lp.firm[n, p, c].append(self.lacking[n, p, c])
        firm = [lp.firm[n, p, c] + lp.outside_firm[n, p, c] for n in range(len(structure.nodes))]
        for n in range(len(structure.nodes)):
            at = (n, p, c)
            required = model.required_mw[at]
            # firm + net imports >= (1 + reserve_margin) x coincidence x peak
            self.balance[at] = total(firm[n] + lp.peak_imports[at]) >= required
            # firm + what the lines can bring >= (1 + reserve_margin) x peak
            if structure.own_peak_cover and structure.linked[n]:
                reach = total(firm[n] + lp.import_capacity[at])
                self.own_peak[at] = reach >= model.own_peak_mw[at]
            # the node's own firm MW >= share x the capacity balance's right-hand side
            if 0 in structure.self_supplied:
                self.self_supply[at] = total(lp.firm[at]) >= model.self_supply_share[0] * required
        # A line must have something behind it:
        # firm MW of connected nodes >= the highest of their (1 + reserve_margin) x peak
        for nodes in structure.networks_in[p] if structure.own_peak_cover else ():
            index = structure.networks.index(nodes)
            connected = total([mw for n in nodes for mw in firm[n]])
            self.network_peak[index, p, c] = connected >= model.network_peak_mw[index, p, c]
