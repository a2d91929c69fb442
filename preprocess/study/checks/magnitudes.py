"""Warnings about sizes, limits and prices that are a thousand times off, wherever they are typed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from preprocess.common.errors import Notice
from preprocess.common.language import Text, number, tr
from preprocess.study.checks.markets import cheap_deficit
from preprocess.study.checks.neighbours import system_peak_mw
from preprocess.study.members import Members
from preprocess.study.scenario import Scenario
from preprocess.study.study import Record, Study

_BEYOND = 10  # times what the system could reach
_MW_A_PEAK = 5
_MOST_CO2_T_MWH = 1.5
_MOST_MILLION_MW = 10
_MOST_GCAL_GWH = 5500
_LEAST_OF_PEAK = 1 / 2000  # for a limit or a line; below it, GW are likelier
_CO2_PRICES = (0.5, 5000)
_MOST_UNSERVED_COST = 1e6
_MW_LIMITS = (
    ("lines", "max_mw"),
    ("build_limits", "added_mw"),
    ("constraints", "limit"),
    ("markets", "firm_mw"),
)
_MW = Text("MW", "MW")


@dataclass(frozen=True)
class _Reach:
    """The most of a quantity that the system could come near."""

    most: float
    unit: Text

    def doubt(self, value: float | None) -> tuple[str, str] | None:
        if not self.most or abs(value or 0) <= _BEYOND * self.most:
            return None
        typed, most = (
            number(value or 0),
            f"{self.most:.2g}" if self.most < 10 else number(self.most),
        )
        why = tr(
            f"It is read as {typed} {self.unit}, far above the {most} or so that the system could reach.",
            f"Se lee como {typed} {self.unit}, muy por encima de los cerca de {most} que el sistema "
            "podría alcanzar.",
        )
        return why, tr(
            f"Give it in {self.unit}, or leave it out.", f"Indíquelo en {self.unit}, o quítelo."
        )


def _reaches(study: Study) -> dict[str, _Reach]:
    """By the quantities of targets. Exports count as load."""
    exports = sum(row.export_mw or 0 for row in study.rows("markets"))
    peak = system_peak_mw(study) and system_peak_mw(study) + exports
    by_node = study.grouped("demand", "node").values()
    gwh = peak and sum(max(row.energy_gwh for row in rows) for rows in by_node) + 8.76 * exports
    mw = _Reach(_MW_A_PEAK * peak, _MW)
    return {
        "capacity_mw": mw,
        "added_mw": mw,
        "energy_gwh": _Reach(gwh, Text("GWh", "GWh")),
        "co2_mt": _Reach(
            gwh * _MOST_CO2_T_MWH / 1000,
            Text("Mt (millions of tonnes)", "Mt (millones de toneladas)"),
        ),
        "investment_million": _Reach(_MOST_MILLION_MW * peak, Text("millions", "millones")),
    }


def magnitude_doubts(study: Study) -> Iterator[Notice]:
    reaches, peak = _reaches(study), system_peak_mw(study)
    mw = reaches["capacity_mw"]
    cells = [(table, row, column, mw) for table, column in _MW_LIMITS for row in study.rows(table)]
    cells += [
        ("by_year", row, "value", mw) for row in study.rows("by_year") if row.column.endswith("_mw")
    ]
    for row in study.rows("targets"):
        reach = (
            _of_fuel(study, reaches, row)
            if row.quantity == "fuel_units"
            else reaches.get(row.quantity)
        )
        cells += [("targets", row, column, reach) for column in ("at_least", "at_most") if reach]
    for row in study.rows("group_limits"):
        tonnes = _Reach(reaches["co2_mt"].most * 1e6, Text("tonnes", "toneladas"))
        reach = {"energy": reaches["energy_gwh"], "co2": tonnes}.get(row.quantity)
        cells.append(("group_limits", row, "limit", reach or _of_fuel(study, reaches, None)))
        if row.quantity == "co2" and 0 < row.limit < tonnes.most / 1e5:
            why = tr(
                f"It is read as {row.limit:g} tonnes, next to nothing.",
                f"Se lee como {row.limit:g} toneladas, casi nada.",
            )
            yield study.notice(
                "group_limits",
                row,
                "limit",
                why,
                tr("Give it in tonnes, not in Mt.", "Indíquelo en toneladas, no en Mt."),
            )
    for table, row, column, reach in cells:
        if words := reach.doubt(getattr(row, column)):
            yield study.notice(table, row, column, *words)
    small = [cell[:3] for cell in cells if cell[3] is mw]
    small += [
        (t, row, c)
        for t, c in (("lines", "existing_mw"), ("markets", "import_mw"), ("markets", "export_mw"))
        for row in study.rows(t)
    ]
    for table, row, column in small:
        if words := _like_gigawatts(getattr(row, column), peak):
            yield study.notice(table, row, column, *words)


def _like_gigawatts(value: float | None, peak_mw: float) -> tuple[str, str] | None:
    if not 0 < (value or 0) < min(_LEAST_OF_PEAK * peak_mw, 10):
        return None
    why = tr(
        f"It is {value:g} MW, and the whole system's peak is {number(peak_mw)} MW.",
        f"Son {value:g} MW, y la punta de todo el sistema es de {number(peak_mw)} MW.",
    )
    return why, tr("Give it in MW, not in GW.", "Indíquelo en MW, no en GW.")


def _of_fuel(study: Study, reaches: dict[str, _Reach], target: Record | None) -> _Reach:
    fuels = study.named("fuels")
    is_ready = all(sheet.sound for sheet in study.sheets.values())
    names = [member.fuel for member in Members(study).of(target)] if target and is_ready else fuels
    heat = min(filter(None, (fuels[name].gcal_per_unit for name in names if name)), default=0)
    most = heat and reaches["energy_gwh"].most * _MOST_GCAL_GWH / heat
    return _Reach(most, Text("units of the table fuels", "unidades de la tabla combustibles"))


def _each(key: str, value: Any) -> list[tuple[str, float]]:
    """A key's one number, or those that it has by name or year."""
    pairs = (
        [(f"{key}.{name}", v) for name, v in value.items()]
        if isinstance(value, dict)
        else [(key, value)]
    )
    return [(name, number) for name, number in pairs if number]


