"""Tables of each period's last year as a whole: capacity, demand and fuel."""

from typing import Any

import numpy as np
import pandas as pd

from model.lp.solved import Solved
from model.tidy import period_axis, tidy
from preprocess.common.units import MILLION, MWH_PER_GWH, TONNES_PER_MT, Array
from preprocess.system.assets import Hydro, Plant
from preprocess.system.problem import Problem


def outlook_tables(solved: Solved) -> dict[str, pd.DataFrame]:
    return {
        "installed": _installed(solved),
        "demand": _demand(solved.problem),
        "fuel_use": _fuel_use(solved),
    }


def outlook_figures(problem: Problem, total_million: float) -> dict[str, Any]:
    """The cost per MWh is the total over the demand, which is discounted as running costs are."""
    mwh = float(problem.demand_mwh.sum(axis=0) @ problem.weights)
    return {
        "cost_per_mwh": total_million * MILLION / mwh if mwh else None,
        "counts_co2": any(plant.co2_t_mwh() for plant in problem.shape.plants),
        "driest_hydrology": _driest(problem),
    }


def _driest(problem: Problem) -> str | None:
    """The hydrology in which the hydro plants, at their largest, make least. None if all are alike."""
    hydrologies = problem.system.hydrologies
    energies = (hydro.curve.energy_gwh[-1].sum(axis=1) for hydro in problem.shape.hydros)
    gwh = sum(energies, np.zeros(len(hydrologies))) * [own.net_factor for own in hydrologies]
    return None if np.allclose(gwh, gwh[0]) else hydrologies[int(gwh.argmin())].name


def _installed(solved: Solved) -> pd.DataFrame:
    plants: tuple[Hydro | Plant, ...] = (*solved.shape.hydros, *solved.shape.plants)
    size = (-1, len(solved.shape.years))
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
    shape = problem.shape
    peak = shape.peak_mw * problem.scenario.demand_scale
    return tidy(
        [period_axis(problem.system), {"node": shape.nodes}],
        peak_mw=peak.T,
        coincident_peak_mw=peak.T * shape.coincidence,
        energy_gwh=problem.demand_mwh.T / MWH_PER_GWH,
    )


def _fuel_use(solved: Solved) -> pd.DataFrame:
    plants, system = solved.shape.plants, solved.system
    burnt = [plant.fuel.name if plant.fuel else None for plant in plants]
    fuels = [fuel for fuel in dict.fromkeys(burnt) if fuel is not None]
    burns = np.reshape(
        [[own == fuel for own in burnt] for fuel in fuels], (len(fuels), len(plants))
    )
    mwh = solved.by_slice("generation", len(plants)) @ [part.hours for part in system.slices]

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
