"""Against annex 3 of the 1976 paper, whose last digit is sometimes off by 1 to 3."""

import pytest

from preprocess.common.calendar import Period
from preprocess.problem import discounting
from preprocess.problem.discounting import Horizon

PERIODS = [
    Period("1", 1984, 1986),
    Period("2", 1987, 1989),
    Period("3", 1990, 1994),
    Period("4", 1995, 1999),
]


@pytest.mark.parametrize(
    ("life", "fixed", "printed"),
    [
        (50, 0.015, [1.0076, 0.7172, 0.4558, 0.2586]),
        (30, 0.0215, [1.0836, 0.7713, 0.4902, 0.2781]),
        (15, 0.01, [1.1667, 0.8304, 0.5277, 0.2995]),
        (30, 0.026, [1.1171, 0.7951, 0.5053, 0.2867]),
        (30, 0.016, [1.0427, 0.7422, 0.4717, 0.2676]),
    ],
)
def test_investment_coefficients(life, fixed, printed):
    yearly = discounting.capital_recovery_factor(0.12, life) + fixed
    assert yearly * Horizon(PERIODS, 0.12).investment_weights() == pytest.approx(
        printed, abs=3.5e-4
    )


@pytest.mark.parametrize(
    ("hours", "printed"),
    [(4392, [10.0107, 8.8758, 6.8546, 8.9913]), (4368, [9.9560, 8.8273, 6.8171, 8.9422])],
)
def test_operation_coefficients(hours, printed):
    weights = Horizon(PERIODS, 0.12).operation_weights(ramp_from_zero=True)
    assert weights * hours / 1000 == pytest.approx(printed, abs=3.5e-4)


def test_without_the_ramp_a_constant_cost_is_a_perpetuity():
    assert Horizon(PERIODS, 0.12).operation_weights(False).sum() == pytest.approx(1.12**0.5 / 0.12)


@pytest.mark.parametrize("rate", [None, 0.1])
def test_nothing_is_left_of_a_plant_past_its_life(rate):
    assert [discounting.salvage_share(10, used, rate) for used in (0, 10, 15)] == [1, 0, 0]
