"""An invented year of load and sun, and the layouts in which operators publish such series."""

import numpy as np
import pandas as pd

from preprocess.study.hourly.options import HourlyOptions, Log
from preprocess.study.hourly.reader import HourlyFile
from preprocess.study.hourly.years import calendar_year

HOUR = pd.Timedelta(hours=1)
TIMES = pd.date_range("2023-01-01", periods=8760, freq="h")


def invented_load(hours):
    """Lowest before dawn and highest in the evening. No two days are alike."""
    n = np.arange(hours)
    day = 25 * np.sin((n % 24 - 10) * np.pi / 12) + 30 * np.isin(n % 24, (18, 19))
    return (
        140 + day + 10 * np.sin(n / 1400) + np.random.default_rng(1).normal(0, 1.5, hours)
    ).round(1)


LOAD = invented_load(8760)
_CLOUDS = np.random.default_rng(2).uniform(0.5, 0.9, 365).repeat(24)
SUN = (np.sin((np.arange(8760) % 24 - 5.5) * np.pi / 12).clip(0) * _CLOUDS).round(3)


def written(times, form="%Y-%m-%d %H:%M"):
    return list(times.strftime(form))


def table(columns, **options):
    return pd.DataFrame(columns).to_csv(index=False, lineterminator="\n", **options)


def timed(times=TIMES, values=LOAD, form="%Y-%m-%d %H:%M", title="time", **options):
    return table({title: written(times, form), "load_A": values}, **options)


def by_parts(parts):
    """Values within each hour whose mean is that of the hour."""
    return (LOAD[:, None] + (np.arange(parts) - (parts - 1) / 2) / 5).round(2).ravel()


def steps(minutes):
    return pd.date_range("2023-01-01", periods=8760 * 60 // minutes, freq=f"{minutes}min")


def dated(hours, title="Hour", values=LOAD, form="%d/%m/%Y", times=TIMES):
    return table({"Date": written(times, form), title: hours, "MW": values})


def local(zone, times=TIMES):
    """The same hours, as a clock with daylight saving shows them."""
    return pd.date_range(times[0], periods=len(times), freq=times.freq, tz=zone)


def day_to_a_row(headers, values=LOAD, **more):
    grid = pd.DataFrame(values.reshape(365, -1), columns=headers)
    return table({"Fecha": written(TIMES[::24], "%Y-%m-%d"), **grid, **more})


def periods(parts):
    times = steps(60 // parts)
    period = np.arange(len(times)) % (24 * parts) + 1
    return table(
        {
            "Year": times.year,
            "Month": times.month,
            "Day": times.day,
            "Period": period,
            "load_A": by_parts(parts),
        }
    )


def with_cell(values, at, cell):
    values = np.array(values, dtype=object)
    values[at] = cell
    return values


# Those of ../shared/cases/input/operator-hourly-files, with what each needs stated.
OPERATORS = {
    "clock_change_blank": lambda: timed(values=with_cell(LOAD, 7000, None)),
    "dated_hourly_load": lambda: table({"time": written(TIMES), "A": LOAD}),
    "day_per_row": lambda: day_to_a_row(range(24)),
    "hour_ending": lambda: table({"Hour Ending": [f"{t:%m/%d/%Y} {t.hour + 1:02}:00" for t in TIMES], "load_A": LOAD}),
    "interval": lambda: table({"Time (CET)": [f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M}" for t in TIMES], "load_A": LOAD}),
    "newest_first": lambda: timed(TIMES[::-1], LOAD[::-1]),
    "one_more_hour": lambda: timed(pd.date_range("2023", periods=8761, freq="h"), np.append(LOAD, 120)),
    "own_header": lambda: table({"time": written(TIMES), "Actual Total Load [MW]": LOAD}),
    "quarter": lambda: timed(steps(15), by_parts(4)),
    "year_month_day_period": lambda: periods(1),
}  # fmt: skip


def saved(folder, text, name="load.csv", encoding="utf-8"):
    (folder / name).write_text(text, encoding=encoding, newline="")
    return folder / name


def read(path, **stated):
    """The year of the file's one load, and the log of its reading."""
    options, log = HourlyOptions.of(stated), Log()
    file = HourlyFile.at(path, options, "nothing", log)
    return calendar_year(file.load(file.choose.one((), is_load=True)).hourly(), options, log), log


def said(notices):
    return " ".join(map(str, notices))
