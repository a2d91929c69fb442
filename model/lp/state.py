"""State: levels in GWh that each season hands to the next, such as those of the reservoirs.

In the plan, a season opens where the one before closed, and the year is a cycle. In a stage of SDDP it
opens at a variable of its own, which the stage before sets. `operate` chains every state declared here.
"""

from model.fleet import Expression
from model.lp.builder import Builder, SeasonCase

OPENING = "opening_"  # and the name of a state, is the family of its opening levels


class State:
    def __init__(self, lp: Builder, name: str, axis: str) -> None:
        """`axis` is what has a level."""
        self._seasons = len(lp.system.seasons)
        self._opening = lp.variables(OPENING + name, f"{axis} period hydrology season")
        self._closing = lp.variables(name, f"{axis} period hydrology season")

    def level(self, key: tuple[int, ...], usable_gwh: Expression) -> Expression:
        """At a season's end, by item, p, h and s."""
        level = self._closing[key]
        if level.upper is None:
            level.setub(usable_gwh)
        return level

    def opening(
        self, item: int, case: SeasonCase, usable_gwh: Expression, fill: float
    ) -> Expression:
        """`fill` is the share that it holds as its first stage opens."""
        if not case.is_stage:
            return self._closing[item, case.p, case.h, (case.s - 1) % self._seasons]
        opening = self._opening[item, case.p, case.h, case.s]
        opening.bounds = (fill * usable_gwh,) * 2
        return opening

    def release(
        self, item: int, case: SeasonCase, usable_gwh: Expression, fill: float
    ) -> Expression:
        # R(s) = V(s-1) - V(s)
        if self._seasons == 1 and not case.is_stage:
            return 0
        opening = self.opening(item, case, usable_gwh, fill)
        return opening - self.level((item, case.p, case.h, case.s), usable_gwh)
