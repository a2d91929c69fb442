"""Options that the hydro commands share: tariffs, and the years to report."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from preprocess.common.calendar import Season
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import find, listing, quoted, suggest
from preprocess.common.units import Array

Tariff = float | Mapping[str, float]  # one price, or one by season


def by_season(tariff: Tariff, seasons: Sequence[Season], option: str) -> Array:
    names = [season.name for season in seasons]
    if not isinstance(tariff, Mapping):
        return np.full(len(names), float(tariff))
    for name in tariff:
        if find(name, names) is None:
            why = tr(f"{quoted(name)} is not in seasons.", f"{quoted(name)} no está en estaciones.")
            raise InputError.at(option, why, suggest(name, names))
    if absent := listing(name for name in names if find(name, tariff) is None):
        raise InputError.at(
            option, tr(f"No price is given for {absent}.", f"Falta el precio de {absent}.")
        )
    return np.array([tariff[find(name, tariff) or name] for name in names], dtype=float)


def year_weights(
    dates: pd.DatetimeIndex, years: Sequence[int], daily: bool
) -> tuple[Array, list[Notice]]:
    """Weights that turn a sum over the dates into a mean year of the chosen years.

    Each calendar month counts once, so a record that starts or ends mid-year favours no season.
    """
    if absent := listing(sorted(set(years) - set(dates.year))):
        why = tr(f"The record does not hold {absent}.", f"El registro no contiene {absent}.")
        span = f"{dates[0].date()} - {dates[-1].date()}"
        raise InputError.at("--years", why, tr(f"It covers {span}.", f"Abarca {span}."))
    kept = np.isin(dates.year, years) if len(years) else np.ones(len(dates), dtype=bool)
    month = dates.month.to_numpy() - 1
    counts = np.bincount(month, kept / (dates.days_in_month.to_numpy() if daily else 1), 12)
    why = tr(
        "Some months of the year are not in the record, so yearly figures cover only the others.",
        "Algunos meses del año no están en el registro; las cifras anuales cubren solo los demás.",
    )
    return kept / np.maximum(counts, 1e-12)[month], ([Notice("", why)] if not counts.all() else [])
