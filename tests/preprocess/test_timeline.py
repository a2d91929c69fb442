"""Load blocks, typical days and a run of hours, as timelines."""

import numpy as np
import pytest

from preprocess.common.calendar import Season
from preprocess.time.hours import run_of_hours
from preprocess.time.timeline import Timeline
from preprocess.time.typical_days import DayChoice, choose_days

SEASONS = (Season("wet", (6, 7, 8, 9, 10, 11)), Season("dry", (12, 1, 2, 3, 4, 5)))
HOURLY = 1.0 + np.arange(8760) % 24
BLOCKS = Timeline.of_steps(
    SEASONS,
    [(0, "peak", 1098, None, 0), (0, "base", 3294, None, 0), (1, "night", 1456, "d", 8), (1, "day", 2912, "d", 16)],
)  # fmt: skip
DAYS = choose_days(SEASONS, HOURLY[None], HOURLY[None, :, None], np.ones(1), DayChoice(1, 6, False))
HOURS = run_of_hours(SEASONS, 8760)


@pytest.mark.parametrize("timeline", [BLOCKS, DAYS, HOURS])
def test_each_keeps_every_seasons_hours_and_energy(timeline):
    assert timeline.hours_by_season.sum(axis=1) == pytest.approx([4392, 4368])
    day = np.arange(8760) // 24
    series = HOURLY * np.where((day >= 151) & (day < 334), 2, 1)  # doubled from June to November
    assert timeline.shares_by_season @ timeline.sample(series) == pytest.approx([25, 12.5])


def test_the_step_before():
    assert BLOCKS.before() == {2: 3, 3: 2}  # load blocks have no order
    assert [DAYS.before()[t] for t in range(5)] == [3, 0, 1, 2, 7]
    assert (HOURS.before()[0], HOURS.before()[4392]) == (8759, 4391)


def test_a_run_of_hours_opens_with_the_first_season():
    assert (HOURS.clock[0], HOURS.month[0], HOURS.month[-1]) == (151 * 24, 6, 5)


def test_the_hours_that_each_step_stands_for():
    heights, starts = np.array([1, 0.5, 0.2, 0.9]), np.array([0, 4392, 8760])
    steps = HOURS.steps_in(BLOCKS, heights, HOURS.sample(HOURLY), starts)
    assert steps[:24].tolist() == [1] * 18 + [0] * 6  # the peak block has the highest quarter
    assert steps[-24:].tolist() == [2] * 8 + [3] * 16
