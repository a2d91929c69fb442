"""A topic: one subject of the model, with its variables, its rows, its costs and its results."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from model.lp.builder import Builder, Fleet, SeasonCase
from model.lp.solved import Solved
from model.tidy import Axis, period_axis, tidy
from preprocess.common.units import Array
from preprocess.problem.structure import Shape


@dataclass(frozen=True, eq=False)
class Findings:
    """What a topic reads from a solution. A case is each peak, and then each (h, t).

    It is worked out from the inputs and not from the LP's rows, so that the two can be compared.
    """

    costs: list[pd.DataFrame] = field(default_factory=list)  # each from `cost_rows`
    output_mw: dict[str, Array] = field(default_factory=dict)  # by plant, then by period and case
    charge_mw: dict[str, Array] = field(default_factory=dict)
    imports_mw: Array | float = 0.0  # by period, node and case
    exports_mw: Array | float = 0.0
    # Further columns of the balance table, by name, in the same form:
    other_supply_mw: dict[str, Array] = field(default_factory=dict)
    other_demand_mw: dict[str, Array] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    errors_mw: dict[str, float] = field(default_factory=dict)  # what must be 0, by its description


class Topic:
    """Its constructor declares its variables and rows. It overrides the methods that it needs."""

    def __init__(self, lp: Builder) -> None:
        self.lp = lp

    @staticmethod
    def row_pattern(shape: Shape) -> list[Any]:
        """Arrays by hydrology, of all that decides which rows and terms it writes in one."""
        return []

    def add_period(self, p: int, fleet: Fleet) -> None:
        """Rows and terms that hold once a period. The period's seasons come after this."""

    def add_season(self, case: SeasonCase) -> None:
        """Rows and terms of one season's operation."""

    @staticmethod
    def findings(solved: Solved) -> Findings:
        return Findings()


def cost_rows(solved: Solved, assets: Axis, kind: str, cost_million: Array) -> pd.DataFrame:
    """Rows of the cost table. `assets` has a node and a name for each row of `cost_million`."""
    costs = cost_million.T
    axes = [period_axis(solved.system), {name: assets[name] for name in ("node", "asset")}]
    return tidy(axes, np.abs(costs) > 1e-12, kind=kind, cost_million=costs)
