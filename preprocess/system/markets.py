"""What serves a node's load besides plants and lines: outside markets, and deficit."""

from collections.abc import Iterator
from dataclasses import dataclass

from preprocess.common.by_year import ZERO, ByYear
from preprocess.common.units import Array
from preprocess.study.origin import Origin
from preprocess.study.study import Study
from preprocess.study.yearly_values import MARKET_COLUMNS, YearlyValues
from preprocess.system.assets import Years
from preprocess.system.availability import AvailabilityReader


@dataclass(frozen=True, eq=False, kw_only=True)
class Market:
    name: str
    node: str
    origin: Origin
    service: Years
    import_mw: ByYear
    export_mw: ByYear
    import_price: ByYear
    export_price: ByYear
    firm_mw: ByYear
    max_factor: Array  # of import_mw, by hydrology and step
    has_hours: bool  # whether that comes from hourly_availability
    hourly_factors: Array | None = None  # by weather year and hour

    def value(self, column: str, year: int) -> float:
        """One of its MW or prices; 0 in a year in which it is closed."""
        return float(getattr(self, column).at(year)) if year in self.service else 0.0


@dataclass(frozen=True)
class DeficitTier:
    node: str
    depth: float  # the share of each block's load that may go unserved
    cost_mwh: float


def read_markets(study: Study, availability: AvailabilityReader) -> Iterator[Market]:
    values = YearlyValues(study)
    for name, row in study.named("markets").items():
        factors = availability.factors(name, name, row.node)
        yield Market(
            name=name,
            node=row.node,
            origin=Origin(study, "markets", row),
            service=Years(row.first_year, row.last_year),
            max_factor=factors.most,
            hourly_factors=factors.hourly,
            has_hours=factors.hourly is not None and not factors.is_stated,
            **{column: values.of("markets", row, column) or ZERO for column in MARKET_COLUMNS},
        )


def read_deficit(study: Study) -> Iterator[DeficitTier]:
    """A node's own rows replace those with no node."""
    tiers = study.grouped("deficit", "node")
    for node in study.named("nodes"):
        for row in tiers.get(node, tiers.get(None, ())):
            yield DeficitTier(node, row.depth, row.cost_mwh)
