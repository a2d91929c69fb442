"""What each line and each technology is worth, from runs with and without it that meet the same outages."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from model.adequacy.monte_carlo.sampling import Sampler, Stratum
from model.adequacy.monte_carlo.system import SystemYear
from model.adequacy.monte_carlo.tally import HOURS, MWH, Estimate
from model.tidy import table_of
from preprocess.common.language import tr
from preprocess.common.progress import counting
from preprocess.common.units import Array

_LOAD_SCALES = (1.05, 1.1, 1.2, 1.4, 1.8, 2.6, 4.2)  # tried until load is lost often enough
_CREDIT_TOLERANCE = 0.002
Change = Callable[[SystemYear], SystemYear]


class Trials:
    """One year, over the hydrologies that are drawn."""

    def __init__(
        self, sampler: Sampler, strata: Sequence[Stratum], most: int, asked: int | None
    ) -> None:
        """Each trial has the samples that were `asked` for, up to `most`. With 0, nothing is tried."""
        self.sampler = sampler
        self.strata = [stratum for stratum in strata if stratum.probability]
        self.samples = min(asked or most, most)
        self.year = self.strata[0].year

    def run(self, change: Change) -> list[Array]:
        changed = [Stratum(change(stratum.year), stratum.probability) for stratum in self.strata]
        return self.sampler.paired(changed, self.samples)

    def mean(self, losses: Sequence[Array], less: Sequence[Array] | None = None) -> Estimate:
        if less is not None:
            losses = [one - other for one, other in zip(losses, less, strict=True)]
        weights = (stratum.probability for stratum in self.strata)
        return Estimate.weighed(zip(weights, map(Estimate.of_samples, losses), strict=True))


def line_table(trials: Trials) -> pd.DataFrame:
    """What would be lost besides, if the line were not there."""
    ties = sorted(trials.year.ties, key=lambda tie: tie.name) if trials.samples else []
    base = trials.run(lambda year: year) if ties else []
    rows = []
    task = tr("Valuing the lines", "Valorando las líneas")
    for tie in counting(trials.sampler.progress, task, ties):
        more = trials.mean(trials.run(lambda year: year.without_tie(tie.name)), base)  # noqa: B023
        figures = (more.mean[HOURS], more.se[HOURS], more.mean[MWH], more.se[MWH])
        rows.append(
            (tie.name, *tie.nodes, *(mw / (1 - tie.loss) for mw in tie.usable_mw), *figures)
        )
    saved = ["saved_lole_hours", "saved_lole_hours_se", "saved_eens_mwh", "saved_eens_mwh_se"]
    return pd.DataFrame(
        rows, columns=["line", "from_node", "to_node", "capacity_mw", "reverse_mw", *saved]
    )


def load_scale_for(trials: Trials, lole_hours: float) -> float:
    """At least 1. A credit cannot be measured where load is hardly ever lost."""

    @cache
    def excess(scale: float) -> float:
        found = trials.mean(trials.run(lambda year: year.with_load(scale))).mean[HOURS]
        return math.log(found / lole_hours + 0.01)

    low = 1.0
    for high in (low, *_LOAD_SCALES) if trials.samples else ():
        if excess(high) >= 0:
            if high == low:
                return low
            scale = float(brentq(excess, low, high, xtol=0.005))
            # Where LOLE goes by steps, the root may lie on the side with no loss.
            return min(
                (tried for tried in (scale, scale + 0.01, high) if excess(tried) > -2), default=high
            )
        low = high
    return low


def credit_table(trials: Trials, load_scale: float = 1.0) -> pd.DataFrame:
    """A technology's credit is its ELCC, or effective load-carrying capability (Garver, 1966): the flat
    load that its nodes must shed, per MW of it, to lose no more energy without it than with it.
    """
    sizes: dict[str, float] = {}
    for supply in sorted(trials.year.supplies, key=lambda supply: (supply.technology, supply.name)):
        if supply.technology and supply.capacity_mw and trials.samples:
            sizes[supply.technology] = sizes.get(supply.technology, 0.0) + supply.capacity_mw
    base = trials.run(lambda year: year.with_load(load_scale)) if sizes else []
    rows = []
    for done, (technology, mw) in enumerate(sizes.items()):
        task = tr("Measuring the capacity credits", "Midiendo los créditos de potencia")
        trials.sampler.progress(task, done, len(sizes))
        rows.append((technology, mw, *_credit(trials, base, technology, load_scale)))
    return table_of("technology capacity_mw credit credit_se", rows)


def _credit(
    trials: Trials, base: list[Array], technology: str, load_scale: float
) -> tuple[float, float]:
    if not (aim := trials.mean(base).mean[MWH]):
        return math.nan, math.nan
    tried: dict[float, Estimate] = {}

    def excess(share: float) -> float:
        if share not in tried:
            losses = trials.run(
                lambda year: year.with_load(load_scale).without_technology(technology, share)
            )
            tried[share] = trials.mean(losses, base)
        return math.log(1 + tried[share].mean[MWH] / (1.01 * aim))  # nearly straight

    if excess(0.0) <= 1e-9:
        return 0.0, 0.0
    if excess(1.0) >= -1e-9:
        return 1.0, 0.0
    credit = float(brentq(excess, 0.0, 1.0, xtol=_CREDIT_TOLERANCE))
    # The error of the unserved energy there, over its slope
    beside = credit + (-5 if credit > 0.5 else 5) * _CREDIT_TOLERANCE
    slope = abs((excess(beside) - excess(credit)) / (beside - credit))
    return credit, float(np.minimum(tried[credit].se[MWH] / aim / max(slope, 1e-12), 1.0))
