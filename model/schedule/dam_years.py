"""The year in which each stage of a hydro project is complete, or none.

The relaxation builds dams in slices, so it says little of their order. A dive gives a first order, and a
local search betters it: each dam is moved a year at a time, and is put behind the others of its node.
"""

from collections.abc import Sequence

import numpy as np

from model.schedule.rounding import Rounding
from model.solvers.matrix import Indices
from model.solvers.relaxation import Point
from preprocess.common.language import tr
from preprocess.common.progress import counting

_WHOLE = 1e-5
_WORTH_REORDERING = 3e-3  # of the cost: what whole dams must add to the relaxation's
_PUT_OFF = 3  # periods by which a dam is held back, to let another go first
_PASSES = 3


def fix_dams(rounding: Rounding, gap: float, revises: bool = False) -> Point | None:
    """With `revises`, it starts from the years that they have been given."""
    return _DamYears(rounding, gap).choose(revises)


class _DamYears:
    """A stage is known by its investment. Its span is the number of last periods in which it is complete."""

    def __init__(self, rounding: Rounding, gap: float) -> None:
        self.rounding, self.lp, self.gap = rounding, rounding.lp, gap
        complete, structure = rounding.matrix.columns["complete"], rounding.problem.structure
        self.columns: dict[int, Indices] = {
            i: complete.where(i) for i in np.unique(complete.keys[:, 0]).tolist()
        }
        firsts = {at[0] for at in structure.investments_of.values()}
        self.dams = [i for i in self.columns if i in firsts]
        self.node = {i: structure.investments[i].node for i in self.dams}
        self.task = tr("Choosing the dams and their years", "Eligiendo las presas y sus años")

    def choose(self, revises: bool) -> Point | None:
        rounding, spans = self.rounding, self._spans(self.dams)
        rounding.release(rounding.dams())
        if not (relaxed := rounding.relax(self.gap)) or not self.dams:
            return relaxed
        if not (revises and self._give(spans)) and not self._dive(self.dams, is_shown=True):
            return None
        self._shift(self.dams)
        for _ in range(_PASSES):
            point = rounding.relax(self.gap)
            if not point or point.objective - relaxed.objective < _WORTH_REORDERING * abs(
                rounding.cost(point)
            ):
                break
            first_to_last = sorted(self.dams, key=lambda i: -self._span(i))
            if not sum(
                map(self._put_behind, counting(rounding.progress, self.task, first_to_last))
            ):
                break
        others = [i for i in self.columns if i not in self.node]
        return (
            rounding.relax(self.gap)
            if all(map(self._date, counting(rounding.progress, self.task, others)))
            else None
        )

    def _span(self, i: int) -> int:
        return int(self.lp.lower[self.columns[i]].sum())

    def _spans(self, dams: Sequence[int]) -> dict[int, int]:
        return {i: self._span(i) for i in dams}

    def _complete(self, i: int, span: int) -> np.ndarray:
        count = len(self.columns[i])
        return 1.0 * (np.arange(count) >= count - span)

    def _give(self, spans: dict[int, int]) -> bool:
        """If they cannot all have these spans, they are left free."""
        for i, span in spans.items():
            self.lp.lower[self.columns[i]] = self.lp.upper[self.columns[i]] = self._complete(
                i, span
            )
        if self.rounding.relax(self.gap):
            return True
        self._release(list(spans))
        return False

    def _release(self, stages: Sequence[int]) -> None:
        self.rounding.release(np.concatenate([self.columns[i] for i in stages]))

    def _dive(self, dams: Sequence[int], is_shown: bool = False) -> bool:
        """Those that the relaxation wants soonest go first."""
        waiting = list(dams)
        for _ in counting(self.rounding.progress, self.task, dams) if is_shown else dams:
            waiting.sort(key=lambda i: -self.rounding.point.x[self.columns[i]].sum())
            if not self._date(waiting.pop(0)):
                return False
        return True

    def _date(self, i: int) -> bool:
        shares = self.rounding.point.x[self.columns[i]]
        if np.abs(shares - shares.round()).max() <= _WHOLE and (np.diff(shares.round()) >= 0).all():
            self.rounding.fix(self.columns[i], self.rounding.point.x)
            return True
        mean = int(shares.sum())
        return self._best_span(
            i, [mean, mean + 1, int((shares > 0.5).sum()), int((shares > _WHOLE).sum()), 0]
        )

    def _best_span(self, i: int, spans: Sequence[int], than: Point | None = None) -> bool:
        """Fixes the stage at the best of them, if any is possible and better `than` that point."""
        choices = [
            self._complete(i, span)
            for span in dict.fromkeys(spans)
            if 0 <= span <= len(self.columns[i])
        ]
        point = self.rounding.best_of(self.columns[i], choices)
        if not point or (than and not self.rounding.is_better(point, than)):
            return False
        self.rounding.point = point
        return True

    def _shift(self, dams: Sequence[int]) -> None:
        """Each is tried a period sooner, a period later and not at all, for as long as one of them gains."""
        waiting = [i for i in dams if self._span(i)]
        for _ in range(_PASSES * len(self.rounding.periods) * len(dams)):
            if not waiting:
                return
            i = waiting.pop(0)
            span = self._span(i)
            self._release([i])
            if self._best_span(i, [span + 1, span - 1, 0], self.rounding.point):
                waiting += [
                    j
                    for j in dams
                    if self.node[j] == self.node[i] and self._span(j) and j not in waiting
                ]
            else:
                self.lp.lower[self.columns[i]] = self.lp.upper[self.columns[i]] = self._complete(
                    i, span
                )

    def _put_behind(self, i: int) -> bool:
        """Holds a dam back, and dates it again with its node's later ones. True if that gains."""
        rounding, before, span = self.rounding, self.rounding.point, self._span(i)
        rivals = [j for j in self.dams if self.node[j] == self.node[i] and self._span(j) <= span]
        if not span or len(rivals) < 2:
            return False
        spans = self._spans(rivals)
        self._release(rivals)
        self.lp.upper[self.columns[i]] *= self._complete(i, span - _PUT_OFF)
        bound = rounding.estimate()
        if bound and self._gains(bound, before):
            rounding.point = bound
            if self._dive(rivals):
                self._shift(rivals)
                if (point := rounding.relax(self.gap)) and self._gains(point, before):
                    return True
        self._give(spans)
        return False

    def _gains(self, point: Point, than: Point) -> bool:
        saving = than.objective - point.objective
        return (
            self.rounding.is_better(point, than)
            and saving > self.gap * abs(self.rounding.cost(than)) / 3
        )
