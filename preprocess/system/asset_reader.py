"""From a study's rows to its plants and lines."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from preprocess.common.by_year import ZERO, ByYear
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.common.units import MILLION_MW_PER_UNIT_KW
from preprocess.hydro.cascade import plants_above
from preprocess.hydro.curve import PlantCurve
from preprocess.study.calendar import read_periods
from preprocess.study.origin import Origin
from preprocess.study.study import Record, Study
from preprocess.study.yearly_values import PART_COLUMNS, YearlyValues
from preprocess.system.assets import (
    PART_QUANTITIES,
    ForeignShares,
    Fuel,
    Hydro,
    Investment,
    Line,
    Plant,
    PlantKind,
    ReservoirLimit,
    StoragePart,
    Years,
    part_name,
)
from preprocess.system.availability import AvailabilityReader, Factors
from preprocess.system.credits import CreditReader
from preprocess.system.units import Outages, read_units
from preprocess.time.timeline import Timeline, read_blocks

_INVESTMENT_KINDS: dict[str, Literal["plant", "hydro", "line"]] = {
    "candidate_plants": "plant",
    "hydro_plants": "hydro",
    "lines": "line",
}


def _outages(row: Record) -> Outages | None:
    rate = row.forced_outage_rate
    return None if rate is None else Outages(rate, row.repair_hours)


class AssetReader:
    def __init__(self, study: Study, timeline: Timeline | None = None) -> None:
        self.study = study
        self.timeline = timeline or read_blocks(study)
        self.values = YearlyValues(study)
        self.availability = AvailabilityReader(study, self.timeline)
        self.credits = CreditReader(study)
        self.technologies = study.named("technologies")
        self.defaults = study.named("unit_defaults")
        self.build_limits = study.grouped("build_limits", "plant")
        self.warnings: list[Notice] = []
        self._first_year = next((period.first_year for period in read_periods(study)), None)

    def plants(self) -> tuple[Plant, ...]:
        fuels = {name: self._fuel(row) for name, row in self.study.named("fuels").items()}
        plants = []
        for table in ("existing_plants", "candidate_plants"):
            for row in self.study.rows(table):
                filled = self._with_defaults(row)
                factors = self.availability.factors(row.plant, row.technology, row.node)
                plants.append(self._plant(table, filled, factors, fuels))
        return tuple(plants)

    def _fuel(self, row: Record) -> Fuel:
        path = self.values.price_path(row)
        return Fuel(
            name=row.fuel,
            price=ByYear.level(row.price) if path is None else path,
            price_year=row.price_year or read_periods(self.study)[0].first_year,
            escalation=row.escalation if path is None else 0.0,
            gcal_per_unit=row.gcal_per_unit,
            co2_t_per_unit=row.co2_t_per_unit,
        )

    def hydros(self, curves: Mapping[str, PlantCurve]) -> tuple[Hydro, ...]:
        above = plants_above(self.study)
        hydros = []
        for name, typed in self.study.named("hydro_plants").items():
            row = self._with_defaults(typed)
            curve = curves[name]
            widths = np.diff(curve.sizes_mw)
            costs = np.diff(curve.cost_million) / widths / MILLION_MW_PER_UNIT_KW
            self._check_kind("hydro_plants", row, "hydro")
            factors = self.availability.factors(name, row.technology, row.node, by_hours=False)
            hydros.append(
                Hydro(
                    **self._common("hydro_plants", name, row),
                    existing_mw=float(row.existing_mw),
                    investments=tuple(
                        self._investment("hydro_plants", row, ByYear.level(cost), width, stage)
                        for stage, width, cost in zip(curve.stage_names, widths, costs, strict=True)
                    ),
                    node=row.node,
                    credit=self.credits.credit(row),
                    max_factor=factors.most,
                    min_factor=factors.least,
                    curve=curve,
                    initial_fill=row.initial_fill,
                    limits=self._reservoir_limits(curve),
                    units=row.units,
                    outages=_outages(typed),
                    above={
                        other: (curve.kwh_per_m3 or 0.0) / (curves[other].kwh_per_m3 or 1.0)
                        for other in above[name]
                        if curves[other].storage_gwh
                    },
                )
            )
        return tuple(hydros)

    def _reservoir_limits(self, curve: PlantCurve) -> dict[str, ReservoirLimit]:
        rows = {
            row.season: row
            for row in self.study.rows("reservoir_limits")
            if row.plant == curve.plant
        }
        if rows and not curve.storage_gwh:
            why = tr(
                f"{quoted(curve.plant)} has no reservoir.",
                f"{quoted(curve.plant)} no tiene embalse.",
            )
            fix = tr("Give its storage_gwh.", "Indique su embalse_gwh.")
            raise InputError(
                self.study.notice("reservoir_limits", next(iter(rows.values())), "plant", why, fix)
            )
        return {
            season.name: ReservoirLimit(
                row.min_fill or 0.0, 1.0 if row.max_fill is None else row.max_fill, row.penalty_mwh
            )
            for season in self.timeline.seasons
            if (row := rows.get(season.name) or rows.get(None))
        }

    def lines(self) -> tuple[Line, ...]:
        lines = []
        for row in self.study.rows("lines"):
            growth: tuple[Investment, ...] = ()
            backward = row.existing_mw if row.reverse_mw is None else row.reverse_mw
            ratings = (float(row.existing_mw), float(backward))
            most = math.inf if row.max_mw is None else row.max_mw
            if (cost := self.values.of("lines", row, "investment_per_kw")) is not None:
                room = most if row.last_year else most - max(ratings)
                growth = (self._investment("lines", row, cost, room),)
            self._check_kind("lines", row, "line")
            lines.append(
                Line(
                    **self._common("lines", row.line, row),
                    existing_mw=max(ratings),
                    ratings_mw=ratings,
                    max_mw=most,
                    investments=growth,
                    from_node=row.from_node,
                    to_node=row.to_node,
                    loss=row.loss,
                    outages=_outages(row),
                    circuit_mw=row.unit_mw or 0.0,
                    reactance=row.reactance or 0.0,
                )
            )
        return tuple(lines)

    def _with_defaults(self, row: Record) -> Record:
        """The plant's row, with its technology's unit_defaults in the blanks."""
        usual = vars(self.defaults.get(row.technology, Record()))
        given = {k: v for k, v in vars(row).items() if v is not None or usual.get(k) is None}
        return Record(**{"unit_mw": None} | usual | given)

    def _common(self, table: str, name: str, row: Record) -> dict[str, Any]:
        """The fields of every `Asset`. A table may lack some of their columns."""
        cells = vars(row)
        limits = self.build_limits.get(name)
        shares = ("foreign_investment", "foreign_om", "foreign_fuel")
        years = cells.get("construction_years")
        if years is None and table == "lines" and row.technology in self.defaults:
            years = self.defaults[row.technology].construction_years
        years = (years or 0) * (table != "existing_plants")
        earliest, set_by = cells.get("earliest_year"), "earliest_year"
        if years and self._first_year and self._first_year + years > (earliest or 0):
            earliest, set_by = self._first_year + years, "construction_years"
        return {
            "name": name,
            "technology": row.technology,
            "origin": Origin(self.study, table, row),
            "service": Years(cells.get("first_year"), cells.get("last_year")),
            "build_years": Years(earliest, cells.get("latest_year")),
            "construction_years": years,
            "first_year_set_by": set_by,
            "build_limits": limits and tuple((limit.year, limit.added_mw) for limit in limits),
            "fixed_cost_kw_year": self.values.of(table, row, "fixed_cost_kw_year") or ZERO,
            "foreign": ForeignShares(*(cells.get(column) or 0.0 for column in shares)),
        }

    def _investment(
        self, table: str, row: Record, cost_per_kw: ByYear, width_mw: float, stage: str = ""
    ) -> Investment:
        technology = self.technologies[row.technology]
        has_own_fixed_cost = self.values.of(table, row, "fixed_cost_kw_year") is not None
        kind = _INVESTMENT_KINDS[table]
        return Investment(
            asset=row.line if kind == "line" else row.plant,
            kind=kind,
            stage=stage,
            node=None if kind == "line" else row.node,
            technology=row.technology,
            cost_per_kw=cost_per_kw,
            life_years=technology.life_years,
            fixed_om=0.0 if has_own_fixed_cost else technology.fixed_om,
            width_mw=float(width_mw),
        )

    def _plant(self, table: str, row: Record, factors: Factors, fuels: dict[str, Fuel]) -> Plant:
        technology = self.technologies[row.technology]
        is_candidate = table == "candidate_plants"
        is_storage = self.values.is_storage(table, row)
        possible = ("storage",) if is_storage else ("dispatchable", "variable")
        is_stated = technology.kind in possible
        inferred = "storage" if is_storage else self._inferred_kind(row, factors)
        kind: PlantKind = technology.kind if is_stated else inferred
        parts = tuple(self._parts(row)) if is_storage and is_candidate else ()
        self._check_kind(table, row, kind)
        cost = self.values.of(table, row, "investment_per_kw") or ZERO
        return Plant(
            **self._common(table, row.plant, row),
            existing_mw=0.0 if is_candidate else float(row.capacity_mw),
            investments=(self._investment(table, row, cost, math.inf),) if is_candidate else (),
            node=row.node,
            kind=kind,
            is_kind_stated=is_stated,
            credit=self.credits.credit(row),
            max_factor=factors.most,
            min_factor=factors.least,
            has_own_factors=factors.is_stated,
            hourly_factors=factors.hourly,
            typed_min_factor=factors.typed_least,
            variable_cost_mwh=self.values.of(table, row, "variable_cost_mwh") or ZERO,
            fuel=fuels.get(row.fuel),
            heat_rate_kcal_kwh=row.heat_rate_kcal_kwh or 0.0,
            storage_hours=(row.storage_hours or 0.0)
            * all(part.quantity != "mwh" for part in parts),
            standing_loss=row.standing_loss or 0.0,
            charge_share=row.charge_mw / row.capacity_mw
            if not is_candidate and row.charge_mw and row.capacity_mw
            else 1.0,
            parts=parts,
            round_trip=row.round_trip or 1.0,
            units=read_units(self.study, table, row),
            retire_from=None if is_candidate else row.retire_from,
        )

    def _parts(self, row: Record) -> Iterator[StoragePart]:
        """They share their plant's years and life. A stated fixed cost is that of the whole plant."""
        table = "candidate_plants"
        for quantity, column in zip(PART_QUANTITIES, PART_COLUMNS, strict=True):
            if (cost := self.values.of(table, row, column)) is not None:
                name = part_name(row.plant, quantity)
                item = replace(self._investment(table, row, cost, math.inf), asset=name)
                fields = self._common(table, name, row)
                fields["fixed_cost_kw_year"] = ZERO
                yield StoragePart(
                    **fields, investments=(item,), plant=row.plant, node=row.node, quantity=quantity
                )

    def _inferred_kind(self, row: Record, factors: Factors) -> PlantKind:
        """From which inputs the plant has, and never from how large one is.

        A plant with no fuel is variable if its availability goes by hours or by blocks, or if it
        has an availability and no outage rate.
        """
        by_block = self.timeline.varies_in_season(factors.most)
        never_fails = factors.has_rows and row.forced_outage_rate is None
        follows_weather = factors.hourly is not None or by_block or never_fails
        return "variable" if follows_weather and not row.fuel else "dispatchable"

    def _check_kind(self, table: str, row: Record, taken: str) -> None:
        stated = getattr(self.technologies.get(row.technology), "kind", None)
        if stated in (None, taken):
            return
        column = self.study.sheet("technologies").table.column("kind")
        words = {choice.en: str(choice) for choice in column.choices}
        why = tr(
            f"The kind of {quoted(row.technology)} is {words[stated]}, but this row is taken as "
            f"{words[taken]}.",
            f"La clase de {quoted(row.technology)} es {words[stated]}, pero esta fila se toma como "
            f"{words[taken]}.",
        )
        fix = tr(
            "Storage is a plant with storage_hours, hydro goes in hydro_plants, and a line in lines.",
            "El almacenamiento es una central con horas_almacenamiento; la hidro va en "
            "centrales_hidro, y una línea en líneas.",
        )
        self.warnings.append(self.study.notice(table, row, "technology", why, fix))
