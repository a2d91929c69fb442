"""The policy run through the flow record as it happened, from each of its years."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from model.operation.inflows import Inflows
from model.operation.readings import read
from model.operation.simulation import SOME_GWH
from model.operation.stages import SeasonModel
from model.solvers.sddp.policy import Policy
from preprocess.common.units import Array


def history_tables(
    policy: Policy, start: Array, models: Sequence[SeasonModel], inflows: Inflows
) -> dict[str, pd.DataFrame]:
    """A sequence that reaches the record's end goes on from its beginning."""
    years, seasons = np.array(inflows.years), inflows.system.seasons
    met = np.add.outer(np.arange(len(years)), np.arange(len(models)) // len(seasons)) % len(years)
    frames = []
    for t, done in enumerate(policy.follow(start, inflows.first_recorded + met)):
        model = models[t]
        reading = read(model, done)
        terms = {name: gwh.sum(axis=1) for name, gwh in (reading.water | reading.energy).items()}
        terms["unserved_gwh"] = np.where(
            terms["unserved_gwh"] > SOME_GWH, terms["unserved_gwh"], 0.0
        )
        del terms["hydro_gwh"]
        terms["cost_million"] = policy.stages[t].weight * done.costs
        when = {
            "first_record_year": years,
            "year": model.fleet.year,
            "season": seasons[model.s].name,
        }
        by_path = {name: values[done.case_of] for name, values in terms.items()}
        frames.append(pd.DataFrame(when | {"record_year": years[met[:, t]]} | by_path))
    stages = pd.concat(frames).sort_values("first_record_year", kind="stable", ignore_index=True)
    sequences = stages.groupby("first_record_year", as_index=False).agg(
        cost_million=("cost_million", "sum"),
        unserved_gwh=("unserved_gwh", "sum"),
        lowest_storage_gwh=("closing_gwh", "min"),
    )
    return {"history": sequences, "history_stages": stages}


def worst_drought(inflows: Inflows) -> dict[str, Any] | None:
    """The run of years over which inflow falls furthest behind its mean."""
    yearly = inflows.total_gwh[inflows.first_recorded :].sum(axis=1)
    worst, behind, first = None, 0.0, 0
    most = 1e-9 * yearly.mean()
    for index, (year, gwh) in enumerate(zip(inflows.years, yearly, strict=True)):
        if behind <= 0 or year != inflows.years[index - 1] + 1:
            behind, first = 0.0, index
        behind += yearly.mean() - gwh
        if behind > most:
            most = behind
            share = float(yearly[first : index + 1].mean() / yearly.mean())
            worst = {"first_year": inflows.years[first], "last_year": year, "share_of_mean": share}
    return worst
