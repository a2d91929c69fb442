"""Whether each node is covered in a year, within its lines; and the least that must come early if not.

The rows are the LP's own: capacity at the peak, and energy in each season of every hydrology.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from model.fleet import SOME_MW, Fleet, PlannedFleet
from model.lp.builder import Builder
from model.lp.compiled import CompiledModel
from model.lp.investment.peak import Peak
from model.lp.topics import OPERATION, add_operation
from model.solvers.highs import Solver
from preprocess.common.units import MILLION_MW_PER_UNIT_KW, MWH_PER_GWH, Array
from preprocess.problem.discounting import capital_recovery_factor
from preprocess.problem.problem import Problem

_LACKING = 1e3  # the price of a MW that is lacking, over that of the dearest offer


@dataclass(frozen=True)
class Offer:
    """MW that may come early: `count` times `mw`, or any part of `mw` if `count` is None."""

    name: str
    mw: float
    count: int | None
    advance_penalty: float  # multiplies its yearly cost


@dataclass(frozen=True, eq=False)
class Cover:
    added_mw: dict[str, float]
    lacking_mw: Array  # by node: firm capacity at the peak
    lacking_gwh: Array  # by node: in the worst hydrology


def cover(whole: Problem, fleet: Fleet, offers: Sequence[Offer] = ()) -> Cover:
    problem = whole.in_year(fleet.year, whole.system.in_flat_seasons())
    structure, system = problem.structure, problem.system
    prices = np.array([_yearly_cost(problem, offer) * offer.advance_penalty for offer in offers])
    per_mw = prices / [offer.mw for offer in offers]
    lacking_price = _LACKING * max([1.0, *per_mw, *(t.cost_mwh / 100 for t in structure.deficit)])
    model = CompiledModel(problem, lambda lp: _add_rows(lp, fleet, offers, prices, lacking_price))
    matrix, columns = model.matrix, model.matrix.columns
    # What it costs to run a plant is no reason to bring another forward.
    for name in columns.keys() - {"offer", "lacking_firm", "lacking_energy", "unserved"}:
        matrix.cost[columns[name].positions] = 0.0
    is_whole = [offer.count is not None for offer in offers]
    solver = Solver()
    x = solver.solve(matrix).values
    if (x[columns["offer"].positions][is_whole] > 1e-9).any():
        x = solver.solve(matrix.changed("integer", columns["offer"].positions, is_whole)).values
    added: dict[str, float] = {}
    for offered, taken in zip(offers, x[columns["offer"].positions].tolist(), strict=True):
        if (mw := offered.mw * (taken if offered.count is None else round(taken))) > SOME_MW:
            added[offered.name] = added.get(offered.name, 0.0) + mw
    nodes = len(structure.nodes)
    mean_mw = columns["lacking_energy"].dense(
        x, nodes, 1, len(system.hydrologies), len(system.seasons)
    )
    lacking_gwh = mean_mw[:, 0] @ (system.timeline.season_hours / MWH_PER_GWH)
    return Cover(added, columns["lacking_firm"].dense(x, nodes), lacking_gwh.max(axis=1))


def _add_rows(
    lp: Builder, fleet: Fleet, offers: Sequence[Offer], prices: Array, lacking_price: float
) -> None:
    taken = lp.variables("offer", "offer")
    firm = lp.variables("lacking_firm", "node")
    energy = lp.variables("lacking_energy", "node period hydrology step")
    assets = lp.structure.assets
    built = {name: fleet.stages(assets[name]) for name in fleet.built_mw}
    for index, offer in enumerate(offers):
        taken[index].setub(offer.count or 1)
        lp.costs.append(float(prices[index]) * taken[index])
        stages = assets[offer.name].in_stages(offer.mw)
        before = built.get(offer.name, [0.0] * len(stages))
        built[offer.name] = [
            mw + more * taken[index] for mw, more in zip(before, stages, strict=True)
        ]
    for n in range(len(lp.structure.nodes)):
        for c in lp.peaks:
            lp.firm[n, 0, c].append(firm[n])
        lp.costs.append(lacking_price * firm[n])
        for h, t in product(lp.groups, range(len(lp.timeline))):
            lp.supply[n, 0, h, t].append(energy[n, 0, h, t])
            lp.costs.append(lacking_price * energy[n, 0, h, t])
    kept = {name: fleet.existing(assets[name]) for name in fleet.closed_mw}
    topics = [topic(lp) for topic in (*OPERATION, Peak)]
    add_operation(lp, topics, 0, PlannedFleet.of(fleet.year, built, kept))


def _yearly_cost(problem: Problem, offer: Offer) -> float:
    """Of its `mw`, in millions. Nothing is quite free, or it would come with no need."""
    asset, (year,) = problem.structure.assets[offer.name], problem.structure.years
    rate = problem.scenario.discount_rate
    per_kw = 0.0
    for item, mw in zip(asset.investments, asset.in_stages(offer.mw), strict=True):
        charge = capital_recovery_factor(rate, item.life_years) + item.fixed_om
        per_kw += mw * (item.cost_per_kw.at(year) * charge)
    fixed = max(asset.fixed_cost_kw_year.at(year), 1.0)
    return float(per_kw + fixed * offer.mw) * MILLION_MW_PER_UNIT_KW
