"""A hydro plant as the simulations see it: reservoir, heads, losses and rules."""

import math
from dataclasses import dataclass

import numpy as np

from preprocess.common.errors import InputError, Notice
from preprocess.common.language import number, tr
from preprocess.common.units import M3_PER_HM3, MW_PER_M3S_M, MWH_PER_GWH, SECONDS_PER_HOUR, Array
from preprocess.study.study import Record, Study

_GRAVITY = 9.81
_WATER_VISCOSITY = 1.004e-6  # m2/s at 20 degrees C
_POWER_LAW_POINTS = 201
_EXTRAPOLATION = 0.1  # share of a curve's range by which the operating levels may overshoot it


@dataclass(frozen=True, eq=False)
class Reservoir:
    """Level and area by live volume, from empty to full. Without storage there is one point."""

    volume_hm3: Array
    level_m: Array
    area_km2: Array

    @property
    def live_hm3(self) -> float:
        return float(self.volume_hm3[-1])

    @property
    def mean_level_m(self) -> float:
        """Weighted by volume: the level at which the stored water stands, on average."""
        if not self.live_hm3:
            return float(self.level_m[-1])
        return float(np.trapezoid(self.level_m, self.volume_hm3) / self.live_hm3)


@dataclass(frozen=True, eq=False)
class Rule:
    name: str
    fill: Array  # by calendar month, on its 1st
    upper_fill: Array


@dataclass(frozen=True)
class Machines:
    """One size of the plant."""

    rating_mw: float
    design_flow_m3s: float
    design_head_m: float
    loss_k: float


@dataclass(frozen=True, eq=False)
class Site:
    row: Record  # of hydro_plants
    where: str
    reservoir: Reservoir
    base_m: float  # tailwater plus the constant loss: the level at which there is no head
    net_evaporation_mm: Array  # by calendar month
    rules: tuple[Rule, ...]  # those given
    notices: tuple[Notice, ...] = ()

    @property
    def name(self) -> str:
        return str(self.row.plant)

    @property
    def turbine(self) -> str | None:
        return self.row.turbine or None

    @property
    def units(self) -> int:
        return int(self.row.units)

    @property
    def mw_per_m3s_m(self) -> float:
        return float(MW_PER_M3S_M * self.row.efficiency)

    def kwh_per_m3(self, flow_m3s: float = 0.0) -> float:
        """At the mean level, with the conduit's loss at the given flow. It equals GWh per hm3."""
        gross = self.reservoir.mean_level_m - self.base_m
        head = gross - min(self.loss_k(flow_m3s) * flow_m3s**2, gross / 3)
        return self.mw_per_m3s_m * head * M3_PER_HM3 / SECONDS_PER_HOUR / MWH_PER_GWH

    def machines(self, rating_mw: float) -> Machines:
        gross = float(self.reservoir.level_m[-1] - self.base_m)
        flow = rating_mw / (self.mw_per_m3s_m * (self.row.design_head_m or gross))
        for _ in range(0 if self.row.design_head_m else 500):
            if 3 * (loss := self.loss_k(flow) * flow**2) > gross:
                break
            flow, before = rating_mw / (self.mw_per_m3s_m * (gross - loss)), flow
            if flow - before <= 1e-13 * flow:
                break
        return self.machines_for_flow(flow)

    def machines_for_flow(self, flow_m3s: float) -> Machines:
        gross = float(self.reservoir.level_m[-1] - self.base_m)
        loss_k = self.loss_k(flow_m3s)
        if 3 * loss_k * flow_m3s**2 > gross:  # past this, more flow gives less power
            why = tr(
                f"At {number(flow_m3s)} m3/s the conduit loses over a third of the head.",
                f"Con {number(flow_m3s)} m3/s la conducción pierde más de un tercio de la caída.",
            )
            fix = tr(
                "Choose a smaller size, or check the losses.",
                "Elija un tamaño menor, o revise las pérdidas.",
            )
            raise InputError.at(self.where, why, fix)
        head = self.row.design_head_m or gross - loss_k * flow_m3s**2
        return Machines(self.mw_per_m3s_m * flow_m3s * head, flow_m3s, head, loss_k)

    def loss_k(self, flow_m3s: float) -> float:
        row = self.row
        if row.conduit_length_m is None or not flow_m3s:
            return float(row.loss_k or 0.0)
        conduit = row.conduit_length_m, row.conduit_diameter_m, row.conduit_roughness_mm
        return conduit_loss_k(flow_m3s, *conduit, row.local_losses)


def conduit_loss_k(
    flow_m3s: float, length_m: float, diameter_m: float, roughness_mm: float, local_losses: float
) -> float:
    """k in loss = k Q^2, with the friction factor of Colebrook-White at the given flow."""
    area = math.pi * diameter_m**2 / 4
    reynolds = max(flow_m3s / area * diameter_m / _WATER_VISCOSITY, 4000)
    root = 8.0  # 1 / sqrt(friction factor)
    for _ in range(30):
        root = -2 * math.log10(roughness_mm / 1000 / diameter_m / 3.7 + 2.51 * root / reynolds)
    return (length_m / diameter_m / root**2 + local_losses) / (2 * _GRAVITY * area**2)


