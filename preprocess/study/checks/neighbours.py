"""Warnings about values that are out of line with the rest of the study."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from statistics import median

from preprocess.common.errors import Notice
from preprocess.common.language import number, tr
from preprocess.common.names import fold, quoted
from preprocess.common.units import MILLION_MW_PER_UNIT_KW, MWH_PER_GWH, YEAR_HOURS
from preprocess.study.study import Record, Study
from preprocess.study.yearly_values import YearlyValues

_JUMP = 2.5  # times, from one row of demand to the next
_MOST_GROWTH = 1.3  # times, in a year
_PLANT_TO_PEAK = 5  # Itaipú is under four times Paraguay's peak
_PEAK_TO_PLANTS = 100
_USUAL_LOAD_FACTOR = 0.6
_DRIER = 1.02
# How many times the median of its peers a value may be, or what part of it.
_AMONG_PLANTS = (("heat_rate_kcal_kwh", 2.5), ("investment_per_kw", 6), ("variable_cost_mwh", 30))
_AMONG_FUELS = 30
_AMONG_DAMS = 10
_SIZES = (
    ("existing_plants", "capacity_mw"),
    ("candidate_plants", "unit_mw"),
    ("unit_defaults", "unit_mw"),
    ("programme", "added_mw"),
    ("programme", "retired_mw"),
    ("lines", "unit_mw"),
    ("hydro_plants", "existing_mw"),
    ("hydro_sizes", "capacity_mw"),
    ("lines", "existing_mw"),
    ("lines", "reverse_mw"),
    ("markets", "import_mw"),
    ("markets", "export_mw"),
)


def neighbour_doubts(study: Study) -> Iterator[Notice]:
    for check in (_totals, _demand_jumps, _sizes, _peers, _dry_years):
        yield from check(study)


def _check() -> str:
    return tr("Check the value and its unit.", "Revise el valor y su unidad.")


def _totals(study: Study) -> Iterator[Notice]:
    for table in ("existing_plants", "candidate_plants", "hydro_plants"):
        for name, row in study.named(table).items():
            if re.match(r"(sub)? ?total(es)?\b|suma?\b", fold(name)):
                why = tr(
                    f"{quoted(name)} is read as a plant, on top of the other rows.",
                    f"{quoted(name)} se lee como una central, además de las otras filas.",
                )
                fix = tr("If it is a sum, delete the row.", "Si es una suma, borre la fila.")
                yield study.notice(table, row, "plant", why, fix)


def _is_jump(one: Record, other: Record, column: str) -> bool:
    low, high = sorted((getattr(one, column), getattr(other, column)))
    if not low:  # a load may start from nothing, but hardly ends so
        return bool(high and not getattr(other, column))
    return high / low > max(_JUMP, _MOST_GROWTH ** min(abs(one.year - other.year), 99))


def _demand_jumps(study: Study) -> Iterator[Notice]:
    for every in study.grouped("demand", "node").values():
        for column in ("peak_mw", "energy_gwh"):
            given = (row for row in every if getattr(row, column) is not None)
            rows = sorted(given, key=lambda row: row.year)
            jumps = [_is_jump(one, other, column) for one, other in pairwise(rows)]
            for n in (n for n, is_jump in enumerate(jumps) if is_jump):
                if n and jumps[n - 1]:
                    continue  # the way back from a row that is already named
                is_first_odd = n == 0 and len(jumps) > 1 and not jumps[1]
                row, beside = (rows[0], rows[1]) if is_first_odd else (rows[n + 1], rows[n])
                value, usual = (number(getattr(record, column)) for record in (row, beside))
                why = tr(
                    f"It is {value} in {row.year}, against {usual} in {beside.year}.",
                    f"Es {value} en {row.year}, frente a {usual} en {beside.year}.",
                )
                yield study.notice("demand", row, column, why, _check())


def _peak_mw(row: Record) -> float:
    """Where it is blank, a rough one."""
    mean_mw = row.energy_gwh * MWH_PER_GWH / YEAR_HOURS
    return float(mean_mw / _USUAL_LOAD_FACTOR if row.peak_mw is None else row.peak_mw)


def system_peak_mw(study: Study) -> float:
    """Roughly: the sum of each node's highest."""
    return sum(max(map(_peak_mw, rows)) for rows in study.grouped("demand", "node").values())


