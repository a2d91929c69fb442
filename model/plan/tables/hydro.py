"""Tables of the hydro plants as the LP sees them. They need no solution."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from model.tidy import table_of
from preprocess.common.calendar import CAPACITY, Hydrology, Season
from preprocess.common.units import MWH_PER_GWH
from preprocess.system.assets import Hydro


def hydro_tables(
    hydros: Sequence[Hydro], seasons: Sequence[Season], hydrologies: Sequence[Hydrology], year: int
) -> dict[str, pd.DataFrame]:
    """The credits are those of `year`. If any differs between seasons, each season has a row."""
    cases = [
        (h, s, hydrology, season)
        for h, hydrology in enumerate(hydrologies)
        for s, season in enumerate(seasons)
    ]
    is_seasonal = any(np.ptp(hydro.credit.at(year)) for hydro in hydros)
    peaks = [season.name for season in seasons] if is_seasonal else [None]
    stages: list[tuple[object, ...]] = []
    energies, plants = [], []
    for hydro in hydros:
        curve, steps = hydro.curve, hydro.stage_gwh_per_mw
        credits = hydro.credit.at(year)
        for k, item in enumerate(hydro.investments):
            stage = (hydro.name, item.stage, hydro.widths_mw[k], item.cost_per_kw.values[0])
            stages += [
                (*stage, CAPACITY, season, credit * hydro.stage_firm_per_mw[k])
                for season, credit in zip(peaks, credits, strict=False)
            ]
            for h, s, hydrology, season in cases:
                contribution = hydrology.net_factor * steps[k, h, s] * MWH_PER_GWH / season.hours
                stages.append((*stage, hydrology.name, season.name, contribution))
        energies += [
            (hydro.name, curve.sizes_mw[k], hydrology.name, season.name, curve.energy_gwh[k, h, s])
            for k in np.flatnonzero(curve.sizes_mw)
            for h, s, hydrology, season in cases
        ]
        sizes = (*curve.sizes_mw[[0, -1]], curve.storage_gwh)
        plants.append((hydro.name, hydro.node, *sizes, curve.route, curve.fit_error))
    return {
        "stages": table_of(
            "plant stage width_mw cost_per_kw condition season contribution", stages
        ),
        "hydro_energy": table_of("plant capacity_mw hydrology season energy_gwh", energies),
        "hydro_plants": table_of(
            "plant node existing_mw largest_mw storage_gwh route fit_error", plants
        ).astype({"fit_error": float}),
    }
