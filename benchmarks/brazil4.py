"""The four-subsystem problem of Shapiro, Tekaya, da Costa and Soares (2013), as plain stage LPs."""

from pathlib import Path

import numpy as np
import pandas as pd

from model.solvers.matrix import Matrix
from model.solvers.sddp.chain import Stage, group_alike
from preprocess.common.units import Array

DISCOUNT = 0.9906
SPILL_COST = 0.001


def brazil4(
    folder: Path,
    count: int,
    first: str = "first_inflow_notebook",
    lag: int = 0,
    last_year: int = 9999,
) -> tuple[list[Stage], Array]:
    """So many months from January, and the opening levels. Month t draws from month t - `lag`."""
    names = ("subsystems", "thermal", "links", "deficit", "demand", "inflows")
    areas, thermal, links, deficit, demand, inflows = (
        pd.read_csv(folder / f"{name}.csv", encoding="utf-8") for name in names
    )
    n, order = len(areas), list(areas.subsystem)
    buses = np.array([*order, "HUB"])[:, None]
    # Columns: opening and closing levels, hydro, spill, thermal, links, and tiers of deficit.
    identity, at_region = np.eye(n), np.eye(n + 1, n)
    moved = (buses == np.array(links["to"])).astype(float) - (buses == np.array(links["from"]))
    burnt = buses == np.array(thermal.subsystem)
    power = np.hstack(
        [
            0 * at_region,
            0 * at_region,
            at_region,
            0 * at_region,
            burnt,
            moved,
            *[at_region] * len(deficit),
        ]
    )
    water = np.hstack(
        [-identity, identity, identity, identity, np.zeros((n, power.shape[1] - 4 * n))]
    )
    cost = np.r_[
        np.zeros(3 * n), [SPILL_COST] * n, thermal.cost, links.cost, deficit.cost.repeat(n)
    ]
    lower = np.r_[np.zeros(4 * n), thermal["min"], np.zeros(len(links) + n * len(deficit))]
    loads = demand.pivot(index="month", columns="subsystem", values="demand")[order]
    record = inflows[inflows.year <= last_year].pivot(
        index=["month", "year"], columns="subsystem", values="inflow"
    )[order]

    def stage(t: int) -> Stage:
        load = loads.loc[t % 12 + 1].to_numpy(dtype=float)
        draws = record.loc[(t - lag) % 12 + 1].to_numpy() if t else [areas[first].to_numpy()]
        upper = np.r_[
            areas.storage_max, areas.storage_max, areas.hydro_max, [np.inf] * n, thermal["max"],
            links.capacity, np.outer(deficit.depth, load).ravel(),
        ]  # fmt: skip
        sides = (np.r_[inflow, load, 0.0] for inflow in draws)
        plain = (Matrix.of(cost, np.vstack([water, power]), side, side) for side in sides)
        every = slice(None)
        matrices = [
            lp.changed("lower", every, lower).changed("upper", every, upper) for lp in plain
        ]
        return Stage(
            lps=group_alike(matrices),
            opening=np.arange(n),
            closing=np.arange(n, 2 * n),
            chances=np.full((1, len(draws)), 1 / len(draws)),
            regimes=np.zeros(len(draws), dtype=int),
            weight=DISCOUNT**t,
        )

    return [stage(t) for t in range(count)], areas.storage_initial.to_numpy()