def _sizes(study: Study) -> Iterator[Notice]:
    by_node, peak = study.grouped("demand", "node").values(), system_peak_mw(study)
    sizes = [
        (t, c, row, getattr(row, c)) for t, c in _SIZES for row in study.rows(t) if getattr(row, c)
    ]
    if not peak or not sizes:
        return
    usual = median(mw for *_, mw in sizes)
    for table, column, row, mw in sizes:
        # A line's size may be typed large on purpose, to lift its limit.
        most = _PLANT_TO_PEAK * peak * (10 if table in ("lines", "markets") else 1)
        if mw > most or (mw > peak and mw > 100 * usual):
            why = tr(
                f"It is {number(mw)} MW, and the whole system's peak is {number(peak)} MW.",
                f"Son {number(mw)} MW, y la punta de todo el sistema es de {number(peak)} MW.",
            )
            yield study.notice(table, row, column, why, tr("Give it in MW.", "Indíquelo en MW."))
    built = sum(mw for table, _, _, mw in sizes if table in ("existing_plants", "hydro_plants"))
    for rows in by_node if built else ():
        row = min(rows, key=lambda row: row.year)
        if _peak_mw(row) > _PEAK_TO_PLANTS * built:
            is_blank = row.peak_mw is None
            size = f"{number(row.energy_gwh)} GWh" if is_blank else f"{number(row.peak_mw)} MW"
            why = tr(
                f"It is {size}, and all existing plants have {number(built, 1)} MW.",
                f"Son {size}, y todas las centrales existentes suman {number(built, 1)} MW.",
            )
            yield study.notice(
                "demand", row, "energy_gwh" if is_blank else "peak_mw", why, _check()
            )


def _peers(study: Study) -> Iterator[Notice]:
    plants = [(t, row) for t in ("existing_plants", "candidate_plants") for row in study.rows(t)]
    for technology in dict.fromkeys(row.technology for _, row in plants):
        of_technology = [(table, row) for table, row in plants if row.technology == technology]
        peers = tr(
            f"other plants of {quoted(technology)}", f"otras centrales de {quoted(technology)}"
        )
        for column, times in _AMONG_PLANTS:
            values = [(table, row, getattr(row, column, None)) for table, row in of_technology]
            yield from _outliers(
                study, values, column, times, peers, " kcal/kWh" * ("kcal" in column)
            )
    prices = YearlyValues(study).prices_per_gcal()
    fuels = [("fuels", row, prices.get(name)) for name, row in study.named("fuels").items()]
    peers = tr("the other fuels", "los demás combustibles")
    yield from _outliers(study, fuels, "price", _AMONG_FUELS, peers, " $/Gcal")
    new = {name for name, row in study.named("hydro_plants").items() if not row.existing_mw}
    whole = (  # a small first stage carries the whole dam, and is dear by the kW
        max(rows, key=lambda row: row.capacity_mw)
        for plant, rows in study.grouped("hydro_sizes", "plant").items()
        if plant in new
    )
    dams = [
        ("hydro_sizes", row, row.cost_million / row.capacity_mw / MILLION_MW_PER_UNIT_KW)
        for row in whole
        if row.capacity_mw
    ]
    peers = tr("the other hydro projects", "los demás proyectos hidroeléctricos")
    yield from _outliers(study, dams, "cost_million", _AMONG_DAMS, peers, " $/kW")


def _outliers(
    study: Study,
    values: Sequence[tuple[str, Record, float | None]],
    column: str,
    times: float,
    peers: str,
    unit: str,
) -> Iterator[Notice]:
    """Of two that differ so, either may be the wrong one, and both are named."""
    filled = [(table, row, value) for table, row, value in values if value]
    ordered = sorted(value for *_, value in filled)
    for table, row, value in filled if len(filled) > 1 else ():
        usual = sum(ordered) - value if len(filled) == 2 else median(ordered)
        if not 1 / times <= value / usual <= times:
            why = tr(
                f"This is {value:.5g}{unit}, against about {usual:.5g} for {peers}.",
                f"Son {value:.5g}{unit}, frente a unos {usual:.5g} de {peers}.",
            )
            yield study.notice(table, row, column, why, _check())


def _dry_years(study: Study) -> Iterator[Notice]:
    """A hydrology with no exceedance is placed as the mean only if it is the likeliest."""
    hydrologies = study.rows("hydrologies")
    likeliest = max(hydrologies, key=lambda row: row.probability, default=None)
    dryness = {
        row.hydrology: row.exceedance or 0.5
        for row in hydrologies
        if row.exceedance or row is likeliest
    }
    groups = study.grouped("hydro_energy", "plant", "capacity_mw", "hydrology")
    for plant, size in study.grouped("hydro_energy", "plant", "capacity_mw"):
        by_hydrology = {
            name: groups[key] for name in dryness if (key := (plant, size, name)) in groups
        }
        energy = {name: sum(row.energy_gwh for row in rows) for name, rows in by_hydrology.items()}
        for wetter, drier in combinations(sorted(by_hydrology, key=dryness.__getitem__), 2):
            if dryness[drier] > dryness[wetter] and energy[drier] > _DRIER * energy[wetter]:
                more, less = number(energy[drier], 1), number(energy[wetter], 1)
                why = tr(
                    f"{quoted(plant)} has more energy in {quoted(drier)} ({more} GWh) than in the "
                    f"wetter {quoted(wetter)} ({less} GWh).",
                    f"{quoted(plant)} tiene más energía en {quoted(drier)} ({more} GWh) que en "
                    f"{quoted(wetter)} ({less} GWh), que es más húmeda.",
                )
                fix = tr(
                    "Check that they are not swapped. The exceedance is the share of years that are wetter.",
                    "Revise que no estén invertidas. La excedencia es la fracción de años más húmedos.",
                )
                yield study.notice("hydro_energy", by_hydrology[drier][0], "energy_gwh", why, fix)
                break
