"""The figures, tables and doubts that a finished sampling gives."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from model.adequacy.monte_carlo import tally
from model.adequacy.monte_carlo.sampling import RELATIVE_ERROR, Stratum, mean_year, relative_error
from model.adequacy.monte_carlo.system import SystemYear
from model.adequacy.monte_carlo.tally import Estimate
from preprocess.common.errors import Notice
from preprocess.common.language import number, tr

_FEW_YEARS = 30  # with a loss. With fewer, the standard error is itself rough


def loss_rows(estimate: Estimate, year: SystemYear) -> list[dict[str, Any]]:
    """The system, with no node, and then each node. One with no loss has an upper bound."""
    count = len(year.nodes)
    hours, hours_se = (
        [sums[tally.HOURS], *tally.node_hours(sums, count)] for sums in (estimate.mean, estimate.se)
    )
    mwh, mwh_se = (
        [sums[tally.MWH], *tally.node_mwh(sums, count)] for sums in (estimate.mean, estimate.se)
    )
    # As if a year unlike any sample were short from end to end
    upper = estimate.unseen_chance * len(year.load_mw)
    return [
        {
            "node": node,
            "lole_hours": float(hours[at]),
            "lole_hours_se": float(hours_se[at]),
            "eens_mwh": float(mwh[at]),
            "eens_mwh_se": float(mwh_se[at]),
            "lole_hours_upper": np.nan if hours[at] else upper,
        }
        for at, node in enumerate((None, *year.nodes))
    ]


def summary_figures(years: Sequence[Sequence[Stratum]], samples: int) -> dict[str, Any]:
    """They are those of a mean year."""
    estimate, last = mean_year(years), years[-1][0].year
    (whole, *_), is_seen = loss_rows(estimate, last), bool(estimate.mean[tally.HOURS])
    energy_mwh = max(year[0].year.load_mw.sum() for year in years)
    return {
        **{
            name: whole[name] for name in ("lole_hours", "lole_hours_se", "eens_mwh", "eens_mwh_se")
        },
        "lole_hours_upper": None if is_seen else whole["lole_hours_upper"],
        "eens_mwh_upper": None if is_seen else float(estimate.unseen_chance * energy_mwh),
        "loss_chance": float(estimate.mean[tally.ANY_LOSS]),
        "loss_chance_upper": None if is_seen else estimate.unseen_chance,
        "events": float(estimate.mean[tally.EVENTS]),
        "events_se": float(estimate.se[tally.EVENTS]),
        "empty_store_hours": float(estimate.mean[tally.DRY_HOURS]),
        "empty_store_hours_se": float(estimate.se[tally.DRY_HOURS]),
        "samples": samples,
        "sample_years": sum(
            stratum.count for year in years for stratum in year if stratum.probability
        ),
        "hours": len(last.load_mw),
        "nodes": list(last.nodes),
    }


def timing_tables(
    estimate: Estimate, has_months: bool, first_hour: int = 0
) -> dict[str, pd.DataFrame]:
    """An hour is named by its end, from 1 to 24. The year starts `first_hour` after a midnight."""
    months = tally.MONTHS if has_months else 1
    mean, se = (
        np.roll(tally.by_clock(sums)[:months], first_hour, axis=1).reshape(-1, 2)
        for sums in (estimate.mean, estimate.se)
    )
    month, hour = np.divmod(np.arange(len(mean)), len(mean) // months)
    lengths = slice(tally.BY_LENGTH, tally.BY_CLOCK)
    clock = {"month": month + 1 if has_months else None, "hour": hour + 1}
    for at, name in enumerate(("lole_hours", "eens_mwh")):
        clock |= {name: mean[:, at], f"{name}_se": se[:, at]}
    ends = pd.array([*(edge - 1 for edge in tally.EVENT_CLASSES[1:]), None], "Int64")
    events = {"from_hours": tally.EVENT_CLASSES, "to_hours": ends}
    events |= {"events": estimate.mean[lengths], "events_se": estimate.se[lengths]}
    return {"by_month_and_hour": pd.DataFrame(clock), "event_lengths": pd.DataFrame(events)}


def sampling_doubts(years: Sequence[Sequence[Stratum]], is_given: bool) -> Iterator[Notice]:
    """`is_given`: the planner chose the number of samples."""
    estimate = mean_year(years)
    drawn = [stratum for year in years for stratum in year if stratum.probability]
    short = round(sum(stratum.sums[0, tally.ANY_LOSS] for stratum in drawn))
    count = number(sum(stratum.count for stratum in drawn))
    more = tr("Ask for more samples.", "Pida más muestras.")
    if not short or not estimate.largest_weight:
        return
    if short < _FEW_YEARS:
        why = tr(
            f"Load was lost in only {short} of {count} sample years, so the standard errors are rough.",
            f"Solo se perdió carga en {short} de {count} años muestreados, y los errores estándar son burdos.",
        )
        yield Notice("--samples", why, more)
    elif not is_given and (error := relative_error(estimate)) > RELATIVE_ERROR:
        why = tr(
            f"Sampling stopped at its cap of {count} years, with a standard error of {error:.1%}.",
            f"El muestreo se detuvo en su tope de {count} años, con un error estándar de {error:.1%}.",
        )
        yield Notice("--samples", why, more)
