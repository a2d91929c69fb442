"""hydro stages: each plant as the LP sees it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from model.plan.tables.hydro import hydro_tables
from model.plan.tables.inputs import estimate_table, labels_of
from model.results import Results, input_notes, make_results
from preprocess.common.units import Array
from preprocess.hydro.breakpoints import best_breakpoints
from preprocess.hydro.curve import STAGE_NAMES
from preprocess.hydro.dry_year import lognormal_quantile
from preprocess.study import commands
from preprocess.study.scenario import Scenario
from preprocess.system.assets import Hydro
from preprocess.system.hydro_study import HydroStudy

BREAKPOINT_COLUMNS = ["plant", "capacity_mw", "cost_million", "note"]


def mean_energy_gwh(study: HydroStudy, energy_gwh: Array) -> Array:
    """By size: the year's energy, weighted over the hydrologies."""
    return energy_gwh.sum(axis=-1) @ [hydrology.probability for hydrology in study.hydrologies]


def breakpoint_rows(
    plant: str, sizes: Array, energy: Array, cost: Array
) -> list[tuple[str, float, float, str]]:
    """Rows for hydro_sizes."""
    ends = best_breakpoints(sizes, energy, cost)
    names = STAGE_NAMES if len(ends) == 3 else [""] * len(ends)
    return [
        (plant, round(float(sizes[k]), 4), round(float(cost[k]), 4), name)
        for k, name in zip(ends, names, strict=True)
    ]


def show_stages(scenario: Scenario, plant: str | None = None) -> Results:
    study = HydroStudy(scenario)
    names = study.chosen_plants(plant)
    hydros = [hydro for hydro in study.hydros() if hydro.name in names]
    offered = []
    for curve in (hydro.curve for hydro in hydros if len(hydro.curve.stage_names) > 3):
        energy = mean_energy_gwh(study, curve.energy_gwh)[1:]
        offered += breakpoint_rows(curve.plant, curve.sizes_mw[1:], energy, curve.cost_million[1:])
    tables = hydro_tables(hydros, study.seasons, study.hydrologies, study.last_year) | {
        "breakpoints": pd.DataFrame(offered, columns=BREAKPOINT_COLUMNS),
        "system_dry_year": _system_dry_year(study, hydros),
        "estimates": estimate_table(study.info),
        **labels_of(study.info),
    }
    warnings = [*study.warnings, *(notice for hydro in hydros for notice in hydro.curve.notices)]
    figures = {
        "plants": names,
        **input_notes(study.info, scenario, commands.STAGES),
    }
    return make_results("hydro stages", figures, tables, warnings)


def _system_dry_year(study: HydroStudy, hydros: Sequence[Hydro]) -> pd.DataFrame:
    """Over the years that the records share, the quantile of the sum against the sum of quantiles."""
    columns = ["hydrology", "plants", "years", "sum_of_plants_gwh", "system_gwh", "difference_gwh"]
    recorded = [hydro for hydro in hydros if hydro.curve.route == "flow_record"]
    if len(recorded) < 2:
        return pd.DataFrame(columns=columns)
    from preprocess.hydro.recorded import SimulatedYears

    totals = []
    for hydro in recorded:
        years = SimulatedYears(
            study.run_monthly(hydro.name, [hydro.curve.sizes_mw[-1]]), study.seasons
        )
        totals.append(pd.Series(years.energy_gwh()[0].sum(axis=0), years.years))
    shared = pd.concat(totals, axis=1, join="inner").to_numpy().T
    rows = []
    for hydrology in study.hydrologies if shared.shape[1] > 1 else ():
        if hydrology.exceedance:
            apart = float(np.sum(lognormal_quantile(shared, hydrology.exceedance)))
            together = float(lognormal_quantile(shared.sum(axis=0), hydrology.exceedance))
            rows.append((hydrology.name, *shared.shape, apart, together, together - apart))
    return pd.DataFrame(rows, columns=columns)
