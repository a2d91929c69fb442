"""How often, how early and how large each asset is built, over a sweep's points that have a plan."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from preprocess.common.dam_share import is_part_built

_COLUMNS = [
    "node", "asset", "technology", "kind", "chosen", "share", "least_mw", "most_mw", "earliest_entry",
    "latest_entry",
]  # fmt: skip


class Entry(NamedTuple):
    point: int
    node: str
    asset: str
    kind: str
    entry_period: str
    entry_year: int
    built_mw: float


class Projects:
    def __init__(self) -> None:
        self._points = 0
        self._assets: dict[str, Any] = {}  # node, technology and kind
        self._seen: dict[str, tuple[int, float, float, int, int]] = {}
        self._parts: dict[str, tuple[int, float, float]] = {}

    @property
    def kinds(self) -> dict[str, str]:
        """By technology."""
        return {technology: kind for _, technology, kind in self._assets.values()}

    def add(
        self,
        assets: Mapping[str, Any],
        entries: Sequence[Entry],
        dams: Mapping[str, Sequence[float]],
    ) -> None:
        self._points += 1
        self._assets.update(assets)
        for _, _, asset, _, _, year, mw in entries:
            count, least, most, first, last = self._seen.get(asset, (0, mw, mw, year, year))
            sizes, years = (min(least, mw), max(most, mw)), (min(first, year), max(last, year))
            self._seen[asset] = (count + 1, *sizes, *years)
        for asset, shares in dams.items():
            if parts := list(filter(is_part_built, shares)):
                count, least, most = self._parts.get(asset, (0, 1.0, 0.0))
                self._parts[asset] = (count + 1, min(least, *parts), max(most, *parts))

    def table(self) -> pd.DataFrame:
        rows = []
        for asset, (node, technology, kind) in self._assets.items():
            count, least, most, first, last = self._seen.get(asset, (0, 0.0, 0.0, None, None))
            is_always = count == self._points
            chosen = "always" if is_always else "sometimes" if count else "never"
            sizes = (count / self._points, least * is_always, most)
            rows.append((node, asset, technology, kind, chosen, *sizes, first, last))
        years = dict.fromkeys(_COLUMNS[-2:], "Int64")
        return pd.DataFrame(rows, columns=_COLUMNS).astype(years)

    def dam_table(self) -> pd.DataFrame:
        """The dams of which only a part stands in some period, those at most points first."""
        rows = [(self._assets[asset][0], asset, *found) for asset, found in self._parts.items()]
        columns = ["node", "asset", "points", "least_share", "most_share"]
        return pd.DataFrame(sorted(rows, key=lambda row: -row[2]), columns=columns)
