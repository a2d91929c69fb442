"""Hydro plants: energy by stage, reservoirs, and output. Energy is in GWh."""

from typing import Any, ClassVar

import numpy as np

from model.fleet import Expression, Fleet, over_stages
from model.lp.builder import Builder, SeasonCase, is_number
from model.lp.operation.ponds import Ponds
from model.lp.operation.reservoirs import Reservoirs, at_its_size, reservoir_table
from model.lp.solved import Solved
from model.lp.topic import SURPLUS, Findings, Rows, TieBreak, Topic
from preprocess.common.units import MILLION, MWH_PER_GWH, Array
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Hydro

_ROUNDING_GWH = 1e-9


class HydroPlants(Topic):
    shares_rows = True
    tie_breaks: ClassVar = {
        "hydro_output": SURPLUS,
        "hydro_gross": TieBreak(0),
        "level": TieBreak(0, -4),
        "spillway": TieBreak(0),
    }

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.reservoirs = Reservoirs(lp)
        by_season, by_step = "hydro period hydrology season", "hydro period hydrology step"
        self.capacity = lp.variables("hydro_capacity", "hydro period")
        self.gross = lp.variables("hydro_gross", by_season)
        self.output = lp.variables("hydro_output", by_step)
        self.lacking = lp.variables("hydro_least_lacking", by_step)
        self.stage_sum = lp.constraints("hydro_stage_sum", "hydro period")
        self.inflow = lp.constraints("hydro_inflow", by_season)
        self.machines = lp.constraints("hydro_machines", by_season)
        self.duty = lp.constraints("hydro_duty", by_season)
        self.delivered = lp.constraints("hydro_delivered", by_season)
        self.power = lp.constraints("hydro_power", by_step)
        self.least = lp.constraints("hydro_least", by_step)
        self.most_lacking = lp.constraints("hydro_most_lacking", by_step)
        self.river = lp.constraints("hydro_river", by_step)
        self.ponds = Ponds(lp, self.reservoirs)
        self.gwh_per_mw = [season.hours / MWH_PER_GWH for season in lp.system.seasons]
        self.may_spill = [_may_spill(lp.structure, hydro) for hydro in lp.structure.hydros]

    @staticmethod
    def row_count(structure: ModelStructure) -> Rows:
        by_step = len(structure.hydros) + len(structure.ponds) + len(structure.least_outputs)
        return Rows(by_step, sum(3 + 3 * len(hydro.above) for hydro in structure.hydros))

    @staticmethod
    def row_pattern(structure: ModelStructure) -> list[Any]:
        apart = [range(len(structure.system.hydrologies))] if structure.shared_transfer else []
        spills = (_may_spill(structure, hydro) for hydro in structure.hydros)
        return [*apart, *spills, *(hydro.min_factor != 0 for hydro in structure.hydros)]

    def add_period(self, p: int, fleet: Fleet) -> None:
        # K = existing + sum of X
        for k, hydro in enumerate(self.structure.hydros):
            if not hydro.can_run(fleet.year):
                continue
            if stages := fleet.stages(hydro):
                self.stage_sum[k, p] = self.capacity[k, p] - sum(stages) == hydro.existing_mw
            self.lp.add_firm(hydro, p, fleet)

    def add_season(self, case: SeasonCase) -> None:
        # G = natural energy + releases from above; less a spill, where one may be needed
        p, h, s = case.p, case.h, case.s
        for k, hydro in enumerate(self.structure.hydros):
            if not case.fleet.serves(hydro):
                continue
            capacity = (
                self.capacity[k, p] if (k, p) in self.capacity else case.fleet.installed(hydro)
            )
            from_above = self.reservoirs.from_above(k, case)
            per_mw = self.lp.in_hydrology(hydro.stage_gwh_per_mw[:, :, s].T, h)
            existing = self.lp.in_hydrology(hydro.curve.energy_gwh[0, :, s], h)
            offered = existing + over_stages(per_mw, case.fleet.stages(hydro))
            offered = self._in_dry_spell(offered, p) + sum(from_above)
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

    def _in_dry_spell(self, usual: Any, p: int) -> Any:
        return usual * self.structure.hydro_shares[p] if self.structure.hydro_shares else usual

    def _run_of_river(
        self, k: int, case: SeasonCase, capacity: Expression, may_spill: bool
    ) -> None:
        # G <= K H;  output = net_factor G / H in every block, or no more if availability bounds it
        lp = self.lp
        hydro = lp.structure.hydros[k]
        key = (k, case.p, case.h, case.s)
        if may_spill:
            self.machines[key] = self.gross[key] - self.gwh_per_mw[case.s] * capacity <= 0
        flow_mw = lp.net_factor[case.h] / self.gwh_per_mw[case.s] * self.gross[key]
        for t in lp.steps_of[case.s]:
            if hydro.is_bounded:
                output = self._bounded_output(k, case, t, capacity, is_implied=False)
                self.river[k, case.p, case.h, t] = output - flow_mw <= 0
            else:
                lp.add_output(hydro, case, t, flow_mw)

    def _regulated(self, k: int, case: SeasonCase, capacity: Expression) -> None:
        # G + R <= K H;  delivered = net_factor G + R >= min_hydro_hours K
        # the season's output <= delivered
        lp = self.lp
        hydro = self.structure.hydros[k]
        key = _, _, h, s = (k, case.p, case.h, case.s)
        net_factor = lp.net_factor[h]
        release = self.reservoirs.release(k, case) - self.reservoirs.spilled(k, case)
        self.reservoirs.bound_by_share(k, case)
        self.reservoirs.keep_limits(k, case)
        delivered = net_factor * self.gross[key] + release
        self.machines[key] = self.gross[key] + release - self.gwh_per_mw[s] * capacity <= 0
        if duty_per_mw := lp.system.seasons[s].min_hydro_hours / MWH_PER_GWH:
            # What exists is asked for no more than its river gives.
            own_gwh = (
                self._in_dry_spell(hydro.curve.energy_gwh[0, :, s], case.p) * lp.system.net_factors
            )
            excused = lp.in_hydrology(np.maximum(duty_per_mw * hydro.existing_mw - own_gwh, 0), h)
            self.duty[key] = delivered - duty_per_mw * capacity >= -excused
        steps = lp.steps_of[s]
        is_implied = len(steps) == 1  # by hydro_machines
        made = sum(
            lp.hours[t] / MWH_PER_GWH * self._bounded_output(k, case, t, capacity, is_implied)
            for t in steps
        )
        if not (
            case.is_window and hydro.name in lp.structure.ponds
        ):  # which may keep water overnight
            self.delivered[key] = made - delivered <= 0
        if len(steps) > 1 and hydro.name in lp.structure.ponds:
            self.ponds.add_season(k, case, delivered)

    def _bounded_output(
        self, k: int, case: SeasonCase, t: int, capacity: Expression, is_implied: bool
    ) -> Expression:
        # least output <= output <= max_factor K
        lp = self.lp
        hydro = lp.structure.hydros[k]
        key = (k, case.p, case.h, t)
        output = self.output[key]
        lp.add_output(hydro, case, t, output)
        most = lp.in_hydrology(hydro.max_factor[:, t], case.h) * capacity
        if is_number(capacity):
            output.setub(most)
        elif hydro.is_bounded or not is_implied:
            self.power[key] = output - most <= 0
        if hydro.min_factor[case.h, t]:
            self._least_output(k, case, t)
        return output

    def _least_output(self, k: int, case: SeasonCase, t: int) -> None:
        # A stage or a window may find the reservoir too low for what it owes.
        # It then pays for what it lacks, and still owes what its own inflow covers.
        lp = self.lp
        hydro = lp.structure.hydros[k]
        key = (k, case.p, case.h, t)
        least = lp.structure.least_outputs_in[case.p][hydro.name]
        owed = at_its_size(lp, hydro, case, least.mw[..., t])
        if (case.is_stage or case.is_window) and hydro.curve.storage_gwh:
            lacking = self.lacking[key]
            most = at_its_size(lp, hydro, case, (least.mw - least.from_inflow_mw)[..., t])
            if is_number(most):
                lacking.setub(most)
            else:
                self.most_lacking[key] = lacking - most <= 0
            lp.costs.append(lp.hours[t] * lp.problem.least_output_cost_mwh / MILLION * lacking)
            self.least[key] = self.output[key] + lacking >= owed
        elif is_number(owed):
            self.output[key].setlb(owed)
        else:
            self.least[key] = self.output[key] - owed >= 0

    @staticmethod
    def findings(solved: Solved) -> Findings:
        outputs = zip(solved.structure.hydros, hydro_output_mw(solved), strict=True)
        output = {hydro.name: solved.with_firm(hydro, mw) for hydro, mw in outputs}
        return Findings(output_mw=output, tables={"reservoirs": reservoir_table(solved)})


