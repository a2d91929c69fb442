"""Projects and technologies that the scenario forces into the plan, or out of it."""

from model.lp.builder import Builder, Expression, Fleet, total
from model.lp.topic import Topic


class Forced(Topic):
    """Each has one row, which goes with the last period."""

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.forced_in = lp.constraints("forced_in", "forced_in period")
        self.forced_out = lp.constraints("forced_out", "forced_out period")

    def add_period(self, p: int, fleet: Fleet) -> None:
        # sum over the periods of added >= force_in_mw;  and for force_out, <= 0
        lp = self.lp
        if p < len(lp.system.periods) - 1:
            return
        for index, name in enumerate(lp.shape.forced_in):
            self.forced_in[index, p] = self._added(name) >= lp.model.force_in_mw[index]
        for index, name in enumerate(lp.shape.forced_out):
            self.forced_out[index, p] = self._added(name) <= 0

    def _added(self, name: str) -> Expression:
        periods = range(len(self.lp.system.periods))
        items = self.lp.shape.investments_named(name)
        return total([self.lp.model.added[i, p] for i in items for p in periods])
