"""Ponds: reservoirs that hold under a day of full output, and so limit what a plant shifts in a day."""

from model.fleet import Expression
from model.lp.builder import Builder, SeasonCase, is_number
from model.lp.operation.reservoirs import Reservoirs
from preprocess.common.units import HOURS_PER_DAY, MWH_PER_GWH


class Ponds:
    def __init__(self, lp: Builder, reservoirs: Reservoirs) -> None:
        self.lp = lp
        self.reservoirs = reservoirs
        by_season, by_step = "hydro period hydrology season", "hydro period hydrology step"
        # In a season with typical days:
        self.held = lp.variables("pond", by_step)  # MWh at a block's end
        self.level = lp.constraints("pond_level", by_step)
        self.by_share = lp.constraints("pond_share", by_step)
        # In a season with none:
        self.above_mean = lp.variables("hydro_above_mean", by_step)
        self.output = lp.constraints("pond_output", by_step)
        self.size = lp.constraints("pond_size", by_season)

    def add_season(self, k: int, case: SeasonCase, delivered_gwh: Expression) -> None:
        system = self.lp.system
        mean_mw = delivered_gwh * (MWH_PER_GWH / system.seasons[case.s].hours)
        days = system.timeline.days_in(case.s)
        for steps in days:
            self._follow_day(k, case, steps, mean_mw)
        if not days:
            self._shift_in_season(k, case, mean_mw)

    def _follow_day(self, k: int, case: SeasonCase, steps: list[int], mean_mw: Expression) -> None:
        # pond(b) <= pond(b-1) + duration x (delivered / H - output(b)), divided by the duration
        # pond <= usable storage;  the day ends as it began, unless every real day is there
        lp = self.lp
        at = (k, case.p, case.h)
        share = self.reservoirs.room_share(k, case)
        full_mwh = MWH_PER_GWH * self.reservoirs.usable_gwh(k)
        for t in steps:
            held, before = self.held[*at, t], lp.timeline.really_before(case.is_stage)[t]
            rise = held - self.held[*at, before] if t != before else 0
            drawn = lp.model.hydro_output[*at, t] - mean_mw
            self.level[*at, t] = drawn + rise / lp.duration[t] <= 0
            if is_number(share):
                held.setub(share * full_mwh)
            else:
                self.by_share[*at, t] = held - share * full_mwh <= 0

    def _shift_in_season(self, k: int, case: SeasonCase, mean_mw: Expression) -> None:
        # What a plant gives above its mean flow must fit in its reservoir on the mean day:
        #   output(b) <= delivered / H + above(b);  sum of above(b) H(b) <= usable storage x days
        lp = self.lp
        at = (k, case.p, case.h)
        shifted = 0
        for t in lp.steps_of[case.s]:
            above = self.above_mean[*at, t]
            self.output[*at, t] = lp.model.hydro_output[*at, t] - mean_mw - above <= 0
            shifted += lp.hours[t] / MWH_PER_GWH * above
        days = lp.system.seasons[case.s].hours / HOURS_PER_DAY
        room_gwh = self.reservoirs.room_share(k, case) * self.reservoirs.usable_gwh(k)
        self.size[*at, case.s] = shifted - days * room_gwh <= 0
