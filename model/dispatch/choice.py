"""Which year, hydrology, weather year and days are dispatched."""

from dataclasses import dataclass
from numbers import Integral

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.names import find, listing, quoted, suggest
from preprocess.study.scenario import Scenario
from preprocess.system.system import System


@dataclass(frozen=True)
class Choice:
    """As the planner asks."""

    year: int
    hydrology: str | None = None
    weather_year: str | int | None = None
    whole_units: bool = False

    def positions(self, system: System) -> tuple[int, int]:
        """Of the hydrology and the weather year. Unless they are named, each is the likeliest."""
        if not isinstance(self.year, Integral) or self.year not in system.years:
            span = f"{system.years[0]}-{system.years[-1]}"
            why = tr(
                f"The study covers {span}, and not {self.year}.",
                f"El estudio abarca {span}, y no {self.year}.",
            )
            raise InputError.at("--year", why)
        h = int(system.probabilities.argmax())
        if self.hydrology is not None:
            h = _position(
                "--hydrology", self.hydrology, [hydrology.name for hydrology in system.hydrologies]
            )
        if self.weather_year is None:
            return h, int(system.weather_of(h).argmax())
        if not system.weather_years:
            why = tr(
                "No hourly series has several years.", "Ninguna serie horaria tiene varios años."
            )
            raise InputError.at("--weather-year", why)
        return h, _position("--weather-year", self.weather_year, list(system.weather_years))


def _position(flag: str, typed: object, names: list[str]) -> int:
    if (found := find(str(typed), names)) is None:
        why = tr(
            f"The study has no {quoted(typed)}. It has {listing(names)}.",
            f"El estudio no tiene {quoted(typed)}. Tiene {listing(names)}.",
        )
        raise InputError.at(flag, why, suggest(str(typed), names))
    return names.index(found)


def chosen_days(scenario: Scenario, days_a_year: int) -> range:
    keys = scenario.dispatch
    days = range(keys.first_day - 1, keys.first_day - 1 + keys.days if keys.days else days_a_year)
    if not days or days.stop > days_a_year:
        why = tr(f"The year has {days_a_year} days.", f"El año tiene {days_a_year} días.")
        raise InputError.at(
            scenario.where("dispatch.days" if keys.days else "dispatch.first_day"), why
        )
    if keys.window_days == "all" and len(days) < days_a_year:
        why = tr(
            "`all` runs the whole year, and only some days are asked for.",
            "`all` opera todo el año, y solo se piden algunos días.",
        )
        raise InputError.at(
            scenario.where("dispatch.window_days"),
            why,
            tr("Give a number of days.", "Indique un número de días."),
        )
    return days
