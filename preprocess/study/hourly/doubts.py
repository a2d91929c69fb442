"""The usual slips in an hourly series, which leave every value in range."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from preprocess.common.errors import Caution
from preprocess.common.language import number, tr
from preprocess.common.names import quoted
from preprocess.common.units import HOURS_PER_DAY, Array
from preprocess.study.hourly import words
from preprocess.study.hourly.gaps import runs_of

_LEAST_HOURS = 28 * HOURS_PER_DAY  # fewer do not show what is usual
_SPIKE = 1.5  # times the hours around it, and the same hour of the days around it
_DIP = 0.4
_OUT_OF_SCALE = 3  # times the usual day's peak
_NOON, _NOON_REACH = 12.25, 2.25  # clocks in Spain and Chile run two hours ahead of the sun


@dataclass(frozen=True, eq=False)
class Hours:
    """A series by hour, and the words for each hour's cell and time."""

    name: str
    values: Array  # NaN where left out
    first_hour: int  # of the day
    where: Callable[[int], str]
    when: Callable[[int], str]
    to_move: str  # how the planner states a time zone
    to_fill: str  # and how a value is made a gap

    def by_day(self) -> Array:
        after = -(self.first_hour + len(self.values)) % HOURS_PER_DAY
        return np.pad(self.values, (self.first_hour, after), constant_values=np.nan).reshape(
            -1, HOURS_PER_DAY
        )

    def mean_day(self) -> Array:
        return np.nan_to_num(pd.DataFrame(self.by_day()).mean().to_numpy())

    def changes(self) -> Array:
        steps = np.diff(self.values)
        return steps[np.isfinite(steps)]


def load_doubts(hours: Hours) -> Iterator[Caution]:
    if not _can_be_judged(hours):
        return
    if disorder := _disorder(hours):
        yield disorder
        return
    is_restless = np.mean(hours.changes() == 0) < 0.03
    found = [*_runs(hours, zeros=2, alike=6 if is_restless else HOURS_PER_DAY), *_spikes(hours)]
    yield from found or _jumps(hours)
    day = hours.mean_day()
    if (
        (peak := int(day.argmax())) <= 4
        and day[6:23].max() < 0.98 * day.max()
        and _is_varied(hours)
    ):
        why = tr(
            f"The load of {quoted(hours.name)} is highest in the hour from {peak:02}:00, in the "
            "middle of the night.",
            f"La carga de {quoted(hours.name)} es máxima en la hora que empieza a las {peak:02}:00, "
            "en plena noche.",
        )
        yield Caution(hours.where(_at_hour(hours, peak)), why, hours.to_move)


def output_doubts(hours: Hours, technology: str = "") -> Iterator[Caution]:
    """Other series than the weather's, such as a market's, may well stand still for months."""
    names = f"{hours.name} {technology}"
    if (words.is_sun(names) or words.is_wind(names)) and np.nanmax(hours.values) == 0:
        why = tr(f"{quoted(hours.name)} is always 0.", f"{quoted(hours.name)} siempre es 0.")
        yield Caution(hours.where(0), why, tr("Check the column.", "Revise la columna."))
    if not _can_be_judged(hours):
        return
    day = hours.mean_day()
    is_dark_daily = 7 <= (day < 0.002 * day.max()).sum() <= 16 and len(np.unique(day.round(3))) > 4
    is_sun = (words.is_sun(names) or is_dark_daily) and not (
        words.is_wind(names) or words.is_stored_sun(names)
    )
    if disorder := _disorder(hours):
        yield disorder
    elif is_sun:
        yield from _runs(hours, zeros=3 * HOURS_PER_DAY, alike=HOURS_PER_DAY)
        yield from _sun_at_night(hours, day)
    elif words.is_wind(names) or np.mean(hours.changes() != 0) > 0.5:
        yield from _runs(
            hours, zeros=7 * HOURS_PER_DAY, alike=4 * HOURS_PER_DAY, at_top=14 * HOURS_PER_DAY
        )


def _can_be_judged(hours: Hours) -> bool:
    return np.isfinite(hours.values).sum() >= _LEAST_HOURS and bool(np.nanmax(hours.values) > 0)


def _is_varied(hours: Hours) -> bool:
    return len(np.unique(hours.values)) > 20


def _at_hour(hours: Hours, hour: int) -> int:
    """The first with a value at that time of day."""
    start = (hour - hours.first_hour) % HOURS_PER_DAY
    return start + HOURS_PER_DAY * int(np.argmax(hours.values[start::HOURS_PER_DAY] > 0))


