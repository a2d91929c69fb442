"""A plant as equal units, with their outages."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing
from preprocess.study.checks.system import needs
from preprocess.study.study import Record, Study
from preprocess.study.tables.yearly import USUAL_REPAIR_HOURS

_YEAR_DAYS = 365


@dataclass(frozen=True)
class Outages:
    """Those of one unit or line, as they follow one another in time."""

    rate: float
    repair_hours: float | None = None
    derated_rate: float = 0.0
    derated_share: float = 0.0

    @property
    def chance(self) -> float:
        """Of being out, wholly or partly."""
        return self.rate + self.derated_rate

    @property
    def availability(self) -> float:
        """The share of capacity that they leave, on average."""
        return 1 - self.rate - self.derated_rate * self.derated_share

    @property
    def mean_repair_hours(self) -> float:
        return self.repair_hours or USUAL_REPAIR_HOURS


NO_OUTAGES = Outages(0.0)


def usual_repair_note(names: Iterable[str]) -> list[str]:
    """For what fails and has no repair_hours."""
    blank = listing(names, 6)
    note = tr(
        f"Repairs take {USUAL_REPAIR_HOURS} hours on average where repair_hours is blank: {blank}.",
        f"Las reparaciones duran en promedio {USUAL_REPAIR_HOURS} horas donde horas_reparación está "
        f"en blanco: {blank}.",
    )
    return [note] if blank else []


@dataclass(frozen=True)
class Flexibility:
    """What unit commitment holds a plant to. Shares are of the MW that are running."""

    min_load: float = 0.0
    start_cost_mw: float = 0.0
    ramp_per_hour: float | None = None
    min_up_hours: float = 0.0
    min_down_hours: float = 0.0

    @property
    def needs_commitment(self) -> bool:
        return bool(self.min_load or self.start_cost_mw or self.ramp_per_hour)


@dataclass(frozen=True)
class Units:
    unit_mw: float  # 0 for a candidate that states none
    existing: int
    forced_outage_rate: float
    derated_rate: float
    derated_share: float
    repair_hours: float | None
    maintenance_days: float
    base_share: float  # of a unit that is its base block; 1 for a unit with one block
    heat_rates_kcal_kwh: tuple[float, float]  # of the base block and of the peak block
    spinning_reserve: float
    flexibility: Flexibility
    loading_order: int | None
    peak_loading_order: int | None
    fuel_inventory_per_kw: float
    max_per_year: int | None
    # The LP needs no outages, so these stop only the commands that do.
    missing: tuple[str, ...]  # columns that a dispatched plant needs and has blank
    faults: tuple[Notice, ...]

    @property
    def outages(self) -> Outages:
        return Outages(
            self.forced_outage_rate, self.repair_hours, self.derated_rate, self.derated_share
        )

    @property
    def mean_availability(self) -> float:
        """The share of capacity that outages and maintenance leave, on average."""
        return self.outages.availability * (1 - self.maintenance_days / _YEAR_DAYS)


def read_units(study: Study, table: str, row: Record) -> Units:
    """`row` is a plant's own, with its technology's unit_defaults in the blanks."""
    count = 0
    size = row.unit_mw or 0.0
    missing = [
        name for name in ("forced_outage_rate", "maintenance_days") if getattr(row, name) is None
    ]
    if table == "existing_plants" and row.capacity_mw:
        count = row.units or (math.ceil(row.capacity_mw / size - 1e-9) if size else 1)
        missing += [] if row.units or size else ["units"]
        size = row.capacity_mw / count
    heat_rates = _block_heat_rates(row)
    return Units(
        unit_mw=size,
        existing=count,
        forced_outage_rate=row.forced_outage_rate or 0.0,
        derated_rate=row.derated_rate or 0.0,
        derated_share=row.derated_share or 0.0,
        repair_hours=row.repair_hours,
        maintenance_days=row.maintenance_days or 0.0,
        base_share=row.min_load or 1.0,
        heat_rates_kcal_kwh=heat_rates,
        spinning_reserve=row.spinning_reserve or 0.0,
        flexibility=Flexibility(
            row.min_load or 0.0,
            row.start_cost_mw or 0.0,
            row.ramp_per_hour,
            row.min_up_hours or 0.0,
            row.min_down_hours or 0.0,
        ),
        loading_order=row.loading_order,
        peak_loading_order=row.peak_loading_order,
        fuel_inventory_per_kw=row.fuel_inventory_per_kw or 0.0,
        max_per_year=getattr(row, "max_units_per_year", None),
        missing=tuple(missing),
        faults=tuple(_faults(study, table, row, heat_rates)),
    )


def _block_heat_rates(row: Record) -> tuple[float, float]:
    """The peak block's is what makes up the heat rate at full load."""
    full = row.heat_rate_kcal_kwh or 0.0
    share = row.min_load or 1.0
    if share == 1 or not row.fuel:
        return full, full
    base = row.min_load_heat_rate_kcal_kwh or full
    return base, (full - share * base) / (1 - share)


def _faults(
    study: Study, table: str, row: Record, heat_rates: tuple[float, float]
) -> Iterator[Notice]:
    yield from needs(study, table, row, "derated_rate", "derated_share")
    yield from needs(study, table, row, "min_load_heat_rate_kcal_kwh", "min_load")
    if (row.forced_outage_rate or 0) + (row.derated_rate or 0) > 1:
        why = tr(
            "The chances of full and partial outage sum to more than 1.",
            "Las probabilidades de falla total y parcial suman más de 1.",
        )
        yield study.notice(table, row, "derated_rate", why)
    if min(heat_rates) < 0:
        why = tr(
            "The base block would burn more than the whole unit.",
            "El bloque base consumiría más que la unidad entera.",
        )
        yield study.notice(table, row, "min_load_heat_rate_kcal_kwh", why)
