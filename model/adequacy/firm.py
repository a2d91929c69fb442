"""The firm power of one year's plants and lines, as the LP counts it against the reserve margins."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

from model.adequacy.years import StudyYears
from model.fleet import Fleet
from preprocess.common.units import Array

_WHOLE_FLOW = 1e8  # maximum_flow takes whole numbers, so all firm power is scaled to this


class FirmPower:
    """Arrays go by node, in order of name."""

    def __init__(self, study: StudyYears, fleet: Fleet) -> None:
        nodes, structure, year = study.clock.nodes, study.structure, fleet.year
        self.peaks_mw = np.array([study.clock.load.node_peak_mw(node, year) for node in nodes])
        # These two go by peak first.
        self._shares = np.array([study.system.peak_shares(node, year) for node in nodes]).T
        self._firm_mw = np.zeros(self._shares.shape)
        for plant in study.in_service(fleet):
            self._firm_mw[:, nodes.index(plant.node)] += fleet.credited(plant, len(self._shares))
        for market in structure.markets:
            self._firm_mw[:, nodes.index(market.node)] += market.value("firm_mw", year)
        # What gives the year's peak the reserve of the node's tightest season:
        self.firm_mw = (self._firm_mw / np.maximum(self._shares, 1e-9)).min(axis=0)
        self._lines_mw = np.zeros((len(nodes), len(nodes)))
        for tie in study.ties(fleet):
            one, other = map(nodes.index, tie.nodes)
            pair = [one, other], [other, one]
            most_mw = np.min(np.atleast_2d(tie.pair_limit_mw), axis=0) * (1 - tie.loss)
            self._lines_mw[pair] = np.minimum(self._lines_mw[pair] + tie.usable_mw, most_mw)
        self._coincidence = np.array(
            [structure.coincidence[structure.node_index[node]] for node in nodes]
        )
        self._covers_own_peak = structure.own_peak_cover

    def spare_mw(self, margins: Array, n: int) -> float:
        """How much more firm power one node could be asked for, with nothing more built."""
        by_peak = zip(self._firm_mw, self._shares, strict=True)
        return min(
            self._spare_mw(firm_mw, (1 + margins) * self.peaks_mw * shares, n)
            / max(shares[n], 1e-9)
            for firm_mw, shares in by_peak
        )

    def _spare_mw(self, firm_mw: Array, own_peaks: Array, n: int) -> float:
        required = own_peaks * self._coincidence
        more = np.where(np.arange(len(required)) == n, np.inf, required)
        spare = self._carried_mw(firm_mw, more) - self._carried_mw(firm_mw, required)
        if self._covers_own_peak:
            spare = min(spare, firm_mw[n] + self._lines_mw[:, n].sum() - own_peaks[n])
        return max(float(spare), 0.0)

    def _carried_mw(self, firm_mw: Array, wanted_mw: Array) -> float:
        count, scale = len(wanted_mw), _WHOLE_FLOW / max(firm_mw.sum(), 1e-9)
        source, sink = count, count + 1
        room = np.pad(self._lines_mw, (0, 2))
        room[source, :count], room[:count, sink] = firm_mw, wanted_mw
        whole = sparse.csr_array(np.minimum(room * scale, _WHOLE_FLOW).astype(np.int32))
        return float(maximum_flow(whole, source, sink).flow_value / scale)
