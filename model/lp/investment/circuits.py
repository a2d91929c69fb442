"""Which new circuits are built, where each changes the flows of a DC power flow."""

from itertools import pairwise

from model.fleet import SOME_MW, Expression, Fleet
from model.lp.builder import Builder
from model.lp.topic import Rows, Topic
from model.solvers.matrix import Matrix
from preprocess.common.units import Array
from preprocess.problem.structure import ModelStructure


class Circuits(Topic):
    shares_rows = True

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.is_built = lp.integers("circuit_built", "circuit period")
        self.in_order = lp.constraints("circuit_order", "circuit period")
        self.in_sum = lp.constraints("circuit_sum", "investment period")

    @staticmethod
    def row_count(structure: ModelStructure) -> Rows:
        return Rows(by_period=len(structure.new_circuits))

    @staticmethod
    def labels(structure: ModelStructure) -> dict[str, list[str]]:
        return {"circuit": [f"{line} {number}" for line, number, _ in structure.new_circuits]}

    def add_period(self, p: int, fleet: Fleet) -> None:
        # y(k) <= y(k-1);  K = unit_mw x the sum of y, or with no unit_mw, K <= its most x y
        structure = self.structure
        for name, circuits in structure.circuits_of.items():
            (i,) = structure.investments_of[name]
            self.is_built[circuits[0], p].setub(1)
            for before, k in pairwise(circuits):
                self.is_built[k, p].setub(1)
                self.in_order[k, p] = self.is_built[k, p] - self.is_built[before, p] <= 0
            mw = sum(structure.new_circuits[k].mw * self.is_built[k, p] for k in circuits)
            excess = self.lp.model.built[i, p] - mw
            self.in_sum[i, p] = excess == 0 if structure.assets[name].unit_mw else excess <= 0


def planned_circuits(lp: Builder, p: int) -> dict[str, list[Expression]]:
    lines = lp.structure.circuits_of.items()
    return {name: [lp.model.circuit_built[k, p] for k in circuits] for name, circuits in lines}


def set_circuits(structure: ModelStructure, matrix: Matrix, x: Array) -> None:
    """Makes those of x agree with the MW that it has built."""
    family, built = matrix.columns["circuit_built"], matrix.columns["built"].by_key()
    for (k, p), at in family.by_key().items():
        line, number, mw = structure.new_circuits[k]
        built_mw = x[built[structure.investments_of[line][0], p]]
        least_mw = (number - 0.5) * mw if structure.assets[line].unit_mw else 10 * SOME_MW
        x[at] = built_mw > least_mw
