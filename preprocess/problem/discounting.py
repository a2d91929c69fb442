"""Discount factors, annuities and the periods' weights. `money.py` builds WASP's present values on them.

Present values are dated at the start of the study's first planning year.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from preprocess.common.calendar import Period
from preprocess.common.units import Array

_LONGEST_LIFE = 1000  # years over which an amount is levelised


def discount_factor(rate: float, years: float) -> float:
    return float((1 + rate) ** -years)


def annuity(rate: float, start: float, end: float) -> float:
    """A(a, b): the present value of 1 a year from one date to another, which may be infinite."""
    if not rate:
        return end - start
    return (discount_factor(rate, start) - discount_factor(rate, end)) / rate


def capital_recovery_factor(rate: float, life_years: float) -> float:
    return 1 / annuity(rate, 0, life_years)


def construction_interest_factor(rate: float, years: int) -> float:
    """What an investment comes to on entering service, if it is spent evenly over the years before."""
    return float(np.mean((1 + rate) ** (np.arange(years) + 0.5))) if years else 1.0


@dataclass(frozen=True)
class Horizon:
    """The periods at one discount rate. The last year repeats `years_after` times, or for ever."""

    periods: Sequence[Period]
    rate: float
    years_after: int | None = None

    @property
    def _dates(self) -> list[float]:
        """t(p): each period's date of investment; and last, T: the end of all costs."""
        start = self.periods[0].first_year
        tail = math.inf if self.years_after is None else self.years_after
        end = self.periods[-1].last_year + 1 - start + tail
        return [*(period.investment_year - start for period in self.periods), end]

    def investment_weights(self, ends: Sequence[int] | None = None) -> Array:
        """Present value of paying 1 a year from each period's date of investment.

        It is paid to the horizon's end, or to the date of the period that `ends` gives for each.
        Times (capital recovery factor + fixed_om), it gives the coefficients of the paper's annex 3.
        """
        dates = self._dates
        until = ends or [-1] * len(self.periods)
        return np.array([annuity(self.rate, dates[p], dates[q]) for p, q in enumerate(until)])

    def service_weights(self) -> Array:
        """Present value of paying 1 a year from each period's date of investment to the next one's.

        The first period starts with the study, and the last ends with the horizon.
        """
        return np.array([annuity(self.rate, *span) for span in pairwise([0, *self._dates[1:]])])

    def operation_weights(self, ramp_from_zero: bool) -> Array:
        """w(p): the present value of a yearly operating cost of 1 in each period's last year.

        Operation moves in a straight line from one period's last year to the next one's, and each
        year is discounted at its middle.
        """
        start = self.periods[0].first_year
        weights = np.zeros(len(self.periods))
        for index, period in enumerate(self.periods):
            for year in range(1, period.years + 1):
                factor = discount_factor(self.rate, period.first_year - start + year - 0.5)
                share = year / period.years
                weights[index] += share * factor
                if index > 0 or not ramp_from_zero:
                    weights[max(index - 1, 0)] += (1 - share) * factor
        last_middle = self.periods[-1].last_year - start + 0.5
        weights[-1] += annuity(self.rate, last_middle, self._dates[-1] - 0.5)
        return weights


def yearly_factors(rates: Array) -> tuple[Array, Array]:
    """With a rate for each year: discount factors to each year's start and the horizon's end, and
    to each year's middle.
    """
    starts = np.append(1.0, np.cumprod(1 / (1 + rates)))
    return starts, starts[:-1] / np.sqrt(1 + rates)


def salvage_share(life_years: float, used_years: float, rate: float | None) -> float:
    """What is left of an investment: by a sinking fund at `rate`, or in a straight line without."""
    if used_years >= life_years:
        return 0.0
    if not rate:
        return 1 - used_years / life_years
    return (1 - discount_factor(rate, life_years - used_years)) / (
        1 - discount_factor(rate, life_years)
    )


def levelised(rate: float, amount_after: Callable[[int], float], life_years: float) -> float:
    """The constant yearly amount worth as much as one that changes with the years of a life."""
    years = range(math.ceil(min(life_years, _LONGEST_LIFE)))
    weights = [annuity(rate, year, min(year + 1, life_years)) for year in years]
    return float(np.average([amount_after(year) for year in years], weights=weights))
