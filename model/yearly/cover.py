"""Whether each node is covered in a year, within its lines; and the least that must come early if not.

The rows are the LP's own: capacity at the peak, and energy in each season of every hydrology.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from model.lp.builder import Builder, Expression, Fleet, SeasonCase
from model.lp.compiled import CompiledModel, alike_hydrologies
from model.lp.investment.peak import Peak
from model.lp.topics import OPERATION
from model.solvers.highs import Solver
from model.yearly.candidates import Built
from preprocess.common.units import MILLION_MW_PER_UNIT_KW, MWH_PER_GWH, Array
from preprocess.problem.discounting import capital_recovery_factor
from preprocess.problem.one_year import in_flat_seasons
from preprocess.problem.problem import Problem
from preprocess.problem.structure import Shape
from preprocess.system.assets import Asset, Hydro

_LACKING = 1e3  # the price of a MW that is lacking, over that of the dearest offer
_SOME_MW = 1e-6


@dataclass(frozen=True)
class Offer:
    """MW that may come early: `count` steps of `mw`, or any part of one step if `count` is None."""

    name: str
    mw: float
    count: int | None
    reluctance: float  # multiplies its yearly cost


@dataclass(frozen=True, eq=False)
class Cover:
    added_mw: dict[str, float]
    lacking_mw: Array  # by node: firm capacity at the peak
    lacking_gwh: Array  # by node: in the worst hydrology


def stages_mw(asset: Asset, built_mw: float) -> list[float]:
    """A hydro plant's stages fill in order."""
    if not isinstance(asset, Hydro):
        return [built_mw]
    starts = asset.curve.sizes_mw[:-1] - asset.existing_mw
    return list(np.clip(built_mw - starts, 0, asset.widths_mw).tolist())


def given_fleet(shape: Shape, year: int, built: Built) -> Fleet:
    """Below 0, `built` is what has been closed of a plant that exists."""
    assets = shape.assets
    return Fleet(
        year,
        {name: stages_mw(assets[name], mw) for name, mw in built.items() if mw > _SOME_MW},
        {
            name: max(assets[name].standing_mw(year) + mw, 0.0)
            for name, mw in built.items()
            if mw < 0
        },
    )


def cover(whole: Problem, year: int, built: Built, offers: Sequence[Offer] = ()) -> Cover:
    problem = in_flat_seasons(whole, year)
    shape, system = problem.shape, problem.system
    prices = np.array([_yearly_cost(problem, own) * own.reluctance for own in offers])
    lacking_price = _LACKING * max(
        [
            1.0,
            *(prices / [own.mw for own in offers]),
            *(own.cost_mwh / 100 for own in shape.deficit),
        ]
    )
    model = CompiledModel(
        problem,
        lambda lp: _add_rows(lp, given_fleet(shape, year, built), offers, prices, lacking_price),
        alike_hydrologies(shape),
    )
    matrix, columns = model.matrix, model.matrix.columns
    # What it costs to run a plant is no reason to bring another forward.
    running = np.concatenate([columns[name].positions for name in ("generation", "bought", "sold")])
    matrix = matrix.changed("cost", running, 0.0)
    is_whole = [own.count is not None for own in offers]
    solver = Solver()
    x = solver.solve(matrix).values
    if (x[columns["offer"].positions][is_whole] > 1e-9).any():
        x = solver.solve(matrix.changed("integer", columns["offer"].positions, is_whole)).values
    added: dict[str, float] = {}
    for own, taken in zip(offers, x[columns["offer"].positions].tolist(), strict=True):
        if (mw := own.mw * (taken if own.count is None else round(taken))) > _SOME_MW:
            added[own.name] = added.get(own.name, 0.0) + mw
    nodes = len(shape.nodes)
    mean_mw = columns["lacking_energy"].dense(
        x, nodes, 1, len(system.hydrologies), len(system.seasons)
    )
    lacking_gwh = mean_mw[:, 0] @ [season.hours / MWH_PER_GWH for season in system.seasons]
    return Cover(added, columns["lacking_firm"].dense(x, nodes), lacking_gwh.max(axis=1))


def _add_rows(
    lp: Builder, fleet: Fleet, offers: Sequence[Offer], prices: Array, lacking_price: float
) -> None:
    taken = lp.variables("offer", "offer")
    firm = lp.variables("lacking_firm", "node")
    energy = lp.variables("lacking_energy", "node period hydrology slice")
    built: dict[str, Sequence[Expression]] = dict(fleet.built_mw)
    for index, own in enumerate(offers):
        taken[index].setub(own.count or 1)
        lp.costs.append(float(prices[index]) * taken[index])
        stages = stages_mw(lp.shape.assets[own.name], own.mw)
        before = built.get(own.name, [0.0] * len(stages))
        built[own.name] = [
            mw + step * taken[index] for mw, step in zip(before, stages, strict=True)
        ]
    fleet = replace(fleet, built_mw=built)
    cases = [
        SeasonCase(0, h, s, fleet) for h, s in product(lp.groups, range(len(lp.system.seasons)))
    ]
    for n in range(len(lp.shape.nodes)):
        for c in lp.peaks:
            lp.firm[n, 0, c].append(firm[n])
        lp.costs.append(lacking_price * firm[n])
        for case in cases:
            lp.supply[n, 0, case.h, case.s].append(energy[n, 0, case.h, case.s])
            lp.costs.append(lacking_price * energy[n, 0, case.h, case.s])
    for topic in (own(lp) for own in (*OPERATION, Peak)):
        topic.add_period(0, fleet)
        for case in cases:
            topic.add_season(case)


def _yearly_cost(problem: Problem, offer: Offer) -> float:
    """Of one step, in millions. Nothing is quite free, or it would come with no need."""
    asset, (year,) = problem.shape.assets[offer.name], problem.shape.years
    rate = problem.scenario.discount_rate
    per_kw = sum(
        mw
        * (
            item.cost_per_kw.at(year)
            * (capital_recovery_factor(rate, item.life_years) + item.fixed_om)
        )
        for item, mw in zip(asset.investments, stages_mw(asset, offer.mw), strict=True)
    )
    fixed = max(asset.fixed_cost_kw_year.at(year), 1.0)
    return float(per_kw + fixed * offer.mw) * MILLION_MW_PER_UNIT_KW
