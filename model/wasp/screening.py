"""screening: levelised costs, screening curves, and their crossings on the load duration curve."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from model.plan.run import problem_notes
from model.plan.tables.inputs import calendar_tables, estimate_table, label_tables
from model.results import Results, make_results, provenance
from model.tidy import table_of
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.common.units import (
    KW_PER_MW,
    MILLION_MW_PER_UNIT_KW,
    MWH_PER_GWH,
    YEAR_HOURS,
    Array,
)
from preprocess.problem.capacity_costs import yearly_charge
from preprocess.problem.discounting import levelised
from preprocess.problem.load_curves import LoadModel
from preprocess.problem.problem import Problem, load_problem
from preprocess.study.commands import SCREENING
from preprocess.study.scenario import Scenario
from preprocess.system.assets import Asset, Plant

_COLUMNS = "plant node technology role fixed_per_kw_year variable_per_mwh capacity_factor"


def screen(scenario: Scenario, year: int | None = None) -> Results:
    """For plants that enter in `year`, the study's first if not given."""
    problem = load_problem(scenario)
    first = problem.system.periods[0].first_year
    last = problem.system.periods[-1].last_year
    if not first <= (year := year or first) <= last:
        raise InputError.at(
            "--year", tr(f"The study covers {first}-{last}.", f"El estudio abarca {first}-{last}.")
        )
    costs = table_of(_COLUMNS, [*_plants(problem, year), *_projects(problem, year)])
    if costs.empty:
        raise InputError.at(
            scenario.study.name,
            tr("There is no candidate to screen.", "No hay candidatas que comparar."),
        )
    hours = (costs.capacity_factor * YEAR_HOURS).where(costs.capacity_factor > 0)
    costs["levelised_per_mwh"] = (
        costs.fixed_per_kw_year * KW_PER_MW / hours + costs.variable_per_mwh
    )
    model = LoadModel(problem)
    mw, weights = (
        np.concatenate([getattr(load, name) for load in model.loads(year)])
        for name in ("mw", "hours")
    )
    order = mw.argsort()[::-1]
    shares = np.linspace(0, 1, 201)

    def load_at(share: Array) -> Array:
        return np.interp(
            share, (weights[order].cumsum() - weights[order] / 2) / weights.sum(), mw[order]
        )

    bands = table_of("plant from_factor to_factor", _envelope(costs[costs.role == "thermal"]))
    bands["top_mw"] = load_at(bands.from_factor.to_numpy(dtype=float))
    bands["bottom_mw"] = np.where(
        bands.to_factor < 1, load_at(bands.to_factor.to_numpy(dtype=float)), 0.0
    )
    bands["capacity_mw"] = bands.top_mw - bands.bottom_mw
    tables = {
        "levelised": costs,
        "crossings": bands,
        "duration": pd.DataFrame({"exceeded": shares, "load_mw": load_at(shares)}),
        "estimates": estimate_table(problem.system.info),
        **calendar_tables(problem.system),
        **label_tables(problem.system),
    }
    figures = {
        "year": year,
        "nodes": list(problem.structure.nodes),
        **provenance(problem),
        **problem_notes(problem, SCREENING),
    }
    return make_results(
        "screening",
        figures,
        tables,
        [*problem.structure.warnings, *model.notices(), *_weak_base(costs, bands)],
    )


def _weak_base(costs: pd.DataFrame, bands: pd.DataFrame) -> Iterator[Notice]:
    """The curves take each plant to be there all year, which can flatter one that is not."""
    thermal = costs[costs.role == "thermal"].dropna(subset="levelised_per_mwh").set_index("plant")
    if len(thermal) and (base := bands.plant.iloc[-1]) != (
        best := thermal.levelised_per_mwh.idxmin()
    ):
        why = tr(
            f"The curves give the base load to {quoted(base)}, as if it could run all year. At the "
            f"capacity factors that the plants can reach, {quoted(best)} is cheaper.",
            f"Las curvas dan la base a {quoted(base)}, como si pudiera generar todo el año. Con los "
            f"factores de planta que las centrales alcanzan, {quoted(best)} es más barata.",
        )
        yield Notice("screening", why)


def _plants(problem: Problem, year: int) -> list[tuple[object, ...]]:
    system = problem.system
    rows: list[tuple[object, ...]] = []
    time = np.outer(system.typed_probabilities, system.timeline.hours) / YEAR_HOURS
    for plant in problem.structure.plants:
        if not plant.investments or plant.kind == "storage":  # storage makes no energy of its own
            continue
        (item,) = plant.investments
        running = _levelised_running_cost(problem, plant, year)
        available = plant.units.mean_availability
        if plant.kind == "variable":
            role = "variable"
            factor = (plant.max_factor * time).sum() * available
        else:  # its max_factor already counts its outages
            role = "thermal"
            factor = (np.minimum(plant.max_factor, available) * time).sum()
        fixed = _yearly_cost(problem, plant, year, item.cost_per_kw.at(year))
        rows.append((plant.name, plant.node, plant.technology, role, fixed, running, factor))
    return rows


def _levelised_running_cost(problem: Problem, plant: Plant, year: int) -> float:
    """Per MWh, over the life of a plant that enters in that year."""
    return levelised(
        problem.scenario.discount_rate,
        lambda later: sum(problem.running_costs(plant, year + later).values()),
        plant.investments[0].life_years,
    )


def _yearly_cost(problem: Problem, asset: Asset, year: int, cost_per_kw: float) -> float:
    """Per kW: capital recovery and fixed costs."""
    charge = yearly_charge(problem.scenario.discount_rate, asset)
    return cost_per_kw * charge + asset.fixed_cost_kw_year.at(year)


def _projects(problem: Problem, year: int) -> list[tuple[object, ...]]:
    """Each hydro project at its largest size."""
    rows: list[tuple[object, ...]] = []
    weights = [h.probability * h.net_factor for h in problem.system.hydrologies]
    for hydro in problem.structure.hydros:
        if hydro.investments:
            curve = hydro.curve
            size = hydro.widths_mw.sum()
            fixed = _yearly_cost(
                problem, hydro, year, curve.cost_million[-1] / size / MILLION_MW_PER_UNIT_KW
            )
            hours = [season.hours for season in problem.system.seasons]
            passable = np.multiply.outer(curve.sizes_mw, hours)[:, None, :]
            yearly_mwh = np.minimum(curve.energy_gwh * MWH_PER_GWH, passable).sum(axis=2) @ weights
            energy = yearly_mwh[-1] - yearly_mwh[0]
            factor = energy / size / YEAR_HOURS
            rows.append((hydro.name, hydro.node, hydro.technology, "hydro", fixed, 0.0, factor))
    return rows


def _envelope(costs: pd.DataFrame) -> list[tuple[str, float, float]]:
    """The cheapest plant over each range of capacity factors."""
    if costs.empty:
        return []
    fixed = costs.fixed_per_kw_year.to_numpy()
    slope = costs.variable_per_mwh.to_numpy() * YEAR_HOURS / KW_PER_MW
    best = int(np.lexsort((slope, fixed))[0])
    start = 0.0
    bands = []
    while start < 1:
        gain = slope[best] - slope
        crossings = np.where(gain > 1e-12, (fixed - fixed[best]) / np.maximum(gain, 1e-12), np.inf)
        following = int(np.lexsort((slope, crossings))[0])
        end = min(float(crossings[following]), 1.0)
        bands.append((costs.plant.iloc[best], start, end))
        best, start = following, end
    return bands