def scenario_magnitude_doubts(study: Study, scenario: Scenario) -> Iterator[Notice]:
    reaches, peak = _reaches(study), system_peak_mw(study)
    spinning = _Reach(peak / _BEYOND, _MW)
    for key, given, reach in (
        ("co2_cap_mt", scenario.co2_cap_mt, reaches["co2_mt"]),
        ("transmission_limit_mw", scenario.transmission_limit_mw, reaches["capacity_mw"]),
        ("force_in_mw", scenario.force_in_mw, reaches["capacity_mw"]),
        ("yearly.spinning_reserve_mw", scenario.yearly.spinning_reserve_mw, spinning),
    ):
        for name, value in _each(key, given):
            words = reach.doubt(value / max(scenario.demand_scale, 1)) and reach.doubt(value)
            if words := words or (reach.unit is _MW and _like_gigawatts(value, peak)) or None:
                yield Notice(scenario.where(name), *words)
    for name, cost in _each("yearly.unserved_cost", scenario.yearly.unserved_cost):
        if words := cheap_deficit(cost):
            yield Notice(scenario.where(name), *words)
        elif cost > _MOST_UNSERVED_COST:
            why = tr(f"It is {number(cost)} a MWh.", f"Son {number(cost)} por MWh.")
            yield Notice(
                scenario.where(name),
                why,
                tr("Give it for a MWh, not a GWh.", "Indíquelo por MWh, no por GWh."),
            )
    for name, price in _each("co2_price", scenario.co2_price):
        if not _CO2_PRICES[0] <= price <= _CO2_PRICES[1]:
            why = tr(f"It is {price:g} a tonne.", f"Son {price:g} por tonelada.")
            yield Notice(
                scenario.where(name),
                why,
                tr("Check the value and its unit.", "Revise el valor y su unidad."),
            )
