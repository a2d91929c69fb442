"""From the unit that a file or the planner states to m3/s."""

import re

import numpy as np
import pandas as pd

from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.common.units import HOURS_PER_DAY, SECONDS_PER_HOUR, Array
from preprocess.hydro.flows.options import option_name
from preprocess.hydro.flows.surroundings import Units
from preprocess.hydro.flows.units import IN_ENERGY, FlowUnit, Foreign

_DAY = HOURS_PER_DAY * SECONDS_PER_HOUR
_SECONDS = {"s": 1.0, "min": 60.0, "h": SECONDS_PER_HOUR, "day": _DAY, "week": 7 * _DAY}
_M3S = FlowUnit("m3/s", 1.0, "s")


def settle_unit(
    stated: Units, chosen: FlowUnit | None, where: str, notices: list[Notice]
) -> FlowUnit:
    """The one unit of some values. The planner may overrule a file, unless it states a flow."""
    name = option_name("unit")
    fix = tr(f"State the true unit under {name}.", f"Indique la unidad verdadera con {name}.")
    units = list({(u.m3, u.per): u for u in stated if isinstance(u, FlowUnit)}.values())
    foreign = [unit for unit in stated if isinstance(unit, Foreign)]
    names = listing(dict.fromkeys(unit.name for unit in stated))
    is_new = chosen and not any(chosen.same_as(unit) for unit in units)
    is_energy = chosen is not None and chosen.name in IN_ENERGY
    energies = {found[0] for u in foreign if (found := re.match(r"[gmk]wh?", u.name.lower()))}
    if chosen and is_energy and not units and energies <= {chosen.name.lower()}:
        return chosen
    if is_energy or (is_new and any(unit.per for unit in units)) or (not chosen and len(units) > 1):
        why = tr(f"The file speaks of {names}.", f"El archivo menciona {names}.")
        mend = tr(
            f"That is not the {chosen.name if chosen else ''} that you state. Correct one of the two.",
            f"No es la unidad {chosen.name if chosen else ''} que usted indica. Corrija una de las dos.",
        )
        raise InputError.at(where, why, mend if chosen else fix)
    if chosen:
        if is_new and stated and not any(unit.m3 == chosen.m3 != 1 for unit in units):
            why = tr(
                f"The file speaks of {names}; its values are read in {chosen.name}, as you state.",
                f"El archivo menciona {names}; sus valores se leen en {chosen.name}, como usted indica.",
            )
            notices.append(Notice(where, why))
        return chosen
    if foreign:
        raise InputError.at(where, _not_a_flow(foreign[0]), fix)
    if not units:
        why = tr(
            "The file states no unit; m3/s is assumed.",
            "El archivo no indica unidad; se supone m3/s.",
        )
        notices.append(Notice(where, why))
    return units[0] if units else _M3S


def _not_a_flow(unit: Foreign) -> str:
    if unit.is_known:
        return tr(
            f"The values are in {quoted(unit.name)}, which is no unit of flow or volume.",
            f"Los valores están en {quoted(unit.name)}, que no es unidad de caudal ni de volumen.",
        )
    return tr(
        f"{quoted(unit.name)} looks like a unit, and is not understood. Flows may be in m3/s, l/s or "
        "cfs, and volumes in m3, hm3, ML or acre-feet.",
        f"{quoted(unit.name)} parece una unidad, y no se entiende. Los caudales pueden estar en m3/s, "
        "l/s o cfs, y los volúmenes en m3, hm3, ML o acre-feet.",
    )


def factors(unit: FlowUnit, dates: pd.DatetimeIndex, where: str, notices: list[Notice]) -> Array:
    """What turns the value of each date into m3/s."""
    per = unit.per or _step(dates, unit, where)
    if not unit.same_as(_M3S) and unit.name not in IN_ENERGY:
        each = {"day": tr(" a day", " por día"), "month": tr(" a month", " por mes")}
        name = unit.name + ("" if unit.per else each[per])
        why = tr(
            f"Flows are converted from {name} to m3/s.",
            f"Los caudales se convierten de {name} a m3/s.",
        )
        notices.append(Notice(where, why))
    if per in _SECONDS:
        return np.full(len(dates), unit.m3 / _SECONDS[per])
    days = dates.days_in_month if per == "month" else 365 + dates.is_leap_year
    return unit.m3 / (_DAY * np.asarray(days, dtype=float))


def _step(dates: pd.DatetimeIndex, unit: FlowUnit, where: str) -> str:
    """The day or month that a volume belongs to."""
    distinct = dates.unique().sort_values()
    steps = (distinct[1:] - distinct[:-1]).days
    if len(steps) and len(dates) < 1.5 * len(distinct):
        if np.median(steps) == 1:
            return "day"
        if 28 <= np.median(steps) <= 31:
            return "month"
    why = tr(
        f"The values are volumes in {unit.name}, and there is not one for each day or each month.",
        f"Los valores son volúmenes en {unit.name}, y no hay uno por día ni uno por mes.",
    )
    fix = tr(
        f"State their span, as in {unit.name}/day, under {option_name('unit')}.",
        f"Indique su lapso, como en {unit.name}/day, con {option_name('unit')}.",
    )
    raise InputError.at(where, why, fix)
