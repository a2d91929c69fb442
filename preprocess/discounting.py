"""All discounting. Present values are dated at the start of the study's first planning year."""

from collections.abc import Sequence

import numpy as np

from preprocess.timeline import Period
from preprocess.units import Array


def discount_factor(rate: float, years: float) -> float:
    return float((1 + rate) ** -years)


def capital_recovery_factor(rate: float, life_years: float) -> float:
    return rate / (1 - discount_factor(rate, life_years))


def investment_weights(periods: Sequence[Period], rate: float) -> Array:
    """Present value of paying 1 a year for ever, from each period's investment date.

    Times (capital recovery factor + fixed_om), it gives the coefficients of the paper's annex 3.
    """
    start = periods[0].first_year
    dates = [period.first_year - start + period.years // 2 for period in periods]
    return np.array([discount_factor(rate, date) / rate for date in dates])


def operation_weights(periods: Sequence[Period], rate: float, ramp_from_zero: bool) -> Array:
    """w(p): the present value of a yearly operating cost of 1 in each period's last year.

    Operation moves in a straight line from one period's last year to the next one's, each year is
    discounted at its middle, and the last year repeats for ever.
    """
    start = periods[0].first_year
    weights = np.zeros(len(periods))
    for index, period in enumerate(periods):
        for year in range(1, period.years + 1):
            factor = discount_factor(rate, period.first_year - start + year - 0.5)
            share = year / period.years
            weights[index] += share * factor
            if index > 0 or not ramp_from_zero:
                weights[max(index - 1, 0)] += (1 - share) * factor
    weights[-1] += discount_factor(rate, periods[-1].last_year - start + 0.5) / rate
    return weights
