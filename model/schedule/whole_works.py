"""Every decision of the yearly model made whole, with no target of reliability to heed."""

from model.schedule.dam_years import fix_dams
from model.schedule.rounding import SMALL_ROWS, Rounding
from model.solvers.relaxation import Point


def whole_works(rounding: Rounding, gap: float, settled: int = 0) -> Point | None:
    """If any period is `settled`, so are the dams."""
    if rounding.is_small:
        return rounding.whole(rounding.periods)
    if not (rounding.relax(gap) if settled else fix_dams(rounding, gap)):
        return None
    bound = rounding.cost(rounding.point)
    for p in rounding.counted_periods():
        if not (point := rounding.whole([p])):
            return None
        rounding.point = point
        rounding.fix(rounding.units([p]), point.x)
    point = rounding.relax(gap)
    if point and not settled and rounding.is_worth_improving(point, bound, SMALL_ROWS):
        rounding.release(rounding.units(rounding.periods))
        return rounding.improved(point)
    return point
