"""The perfect MW that each node lacks in a year, and the credit of each asset towards them.

A perfect MW is one that is always there. Risk falls about exponentially with it, so Newton's method on the
logarithm of the risk finds them in a few simulations. Where risk goes by steps, halving takes over.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from model.programme.risk import ERRORS, Gauge, Purpose, Question, Risk
from preprocess.common.units import Array

_NEAR = 0.7  # in the logarithm of a risk over its target: a trial so near gives good credits
_LONGEST_STEP = 3.0  # likewise
_FAR_BELOW = 0.03  # of its target: a node with less risk says too little of its credits
_MOST_TRIALS = 8

Trial = tuple[Array, Risk]  # the perfect MW that were added, by node, and the risk with them


@dataclass(frozen=True, eq=False)
class Need:
    """The sum of credit x (MW - its present MW) must come to `mw`, which is below 0 if it has some to spare."""

    mw: float
    credits: Array  # by item, as in `credited_items`
    of_perfect: Array  # the credit of a perfect MW at each node
    scale_mw: float  # the perfect MW that divide its risk by e
    of_year_before: float = (
        0.0  # the share of their credits that the MW of the year before have too
    )


def needs_of(
    gauge: Gauge, questions: Sequence[Question], purpose: Purpose, seed: int, task: str
) -> list[tuple[Risk, dict[int, Need]]]:
    """For each question: its risk, and by node, the needs of those that lose enough load to tell."""
    none = np.zeros(len(gauge.study.clock.nodes))
    years = [[(none, risk)] for risk in gauge.risks(questions, purpose, seed, task)]
    for _ in range(_MOST_TRIALS):
        steps = {n: mw for n, trials in enumerate(years) if (mw := _next_trial(trials)) is not None}
        asked = [questions[n]._replace(perfect_mw=mw) for n, mw in steps.items()]
        for n, risk in zip(steps, gauge.risks(asked, "steer", seed, task), strict=True):
            years[n].append((steps[n], risk))
    found = []
    for trials in years:
        needs = {k: _need(trials, k, gauge.finest_error) for k in range(len(none))}
        found.append((trials[0][1], {k: need for k, need in needs.items() if need}))
    return found


def _excess(risk: Risk) -> Array:
    return np.log(risk.ratio.clip(min=1e-9))


def _next_trial(trials: Sequence[Trial]) -> Array | None:
    """None once a trial is near the targets. They all lie on one rising path."""
    worst = [_excess(risk).max() for _, risk in trials]
    if worst[0] <= _NEAR or abs(worst[-1]) <= _NEAR:
        return None
    low = max((n for n in range(len(trials)) if worst[n] > 0), key=lambda n: trials[n][0].sum())
    (mw, risk), highs = trials[low], [mw for mw, risk in trials if risk.ratio.max() <= 1]
    if highs:
        return (mw + min(highs, key=np.sum)) / 2
    own = risk.falls.perfect.diagonal().clip(min=1e-12)
    lacking = risk.falls.eens_mwh / own * _excess(risk).clip(0, _LONGEST_STEP)
    # Nodes that help one another share what each of them lacks.
    helpers = (risk.falls.perfect / own).T @ (lacking > 0)
    return np.asarray(mw + lacking / helpers.clip(min=1)) if lacking.any() else None


def _need(trials: Sequence[Trial], k: int, finest_error: float) -> Need | None:
    telling = [(mw, risk) for mw, risk in trials if risk.falls.perfect[k, k] > 0 < risk.ratio[k]]
    if not any(risk.ratio[k] > _FAR_BELOW for _, risk in telling):
        return None
    mw, risk = min(telling, key=lambda trial: abs(_excess(trial[1])[k]))
    falls, own = risk.falls, risk.falls.perfect[k, k]
    of_perfect, scale = falls.perfect[:, k] / own, falls.eens_mwh[k] / own
    # It aims under the target by as much as the sampling will be unsure.
    error = min(
        (risk.errors[:, k] / risk.losses[:, k].clip(min=1e-12))[np.isfinite(risk.most[:, k])].max(),
        finest_error,
    )
    lacking = of_perfect @ mw + scale * (_excess(risk)[k] - np.log(1 - (ERRORS + 0.5) * error))
    enough = [of_perfect @ mw for mw, risk in trials if not risk.may_miss[k]]
    too_few = [of_perfect @ mw + 0.01 * scale for mw, risk in trials[:1] if risk.may_miss[k]]
    lacking = max([min([lacking, *enough]), *too_few])
    return Need(float(lacking), falls.of_items[:, k] / own, of_perfect, float(scale))
