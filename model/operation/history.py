"""The policy run through the flow record as it happened, from each of its years."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from model.operation.inflows import Inflows
from model.operation.readings import Reading, read
from model.operation.simulation import SOME_GWH
from model.operation.stages import SeasonModel
from model.solvers.sddp.policy import Policy
from preprocess.common.units import Array


def history_tables(
    policy: Policy, start: Array, models: Sequence[SeasonModel], inflows: Inflows
) -> dict[str, pd.DataFrame]:
    """A sequence that reaches the record's end goes on from its beginning."""
    count, seasons = len(inflows.years), inflows.system.seasons
    met = np.add.outer(np.arange(count), np.arange(len(models)) // len(seasons)) % count
    frames = []
    for t, done in enumerate(policy.follow(start, inflows.first_recorded + met)):
        terms = _system_terms(read(models[t], done))
        terms["cost_million"] = policy.stages[t].weight * done.costs
        when = {"first_record_year": inflows.years} | _when(
            models[t], np.array(inflows.years)[met[:, t]]
        )
        frames.append(
            pd.DataFrame(when | {name: values[done.case_of] for name, values in terms.items()})
        )
    stages = pd.concat(frames).sort_values("first_record_year", kind="stable", ignore_index=True)
    sequences = stages.groupby("first_record_year", as_index=False).agg(
        cost_million=("cost_million", "sum"),
        unserved_gwh=("unserved_gwh", "sum"),
        lowest_storage_gwh=("closing_gwh", "min"),
    )
    return {"history": sequences, "history_stages": stages}


def _when(model: SeasonModel, record_year: object) -> dict[str, Any]:
    season = model.problem.system.seasons[model.s].name
    return {"year": model.fleet.year, "season": season, "record_year": record_year}


def _system_terms(reading: Reading) -> dict[str, Array]:
    terms = {name: gwh.sum(axis=1) for name, gwh in (reading.water | reading.energy).items()}
    terms["unserved_gwh"] = np.where(terms["unserved_gwh"] > SOME_GWH, terms["unserved_gwh"], 0.0)
    del terms["hydro_gwh"]
    return terms


def replay_tables(
    policy: Policy, start: Array, models: Sequence[SeasonModel], inflows: Inflows
) -> dict[str, pd.DataFrame]:
    """The years of operate.replay: for the whole system, by node, and by plant."""
    years = np.repeat(inflows.problem.scenario.operate.replay, len(inflows.system.seasons))
    outcomes = inflows.first_recorded + np.searchsorted(inflows.years, years)
    whole, by_node, by_plant = [], [], []
    for t, done in enumerate(policy.follow(start, outcomes[None])):
        model, reading = models[t], read(models[t], done)
        structure, when = model.problem.structure, _when(model, years[t])
        whole.append(pd.DataFrame(when | _system_terms(reading) | {"running_million": done.costs}))
        of_nodes = {"marginal_cost_mwh": reading.marginal_cost_mwh} | reading.energy
        by_node.append(
            pd.DataFrame(
                when | {"node": structure.nodes} | {name: v[0] for name, v in of_nodes.items()}
            )
        )
        plants = structure.all_plants
        figures = {
            **{name: [getattr(plant, name) for plant in plants] for name in ("node", "technology")},
            "energy_gwh": np.append(
                reading.water["generated_gwh"], reading.plants_gwh - reading.charging_gwh
            ),
            "closing_gwh": np.append(
                reading.water["closing_gwh"], np.full(len(structure.plants), np.nan)
            ),
        }
        frame = pd.DataFrame(when | {"plant": [plant.name for plant in plants]} | figures)
        by_plant.append(frame[[model.fleet.serves(plant) for plant in plants]])
    tables = {"replay": whole, "replay_nodes": by_node, "replay_plants": by_plant}
    return {name: pd.concat(frames, ignore_index=True) for name, frames in tables.items()}


def worst_drought(inflows: Inflows) -> dict[str, Any] | None:
    """The critical period: the run of years in which full reservoirs and the inflow give least a year.

    The most that can be drawn in every year of the record empties the reservoirs just as it ends.
    """
    yearly, years = inflows.total_gwh[inflows.first_recorded :].sum(axis=1), np.array(inflows.years)
    first, last = np.triu_indices(len(years))
    is_unbroken = years[last] - years[first] == last - first
    sums = np.append(0.0, yearly.cumsum())
    means = (sums[last + 1] - sums[first]) / (last - first + 1)
    is_dry = is_unbroken & (means < yearly.mean() * (1 - 1e-9))
    if not is_dry.any():
        return None
    # Reservoirs that could give more than the mean inflow would never fill again.
    behind = ((yearly.mean() - means) * (last - first + 1))[is_dry].max()
    stored = min(inflows.storage_gwh, behind * (1 - 1e-6))
    at = (
        np.where(is_dry, (means + stored / (last - first + 1)) / yearly.mean(), np.inf)
        .round(9)
        .argmin()
    )
    span = {"first_year": int(years[first[at]]), "last_year": int(years[last[at]])}
    return span | {"share_of_mean": float(means[at] / yearly.mean())}
