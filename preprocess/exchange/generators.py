"""A network's generators as plants, and its limit on CO2."""

from typing import Any

import numpy as np

from preprocess.common.language import tr
from preprocess.common.units import GCAL_MWH_PER_KCAL_KWH, GCAL_PER_MWH, TONNES_PER_MT, Array
from preprocess.exchange.draft import Draft

_KIND = "Generator"


def add_generators(draft: Draft) -> None:
    read = draft.read
    sizes, buses, carriers = (
        draft.sizes(_KIND, "p_nom"),
        read.static(_KIND, "bus"),
        draft.carriers(_KIND),
    )
    most, least, signs = (
        read.series(_KIND, "p_max_pu"),
        read.series(_KIND, "p_min_pu"),
        read.static(_KIND, "sign"),
    )
    takes = (signs < 0) | ((most.max() <= 0) & (least.min() < 0))
    read.tell(
        _KIND,
        "sign",
        takes,
        tr("They only take power, and are left out", "Solo toman potencia, y se omiten"),
    )
    read.within(_KIND, "p_min_pu", least.min()[~takes], 0)
    read.within(_KIND, "p_max_pu", most.min()[~takes], 0)
    is_committed = read.static(_KIND, "committable")
    free = tr(
        "They are not committed, and run anywhere from 0 up, whatever their p_min_pu",
        "No se comprometen, y operan desde 0, sea cual sea su p_min_pu",
    )
    read.tell(_KIND, "committable", is_committed, free)
    most = most.clip(lower=0)
    least = (least.clip(lower=0) * ~is_committed).clip(upper=most)
    dumped = tr(
        "Where nobody takes this least output, a study dumps it at its bus",
        "Si nadie toma esta generación mínima, un estudio la bota en su barra",
    )
    read.tell(_KIND, "p_min_pu", (least.max() > 0) & ~takes, dumped)
    if draft.time.is_hourly:
        lowest = tr(
            "It goes by snapshot; its lowest is taken", "Varía por instante; se toma el menor"
        )
        read.tell(_KIND, "p_min_pu", least.max() > least.min(), lowest)
    costs = read.within(_KIND, "marginal_cost", read.mean(_KIND, "marginal_cost")[~takes], 0)
    fuels, efficiencies = _add_fuels(draft), read.mean(_KIND, "efficiency")
    for typed in takes.index[~takes]:
        name, highest = draft.name(_KIND, typed), max(float(most[typed].max()), 1.0)
        cells: dict[str, Any] = {"variable_cost_mwh": costs[typed] / signs[typed]}
        if fuel := fuels.get(carriers[typed]):
            cells |= {"fuel": fuel, **_fuel_use(efficiencies[typed] * signs[typed])}
        draft.add_plant(
            name,
            buses[typed],
            carriers[typed],
            sizes[typed].scaled(highest * signs[typed]),
            **cells,
        )
        _add_availability(
            draft, name, most[typed].to_numpy() / highest, least[typed].to_numpy() / highest
        )


def _fuel_use(efficiency: float) -> dict[str, float]:
    """A study takes an efficiency above 1 for a slip."""
    if efficiency <= 1:
        return {"efficiency": efficiency}
    return {"heat_rate_kcal_kwh": GCAL_PER_MWH / GCAL_MWH_PER_KCAL_KWH / efficiency}


def _add_availability(draft: Draft, name: str, most: Array, least: Array) -> None:
    draft.lowest_factors[name] = float(most.min())
    if draft.time.is_hourly and np.ptp(most):
        draft.max_factors[name] = most
        if least.min():
            draft.add("availability", name=name, min_factor=least.min())
    elif not draft.time.is_hourly and (np.ptp(most) or np.ptp(least)):
        for block, high, low in zip(draft.time.blocks, most.tolist(), least.tolist(), strict=True):
            draft.add(
                "availability", name=name, block=block, max_factor=high, min_factor=low or None
            )
    elif most[0] < 1 or least.min():
        draft.add("availability", name=name, max_factor=most[0], min_factor=least.min() or None)


def _add_fuels(draft: Draft) -> dict[str, str]:
    """For each carrier that emits. A fuel costs nothing, since its cost is in the marginal_cost."""
    read = draft.read
    tonnes = read.within(
        "Carrier", "co2_emissions", read.static("Carrier", "co2_emissions").fillna(0), 0
    )
    burnt = tonnes[(tonnes > 0) & tonnes.index.isin(read.static(_KIND, "carrier"))]
    fuels = {carrier: draft.name("Carrier", carrier, "fuels") for carrier in burnt.index}
    for carrier, name in fuels.items():
        draft.add("fuels", fuel=name, price=0, mwh_per_unit=1, co2_t_per_unit=burnt[carrier])
    of_stores = [*read.static("Store", "carrier"), *read.static("StorageUnit", "carrier")]
    done = tr("What their stores emit is left out", "Se omite lo que emiten sus almacenamientos")
    read.tell("Carrier", "co2_emissions", (tonnes > 0) & tonnes.index.isin(of_stores), done)
    return fuels


def add_co2_limit(draft: Draft) -> None:
    read, kind = draft.read, "GlobalConstraint"
    tonnes = read.static(kind, "constant")
    is_cap = (
        (read.static(kind, "type") == "primary_energy")
        & (read.static(kind, "carrier_attribute") == "co2_emissions")
        & (read.static(kind, "sense") == "<=")
        & (tonnes >= 0)
    )
    other = tr(
        "Only a cap on CO2 is imported, so these are left out",
        "Solo se importa un tope de CO2, y estos se omiten",
    )
    read.tell(kind, "type", ~is_cap, other)
    if is_cap.any() and np.isfinite(lowest := tonnes[is_cap].min()):
        draft.keys["co2_cap_mt"] = float(lowest * draft.time.repeats_of_limits / TONNES_PER_MT)
