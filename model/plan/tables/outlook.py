"""Tables of each period's last year as a whole: capacity, demand and fuel; and the headline figures."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from model.fleet import over_stages
from model.lp.solved import Solved
from model.tidy import period_axis, table_of, tidy
from preprocess.common.units import MILLION, MWH_PER_GWH, TONNES_PER_MT, Array
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure
from preprocess.study.members import project_or_technology
from preprocess.system.assets import ANY_YEAR, Line


def outlook_tables(solved: Solved) -> dict[str, pd.DataFrame]:
    return {
        "installed": _installed(solved),
        "scheduled": _scheduled(solved.structure),
        "demand": _demand(solved.problem),
        "fuel_use": _fuel_use(solved),
    }


def outlook_figures(solved: Solved, total_million: float) -> dict[str, Any]:
    """The cost per MWh is the total over the demand, which is discounted as running costs are."""
    problem = solved.problem
    mwh = float(problem.demand_mwh.sum(axis=0) @ problem.weights)
    return {
        "cost_per_mwh": total_million * MILLION / mwh if mwh else None,
        "counts_co2": any(plant.co2_t_mwh() for plant in problem.structure.plants),
        "driest_hydrology": _driest(solved),
        "choices": list(scenario_choices(problem)),
    }


def _driest(solved: Solved) -> str | None:
    """The hydrology in which the plan's hydro plants can make least; or, if they make the same in
    all, its other plants. None if those do too.
    """
    structure, hydrologies = solved.structure, solved.system.hydrologies
    hours = solved.system.timeline.hours
    water, others = np.zeros((2, len(hydrologies)))
    for hydro in structure.hydros:
        for fleet in (fleet for fleet in solved.fleets if fleet.serves(hydro)):
            water += hydro.curve.energy_gwh[0].sum(axis=1) * bool(hydro.existing_mw)
            water += over_stages(hydro.stage_gwh_per_mw.sum(axis=2), fleet.stages(hydro))
    energy = water * [hydrology.net_factor for hydrology in hydrologies]
    if np.allclose(energy, energy[0]):
        for plant in (plant for plant in structure.plants if plant.kind != "storage"):
            others += solved.installed_mw(plant).sum() * plant.max_factor @ hours
        energy = others
    return None if np.allclose(energy, energy[0]) else hydrologies[int(energy.argmin())].name


def scenario_choices(problem: Problem) -> Iterator[dict[str, Any]]:
    """The scenario's scales and forcing that have an effect, under the study's own spelling."""
    scenario, candidates = problem.scenario, problem.system.candidates
    years = {deadline.name: deadline.year for deadline in problem.structure.deadlines}
    for key, values, idle in (
        ("force_in_mw", scenario.force_in_mw or {}, 0),
        ("force_out", dict.fromkeys(scenario.force_out or ()), 0),
        ("investment_scale", scenario.investment_scale or {}, 1),
    ):
        for typed, value in values.items():
            if value != idle and problem.structure.investments_named(typed):
                name = project_or_technology(typed, candidates)[0]
                choice = {
                    "key": key,
                    "name": name,
                    "is_project": name in candidates,
                    "value": value,
                }
                is_due = key == "force_in_mw" and typed in years
                yield choice | ({"year": years[typed]} if is_due else {})


def _scheduled(structure: ModelStructure) -> pd.DataFrame:
    """What the study itself brings into service, and the lines that it takes out."""
    rows = []
    dated = [
        asset
        for asset in structure.assets.values()
        if asset.existing_mw and asset.service != ANY_YEAR
    ]
    for period, asset in product(structure.system.periods, dated):
        first, last = asset.service.first or 0, asset.service.last or math.inf
        names = (period.name, getattr(asset, "node", None), asset.name, asset.technology)
        if period.first_year <= first <= period.last_year:
            rows.append((*names, asset.existing_mw))
        earliest = max(period.first_year - 1, structure.system.years[0])
        if isinstance(asset, Line) and earliest <= last < period.last_year:
            rows.append((*names, -asset.existing_mw))
    return table_of("period node asset technology change_mw", rows)


def _installed(solved: Solved) -> pd.DataFrame:
    plants = solved.structure.all_plants
    size = (-1, len(solved.structure.years))
    installed = np.reshape([solved.installed_mw(plant) for plant in plants], size).T
    axis = {
        "node": [plant.node for plant in plants],
        "plant": [plant.name for plant in plants],
        "technology": [plant.technology for plant in plants],
    }
    return tidy(
        [period_axis(solved.system), axis],
        installed > 1e-9,
        installed_mw=installed,
        existing_mw=np.reshape([solved.existing_mw(plant) for plant in plants], size).T,
    )


def _demand(problem: Problem) -> pd.DataFrame:
    structure = problem.structure
    peak = problem.peak_mw
    return tidy(
        [period_axis(problem.system), {"node": structure.nodes}],
        peak_mw=peak.T,
        coincident_peak_mw=peak.T * structure.coincidence,
        energy_gwh=problem.demand_mwh.T / MWH_PER_GWH,
    )


def _fuel_use(solved: Solved) -> pd.DataFrame:
    plants, system = solved.structure.plants, solved.system
    burnt = [plant.fuel.name if plant.fuel else None for plant in plants]
    fuels = [fuel for fuel in dict.fromkeys(burnt) if fuel is not None]
    burns = np.reshape(
        [[burns == fuel for burns in burnt] for fuel in fuels], (len(fuels), len(plants))
    )
    mwh = solved.by_step("generation", len(plants)) @ system.timeline.hours

    def total(per_mwh: Array) -> Array:
        """`per_mwh` is by plant, or by plant and period."""
        rates = per_mwh[:, None, None] if per_mwh.ndim == 1 else per_mwh[..., None]
        return np.einsum("fg,gph->phf", burns.astype(float), mwh * rates)

    hydrologies = {"hydrology": [hydrology.name for hydrology in system.hydrologies]}
    return tidy(
        [period_axis(system), hydrologies, {"fuel": fuels}],
        energy_gwh=total(np.ones(len(plants))) / MWH_PER_GWH,
        fuel_units=total(np.array([plant.fuel_per_mwh() for plant in plants])),
        cost_million=total(solved.problem.unit_costs["fuel"]) / MILLION,
        emissions_mt=total(np.array([plant.co2_t_mwh() for plant in plants])) / TONNES_PER_MT,
    )
