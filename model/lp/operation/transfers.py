"""Transfer limits, on the net flow over a group of lines."""

from itertools import product
from typing import Any

import numpy as np

from model.fleet import Expression, Fleet
from model.lp.builder import Builder, SeasonCase, total
from model.lp.operation.lines import cover_of, flows_mw
from model.lp.solved import Solved
from model.lp.topic import Findings, Rows, Topic
from model.tidy import Axis, by_case, case_axis, case_hours, period_axis, tidy
from preprocess.common.language import tr
from preprocess.common.units import Array
from preprocess.problem.structure import ModelStructure

TRANSFER_ROWS = ("transfer", "peak_transfer", "transfer_cover")


class Transfers(Topic):
    """It must come after the lines."""

    shares_rows = True

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.in_step = lp.constraints("transfer", "transfer period hydrology step")
        self.at_peak = lp.constraints("peak_transfer", "transfer period peak")
        self.of_cover = lp.constraints("transfer_cover", "transfer period peak node")

    @staticmethod
    def row_count(structure: ModelStructure) -> Rows:
        return Rows(by_step=len(structure.transfer_limits))

    @staticmethod
    def labels(structure: ModelStructure) -> dict[str, list[str]]:
        return {"transfer": [limit.name for limit in structure.transfer_limits]}

    def add_period(self, p: int, fleet: Fleet) -> None:
        # The same at the peak; and what a node counts on from these lines at its own peak <= max_mw
        lp, structure = self.lp, self.structure
        for (x, signs), c in product(enumerate(structure.transfer_limits.values()), lp.peaks):
            most = lp.model.peak_transfer_mw[x, p, c]
            self.at_peak[x, p, c] = _net(lp.model.peak_flow, signs, (p, c)) <= most
            covers: dict[int, list[Expression]] = {}
            for j, sign in signs.items() if structure.own_peak_cover else ():
                node = structure.lines[j].to_node if sign > 0 else structure.lines[j].from_node
                covers.setdefault(structure.node_index[node], []).append(
                    cover_of(lp, j, p, direction=int(sign < 0))
                )
            for n, mw in covers.items():
                self.of_cover[x, p, c, n] = total(mw) <= most

    def add_season(self, case: SeasonCase) -> None:
        # what is sent from from_nodes to to_nodes - what is sent back <= max_mw
        lp = self.lp
        for x, (limit, signs) in enumerate(self.structure.transfer_limits.items()):
            most = np.broadcast_to(
                limit.max_mw[case.fleet.year], (len(lp.system.hydrologies), len(lp.timeline))
            )
            for t in (t for t in lp.steps_of[case.s] if np.isfinite(most[:, t]).any()):
                at = (case.p, case.h, t)
                mw = lp.in_hydrology(most[:, t], case.h)
                self.in_step[x, *at] = _net(lp.model.flow, signs, at) <= mw

    @staticmethod
    def findings(solved: Solved) -> Findings:
        structure, system = solved.structure, solved.system
        if not structure.transfer_limits:
            return Findings()
        sent = crossings(structure) @ np.subtract(*flows_mw(solved))
        in_steps = np.array(
            [[x.max_mw[y] for y in structure.years] for x in structure.transfer_limits]
        )
        at_peak = solved.problem.parameters["peak_transfer_mw"]
        most = by_case(at_peak, in_steps.repeat(len(system.hydrologies), axis=2))
        table = tidy(
            [period_axis(system), transfer_axis(structure), case_axis(system)],
            flow_mw=sent,
            max_mw=np.where(np.isfinite(most), most, np.nan),
            hours=case_hours(system),
        )
        failure = tr("a transfer limit is passed", "se excede un límite de transferencia")
        return Findings(tables={"transfers": table}, errors_mw={failure: (sent - most).max()})


def _net(family: Any, signs: dict[int, int], at: tuple[int, ...]) -> Expression:
    return sum(sign * (family[j, *at, 0] - family[j, *at, 1]) for j, sign in signs.items())


def crossings(structure: ModelStructure) -> Array:
    """By transfer limit and line: the sign with which its net flow counts."""
    signs = [[limit.sign(line) for line in structure.lines] for limit in structure.transfer_limits]
    return np.reshape(signs, (len(signs), len(structure.lines))).astype(float)


def transfer_axis(structure: ModelStructure) -> Axis:
    limits = structure.transfer_limits
    return {
        "limit": [limit.name for limit in limits],
        "from_nodes": [" + ".join(limit.from_nodes) for limit in limits],
        "to_nodes": [" + ".join(limit.to_nodes) for limit in limits],
    }