def has_heads(row: Record) -> bool:
    levels = row.max_level_m is not None and row.tailwater_m is not None
    return row.efficiency is not None and (levels or row.design_head_m is not None)


def read_site(study: Study, row: Record) -> Site:
    """`row` is a row of hydro_plants that has heads, perhaps with other levels to try."""

    def own(table: str) -> list[Record]:
        return [other for other in study.rows(table) if other.plant == row.plant]

    where = f"{study.sheet('hydro_plants').where(row.at)} ({row.plant})"
    notices: list[Notice] = []
    if row.max_level_m is None or row.tailwater_m is None:  # the design head is all we know
        reservoir = _pond(row.design_head_m, 0.0)
        base = 0.0
    else:
        points = sorted(own("reservoir_curves"), key=lambda point: point.level_m)
        reservoir = _reservoir(row, points, where, notices)
        base = row.tailwater_m + (row.head_loss_m or 0.0)
    months = sorted(own("evaporation"), key=lambda month: month.month)
    evaporation = np.array(
        [m.evaporation_mm - m.rain_mm for m in months] or [0.0] * 12, dtype=float
    )
    if evaporation.any() and not reservoir.area_km2.any():
        why = tr(
            "Evaporation is not used: the plant has no area.",
            "No se usa la evaporación: la central no tiene área.",
        )
        notices.append(Notice(where, why))
    targets = sorted(own("rule_curves"), key=lambda month: month.month)
    rules = tuple(
        Rule(
            name,
            np.array([t.fill for t in targets if t.rule == name], dtype=float),
            np.array([t.upper_fill for t in targets if t.rule == name], dtype=float),
        )
        for name in dict.fromkeys(target.rule for target in targets)
    )
    if row.design_head_m and row.design_head_m > 1.001 * (reservoir.level_m[-1] - base):
        why = tr(
            "The design head is above that of a full reservoir, so the rating is never reached.",
            "La caída de diseño supera a la del embalse lleno: nunca se alcanza la potencia nominal.",
        )
        notices.append(Notice(where, why))
    return Site(row, where, reservoir, base, evaporation, rules, tuple(notices))


def _pond(level_m: float, area_km2: float) -> Reservoir:
    return Reservoir(np.zeros(1), np.array([float(level_m)]), np.array([float(area_km2)]))


def _reservoir(row: Record, points: list[Record], where: str, notices: list[Notice]) -> Reservoir:
    high = row.max_level_m
    low = high if row.min_level_m is None else row.min_level_m
    if len(points) > 1:
        if low == high:
            why = tr(
                "With no lower min_level_m, the plant runs without storage.",
                "Sin un nivel_mínimo_m más bajo, la central opera sin embalse.",
            )
            notices.append(Notice(where, why))
        return _tabulated(points, low, high, where)
    if low < high and row.curve_a and row.curve_b:
        origin = getattr(row, "curve_origin_m", low)  # a variant's levels do not move the valley
        if low < origin:
            why = tr(
                f"The curve V = B F^A starts at {origin:g} m.",
                f"La curva V = B F^A empieza en {origin:g} m.",
            )
            fix = tr("Give a table in reservoir_curves.", "Indique una tabla en curvas_embalse.")
            raise InputError.at(where, why, fix)
        depth = np.linspace(low, high, _POWER_LAW_POINTS) - origin
        volume = row.curve_b * depth**row.curve_a
        return Reservoir(volume - volume[0], origin + depth, np.gradient(volume, depth))
    if points:
        return _pond(min(max(points[0].level_m, low), high), points[0].area_km2 or 0.0)
    if low < high:
        why = tr(
            "With no reservoir curve, the plant is simulated without storage, at its highest level.",
            "Sin curva de embalse, la central se simula sin embalse y en su nivel máximo.",
        )
        notices.append(Notice(where, why))
    return _pond(high, 0.0)


def _tabulated(points: list[Record], low: float, high: float, where: str) -> Reservoir:
    level = np.array([point.level_m for point in points])
    volume = np.array([point.volume_hm3 for point in points])
    slope = np.gradient(volume, level)  # hm3 per m is km2
    area = np.array(
        [s if p.area_km2 is None else p.area_km2 for p, s in zip(points, slope, strict=True)]
    )
    if max(level[0] - low, high - level[-1]) > _EXTRAPOLATION * (level[-1] - level[0]):
        why = tr(
            f"The levels {low:g} to {high:g} m go beyond the reservoir curve ({level[0]:g} to "
            f"{level[-1]:g} m).",
            f"Los niveles de {low:g} a {high:g} m se salen de la curva de embalse ({level[0]:g} a "
            f"{level[-1]:g} m).",
        )
        raise InputError.at(where, why, tr("Extend the curve.", "Amplíe la curva."))
    wanted = np.unique([low, *level[(level > low) & (level < high)], high])
    beyond = (
        np.minimum(wanted - level[0], 0) * slope[0] + np.maximum(wanted - level[-1], 0) * slope[-1]
    )
    stored = np.interp(wanted, level, volume) + beyond
    return Reservoir(stored - stored[0], wanted, np.interp(wanted, level, area))
