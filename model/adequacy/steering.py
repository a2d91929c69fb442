"""How one node's reserve margin for one period is moved, from round to round."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from model.adequacy.measure import ERRORS, Losses
from preprocess.common.units import Array

MarginState = Literal["needed", "not_binding", "ample", "cannot_build", "no_help", "unsettled"]

_AIM = 0.75  # of the target, which leaves room for the error of a sample
_AMPLE = 0.5  # of the target: below it, a node keeps more reserve than it needs
_LEAST_STEP = 0.005
_MOST_STEP = 0.25
_LEAST_MARGIN = -0.5
_E_FOLD = (0.015, 0.10)  # the share of the peak that divides LOLE by e lies between these
MAX_MARGIN_RISE = 2.0  # twice the peak in new firm power, which leaves
_STILL = 0.7  # this share of the LOLE, shows that reserve does not help


@dataclass(frozen=True)
class Signal:
    """What a round says to a node. It goes by the worst of the nodes that its MW could reach."""

    hours: float
    misses: bool
    is_own_miss: bool
    e_fold: float
    spare: float  # the rise of the margin that the dated programme already meets
    is_binding: bool  # in the LP


def signals(
    found: Losses,
    target: float,
    peaks: Array,
    spare_mw: Array,
    is_binding: np.ndarray,
    heeded: np.ndarray,
) -> list[Signal]:
    """By node. Those that are not `heeded` make no margin rise, but still keep others from falling."""
    own_hours = np.maximum(found.lole_hours, 1e-12)
    depth_mw = found.eens_mwh / own_hours
    marginal_short_hours = found.marginal_short_hours
    bound = ((marginal_short_hours + ERRORS * found.marginal_short_hours_se) * heeded[:, None]).max(
        axis=0
    )
    made = []
    for n, worst in enumerate(marginal_short_hours.argmax(axis=0)):
        k = worst if marginal_short_hours[worst, n] else n
        # The nodes that share k's short hours move together, so their peaks and shortfalls add up.
        group_mw = max(found.marginal_short_hours[k] @ peaks / own_hours[k], peaks[n], 1e-9)
        shortfall_mw = depth_mw @ np.minimum(found.marginal_short_hours[:, k] / own_hours[k], 1.0)
        made.append(
            Signal(
                float(marginal_short_hours[k, n]),
                bool(bound[n] > target),
                bool(found.misses(target)[n]),
                float(np.clip(shortfall_mw / group_mw, *_E_FOLD)),
                float(spare_mw[n] / group_mw),
                bool(is_binding[n]),
            )
        )
    return made


class Steering:
    """LOLE falls about exponentially with reserve, which gives the step. But plants come whole, so it
    also keeps the margins that were seen to fail and to pass.
    """

    def __init__(self, target: float) -> None:
        self.target = target
        self.state: MarginState = "needed"
        self.failed = -math.inf  # up to here, a programme that missed the target would do
        self.passed = math.inf
        self.infeasible = math.inf  # the LP has no plan from here on
        self._last: tuple[float, float] | None = None  # margin and hours, in the last round
        # When a rise last helped: the margin, the hours, and the margin that its programme met.
        self._before_rises: tuple[float, float, float] | None = None
        self._helps_in_vain = False  # its rises did nothing for a neighbour
        self._boost = 1.0

    def next_margin(self, margin: float, signal: Signal, may_lower: bool) -> float:
        if self.state == "no_help":
            return margin
        step = signal.e_fold * math.log(max(signal.hours / (_AIM * self.target), 0.05))
        if self._last and self._last[0] != margin:
            was_idle = abs(math.log((signal.hours + 1e-3) / (self._last[1] + 1e-3))) < 0.2
            self._boost = (
                2 * self._boost if was_idle and step * (margin - self._last[0]) > 0 else 1.0
            )
        self._last = margin, signal.hours
        if self._must_rise(signal):
            most = _MOST_STEP * min(self._boost, 4)
            return self._raised(margin, signal, min(self._boost * max(step, _LEAST_STEP), most))
        self._before_rises, self.passed = None, margin
        self.state = "needed" if signal.is_binding else "not_binding"
        lower = max(margin + max(self._boost * step, -_MOST_STEP), self.failed + _LEAST_STEP / 2)
        lower = max(lower, _LEAST_MARGIN)
        if (
            signal.is_binding
            and signal.hours < _AMPLE * self.target
            and lower < margin - _LEAST_STEP
        ):
            self.state = "ample"
            return round(lower, 3) if may_lower else margin
        return margin

    def confirmed(self, margin: float, signal: Signal) -> float:
        """In the last rounds it only rises, and else keeps the state that the search gave it."""
        if self._must_rise(signal):
            return self.next_margin(margin, signal, may_lower=False)
        self.state = "needed" if self.state in ("cannot_build", "unsettled") else self.state
        return margin

    def _must_rise(self, signal: Signal) -> bool:
        return signal.is_own_miss or (signal.misses and not self._helps_in_vain)

    def _raised(self, margin: float, signal: Signal, step: float) -> float:
        if not self._before_rises or signal.hours < _STILL * self._before_rises[1]:
            self._before_rises = margin, signal.hours, margin + signal.spare
        elif margin - self._before_rises[2] >= MAX_MARGIN_RISE:
            back, self._before_rises = self._before_rises[0], None
            self.state = "no_help" if signal.is_own_miss else "needed"
            self._helps_in_vain, self.failed = True, -math.inf
            return back
        self.failed = margin + signal.spare
        if self.infeasible - self.failed < 2 * _LEAST_STEP:
            self.state = "cannot_build"
            return margin
        self.state = "unsettled"
        known = self.passed if self.passed > self.failed + _LEAST_STEP / 4 else math.inf
        return round(min(self.failed + step, known, (self.failed + self.infeasible) / 2), 3)
