"""Projects and technologies that the scenario forces into the plan, or out of it."""

from model.fleet import Fleet
from model.lp.builder import Builder, total
from model.lp.topic import Topic


class Forced(Topic):
    """Each has a row in the last period, and one in the period of its deadline, if it has one."""

    shares_rows = True

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.forced_in = lp.constraints("forced_in", "forced_in period")
        self.forced_out = lp.constraints("forced_out", "forced_out period")

    def add_period(self, p: int, fleet: Fleet) -> None:
        # built >= force_in_mw;  for force_out, sum over the periods of added <= 0
        lp, named = self.lp, self.structure.investments_named
        is_last = p == len(lp.system.periods) - 1
        deadlines = {deadline.name: deadline for deadline in lp.structure.deadlines}
        for index, name in enumerate(lp.structure.forced_in):
            due = deadlines.get(name)
            if is_last or (due and lp.system.period_of(due.year) == p):
                built = total(
                    [lp.model.built[i, p] for i in (due.investments if due else named(name))]
                )
                self.forced_in[index, p] = built >= lp.model.force_in_mw[index]
        if not is_last:
            return
        for index, name in enumerate(lp.structure.forced_out):
            added = total([lp.model.added[i, q] for i in named(name) for q in range(p + 1)])
            self.forced_out[index, p] = added <= 0
