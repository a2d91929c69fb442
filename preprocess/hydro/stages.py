"""From each hydro plant, by whichever route its data allow, to its curve of stages."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from preprocess.common.errors import InputError, Notice, refuse
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.common.units import MWH_PER_GWH, Array
from preprocess.hydro.cascade import plants_above
from preprocess.hydro.curve import PlantCurve, RecordedYears, Route
from preprocess.hydro.dry_year import by_hydrology
from preprocess.hydro.equivalent_river import EquivalentRiver, Published
from preprocess.hydro.recorded import PlanningYears, SimulatedYears
from preprocess.hydro.site import has_heads, read_site
from preprocess.hydro.sizes import stage_rows
from preprocess.study.calendar import read_hydrologies, read_seasons
from preprocess.study.energy_records import has_energy_record
from preprocess.study.study import Record, Study

_POOR_FIT = 0.10
_BEYOND = 20  # times, between a plant and the mean of its record in energy
_RIVER_TABLES = ("seasons", "hydrologies", "hydro_energy", "flow_patterns", "inflows",
                 "flow_records", "reservoir_curves", "evaporation", "rule_curves")  # fmt: skip
_NO_BEARING_ON_ENERGY = ("technology", "storage_gwh", "first_year", "last_year", "earliest_year",
                         "latest_year", "construction_years", "note")  # fmt: skip


@dataclass(frozen=True, eq=False)
class Yield:
    """What a plant gives at each of some sizes."""

    route: Route
    energy_gwh: Array  # by size, hydrology and season
    firm_mw: Array
    fit_error: float | None = None
    kwh_per_m3: float | None = None
    notices: tuple[Notice, ...] = ()
    record: RecordedYears | None = None
    flood_gwh: Array | None = None


def plant_curves(study: Study, memo: dict[Any, Any] | None = None) -> dict[str, PlantCurve]:
    """`memo` keeps the last yields, so that a change of cost or date does not simulate again."""
    plants = study.named("hydro_plants")
    stages = {name: stage_rows(study, row) for name, row in plants.items()}
    sizes = {
        name: [row.existing_mw, *(r.capacity_mw for r in stages[name])]
        for name, row in plants.items()
    }
    key = None
    if memo is not None:
        physical = [
            [
                bool(row.storage_gwh) and has_energy_record(study, row),
                *(v for k, v in vars(row).items() if k not in _NO_BEARING_ON_ENERGY),
            ]
            for row in plants.values()
        ]
        key = (study.digest(*_RIVER_TABLES), repr((physical, sizes)))
    if memo is None or key not in memo:
        yields = _all_yields(study, sizes)
        if memo is not None:
            memo.clear()
            memo[key] = yields
    else:
        yields = memo[key]
    curves = {name: _curve(study, row, stages[name], yields[name]) for name, row in plants.items()}
    refuse(_cascade_faults(study, curves))
    return curves


def _all_yields(study: Study, sizes: dict[str, list[float]]) -> dict[str, Yield]:
    yields = {}
    faults: list[Notice] = []
    router = Router(study)
    for name, plant_sizes in sizes.items():
        try:
            yields[name] = router.plant_yield(name, np.array(plant_sizes, dtype=float))
        except InputError as error:
            faults += error.notices
    refuse(faults)
    return yields


class Router:
    """Takes each plant down its route."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.plants = study.named("hydro_plants")
        self.seasons = read_seasons(study)
        self.hydrologies = read_hydrologies(study)
        self.energies = study.grouped("hydro_energy", "plant")
        self.patterns = study.grouped("flow_patterns", "plant", "node")

    def plant_yield(self, name: str, sizes: Array) -> Yield:
        row = self.plants[name]
        energies = self.energies.get(name)
        if not sizes.any():
            return Yield(
                "given", np.zeros((len(sizes), len(self.hydrologies), len(self.seasons))), sizes
            )
        if not energies:
            is_energy = has_energy_record(self.study, row)
            return self._in_energy(row, sizes) if is_energy else self._recorded(row, sizes)
        found = (
            self._given(row, energies, sizes)
            if energies[0].season
            else self._fitted(row, energies, sizes)
        )
        if row.inflow:
            why = tr(
                "The flow record is not used, because the plant has rows in hydro_energy.",
                "No se usa el registro de caudales, porque la central tiene filas en energía_hidro.",
            )
            return replace(
                found,
                notices=(*found.notices, self.study.notice("hydro_plants", row, "inflow", why)),
            )
        return found

    def _recorded(self, row: Record, sizes: Array) -> Yield:
        from preprocess.hydro.monthly import run_plant  # numba is slow to import

        run = run_plant(self.study, row.plant, list(sizes))
        years = SimulatedYears(run, self.seasons)
        notices = [*run.notices, *years.notices(self.hydrologies)]
        assumed = [n for n in plants_above(self.study)[row.plant] if not self.plants[n].existing_mw]
        tied = {
            r.other
            for r in self.study.rows("relations")
            if r.plant == row.plant and r.relation == "requires"
        }
        if assumed := [
            n
            for n in assumed
            if n not in tied and read_site(self.study, self.plants[n]).reservoir.live_hm3
        ]:
            why = tr(
                f"Its energy is simulated with {listing(assumed)} built above it.",
                f"Su energía se simula con {listing(assumed)} construida aguas arriba.",
            )
            fix = tr(
                "Without that regulation it may spill more.", "Sin esa regulación puede verter más."
            )
            notices.append(Notice(run.site.where, why, fix))
        recorded = years.energy_gwh()
        energy = np.maximum.accumulate(by_hydrology(recorded, self.hydrologies))
        yearly = np.maximum.accumulate(recorded.swapaxes(1, 2))
        energy[sizes == 0] = yearly[sizes == 0] = 0.0
        floods = years.flood_gwh() * (sizes > 0)[:, None, None]
        flood = (by_hydrology(recorded + floods, self.hydrologies) - energy).clip(0, floods.max())
        monthly = years.monthly_gwh() + run.best("spilled_hm3") * run.kwh_per_m3 * floods.any()
        record = RecordedYears(
            tuple(years.years.tolist()),
            yearly,
            floods.swapaxes(1, 2),
            years.months,
            monthly * (sizes > 0)[:, None],
        )
        firm = np.maximum.accumulate(np.minimum(years.firm_mw(self.hydrologies), sizes))
        return Yield(
            "flow_record", energy, firm, None, run.kwh_per_m3, tuple(notices), record, flood
        )

    def _in_energy(self, row: Record, sizes: Array) -> Yield:
        """With a reservoir, all of the record is water that it may use. Without, only what it can pass."""
        from preprocess.hydro.flows.reader import study_record

        read = study_record(self.study, row.inflow).monthly()
        years = PlanningYears(read.flows.index, self.seasons, read.where)
        most = np.where(sizes > 0, np.inf, 0) if row.storage_gwh else sizes
        monthly = (
            np.minimum(read.flows.to_numpy().clip(min=0), most[:, None]) * years.hours / MWH_PER_GWH
        )
        recorded = years.in_365_days(monthly)
        yearly = recorded.swapaxes(1, 2)
        notices = [*read.notices, *years.notices(self.hydrologies)]
        if not 1 / _BEYOND < (mean := read.mean_m3s) / sizes.max() < _BEYOND / 4:
            why = tr(
                f"The record's mean is {mean:.4g} MW, and the plant has {sizes.max():g} MW.",
                f"La media del registro es de {mean:.4g} MW, y la central tiene {sizes.max():g} MW.",
            )
            fix = tr("Check its unit.", "Revise su unidad.")
            notices.append(self.study.notice("hydro_plants", row, "inflow", why, fix))
        record = RecordedYears(
            tuple(years.years.tolist()), yearly, 0 * yearly, years.months, monthly
        )
        energy = np.maximum.accumulate(by_hydrology(recorded, self.hydrologies))
        return Yield("energy_record", energy, sizes, notices=tuple(notices), record=record)

    def _fitted(self, row: Record, energies: list[Record], sizes: Array) -> Yield:
        keys = ((row.plant, row.node), (row.plant, None), (None, row.node), (None, None))
        months = next((self.patterns[key] for key in keys if key in self.patterns), [])
        pattern = [month.relative_flow for month in sorted(months, key=lambda month: month.month)]
        names = [hydrology.name for hydrology in self.hydrologies]
        published = Published(
            np.array([figure.capacity_mw for figure in energies]),
            np.array([names.index(figure.hydrology) for figure in energies]),
            np.array([figure.energy_gwh for figure in energies]),
        )
        river = EquivalentRiver(
            published, np.array(pattern or [1.0] * 12), self.seasons, self.hydrologies
        )
        notices = []
        if not pattern and len(self.seasons) > 1:
            why = tr(
                f"{quoted(row.plant)} has no flow pattern, so its energy is spread evenly over the year.",
                f"{quoted(row.plant)} no tiene patrón de caudal y su energía se reparte pareja en el año.",
            )
            fix = tr("Add rows to flow_patterns.", "Agregue filas a patrones_caudal.")
            notices.append(self.study.notice("hydro_plants", row, "plant", why, fix))
        elif river.fit_error > _POOR_FIT and not np.isin(sizes[sizes > 0], river.sizes).all():
            why = tr(
                f"No river fits these energies better than {river.fit_error:.0%}, so those of "
                "other sizes are rough.",
                f"Ningún río ajusta estas energías mejor que {river.fit_error:.0%}; las de otros "
                "tamaños son burdas.",
            )
            notices.append(self.study.notice("hydro_energy", energies[0], "energy_gwh", why))
        return Yield(
            "fitted", river.seasonal_gwh(sizes), sizes, river.fit_error, None, tuple(notices)
        )

    def _given(self, row: Record, energies: list[Record], sizes: Array) -> Yield:
        energy = np.zeros((len(sizes), len(self.hydrologies), len(self.seasons)))
        unlisted: set[float] = set()
        for h, s in np.ndindex(energy.shape[1:]):
            case = (self.hydrologies[h].name, self.seasons[s].name)
            points = sorted(
                (r.capacity_mw, r.energy_gwh) for r in energies if (r.hydrology, r.season) == case
            )
            at, figures = np.array([(0.0, 0.0), *points]).T
            energy[:, h, s] = np.interp(sizes, at, figures)
            unlisted |= {size for size in sizes if not np.isclose(at, size, rtol=1e-6).any()}
        named = listing(f"{size:g}" for size in sorted(unlisted))
        why = tr(
            f"{quoted(row.plant)} has no seasonal energy at {named} MW; it is interpolated, and held "
            "beyond the largest size given.",
            f"{quoted(row.plant)} no tiene energía estacional con {named} MW; se interpola, y se "
            "mantiene más allá del mayor tamaño dado.",
        )
        notices = (
            (self.study.notice("hydro_energy", energies[0], "capacity_mw", why),)
            if unlisted
            else ()
        )
        return Yield("given", energy, sizes, notices=notices)


