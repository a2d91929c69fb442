"""A problem as plain tables for benchmarks.pypsa_model, which then needs no reading or hydro fit."""

import pickle
from pathlib import Path
from typing import Any

import numpy as np

from preprocess.problem.problem import Problem
from preprocess.system.assets import Hydro, Line, Plant


def save_inputs(problem: Problem, path: Path) -> None:
    """For scenarios without storage plants, cascades, limits on flows, or policies."""
    structure, system, parameters = problem.structure, problem.system, problem.parameters
    hours = np.array([season.hours for season in system.seasons])
    season = system.timeline.season.tolist()
    net = np.array([hydrology.net_factor for hydrology in system.hydrologies])
    assets: list[dict[str, Any]] = []
    for asset in structure.assets.values():
        items = [
            {
                "cost": parameters["investment_cost"][i],
                "allowed": [asset.can_grow(p.first_year, p.last_year) for p in system.periods],
                "max_mw": np.array(
                    [
                        asset.potential_mw(year) if item.kind == "plant" else item.width_mw
                        for year in structure.years
                    ]
                ),
            }
            for i, item in zip(
                structure.investments_of.get(asset.name, ()), asset.investments, strict=True
            )
        ]
        existing = np.array([asset.standing_mw(year) for year in structure.years])
        entry: dict[str, Any] = {"name": asset.name, "existing": existing, "items": items}
        if isinstance(asset, Line):
            entry |= {"kind": "line", "ends": (asset.from_node, asset.to_node), "loss": asset.loss}
        elif isinstance(asset, Hydro):
            # The existing part first and then each stage, per MW.
            curve, size = asset.curve, max(asset.curve.sizes_mw[0], 1e-9)
            entry |= {
                "kind": "hydro",
                "node": asset.node,
                "firm": asset.credit.shares[0, 0]
                * np.append(curve.firm_mw[0] / size, asset.stage_firm_per_mw),
                "gross": np.concatenate([curve.energy_gwh[:1] / size, asset.stage_gwh_per_mw])
                * 1e3
                / hours,
                "storage_gwh": curve.storage_gwh * problem.scenario.usable_storage,
                "largest": curve.sizes_mw[-1],
            }
        elif isinstance(asset, Plant):
            g = structure.plants.index(asset)
            running = sum(cost[g] for cost in problem.unit_costs.values()) * problem.weights / 1e6
            entry |= {
                "kind": "plant",
                "node": asset.node,
                "credit": asset.credit.shares[0, 0],
                "running": running,
            }
            entry |= {"most": asset.max_factor.ravel(), "least": asset.min_factor.ravel()}
        assets.append(entry)
    inputs = {
        "nodes": structure.nodes,
        "assets": assets,
        "season_of_slice": season,
        "season_hours": hours,
        "duty_hours": [season.min_hydro_hours for season in system.seasons],
        "slice_hours": system.timeline.hours.tolist(),
        "probability": [hydrology.probability for hydrology in system.hydrologies],
        "net": net,
        "shared_transfer": structure.shared_transfer,
        "own_peak_cover": structure.own_peak_cover,
        **{name: parameters[name] for name in ("load_mw", "required_mw", "own_peak_mw")},
    }
    path.write_bytes(pickle.dumps(inputs))
