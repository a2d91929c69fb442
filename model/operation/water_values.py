"""What a MWh in each reservoir is worth, by level and season."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from model.operation.effort import SampleSizes
from model.operation.stages import Level, SeasonModel
from model.solvers.sddp.marginal import slopes_at
from model.solvers.sddp.policy import Policy
from preprocess.common.language import tr
from preprocess.common.progress import Progress
from preprocess.common.units import MILLION, MWH_PER_GWH

# Not empty or full: there, one more MWh and one less are worth different amounts.
FILLS = np.linspace(0.05, 0.95, 10).round(2)
_SETTLED = 0.01  # the most that a value changes in the last round


def water_value_table(
    policy: Policy,
    models: Sequence[SeasonModel],
    handed: Sequence[list[Level]],
    sizes: SampleSizes,
    rng: np.random.Generator,
    progress: Progress,
) -> pd.DataFrame:
    """As a season opens, with all reservoirs filled to the same share, in that season's money."""
    columns = ["year", "season", "plant", "fill", "level_gwh", "value_mwh"]
    if not any(handed):
        return pd.DataFrame(columns=columns)
    points = [np.outer(FILLS, [level.usable_gwh for level in state]) for state in handed]
    rounds = slopes_at(policy, points, sizes.followers, rng)
    last = None
    for done in range(sizes.rounds):
        progress(tr("Valuing the water", "Valorando el agua"), done, sizes.rounds)
        slopes = next(rounds)
        now = np.concatenate([slope.ravel() for slope in slopes])
        if last is not None and np.allclose(now, last, rtol=_SETTLED, atol=1e-9):
            break
        last = now
    rows = []
    for model, state, gwh, slope in zip(models, handed, points, slopes, strict=False):
        when = model.fleet.year, model.problem.system.seasons[model.s].name
        values = (-slope * MILLION / MWH_PER_GWH).round(2) + 0.0
        for level, *by_fill in zip(state, gwh.T, values.T, strict=True):
            rows += [(*when, level.name, *row) for row in zip(FILLS, *by_fill, strict=True)]
    return pd.DataFrame(rows, columns=columns)
