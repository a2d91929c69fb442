"""Warnings: input that can be solved, but that a planner probably did not mean."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from preprocess.common.errors import Notice
from preprocess.common.language import Text, number, tr
from preprocess.common.names import quoted
from preprocess.common.units import MILLION_MW_PER_UNIT_KW, MWH_PER_GWH, YEAR_HOURS
from preprocess.study.calendar import read_periods, read_seasons
from preprocess.study.checks.by_year import by_year_doubts
from preprocess.study.checks.free_power import free_power_doubts
from preprocess.study.checks.magnitudes import magnitude_doubts
from preprocess.study.checks.markets import market_doubts
from preprocess.study.checks.neighbours import neighbour_doubts
from preprocess.study.checks.system import MOST_LOAD_FACTOR, load_factor_notice
from preprocess.study.checks.targets import target_doubts
from preprocess.study.checks.unused import unused_doubts
from preprocess.study.study import Record, Study
from preprocess.study.tables import TABLES
from preprocess.study.yearly_values import TABLES_OF, YearlyValues

_LEAST_PER_KW, _MOST_PER_KW = 20, 50_000
# Wide enough for any real system: outside these, a wrong unit or a percentage is likelier.
_USUAL: tuple[tuple[str, str, float, float], ...] = (
    ("existing_plants", "heat_rate_kcal_kwh", 860, 5500),
    ("candidate_plants", "heat_rate_kcal_kwh", 860, 5500),
    *(
        (table, column, low, high)
        for table in ("existing_plants", "candidate_plants")
        for column, low, high in (
            ("heat_rate_btu_kwh", 3412, 22_000),
            ("heat_rate_kj_kwh", 3600, 23_000),
            ("efficiency", 0.15, 0.7),
        )
    ),
    ("candidate_plants", "investment_per_kw", _LEAST_PER_KW, _MOST_PER_KW),
    ("technologies", "fixed_om", 0, 0.1),
    ("technologies", "life_years", 3, 150),
    ("fuels", "escalation", -0.2, 0.2),
    ("fuels", "gcal_per_unit", 1e-4, 1000),
    ("hydro_plants", "storage_gwh", 0, 300_000),
    ("lines", "loss", 0, 0.3),
    ("nodes", "coincidence", 0.5, 1),
    ("hydrologies", "net_factor", 0.5, 1),
    ("hydro_plants", "efficiency", 0.5, 0.98),
)
_PLANTS = ("existing_plants", "candidate_plants")
_USUAL_UNLESS_ZERO: tuple[tuple[str, str, float, float], ...] = (
    *((table, "variable_cost_mwh", 0.1, 20_000) for table in _PLANTS),
    *((table, "storage_hours", 0.1, 500) for table in _PLANTS),
    *((table, "round_trip", 0.25, 1) for table in _PLANTS),
    *((table, "standing_loss", 1e-7, 0.02) for table in _PLANTS),
    ("candidate_plants", "investment_per_kwh", 0.05, 5000),
    ("candidate_plants", "charge_investment_per_kw", 5, _MOST_PER_KW),
    *(
        (table, "repair_hours", 1, 4380)
        for table in (*_PLANTS, "unit_defaults", "hydro_plants", "lines")
    ),
    ("lines", "forced_outage_rate", 0, 0.3),
    ("hydro_plants", "conduit_length_m", 20, 150_000),
    ("evaporation", "rain_mm", 0.5, 3000),
    *(
        (table, "fixed_cost_kw_year", 0.5, 2000)
        for table in (*_PLANTS, "hydro_plants", "unit_defaults")
    ),
    *(
        (table, column, low, high)
        for table in (*_PLANTS, "unit_defaults")
        for column, low, high in (
            ("min_load_heat_rate_kcal_kwh", 860, 7000),
            ("fuel_inventory_per_kw", 0.1, 2000),
            ("maintenance_days", 1, 200),
            ("start_cost_mw", 0.5, 3000),
            ("ramp_per_hour", 0.01, 15),
        )
    ),
    ("lines", "investment_per_kw", 2, 10_000),
    ("lines", "length_km", 0, 5000),
    ("deficit", "cost_mwh", 0, 10**6),
    ("markets", "import_price", 0, 20_000),
    ("markets", "export_price", 0, 20_000),
    ("hydro_plants", "kwh_per_m3", 0.002, 5),
    ("hydro_plants", "conduit_diameter_m", 0.1, 30),
    ("hydro_plants", "design_flow_m3s", 0, 100_000),
    ("evaporation", "evaporation_mm", 1, 600),
    ("reservoir_curves", "volume_hm3", 0, 300_000),
    ("reservoir_curves", "area_km2", 0, 70_000),
)
_OTHER_UNITS = {
    "heat_rate_kcal_kwh": Text(
        "It is in kcal/kWh. For Btu/kWh or kJ/kWh, head the column heat_rate_btu_kwh or "
        "heat_rate_kj_kwh.",
        "Va en kcal/kWh. Para Btu/kWh o kJ/kWh, llame a la columna consumo_específico_btu_kwh o "
        "consumo_específico_kj_kwh.",
    ),
    "variable_cost_mwh": Text("Give the cost of a MWh.", "Dé el costo de un MWh."),
    "fixed_cost_kw_year": Text(
        "Give the cost of a kW for a year.", "Dé el costo de un kW por un año."
    ),
    "investment_per_kw": Text("Give the cost of a kW.", "Dé el costo de un kW."),
    "fixed_om": TABLES["technologies"].column("fixed_om").advice,
}
_LEAST_LOAD_FACTOR = 0.15
_MOST_CO2_T_GCAL = 1.5  # lignite gives under 0.5, and blast-furnace gas 1.1
_LEAST_CO2_T_GCAL = 0.002  # gas with nineteen twentieths captured gives 0.012
_ROUNDING = 1.005  # published energies are rounded, and some count leap days
_NOTABLE_FALL = 0.98
_LEAST_PLANT_FACTOR = 0.005
_MOST_STORAGE_YEARS = 8  # at full power; the largest real reservoirs hold about three


def doubts(study: Study, follows_hours: bool = False) -> Iterator[Notice]:
    """`follows_hours`: the scenario makes typical days, in which hourly series beat availability."""
    checks = (_ranges, _demand, _costs, _carbon, _escalation, _energies, _storage)
    others = (
        neighbour_doubts,
        unused_doubts,
        partial(free_power_doubts, follows_hours=follows_hours),
    )
    for check in (*checks, *others, by_year_doubts, market_doubts, target_doubts, magnitude_doubts):
        yield from check(study)


def _check_units() -> str:
    return tr("Check the value and its unit.", "Revise el valor y su unidad.")


def _ranges(study: Study) -> Iterator[Notice]:
    values = YearlyValues(study)
    for usual in (*_USUAL, *_USUAL_UNLESS_ZERO):
        table, column, low, high = usual

        def is_odd(value: float, usual: tuple[str, str, float, float] = usual) -> bool:
            return not usual[2] <= value <= usual[3] and (value > 0 or usual in _USUAL)

        for row in study.rows(table):
            place, value = (table, row, column), getattr(row, column)
            if rows := values.rows_for(*place) if column in TABLES_OF else None:
                worst = max(rows, key=lambda cell: is_odd(cell.value))
                place, value = ("by_year", worst, "value"), worst.value
            is_typed = (row.at, column) not in study.sheet(table).typed_under
            if value is not None and is_typed and is_odd(value):
                why = tr(
                    f"It is {value:g}; usual values lie between {low:g} and {high:g}.",
                    f"Es {value:g}; los valores habituales están entre {low:g} y {high:g}.",
                )
                fix = str(_OTHER_UNITS.get(column) or _check_units())
                yield study.notice(*place, why, fix)


def _demand(study: Study) -> Iterator[Notice]:
    for row in (row for row in study.rows("demand") if row.peak_mw is not None):
        most = row.peak_mw * YEAR_HOURS / MWH_PER_GWH
        is_fault = row.energy_gwh > MOST_LOAD_FACTOR * most > 0
        if not _LEAST_LOAD_FACTOR * most <= row.energy_gwh <= most * (1 + 1e-9) and not is_fault:
            yield load_factor_notice(study, row)
    with_demand = set(study.sheet("demand").values("node"))
    for name, row in study.named("nodes").items():
        if with_demand and name not in with_demand:
            why = tr(
                f"{quoted(name)} has no rows in demand, so it has no load.",
                f"{quoted(name)} no tiene filas en demanda y queda sin carga.",
            )
            yield study.notice("nodes", row, "node", why)


def _by_size(rows: list[Record]) -> Iterator[tuple[Record, Record]]:
    return pairwise(sorted(rows, key=lambda row: row.capacity_mw))


def _carbon(study: Study) -> Iterator[Notice]:
    for row in study.rows("fuels"):
        if row.gcal_per_unit and row.co2_t_per_unit > _MOST_CO2_T_GCAL * row.gcal_per_unit:
            why = tr(
                "This is more CO2 than any fuel gives for that much heat.",
                "Es más CO2 que el que emite cualquier combustible por ese calor.",
            )
            yield study.notice("fuels", row, "co2_t_per_unit", why, _check_units())
        elif 0 < row.co2_t_per_unit < _LEAST_CO2_T_GCAL * (row.gcal_per_unit or 0):
            why = tr(
                "This is next to no CO2 for that much heat.", "Es casi nada de CO2 para ese calor."
            )
            yield study.notice("fuels", row, "co2_t_per_unit", why, _check_units())


def _escalation(study: Study) -> Iterator[Notice]:
    periods = read_periods(study)
    for row in study.rows("fuels") if periods else ():
        first = periods[0].first_year
        factor = (1 + row.escalation) ** (first - (row.price_year or first))
        if row.price and not 0.5 <= factor <= 2:
            why = tr(
                f"Escalated from {row.price_year}, the price of {row.price:g} is "
                f"{row.price * factor:.4g} when the study starts, in {first}.",
                f"Escalado desde {row.price_year}, el precio de {row.price:g} es de "
                f"{row.price * factor:.4g} al empezar el estudio, en {first}.",
            )
            yield study.notice(
                "fuels", row, "price_year", why, tr("Check the year.", "Revise el año.")
            )


def _storage(study: Study) -> Iterator[Notice]:
    sizes = study.grouped("hydro_sizes", "plant")
    for row in study.rows("hydro_plants"):
        mw = max([row.existing_mw, *(size.capacity_mw for size in sizes.get(row.plant, ()))])
        years = (row.storage_gwh or 0) * MWH_PER_GWH / YEAR_HOURS / mw if mw else 0
        if years > _MOST_STORAGE_YEARS:
            why = tr(
                f"It would take {mw:g} MW {number(years)} years to empty this reservoir.",
                f"Con {mw:g} MW, vaciar este embalse tomaría {number(years)} años.",
            )
            fix = tr("Give the energy in GWh.", "Dé la energía en GWh.")
            yield study.notice("hydro_plants", row, "storage_gwh", why, fix)


def _costs(study: Study) -> Iterator[Notice]:
    plants = study.named("hydro_plants")
    for row in study.rows("hydro_sizes"):
        added_mw = row.capacity_mw - getattr(plants.get(row.plant), "existing_mw", 0)
        cost = row.cost_million / MILLION_MW_PER_UNIT_KW
        if cost > _MOST_PER_KW * row.capacity_mw > 0 or 0 < cost < _LEAST_PER_KW * added_mw:
            per_kw = number(cost / (added_mw if added_mw > 0 else row.capacity_mw))
            why = tr(f"This is {per_kw} $ a kW.", f"Son {per_kw} $ por kW.")
            fix = tr("Give the cost in millions.", "Dé el costo en millones.")
            yield study.notice("hydro_sizes", row, "cost_million", why, fix)
    for rows in study.grouped("hydro_sizes", "plant").values():
        for smaller, row in _by_size(rows):
            if row.cost_million < smaller.cost_million:
                why = tr(
                    f"The cost falls as the size rises: {smaller.capacity_mw:g} MW cost "
                    f"{smaller.cost_million:g}.",
                    f"El costo baja al subir el tamaño: {smaller.capacity_mw:g} MW cuestan "
                    f"{smaller.cost_million:g}.",
                )
                fix = tr(
                    "Give the whole cost of each size, not the step.",
                    "Dé el costo total de cada tamaño, no el incremento.",
                )
                yield study.notice("hydro_sizes", row, "cost_million", why, fix)


def _energies(study: Study) -> Iterator[Notice]:
    hours = {season.name: season.hours for season in read_seasons(study)}
    for row in study.rows("hydro_energy"):
        most = row.capacity_mw * hours.get(row.season, YEAR_HOURS) / MWH_PER_GWH
        if row.energy_gwh > most * _ROUNDING:
            why = tr(
                f"This is more energy than {row.capacity_mw:g} MW can make ({number(most, 1)} GWh).",
                f"Es más energía que la que pueden dar {row.capacity_mw:g} MW ({number(most, 1)} GWh).",
            )
            yield study.notice("hydro_energy", row, "energy_gwh", why, _check_units())
    for rows in study.grouped("hydro_energy", "plant", "capacity_mw").values():
        row = max(rows, key=lambda row: row.energy_gwh)
        if 0 < row.energy_gwh * MWH_PER_GWH < _LEAST_PLANT_FACTOR * row.capacity_mw * YEAR_HOURS:
            why = tr(
                f"This is very little energy for {row.capacity_mw:g} MW.",
                f"Es muy poca energía para {row.capacity_mw:g} MW.",
            )
            yield study.notice("hydro_energy", row, "energy_gwh", why, _check_units())
    for rows in study.grouped("hydro_energy", "plant", "hydrology", "season").values():
        for smaller, row in _by_size(rows):
            if row.energy_gwh < smaller.energy_gwh * _NOTABLE_FALL:
                why = tr(
                    f"The energy falls as the size rises: see row {smaller.at}.",
                    f"La energía baja al subir el tamaño: vea la fila {smaller.at}.",
                )
                yield study.notice("hydro_energy", row, "energy_gwh", why, _check_units())