def _curve(study: Study, row: Record, stages: list[Record], found: Yield) -> PlantCurve:
    site = read_site(study, row) if has_heads(row) else None
    kwh_per_m3 = row.kwh_per_m3 or found.kwh_per_m3 or (site.kwh_per_m3() if site else None)
    reservoir_gwh = site.reservoir.live_hm3 * (kwh_per_m3 or 0.0) if site else 0.0
    standing = (
        r
        for r in study.rows("hydro_sizes")
        if (r.plant, r.capacity_mw) == (row.plant, row.existing_mw)
    )
    stated = [next((r.firm_mw for r in standing), None), *(stage.firm_mw for stage in stages)]
    return PlantCurve(
        row.plant,
        np.array([row.existing_mw, *(stage.capacity_mw for stage in stages)], dtype=float),
        np.array([0.0, *(stage.cost_million for stage in stages)]),
        np.array(
            [
                simulated if given is None else given
                for given, simulated in zip(stated, found.firm_mw, strict=True)
            ]
        ),
        found.energy_gwh,
        float(reservoir_gwh if row.storage_gwh is None else row.storage_gwh),
        kwh_per_m3,
        found.route,
        found.fit_error,
        found.notices,
        found.record,
        found.flood_gwh,
    )


def _cascade_faults(study: Study, curves: dict[str, PlantCurve]) -> list[Notice]:
    rows = study.named("hydro_plants")
    why = tr(
        "A plant in a cascade needs kwh_per_m3, or its heads and efficiency.",
        "Una central en cascada necesita kwh_por_m3, o sus caídas y su eficiencia.",
    )
    return [
        study.notice("hydro_plants", rows[name], "kwh_per_m3", why)
        for below, above in plants_above(study).items()
        for reservoir in above
        if curves[reservoir].storage_gwh
        for name in (reservoir, below)
        if curves[name].kwh_per_m3 is None
    ]
