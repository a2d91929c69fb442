"""Reservoir levels, and what their releases bring to the plants below. Energy is in GWh."""

from dataclasses import replace

import numpy as np
import pandas as pd

from model.fleet import Expression, over_stages
from model.lp.builder import Builder, SeasonCase, is_number
from model.lp.solved import Solved
from model.lp.state import State
from model.tidy import period_axis, tidy
from preprocess.common.units import MILLION, MWH_PER_GWH
from preprocess.system.assets import Hydro


def at_its_size(lp: Builder, hydro: Hydro, case: SeasonCase, by_size: np.ndarray) -> Expression:
    """Of values by size and hydrology."""
    per_mw = lp.in_hydrology((np.diff(by_size, axis=0) / hydro.widths_mw[:, None]).T, case.h)
    return lp.in_hydrology(by_size[0], case.h) + over_stages(per_mw, case.fleet.stages(hydro))


class Reservoirs:
    def __init__(self, lp: Builder) -> None:
        self.lp, self.structure = lp, lp.structure
        self.position = {hydro.name: k for k, hydro in enumerate(lp.structure.hydros)}
        # With shared_transfer, the levels of the first hydrology serve them all.
        self.levels = State(lp, "level", "hydro")
        self.by_share = lp.constraints("reservoir_share", "hydro period hydrology season")
        pair = "hydro hydro period hydrology season"
        self.caught = lp.variables("level_caught", pair)
        self.if_built = lp.constraints("cascade_if_built", pair)
        self.at_most = lp.constraints("cascade_at_most", pair)
        self.at_least = lp.constraints("cascade_at_least", pair)
        self.flood = lp.variables("flood_caught", "hydro period hydrology season")
        self.flood_room = lp.constraints("flood_room", "hydro period hydrology season")
        # Only in a stage:
        by_season = "hydro period hydrology season"
        self.flood_size = lp.constraints("flood_size", by_season)
        self.spillway = lp.variables("spillway", by_season)
        self.below = lp.variables("level_below_limit", by_season)
        self.above = lp.variables("level_above_limit", by_season)
        self.least_level = lp.constraints("least_level", by_season)
        self.most_level = lp.constraints("most_level", by_season)
        self._feeding = {name for hydro in lp.structure.hydros for name in hydro.above}

    def usable_gwh(self, k: int) -> Expression:
        return self.lp.model.usable_storage[0] * self.structure.hydros[k].curve.storage_gwh

    def _level(self, k: int, p: int, h: int, s: int) -> Expression:
        # V <= usable_storage x storage
        return self.levels.level((k, p, h, s), self.usable_gwh(k))

    def _ends(self, case: SeasonCase) -> tuple[tuple[int, int, int], ...]:
        """The (p, h, s) of the levels at which a season starts and ends, in a year that is a cycle."""
        h = 0 if self.structure.shared_transfer else case.h
        return (case.p, h, (case.s - 1) % len(self.lp.system.seasons)), (case.p, h, case.s)

    def room_share(self, k: int, case: SeasonCase) -> Expression:
        """Of its usable storage: y with reservoir_by_share, and else all."""
        structure = self.structure
        return case.fleet.dam_share(structure.hydros[k]) if structure.reservoir_by_share else 1

    def bound_by_share(self, k: int, case: SeasonCase) -> None:
        # V <= y x usable storage
        hydro = self.structure.hydros[k]
        key = (k, *self._ends(case)[1])
        if self.structure.reservoir_by_share and not hydro.existing_mw and key not in self.by_share:
            room = self.usable_gwh(k) * case.fleet.dam_share(hydro)
            self.by_share[key] = self._level(*key) - room <= 0

    def release(self, k: int, case: SeasonCase) -> Expression:
        if case.is_window and self.structure.hydros[k].name in self.structure.ponds:
            return 0  # its level goes by the hour
        if self.structure.shared_transfer:
            case = replace(case, h=0)
        fill = self.structure.hydros[k].initial_fill
        return self.levels.release(k, case, self.usable_gwh(k), fill)

    def flood_caught(self, k: int, case: SeasonCase) -> Expression:
        """Only a stage can keep what the plant's simulation spilled."""
        # F <= the flood;  F <= usable storage - V(s-1)
        hydro = self.structure.hydros[k]
        if not case.is_stage or hydro.curve.flood_gwh is None:
            return 0
        key = (k, case.p, case.h, case.s)
        flood = at_its_size(self.lp, hydro, case, hydro.curve.flood_gwh[:, :, case.s])
        if is_number(flood):
            self.flood[key].setub(flood)
        else:
            self.flood_size[key] = self.flood[key] - flood <= 0
        opening = self.levels.opening(k, case, self.usable_gwh(k), hydro.initial_fill)
        self.flood_room[key] = self.flood[key] + opening <= self.usable_gwh(k)
        return self.flood[key]

    def spilled(self, k: int, case: SeasonCase) -> Expression:
        """Stored water that a stage lets past the turbines: for a plant below, or to come down to a level."""
        hydro = self.structure.hydros[k]
        may_need = (
            hydro.name in self._feeding or hydro.limits or not is_number(self.room_share(k, case))
        )
        return self.spillway[k, case.p, case.h, case.s] if case.is_stage and may_need else 0

    def keep_limits(self, k: int, case: SeasonCase) -> None:
        # V + below >= min_fill x usable storage;  V - above <= max_fill x usable storage
        hydro, key = self.structure.hydros[k], (k, case.p, case.h, case.s)
        if not (case.is_stage and (limit := hydro.limits.get(self.lp.system.seasons[case.s].name))):
            return
        room, level = self.usable_gwh(k) * self.room_share(k, case), self._level(*key)
        below = self.below[key] if limit.min_fill else 0
        above = self.above[key] if limit.penalty_mwh and limit.max_fill < 1 else 0
        self.lp.costs.append((limit.penalty_mwh or 0.0) * MWH_PER_GWH / MILLION * (below + above))
        self.least_level[key] = level + below - limit.min_fill * room >= 0
        self.most_level[key] = level - above - limit.max_fill * room <= 0

    def from_above(self, k: int, case: SeasonCase) -> list[Expression]:
        """For each reservoir upstream, its release in this plant's GWh."""
        hydros = self.structure.hydros
        terms = []
        start, end = self._ends(case)
        for name, ratio in hydros[k].above.items():
            upper = self.position.get(name)
            if upper is None or not case.fleet.serves(hydros[upper]):
                continue
            share = case.fleet.dam_share(hydros[k])
            if is_number(share):
                terms.append(ratio * share * self.release(upper, case))
            elif case.is_stage:
                # What is not built of the plant lets the river pass, so that the reservoir may still fill.
                river = self.lp.in_hydrology(hydros[upper].curve.river_gwh[:, case.s], case.h)
                terms.append(ratio * (self.release(upper, case) + river * (1 - share)))
            elif start == end:
                terms.append(0)
            else:
                opening, closing = (self._caught(k, upper, share, *at) for at in (start, end))
                terms.append(ratio * (opening - closing))
        return terms

    def _caught(self, k: int, upper: int, share: Expression, p: int, h: int, s: int) -> Expression:
        # U stands for y V (McCormick, 1976):  U <= y Vmax,  U <= V,  U >= V - (1 - y) Vmax
        # Linearising the level, not the release, keeps a year's releases summing to 0 at any y.
        key = (k, upper, p, h, s)
        if key not in self.caught:
            caught = self.caught[key]
            level = self._level(upper, p, h, s)
            usable = self.usable_gwh(upper)
            self.if_built[key] = caught - usable * share <= 0
            self.at_most[key] = caught - level <= 0
            self.at_least[key] = caught - level - usable * share >= -usable
        return self.caught[key]


def reservoir_table(solved: Solved) -> pd.DataFrame:
    hydros = solved.structure.hydros
    system = solved.system
    level = solved.by_season("level", len(hydros))
    if solved.structure.shared_transfer:
        level[:] = level[:, :, :1]
    level = (level - level.min(axis=-1, keepdims=True)).swapaxes(0, 1)  # only changes matter
    running = [solved.installed_mw(hydro) * hydro.curve.storage_gwh > 1e-9 for hydro in hydros]
    return tidy(
        [
            period_axis(system),
            {"plant": [hydro.name for hydro in hydros]},
            {"condition": [hydrology.name for hydrology in system.hydrologies]},
            {"season": [season.name for season in system.seasons]},
        ],
        np.reshape(running, level.shape[1::-1]).T[..., None, None],
        end_level_gwh=level,
        release_gwh=np.roll(level, 1, axis=-1) - level,
    )
