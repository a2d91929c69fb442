"""A topic: one subject of the model, with its variables, its rows, its costs and its results."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from model.fleet import Fleet
from model.lp.builder import Builder, SeasonCase
from model.lp.solved import Solved
from model.tidy import Axis, by_case, period_axis, tidy
from preprocess.common.units import Array
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure


class Rows(NamedTuple):
    """About how many a topic writes. The first two are in each hydrology."""

    by_step: int = 0
    by_season: int = 0
    by_period: int = 0


class TieBreak(NamedTuple):
    """Among operations of equal cost, the one with least of a family, at these weights, is reported."""

    in_plan: float  # against a MW of flow
    in_stage: float = 1.0  # against a MWh that is made or moved; below 0, the most is preferred


SURPLUS = TieBreak(1e-3)  # for output: only enough to turn down what nobody takes


class RunningCost(NamedTuple):
    """What each MWh of a family costs. The family goes by item, period, hydrology and step."""

    kind: str
    family: str
    assets: Axis  # each item's node and asset
    per_mwh: Array  # by item and period, not discounted


class Injection(NamedTuple):
    """A family, as above, that gives power to nodes or takes it, apart from their plants and lines."""

    family: str  # which also names its column in the balances
    nodes: Sequence[str]  # by item
    is_supply: bool = True
    firm_mw: Array | float = 0.0  # by item and period

    def by_case(self, solved: Solved) -> Array:
        """Its MW by period, item and case."""
        mw = solved.by_step(self.family, len(self.nodes))
        firm = np.zeros((*mw.shape[:2], len(solved.system.peaks))) + np.atleast_3d(self.firm_mw)
        return by_case(firm, mw)


@dataclass(frozen=True, eq=False)
class Findings:
    """What a topic reads from a plan's solution. A case is each peak, and then each (h, t).

    It is worked out from the inputs and not from the LP's rows, so that the two can be compared.
    """

    costs: list[pd.DataFrame] = field(default_factory=list)  # each from `cost_rows`
    output_mw: dict[str, Array] = field(default_factory=dict)  # by plant, then by period and case
    charge_mw: dict[str, Array] = field(default_factory=dict)
    imports_mw: Array | float = 0.0  # by period, node and case
    exports_mw: Array | float = 0.0
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    errors_mw: dict[str, float] = field(default_factory=dict)  # what must be 0, by its description


class Topic:
    """Its constructor declares its variables, its rows and any `State`. It overrides what it needs."""

    tie_breaks: ClassVar[dict[str, TieBreak]] = {}  # by family
    # True promises that it reads by `in_hydrology` and has a `row_pattern` for all its choices.
    # Alike hydrologies are then stated once and copied, which is much quicker.
    shares_rows: ClassVar = False

    def __init__(self, lp: Builder) -> None:
        self.lp, self.structure = lp, lp.structure

    @staticmethod
    def row_count(structure: ModelStructure) -> Rows:
        return Rows()

    @staticmethod
    def labels(structure: ModelStructure) -> dict[str, list[str]]:
        """The names along each axis that it brings to the model."""
        return {}

    @staticmethod
    def row_pattern(structure: ModelStructure) -> list[Any]:
        """Arrays by hydrology, of all that decides which rows and terms it writes in one."""
        return []

    def add_period(self, p: int, fleet: Fleet) -> None:
        """Rows and terms at the peak, or over a whole year. SDDP refuses those on its operation."""

    def add_season(self, case: SeasonCase) -> None:
        """Rows and terms of one season's operation."""

    @staticmethod
    def running_costs(problem: Problem) -> list[RunningCost]:
        return []

    @staticmethod
    def injections(problem: Problem) -> list[Injection]:
        return []

    @staticmethod
    def findings(solved: Solved) -> Findings:
        """What its running costs and injections do not already say."""
        return Findings()


def asset_axis(assets: Sequence[Any]) -> Axis:
    return {"node": [asset.node for asset in assets], "asset": [asset.name for asset in assets]}


def cost_rows(solved: Solved, assets: Axis, kind: str, cost_million: Array) -> pd.DataFrame:
    """Rows of the cost table. `assets` has a node and a name for each row of `cost_million`."""
    costs = cost_million.T
    axes = [period_axis(solved.system), {name: assets[name] for name in ("node", "asset")}]
    return tidy(axes, np.abs(costs) > 1e-12, kind=kind, cost_million=costs)