def _disorder(hours: Hours) -> Caution | None:
    name, changes = quoted(hours.name), hours.changes()
    signs = np.sign(changes[changes != 0])
    if len(signs) > 20 and abs(signs.mean()) > 0.9:
        why = tr(
            f"The hours of {name} are sorted by size, as in a duration curve, and not by time.",
            f"Las horas de {name} están ordenadas por tamaño, como en una curva de duración, y no por tiempo.",
        )
        return Caution(hours.where(0), why, _in_order())
    is_whole = not (len(hours.values) % HOURS_PER_DAY or np.isnan(hours.values).any())
    if is_whole and len(signs) and _is_by_columns(hours.values):
        why = tr(
            f"{name} looks like a grid of days by hours that was pasted by columns: every day's first "
            "hour, then every day's second.",
            f"{name} parece una tabla de días por horas pegada por columnas: la primera hora de todos "
            "los días, luego la segunda.",
        )
        fix = tr(
            "Give the grid as it is, with a day to a row.",
            "Entregue la tabla tal cual, con un día por fila.",
        )
        return Caution(hours.where(0), why, fix)
    ranks = pd.Series(hours.values).rank()
    if _is_varied(hours) and abs(ranks.autocorr()) < 0.15:
        why = tr(
            f"No hour of {name} is like the one before it, as if the rows were sorted by another column.",
            f"Ninguna hora de {name} se parece a la anterior, como si las filas se hubieran ordenado "
            "por otra columna.",
        )
        return Caution(hours.where(0), why, _in_order())
    return None


def _in_order() -> str:
    return tr("Give them in the order of time.", "Indíquelas en orden cronológico.")


def _is_by_columns(values: Array) -> bool:
    """Whether the series has no daily cycle, and has one, or is far smoother, when read the other way."""
    days, turned = values.reshape(-1, HOURS_PER_DAY), values.reshape(HOURS_PER_DAY, -1).T
    if _daily_share(days) > 0.05:
        return False
    # The seasons of a smooth wind also make a weak cycle when it is read the other way.
    roughness = float(np.abs(np.diff(turned)).mean() / max(np.abs(np.diff(days)).mean(), 1e-30))
    return _daily_share(turned) > (0.2 if roughness < 3 else 0.5) or roughness < 0.6


def _daily_share(days: Array) -> float:
    """The share of the changes from hour to hour that every day has alike."""
    changes = np.diff(days)
    return float((changes.mean(axis=0) ** 2).mean() / max((changes**2).mean(), 1e-30))


def _runs(hours: Hours, zeros: int, alike: int, at_top: int = 0) -> Iterator[Caution]:
    """Runs of at least so many hours; `at_top` for its highest value, at which trade winds hold turbines.

    A series that is in steps all year is so on purpose.
    """
    values = hours.values
    is_stepped = np.mean(hours.changes() != 0) < 0.02 and not _is_varied(hours)
    runs = runs_of(values[1:] == values[:-1]) + np.array([0, 1])
    lengths, is_zero = runs[:, 1] - runs[:, 0], values[runs[:, 0]] == 0
    is_long = lengths >= np.where(
        values[runs[:, 0]] == np.nanmax(values), max(at_top, alike), alike
    )
    for found in (is_zero & (lengths >= zeros), ~is_zero & is_long & (not is_stepped)):
        if found.any():
            first, end = runs[found][lengths[found].argmax()].tolist()
            name, value, count = quoted(hours.name), f"{values[first]:g}", number(end - first)
            why = tr(
                f"{name} is {value} for {count} hours in a row, from {hours.when(first)}.",
                f"{name} es {value} durante {count} horas seguidas, desde {hours.when(first)}.",
            )
            if found.sum() > 1:
                why += tr(f" There are {found.sum()} such runs.", f" Hay {found.sum()} rachas así.")
            yield Caution(hours.where(first), why, hours.to_fill)


