"""What the hydro commands ask of a study, which may describe hydro plants alone."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.hydro.cascade import River, read_river
from preprocess.hydro.plant_study import chosen_plants, load_plant_study, one_plant, with_rows
from preprocess.hydro.site import Machines, Site, read_site
from preprocess.hydro.sizes import stage_rows, standing_size
from preprocess.hydro.stages import plant_curves
from preprocess.study.calendar import read_hydrologies, read_periods, read_seasons
from preprocess.study.energy_records import has_energy_record
from preprocess.study.origin import StudyInfo
from preprocess.study.scenario import Scenario
from preprocess.study.study import Study
from preprocess.system.asset_reader import AssetReader
from preprocess.system.assets import Hydro, Years
from preprocess.system.credits import Credit, has_seasonal_credits
from preprocess.system.demand import read_demands
from preprocess.system.system import System
from preprocess.system.time_cut import cut_time
from preprocess.time.timeline import read_blocks

if TYPE_CHECKING:  # these import numba, which is slow, and only flow records need
    from preprocess.hydro.daily import Dispatch, Feed
    from preprocess.hydro.monthly import MonthlyRun
    from preprocess.hydro.variants import Variants

_FINE_SIZES = 41  # tried between the smallest and the largest size that have a cost


class HydroStudy:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._study = study = load_plant_study(scenario)
        self.info = StudyInfo(study)
        self.warnings = study.warnings
        self.seasons = read_seasons(study)
        self.hydrologies = read_hydrologies(study)
        self.last_year = max((row.last_year for row in study.rows("periods")), default=0)
        self.has_demand = bool(study.rows("demand"))

    def chosen_plants(self, wanted: str | None, simulated: bool = False) -> list[str]:
        return chosen_plants(self._study, wanted, simulated)

    def one_plant(self, wanted: str | None, simulated: bool = False) -> str:
        return one_plant(self._study, wanted, simulated)

    def river(self, plant: str, by_days: bool = False) -> River:
        return read_river(self._study, plant, by_days)

    def run_monthly(
        self, plant: str, sizes_mw: Sequence[float] = (), river: River | None = None
    ) -> MonthlyRun:
        from preprocess.hydro.monthly import run_plant

        return run_plant(self._study, plant, list(sizes_mw), river)

    def run_as_it_stands(self, plant: str) -> MonthlyRun:
        """By months, at the size that exists, or else fully built."""
        study = self._study
        row = self._study.named("hydro_plants")[plant]
        return self.run_monthly(
            plant,
            [standing_size(study, read_site(study, row))]
            if row.inflow and not has_energy_record(study, row)
            else [],
        )

    def daily_feed(self, river: River, dispatch: Dispatch) -> Feed:
        from preprocess.hydro.daily import feed_of

        return feed_of(self._study, river, dispatch)

    def designs(self, plant: str, grid: Variants) -> Iterator[tuple[Site, Machines]]:
        from preprocess.hydro.variants import design_grid

        return design_grid(self._study, plant, grid)

    def hydros(self) -> tuple[Hydro, ...]:
        """Each plant as the LP sees it. No energy or stage depends on the technology."""
        study = self._study
        if not study.rows("technologies"):
            names = list({row.technology: None for row in study.rows("hydro_plants")})
            columns = {"life_years": [50] * len(names), "fixed_om": [0] * len(names)}
            study = with_rows(study, "technologies", technology=names, **columns)
        return AssetReader(study).hydros(plant_curves(study))

    def lone_system(self, plant: str, typical_year: bool) -> System:
        """The plant with many stages, alone at a node with no demand.

        In a typical year there is one period, in which the plant is in service and may grow, and
        has the credit of the study's last year.
        """
        study = self._study
        if not study.rows("technologies"):
            why = tr(
                "The cost needs the technology's life_years and fixed_om.",
                "El costo necesita vida_años y costo_fijo de la tecnología.",
            )
            raise InputError(study.notice("technologies", None, None, why))
        if is_timeless := typical_year or not study.rows("periods"):
            year = next((row.first_year for row in study.rows("periods")), 2000)
            study = with_rows(study, "periods", period=["1"], first_year=[year], last_year=[year])
        periods, timeline = (
            (read_periods(study), read_blocks(study))
            if is_timeless
            else cut_time(study, self._scenario)
        )
        fine = _finely_sized(study, plant)
        hydros = AssetReader(fine, timeline).hydros(plant_curves(fine))
        hydro = next(hydro for hydro in hydros if hydro.name == plant)
        hydro = replace(hydro, node=hydro.node or "", above={}, build_limits=None)
        if is_timeless:
            credit = Credit((), hydro.credit.at(self.last_year)[None])
            hydro = replace(hydro, service=Years(), build_years=Years(), credit=credit)
        empty = replace(study, sheets={name: study.sheet(name) for name in ("seasons", "blocks")})
        return System(
            info=self.info,
            periods=periods,
            timeline=timeline,
            hydrologies=self.hydrologies,
            demands=read_demands(with_rows(empty, "nodes", node=[hydro.node]), timeline),
            hydros=(hydro,),
            has_seasonal_peaks=has_seasonal_credits(study),
        )


def _finely_sized(study: Study, name: str) -> Study:
    """Cost, and any stated firm power, go in a straight line between the plant's own sizes."""
    plant = study.named("hydro_plants")[name]
    if len(rows := stage_rows(study, plant)) < 2:
        why = tr(
            f"{quoted(name)} needs the costs of two or more sizes.",
            f"{quoted(name)} necesita el costo de dos o más tamaños.",
        )
        raise InputError(study.notice("hydro_sizes", None, None, why))
    given = np.array([row.capacity_mw for row in rows])
    steps = np.linspace(given[0], given[-1], _FINE_SIZES)
    sizes = np.union1d(given, steps[np.abs(steps[:, None] - given).min(axis=1) > 1e-6 * given[-1]])
    firm: list[float | None] = [None] * len(sizes)
    if any(row.firm_mw is not None for row in rows):
        firm = np.interp(sizes, given, plant_curves(study)[name].firm_mw[1:]).tolist()
    others = [row for row in study.rows("hydro_sizes") if row not in rows]
    return with_rows(
        study,
        "hydro_sizes",
        plant=[row.plant for row in others] + [name] * len(sizes),
        capacity_mw=[row.capacity_mw for row in others] + sizes.tolist(),
        cost_million=[row.cost_million for row in others]
        + np.interp(sizes, given, [row.cost_million for row in rows]).tolist(),
        firm_mw=[row.firm_mw for row in others] + firm,
    )
