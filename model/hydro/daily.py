"""hydro simulate, by days: a plant's own design, or a grid of variants of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from model.hydro.flows import record_tables
from model.hydro.idle import idle_months, idle_notice, month_starts
from model.hydro.monthly import WATER
from model.hydro.options import Tariff, by_season, year_weights
from model.plan.tables.inputs import estimate_table, labels_of
from model.results import Results, input_notes, make_results
from model.tidy import table_of
from preprocess.common.calendar import Season
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.progress import Progress, no_progress
from preprocess.common.units import HOURS_PER_DAY, KW_PER_MW, MILLION, MWH_PER_GWH, Array
from preprocess.hydro.daily import HM3_PER_M3S_DAY, DailyRun, Dispatch, Feed, run_design
from preprocess.hydro.site import Site
from preprocess.hydro.variants import Variants
from preprocess.study import commands, limits
from preprocess.study.scenario import Scenario
from preprocess.system.hydro_study import HydroStudy

FIRM_SHARE = 0.95  # of the days on which firm power is reached at the peak


@dataclass(frozen=True)
class Tariffs:
    peak_price: Tariff = 0.0  # per MWh
    base_price: Tariff = 0.0
    firm_price: float = 0.0  # per kW-year


def simulate_daily(
    scenario: Scenario,
    plant: str | None,
    variants: Variants,
    dispatch: Dispatch,
    tariffs: Tariffs,
    years: Sequence[int] = (),
    progress: Progress = no_progress,
) -> Results:
    if not 0 < dispatch.peak_hours <= HOURS_PER_DAY:
        raise InputError.at(
            "--peak-hours",
            tr("It must be above 0 and at most 24.", "Debe ser mayor que 0 y como máximo 24."),
        )
    limits.enforce(
        "hydro simulate", variants.count, limits.SWEEP_POINTS, tr("variants", "variantes")
    )
    study = HydroStudy(scenario)
    names = (
        [study.one_plant(plant, True)]
        if variants != Variants()
        else study.chosen_plants(plant, True)
    )
    warnings: list[Notice] = list(study.warnings)
    designs, details, records = [], [], []
    for name in names:
        river = study.river(name, by_days=True)
        feed = study.daily_feed(river, dispatch)
        weights, notices = year_weights(river.flows.index, years, daily=True)
        ledger = Ledger(feed, study.seasons, tariffs)
        starts = month_starts(river.flows.index)
        best = None
        for number, (site, machines) in enumerate(study.designs(name, variants), start=1):
            progress(tr("Simulating variants", "Simulando variantes"), number, variants.count)
            run = run_design(site, machines, feed, dispatch)
            row = {"plant": name, "variant": number, **_design(run), **ledger.figures(run, weights)}
            idle = idle_months(run.balance["turbined_hm3"], starts, weights)
            designs.append(
                row | {"firm_release_m3s": feed.firm_release(site), "idle_months": idle.sum()}
            )
            merit = (row["revenue_million"], row["energy_gwh"])
            if best is None or merit > best[0]:
                best = (merit, number, run, idle)
        assert best is not None
        details.append(
            {
                n: t.assign(plant=name, variant=best[1])
                for n, t in ledger.details(best[2], weights).items()
            }
        )
        records += river.records
        warnings += [*best[2].notices, *notices, *_unstated_turbine(best[2].site)]
        warnings += idle_notice(
            best[2].site, best[2].rule.name, best[3], best[2].balance["start_hm3"][starts]
        )
    tables = {
        name: _plant_first(pd.concat([detail[name] for detail in details], ignore_index=True))
        for name in details[0]
    }
    table = pd.DataFrame(designs)
    shown = table.merge(tables["seasons"][["plant", "variant"]].drop_duplicates())
    totals = (
        shown[["energy_gwh", "peak_gwh", "base_gwh", "firm_mw", "revenue_million"]].sum().to_dict()
    )
    figures = {
        "step": "daily",
        "plants": names,
        **totals,
        "peak_hours": dispatch.peak_hours,
        **input_notes(study.info, scenario, commands.DAILY),
    }
    tables |= {"variants": table, "estimates": estimate_table(study.info)} | record_tables(records)
    return make_results("hydro simulate", figures, tables | labels_of(study.info), warnings)


def _plant_first(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[["plant", "variant", *frame.columns[:-2]]]


def _unstated_turbine(site: Site) -> list[Notice]:
    why = tr(
        "No turbine is named, so units have no least flow.",
        "No se indica la turbina, y las unidades no tienen caudal mínimo.",
    )
    return [Notice(site.where, why)] if site.turbine is None else []


def _design(run: DailyRun) -> dict[str, Any]:
    reservoir = run.site.reservoir
    return {
        "capacity_mw": run.machines.rating_mw,
        "design_flow_m3s": run.machines.design_flow_m3s,
        "min_level_m": reservoir.level_m[0],
        "max_level_m": reservoir.level_m[-1],
        "units": run.site.units,
        "live_hm3": reservoir.live_hm3,
        "rule": run.rule.name,
        "regulation": run.regulation,
    }


class Ledger:
    """Sums a run's days into seasons, years and revenue."""

    def __init__(self, feed: Feed, seasons: Sequence[Season], tariffs: Tariffs) -> None:
        self.feed = feed
        self.seasons = seasons
        self.firm_price = tariffs.firm_price
        of_month = {month - 1: s for s, season in enumerate(seasons) for month in season.months}
        self.season = np.array([of_month[month] for month in range(12)])[feed.month]
        self.natural = feed.natural_m3s.to_numpy()
        self.prices = {
            "peak": by_season(tariffs.peak_price, seasons, "--peak-price"),
            "base": by_season(tariffs.base_price, seasons, "--base-price"),
        }

    def _seasonal_gwh(
        self, run: DailyRun, weights: Array, days: slice = slice(None)
    ) -> dict[str, Array]:
        return {
            part: np.bincount(
                self.season[days], run.balance[f"{part}_mwh"][days] * weights, len(self.seasons)
            )
            / MWH_PER_GWH
            for part in self.prices
        }

    def figures(self, run: DailyRun, weights: Array, days: slice = slice(None)) -> dict[str, Any]:
        """Of the year that `weights` make of the `days`."""
        energy = self._seasonal_gwh(run, weights, days)
        count = weights.sum()
        firm = float(
            np.quantile(run.balance["peak_mw"][days][weights > 0], 1 - FIRM_SHARE, method="lower")
        )
        sales = sum(energy[part] @ price for part, price in self.prices.items()) * MWH_PER_GWH
        return {
            "energy_gwh": energy["peak"].sum() + energy["base"].sum(),
            "peak_gwh": energy["peak"].sum(),
            "base_gwh": energy["base"].sum(),
            "firm_mw": firm,
            "revenue_million": (sales + firm * KW_PER_MW * self.firm_price) / MILLION,
            "natural_m3s": (self.natural[days] * weights).sum() / count,
            **{
                f"{part}_m3s": (run.balance[f"{part}_hm3"][days] * weights).sum()
                / count
                / HM3_PER_M3S_DAY
                for part in WATER
            },
        }

    def details(self, run: DailyRun, weights: Array) -> dict[str, pd.DataFrame]:
        dates = self.feed.inflow_m3s.index
        reservoir = run.site.reservoir
        bands = {
            name: np.interp(
                self.feed.band(fills) * reservoir.live_hm3, reservoir.volume_hm3, reservoir.level_m
            )
            for name, fills in (
                ("target_level_m", run.rule.fill),
                ("upper_level_m", run.rule.upper_fill),
            )
        }
        days = pd.DataFrame({"date": dates, **run.balance, **bands})[weights > 0]
        years, seasons = [], [("mean", self._seasonal_gwh(run, weights))]
        for year in days.date.dt.year.unique():
            in_year = slice(*np.searchsorted(dates.year, [year, year + 1]))
            ones = np.ones(in_year.stop - in_year.start)
            years.append({"year": int(year), "days": len(ones), **self.figures(run, ones, in_year)})
            seasons.append((str(year), self._seasonal_gwh(run, ones, in_year)))
        table = pd.DataFrame(years).assign(mark="")
        whole = table.natural_m3s[table.days >= 365]
        if len(whole) > 1:
            table.loc[[whole.idxmax(), whole.idxmin()], "mark"] = ["wettest", "driest"]
        by_seasons = [
            (year, season.name, energy["peak"][s], energy["base"][s])
            for year, energy in seasons
            for s, season in enumerate(self.seasons)
        ]
        return {
            "days": days,
            "years": table,
            "seasons": table_of("year season peak_gwh base_gwh", by_seasons),
        }
