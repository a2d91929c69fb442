"""A build schedule: what has been built and closed by each year."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from model.fleet import SOME_MW, Fleet

ToDate = dict[int, dict[str, float]]  # MW to date, by year and asset


@dataclass(frozen=True, eq=False)
class BuildSchedule:
    built_mw: ToDate  # and still standing; it has every year of the study
    closed_mw: ToDate = field(default_factory=dict)  # of the plants that exist

    def fleet(self, year: int) -> Fleet:
        built = {name: mw for name, mw in self.built_mw.get(year, {}).items() if mw > SOME_MW}
        return Fleet(year, built, self.closed_mw.get(year, {}))

    def __iter__(self) -> Iterator[Fleet]:
        return map(self.fleet, self.built_mw)

    def __len__(self) -> int:
        return len(self.built_mw)

    def changes(self, year: int) -> dict[str, float]:
        """By asset: the MW that the year adds, or below 0, those that it takes out of service."""
        changes = {
            name: sign * (mw - to_date.get(year - 1, {}).get(name, 0.0))
            for sign, to_date in ((1, self.built_mw), (-1, self.closed_mw))
            for name, mw in to_date.get(year, {}).items()
        }
        return {name: mw for name, mw in changes.items() if abs(mw) > SOME_MW}
