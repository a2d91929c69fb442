"""Rule curves generated from a river's mean year, as in the 1976 plant simulation."""

import numpy as np
import pandas as pd

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.hydro.site import Rule, Site

LOWEST_FILLS = (0.0, 0.2, 0.4, 0.6, 0.8)
_LEAST_MONTHS_APART = 3


def rules_for(site: Site, natural_flows: pd.Series) -> tuple[Rule, ...]:
    """The site's own rules; else full after the wettest month and lowest after the driest."""
    if not site.reservoir.live_hm3:
        return (Rule("run_of_river", np.ones(12), np.ones(12)),)
    if site.rules:
        return site.rules
    means = natural_flows.groupby(natural_flows.index.month).mean()
    wettest, driest = int(means.idxmax()), int(means.idxmin())
    falling = (driest - wettest) % 12
    if len(means) < 12 or min(falling, 12 - falling) < _LEAST_MONTHS_APART:
        why = tr(
            f"No rule curve can be generated: the wettest month ({wettest}) and the driest "
            f"({driest}) are under three months apart, or the record is shorter than a year.",
            f"No se puede generar una curva guía: el mes más húmedo ({wettest}) y el más seco "
            f"({driest}) distan menos de tres meses, o el registro dura menos de un año.",
        )
        raise InputError.at(
            site.where, why, tr("Give one in rule_curves.", "Indique una en curvas_guía.")
        )
    since_full = (np.arange(12) - wettest) % 12  # January is 0, so `wettest` is the month after
    fills = {low: np.interp(since_full, (0, falling, 12), (1, low, 1)) for low in LOWEST_FILLS}
    return tuple(Rule(f"low_{low:.0%}", fill, np.ones(12)) for low, fill in fills.items())