def _spikes(hours: Hours) -> Iterator[Caution]:
    values = np.where(hours.values > 0, hours.values, np.nan)
    days = pd.DataFrame(hours.by_day())
    around = pd.Series(values).rolling(13, center=True, min_periods=1).median().to_numpy()
    other_days = days.where(days > 0).rolling(15, center=True, min_periods=1).median().to_numpy()
    other_days = other_days.ravel()[hours.first_hour :][: len(values)]
    peak = float(days.max(axis=1).where(lambda peaks: peaks > 0).median())
    highest = days.max(axis=1).to_numpy().repeat(HOURS_PER_DAY)[hours.first_hour :][: len(values)]
    is_high = (values > _SPIKE * np.fmax(around, other_days)) | (values > _OUT_OF_SCALE * peak)
    is_lone_zero = (
        (hours.values == 0) & (np.roll(hours.values, 1) > 0) & (np.roll(hours.values, -1) > 0)
    )
    is_low = (values < _DIP * np.fmin(around, other_days)) | is_lone_zero
    is_low |= (values > 0) & (highest < peak / _OUT_OF_SCALE**2)
    for found, pick in ((is_high, np.argmax), (is_low, np.argmin)):
        if found.any():
            at = int(np.flatnonzero(found)[pick(hours.values[found])])
            value, usual = f"{hours.values[at]:g}", other_days[at]
            usual = usual if 1 / _OUT_OF_SCALE**2 < usual / peak < _OUT_OF_SCALE else peak
            why = tr(
                f"The load of {quoted(hours.name)} is {value} at {hours.when(at)}, where about "
                f"{usual:.4g} is usual.",
                f"La carga de {quoted(hours.name)} es {value} en {hours.when(at)}, cuando lo habitual "
                f"es cerca de {usual:.4g}.",
            )
            if hours.values[at] == np.nanmax(hours.values):
                why += tr(" This spike is taken as the peak.", " Este pico se toma como la punta.")
            if found.sum() > 1:
                why += tr(f" There are {found.sum()} such hours.", f" Hay {found.sum()} horas así.")
            yield Caution(
                hours.where(at), why, tr("Check the value. ", "Revise el valor. ") + hours.to_fill
            )


def _jumps(hours: Hours) -> Iterator[Caution]:
    """Where a day or a month is counted twice, or lacks an area, a smooth load leaps at its edges."""
    leaps = pd.Series(np.diff(np.log(np.where(hours.values > 0, hours.values, np.nan))))
    odd = (leaps - leaps.groupby(leaps.index % HOURS_PER_DAY).transform("median")).abs()
    if odd.max() > max(np.log(_SPIKE), 3 * odd.quantile(0.99)):
        at = int(odd.idxmax()) + 1
        before, after = (f"{value:g}" for value in hours.values[at - 1 : at + 1])
        why = tr(
            f"The load of {quoted(hours.name)} leaps from {before} to {after} at {hours.when(at)}.",
            f"La carga de {quoted(hours.name)} salta de {before} a {after} en {hours.when(at)}.",
        )
        fix = tr(
            "Check whether the hours before or after it are counted twice, or in part.",
            "Revise si las horas anteriores o posteriores se cuentan dos veces, o solo en parte.",
        )
        yield Caution(hours.where(at), why, fix)


def _sun_at_night(hours: Hours, day: Array) -> Iterator[Caution]:
    middles = np.arange(HOURS_PER_DAY) + 0.5
    centre = (
        np.angle(day @ np.exp(2j * np.pi * middles / HOURS_PER_DAY))
        * HOURS_PER_DAY
        / (2 * np.pi)
        % 24
    )
    is_night = (middles < 4) | (middles > 21)
    share = day[is_night].sum() / day.sum()
    name, clock = quoted(hours.name), f"{int(centre):02}:{int(centre % 1 * 60):02}"
    if share > 0.01:
        why = tr(
            f"The sun of {name} is up at night: {share:.0%} of its energy comes between 21:00 and 04:00.",
            f"El sol de {name} brilla de noche: el {share:.0%} de su energía llega entre las 21:00 y "
            "las 04:00.",
        )
        yield Caution(
            hours.where(_at_hour(hours, int((day * is_night).argmax()))), why, hours.to_move
        )
    elif abs(centre - _NOON) > _NOON_REACH:
        why = tr(
            f"The sun of {name} is highest at {clock}, far from noon, so it shines into the night.",
            f"El sol de {name} está más alto a las {clock}, lejos del mediodía, y brilla de noche.",
        )
        yield Caution(hours.where(_at_hour(hours, int(centre))), why, hours.to_move)
    elif (at_night := _at_night(hours, is_night)).max() > 0.2 * np.nanmax(hours.values):
        at = int(at_night.argmax())
        why = tr(
            f"The sun of {name} is up at night: it is {at_night[at]:g} at {hours.when(at)}.",
            f"El sol de {name} brilla de noche: es {at_night[at]:g} en {hours.when(at)}.",
        )
        yield Caution(hours.where(at), why, hours.to_fill)


def _at_night(hours: Hours, is_night: np.ndarray) -> Array:
    hour = (hours.first_hour + np.arange(len(hours.values))) % HOURS_PER_DAY
    return np.asarray(np.nan_to_num(hours.values) * is_night[hour])
