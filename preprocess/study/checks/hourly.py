"""Faults in hourly series."""

from collections.abc import Iterator

import pandas as pd

from preprocess.common.calendar import YEAR_LENGTHS
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.common.units import HOURS_PER_DAY
from preprocess.study.study import Study

_TABLE = "hourly_availability"


def is_whole_year(hours: pd.Series) -> bool:
    return len(hours) in YEAR_LENGTHS and hours.max() == len(hours)


def first_gap(hours: pd.Series) -> str:
    """A sentence that names the first hour that a series lacks."""
    hour = min(set(range(1, len(hours) + 2)) - set(hours))
    day = (hour - 1) // HOURS_PER_DAY + 1
    return tr(
        f"The first that it lacks is hour {hour}, on day {day} of the year.",
        f"La primera que falta es la hora {hour}, del día {day} del año.",
    )


def hourly_availability_faults(study: Study) -> Iterator[Notice]:
    sheet = study.sheet(_TABLE)
    if sheet.cells.empty or not sheet.sound:
        return
    series = pd.DataFrame({name: sheet.values(name) for name in ("name", "node", "hour")})
    for (name, _), hours in series.groupby(["name", "node"], dropna=False, sort=False).hour:
        if not is_whole_year(hours):
            why = tr(
                f"{quoted(name)} needs a value for every hour of a year (8,736, 8,760 or 8,784), "
                f"numbered from 1; it has {len(hours)}.",
                f"{quoted(name)} necesita un valor por cada hora del año (8736, 8760 u 8784), "
                f"numeradas desde 1; tiene {len(hours)}.",
            )
            yield study.notice(_TABLE, None, "hour", why, first_gap(hours))
