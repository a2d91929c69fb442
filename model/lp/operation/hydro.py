"""Hydro plants: energy by stage, reservoirs, and output. Energy is in GWh."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from model.lp.builder import Builder, Expression, Fleet, SeasonCase, is_number
from model.lp.operation.reservoirs import Reservoirs, reservoir_table
from model.lp.solved import Solved
from model.lp.topic import Findings, Topic
from model.tidy import with_peak
from preprocess.common.units import HOURS_PER_DAY, MWH_PER_GWH
from preprocess.system.assets import Hydro
from preprocess.system.shape import Shape

_ROUNDING_GWH = 1e-9


class HydroPlants(Topic):
    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.reservoirs = Reservoirs(lp)
        by_season, by_slice = "hydro period hydrology season", "hydro period hydrology slice"
        self.capacity = lp.variables("hydro_capacity", "hydro period")
        self.gross = lp.variables("hydro_gross", by_season)
        self.output = lp.variables("hydro_output", by_slice)
        self.above_mean = lp.variables("hydro_above_mean", by_slice)
        self.stage_sum = lp.constraints("hydro_stage_sum", "hydro period")
        self.inflow = lp.constraints("hydro_inflow", by_season)
        self.machines = lp.constraints("hydro_machines", by_season)
        self.duty = lp.constraints("hydro_duty", by_season)
        self.delivered = lp.constraints("hydro_delivered", by_season)
        self.power = lp.constraints("hydro_power", by_slice)
        self.pond_output = lp.constraints("pond_output", by_slice)
        self.pond_size = lp.constraints("pond_size", by_season)
        self.gwh_per_mw = [season.hours / MWH_PER_GWH for season in lp.system.seasons]
        self.may_spill = [_may_spill(lp.shape, hydro) for hydro in lp.shape.hydros]

    @staticmethod
    def row_pattern(shape: Shape) -> list[Any]:
        apart = [range(len(shape.system.hydrologies))] if shape.shared_transfer else []
        return [*apart, *(_may_spill(shape, hydro) for hydro in shape.hydros)]

    def add_period(self, p: int, fleet: Fleet) -> None:
        # K = existing + sum of X;  firm MW go by the stages' steps
        for k, hydro in enumerate(self.lp.shape.hydros):
            if not hydro.can_run(fleet.year):
                continue
            if stages := fleet.stages(hydro):
                self.stage_sum[k, p] = self.capacity[k, p] - sum(stages) == hydro.existing_mw
            firm = float(hydro.curve.firm_mw[0]) * bool(hydro.existing_mw) + _dot(
                hydro.stage_firm_per_mw.tolist(), stages
            )
            node = self.lp.shape.node_index[hydro.node]
            self.lp.firm[node, p].append(hydro.capacity_credit * firm)

    def add_season(self, case: SeasonCase) -> None:
        # G = natural energy + releases from above; less a spill, where one may be needed
        p, h, s = case.p, case.h, case.s
        for k, hydro in enumerate(self.lp.shape.hydros):
            if not case.fleet.serves(hydro):
                continue
            capacity = (
                self.capacity[k, p] if (k, p) in self.capacity else case.fleet.installed(hydro)
            )
            from_above = self.reservoirs.from_above(k, case)
            per_mw = self.lp.in_hydrology(hydro.stage_gwh_per_mw[:, :, s].T, h)
            existing = self.lp.in_hydrology(hydro.curve.energy_gwh[0, :, s], h)
            offered = existing + _dot(per_mw, case.fleet.stages(hydro)) + sum(from_above)
            offered += self.reservoirs.flood_caught(k, case)
            may_spill = bool(from_above or self.may_spill[k][h, s])
            gross = self.gross[k, p, h, s]
            if is_number(offered):
                gross.bounds = (0 if may_spill else offered, offered)
            else:
                self.inflow[k, p, h, s] = (
                    gross - offered <= 0 if may_spill else gross - offered == 0
                )
            if hydro.curve.storage_gwh:
                self._regulated(k, case, capacity)
            else:
                self._run_of_river(k, case, capacity, may_spill)

    def _run_of_river(
        self, k: int, case: SeasonCase, capacity: Expression, may_spill: bool
    ) -> None:
        # G <= K H;  output = net_factor G / H in every block
        lp = self.lp
        key = (k, case.p, case.h, case.s)
        if may_spill:
            self.machines[key] = self.gross[key] - self.gwh_per_mw[case.s] * capacity <= 0
        output = lp.net_factor[case.h] / self.gwh_per_mw[case.s] * self.gross[key]
        for t in lp.slices_of[case.s]:
            lp.add_output(lp.shape.hydros[k], case, t, output)

    def _regulated(self, k: int, case: SeasonCase, capacity: Expression) -> None:
        # G + R <= K H;  delivered = net_factor G + R >= min_hydro_hours K
        # output <= K in each block, and the season's output <= delivered
        lp = self.lp
        hydro = self.lp.shape.hydros[k]
        key = _, p, h, s = (k, case.p, case.h, case.s)
        net_factor = lp.net_factor[h]
        release = self.reservoirs.release(k, case)
        self.reservoirs.bound_by_share(k, case)
        delivered = net_factor * self.gross[key] + release
        self.machines[key] = self.gross[key] + release - self.gwh_per_mw[s] * capacity <= 0
        if duty_per_mw := lp.system.seasons[s].min_hydro_hours / MWH_PER_GWH:
            # What exists is asked for no more than its river gives.
            own_gwh = hydro.curve.energy_gwh[0, :, s] * [
                own.net_factor for own in lp.system.hydrologies
            ]
            excused = lp.in_hydrology(np.maximum(duty_per_mw * hydro.existing_mw - own_gwh, 0), h)
            self.duty[key] = delivered - duty_per_mw * capacity >= -excused
        outputs = {t: self.output[k, p, h, t] for t in lp.slices_of[s]}
        made = sum(lp.hours[t] / MWH_PER_GWH * output for t, output in outputs.items())
        self.delivered[key] = made - delivered <= 0
        for t, output in outputs.items():
            lp.add_output(hydro, case, t, output)
            if is_number(capacity):
                output.setub(capacity)
            elif len(outputs) > 1:  # with one block, hydro_machines implies it
                self.power[k, p, h, t] = output - capacity <= 0
        if len(outputs) > 1 and hydro.name in lp.shape.ponds:
            self._pond(k, case, delivered)

    def _pond(self, k: int, case: SeasonCase, delivered: Expression) -> None:
        # What a plant gives above its mean flow must fit in its reservoir each day:
        #   output(b) <= delivered / H + above(b);  sum of above(b) H(b) <= usable storage x days
        lp = self.lp
        p = case.p
        h = case.h
        s = case.s
        mean_mw = delivered / self.gwh_per_mw[s]
        shifted = 0
        for t in lp.slices_of[s]:
            above = self.above_mean[k, p, h, t]
            self.pond_output[k, p, h, t] = self.output[k, p, h, t] - mean_mw - above <= 0
            shifted += lp.hours[t] / MWH_PER_GWH * above
        days = lp.system.seasons[s].hours / HOURS_PER_DAY
        self.pond_size[k, p, h, s] = shifted <= days * self.reservoirs.usable_gwh(k)

    @staticmethod
    def findings(solved: Solved) -> Findings:
        hydros = solved.shape.hydros
        system = solved.system
        mw_per_gwh = np.outer(
            [hydrology.net_factor for hydrology in system.hydrologies],
            [MWH_PER_GWH / season.hours for season in system.seasons],
        )
        seasons = [part.season for part in system.slices]
        flat = (solved.by_season("hydro_gross", len(hydros)) * mw_per_gwh)[..., seasons]
        shaped = solved.by_slice("hydro_output", len(hydros))
        output = {}
        for k, hydro in enumerate(hydros):
            serves = np.array([hydro.standing_mw(year) > 0 for year in solved.shape.years])
            firm = hydro.curve.firm_mw[0] * serves + hydro.stage_firm_per_mw @ solved.stages_mw(
                hydro
            )
            own = shaped[k] if hydro.curve.storage_gwh else flat[k]
            output[hydro.name] = with_peak(hydro.capacity_credit * firm, own)
        return Findings(output_mw=output, tables={"reservoirs": reservoir_table(solved)})


def _may_spill(shape: Shape, hydro: Hydro) -> np.ndarray:
    """By hydrology and season: where some size cannot pass its river, or a limit counts it."""
    gwh_per_mw = [season.hours / MWH_PER_GWH for season in shape.system.seasons]
    passable = np.multiply.outer(hydro.curve.sizes_mw, gwh_per_mw)
    overflows = (hydro.curve.energy_gwh > passable[:, None, :] + _ROUNDING_GWH).any(axis=0)
    is_free = shape.spills_freely or any(limit.per_mwh(hydro) for limit in shape.limits)
    return np.logical_or(overflows, is_free)


def _dot(coefficients: Sequence[Expression], stages: Sequence[Expression]) -> Expression:
    """Over the stages that are built, which may be none."""
    return sum(c * x for c, x in zip(coefficients, stages, strict=False))
