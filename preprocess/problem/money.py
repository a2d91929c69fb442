"""Present values for the year-by-year objective, with local and foreign costs apart."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from preprocess.common.units import Array
from preprocess.problem.discounting import (
    construction_interest_factor,
    salvage_share,
    yearly_factors,
)
from preprocess.study.scenario import Scenario
from preprocess.system.assets import ForeignShares


def by_year(value: float | Mapping[int, float], years: Sequence[int]) -> Array:
    """Each value holds from its year until the next; the first holds before its year too."""
    if not isinstance(value, Mapping) or not value:
        return np.full(len(years), value or 0.0, dtype=float)
    starts = sorted(value)
    return np.array(
        [
            value[max([start for start in starts if start <= year], default=starts[0])]
            for year in years
        ]
    )


@dataclass(frozen=True)
class Outlay:
    """What building something costs, in millions at the first year's prices."""

    investment: float
    life_years: float
    inventory: float
    foreign: ForeignShares
    upkeep: float = 0.0  # its fixed cost in every year from then on
    construction_years: int = 0


class Money:
    """Arrays run over local and foreign, and then over the years."""

    def __init__(self, scenario: Scenario, years: Sequence[int]) -> None:
        keys = scenario.yearly
        self.years = years
        self.is_linear = keys.salvage == "linear"
        given = (keys.local_discount_rate, keys.foreign_discount_rate)
        self.rates = np.array(
            [by_year(scenario.discount_rate if rate is None else rate, years) for rate in given]
        )
        self.starts, middles = map(np.array, zip(*map(yearly_factors, self.rates), strict=True))
        rises = np.array(
            [by_year(rise, years) for rise in (keys.local_escalation, keys.foreign_escalation)]
        )
        # A year's rise leads into it.
        self.prices = np.cumprod(1 + rises, axis=1) / (1 + rises[:, :1])
        self._running = self.prices * middles
        costs = (keys.unserved_cost or 0.0, keys.unserved_cost_b, keys.unserved_cost_c)
        self._unserved = np.array([by_year(cost, years) for cost in costs])

    def running(self, year: int, foreign_share: float = 0.0) -> float:
        """The present value of 1 spent through the year."""
        return float(_split(foreign_share) @ self._running[:, self.years.index(year)])

    def building(self, year: int, outlay: Outlay) -> float:
        """The present value of building at the year's start, and of all that follows from it."""
        return sum(cost for _, _, cost in self.payments(year, outlay))

    def payments(
        self, year: int, outlay: Outlay, retired_in: int | None = None
    ) -> Iterator[tuple[int, str, float]]:
        """The year, kind and present value of each payment for building at the year's start.

        A plant is built again whenever its life ends, as in the LP, and the last one leaves salvage.
        One that is retired leaves none.
        """
        first = self.years.index(year)
        horizon = self.years.index(retired_in) if retired_in else len(self.years)
        end = self.starts[:, horizon]
        stock = outlay.inventory * _split(outlay.foreign.fuel) * self.prices[:, first]
        yield year, "fuel_inventory", float(stock @ (self.starts[:, first] - end))
        for due in self.years[first:horizon] if outlay.upkeep else ():
            yield due, "fixed", outlay.upkeep * self.running(due, outlay.foreign.upkeep)
        dates = np.arange(first, horizon - 1e-9, outlay.life_years).tolist()
        for date in dates:
            t = int(date + 1e-9)
            invested = outlay.investment * _split(outlay.foreign.investment) * self.prices[:, t]
            invested *= [
                construction_interest_factor(rate, outlay.construction_years)
                for rate in self.rates[:, t]
            ]
            discount = self.starts[:, t] * (1 + self.rates[:, t]) ** (t - date)
            yield self.years[t], "investment", float(invested @ discount)
        if retired_in:
            return
        left = [
            salvage_share(outlay.life_years, horizon - dates[-1], None if self.is_linear else rate)
            for rate in self.rates[:, t]
        ]
        yield self.years[t], "salvage", float(-(invested * left) @ end)

    def first_unserved_cost(self, year: int) -> float:
        return float(self._unserved[0, self.years.index(year)])

    def unserved(self, year: int, unserved_mwh: Array, demand_mwh: float) -> Array:
        """Present value, in the currency: the integral of a + b x + c x^2 over what is not served."""
        a, b, c = self._unserved[:, self.years.index(year)]
        share = unserved_mwh / max(demand_mwh, 1e-12)
        return (a + b / 2 * share + c / 3 * share**2) * unserved_mwh * self.running(year)


def _split(foreign_share: float) -> Array:
    return np.array([1 - foreign_share, foreign_share])