def hydro_output_mw(solved: Solved) -> Array:
    """By hydro plant, period, hydrology and step."""
    hydros, system = solved.structure.hydros, solved.system
    mw_per_gwh = np.outer(system.net_factors, MWH_PER_GWH / system.timeline.season_hours)
    flat = (solved.by_season("hydro_gross", len(hydros)) * mw_per_gwh)[..., system.timeline.season]
    is_shaped = np.reshape(
        [bool(hydro.curve.storage_gwh or hydro.is_bounded) for hydro in hydros], (-1, 1, 1, 1)
    )
    return np.where(is_shaped, solved.by_step("hydro_output", len(hydros)), flat)


def _may_spill(structure: ModelStructure, hydro: Hydro) -> np.ndarray:
    """By hydrology and season: where some size cannot pass its river, or a limit counts it."""
    gwh_per_mw = [season.hours / MWH_PER_GWH for season in structure.system.seasons]
    passable = np.multiply.outer(hydro.curve.sizes_mw, gwh_per_mw)
    overflows = (hydro.curve.energy_gwh > passable[:, None, :] + _ROUNDING_GWH).any(axis=0)
    is_free = structure.spills_freely or any(limit.per_mwh(hydro) for limit in structure.limits)
    return np.logical_or(overflows, is_free)
