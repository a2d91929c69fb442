"""Warnings about sizes, limits and prices that are a thousand times off, wherever they are typed."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from preprocess.common.errors import Notice
from preprocess.common.language import Text, number, tr
from preprocess.study.cells import percent_hint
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
_DEPTHS_M = (0.3, 400)
# Above these, a percentage was typed for a share.
_MOST_SHARES = {
    "yearly.lolp_limit": 0.1,
    "yearly.part_lolp_limit": 0.25,
    "yearly.dry_unserved_limit": 0.09,
    "yearly.max_reserve_margin": 5,
    "yearly.local_escalation": 0.2,
    "yearly.foreign_escalation": 0.2,
    "plan.unserved_share": 0.04,
    "plan.deficit_chance": 0.45,
    "solver.gap": 0.2,
}
_LEAST_LOLE_HOURS = 0.01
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
        if row.quantity == "co2" and 0 < row.limit < tonnes.most / 2000:
            why = tr(
                f"It is read as {row.limit:g} tonnes, next to nothing.",
                f"Se lee como {row.limit:g} toneladas, casi nada.",
            )
            yield study.notice(
                "group_limits",
                row,
                "limit",
                why,
                tr(
                    "Give it in tonnes, not in Mt or kt.",
                    "Indíquelo en toneladas, no en Mt ni en kt.",
                ),
            )
    for table, row, column, reach in cells:
        if words := reach.doubt(getattr(row, column)):
            yield study.notice(table, row, column, *words)
    for table, row, column, reach in cells:
        value = getattr(row, column) or 0
        if (
            reach is reaches["energy_gwh"]
            and 0 < value < _LEAST_OF_PEAK * 2 * reach.most
            and value < 100
        ):
            why = tr(
                f"It is {value:g} GWh, and the whole system uses {number(reach.most)} GWh.",
                f"Son {value:g} GWh, y todo el sistema consume {number(reach.most)} GWh.",
            )
            yield study.notice(
                table,
                row,
                column,
                why,
                tr("Give it in GWh, not in TWh.", "Indíquelo en GWh, no en TWh."),
            )
    yield from _depths(study)
    yield from _releases(study)
    small = [cell[:3] for cell in cells if cell[3] is mw]
    small += [
        (t, row, c)
        for t, c in (("lines", "existing_mw"), ("markets", "import_mw"), ("markets", "export_mw"))
        for row in study.rows(t)
    ]
    for table, row, column in small:
        if words := _like_gigawatts(getattr(row, column), peak):
            yield study.notice(table, row, column, *words)


def _depths(study: Study) -> Iterator[Notice]:
    """A hm3 over a km2 is a metre."""
    for rows in study.grouped("reservoir_curves", "plant").values():
        row = max(rows, key=lambda row: row.volume_hm3)
        if (
            row.area_km2
            and not _DEPTHS_M[0] <= (depth := row.volume_hm3 / row.area_km2) <= _DEPTHS_M[1]
            and depth
        ):
            why = tr(
                f"With its area, this makes a lake {depth:.3g} m deep.",
                f"Con su área, da un lago de {depth:.3g} m de profundidad.",
            )
            fix = tr("Give hm³ and km².", "Indique hm³ y km².")
            yield study.notice("reservoir_curves", row, "volume_hm3", why, fix)


def _releases(study: Study) -> Iterator[Notice]:
    for row in study.rows("hydro_plants"):
        for column in ("ecological_flow_m3s", "firm_release_m3s") if row.design_flow_m3s else ():
            if (flow := getattr(row, column) or 0) > _BEYOND * row.design_flow_m3s:
                why = tr(
                    f"It is {flow:g} m³/s, and the turbines take {row.design_flow_m3s:g}.",
                    f"Son {flow:g} m³/s, y las turbinas admiten {row.design_flow_m3s:g}.",
                )
                yield study.notice(
                    "hydro_plants", row, column, why, tr("Give it in m³/s.", "Indíquelo en m³/s.")
                )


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
    growth = max([1, *scenario.demand_scales(study.named("nodes"))])
    for key, given, reach in (
        ("co2_cap_mt", scenario.co2_cap_mt, reaches["co2_mt"]),
        ("transmission_limit_mw", scenario.transmission_limit_mw, reaches["capacity_mw"]),
        ("force_in_mw", scenario.force_in_mw, reaches["capacity_mw"]),
        ("yearly.spinning_reserve_mw", scenario.yearly.spinning_reserve_mw, spinning),
    ):
        for name, value in _each(key, given):
            words = reach.doubt(value / growth) and reach.doubt(value)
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
    for key, most in _MOST_SHARES.items():
        for name, share in _each(key, attrgetter(key)(scenario)):
            if share > most:
                why = tr(f"It is read as {share:.0%}.", f"Se lee como {share:.0%}.")
                yield Notice(scenario.where(name), why, percent_hint(share))
    for key in ("yearly.target_lole_hours", "plan.lole_hours"):
        for name, hours in _each(key, attrgetter(key)(scenario)):
            if hours < _LEAST_LOLE_HOURS:
                why = tr(
                    f"It is {hours * 3600:.2g} seconds a year.",
                    f"Son {hours * 3600:.2g} segundos al año.",
                )
                fix = tr(
                    "Give hours, and not a probability.", "Indique horas, y no una probabilidad."
                )
                yield Notice(scenario.where(name), why, fix)
    for name, price in _each("co2_price", scenario.co2_price):
        if not _CO2_PRICES[0] <= price <= _CO2_PRICES[1]:
            why = tr(f"It is {price:g} a tonne.", f"Son {price:g} por tonelada.")
            yield Notice(
                scenario.where(name),
                why,
                tr("Check the value and its unit.", "Revise el valor y su unidad."),
            )
