"""hydro simulate, by months: the water balance for every size and rule."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from model.hydro.flows import record_tables
from model.hydro.idle import idle_months, idle_notice
from model.hydro.options import year_weights
from model.plan.tables.inputs import estimate_table, labels_of
from model.results import Results, input_notes, make_results
from model.tidy import Axis, tidy
from preprocess.common.errors import Notice
from preprocess.common.units import MWH_PER_GWH, Array
from preprocess.hydro.kernels import HM3_PER_M3S_HOUR
from preprocess.hydro.monthly import MonthlyRun
from preprocess.study import commands
from preprocess.study.scenario import Scenario
from preprocess.system.hydro_study import HydroStudy

WATER = ("inflow", "turbined", "spilled", "evaporated", "ecological")


def simulate_monthly(
    scenario: Scenario,
    plant: str | None = None,
    sizes_mw: Sequence[float] = (),
    years: Sequence[int] = (),
) -> Results:
    study = HydroStudy(scenario)
    names = [study.one_plant(plant, True)] if sizes_mw else study.chosen_plants(plant, True)
    warnings: list[Notice] = list(study.warnings)
    parts, records = [], []
    for name in names:
        river = study.river(name)
        run = study.run_monthly(name, sorted(set(sizes_mw)), river)
        weights, notices = year_weights(run.natural_m3s.index, years, daily=False)
        idle = idle_months(run.balance["turbined_hm3"], np.arange(len(weights)), weights)
        parts.append(_tables(run, weights, idle))
        rule = run.best_rule[-1]  # of the largest size
        warnings += idle_notice(
            run.site, run.rules[rule].name, idle[-1, rule], run.best("start_hm3")[-1]
        )
        records += river.records
        warnings += [*run.notices, *notices]
    tables = {
        name: pd.concat([part[name] for part in parts], ignore_index=True) for name in parts[0]
    }
    tables |= record_tables(records) | {"estimates": estimate_table(study.info)}
    largest = tables["sizes"].groupby("plant").last()
    figures = {
        "step": "monthly",
        "plants": names,
        "energy_gwh": float(largest.energy_gwh.sum()),
        "mean_mw": float(largest.mean_mw.sum()),
        **input_notes(study.info, scenario, commands.MONTHLY),
    }
    return make_results("hydro simulate", figures, tables | labels_of(study.info), warnings)


def _tables(run: MonthlyRun, weights: Array, idle: np.ndarray) -> dict[str, pd.DataFrame]:
    ratings = np.round([machines.rating_mw for machines in run.machines], 6)
    axes: list[Axis] = [
        {"plant": [run.site.name] * len(ratings), "capacity_mw": list(ratings)},
        {"rule": [rule.name for rule in run.rules]},
    ]
    chosen = np.equal.outer(run.best_rule, np.arange(len(run.rules)))
    balance = run.balance
    hours = run.hours @ weights
    reservoir = run.site.reservoir
    months = tidy(
        [*axes, {"date": list(run.natural_m3s.index)}],
        weights > 0,
        chosen=chosen[..., None],
        **balance,
        hours=run.hours,
        target_level_m=np.interp(balance["target_hm3"], reservoir.volume_hm3, reservoir.level_m),
    )
    mean_mw = balance["energy_mwh"] @ weights / hours
    rules = tidy(
        axes,
        chosen=chosen,
        energy_gwh=balance["energy_mwh"] @ weights / MWH_PER_GWH,
        net_energy_gwh=run.net_energy_gwh * 12 / len(run.hours),
        mean_mw=mean_mw,
        plant_factor=mean_mw / ratings[:, None],
        **{
            f"{part}_m3s": balance[f"{part}_hm3"] @ weights / hours / HM3_PER_M3S_HOUR
            for part in WATER
        },
        firm_release_m3s=run.firm_release_m3s,
        idle_months=idle.sum(axis=-1),
    )
    curves = tidy(
        [
            {"plant": [run.site.name] * len(run.rules), "rule": [rule.name for rule in run.rules]},
            {"month": range(1, 13)},
        ],
        fill=np.array([rule.fill for rule in run.rules]),
    )
    return {
        "months": months,
        "rules": rules,
        "sizes": rules[rules.chosen].drop(columns="chosen"),
        "rule_curves": curves,
    }
