"""Where a value comes from: the table by_year, the asset's own cell, or its technology."""

from collections.abc import Sequence

from preprocess.common.by_year import ByYear
from preprocess.common.names import fold
from preprocess.common.units import GCAL_PER_GJ, GCAL_PER_MMBTU
from preprocess.study.study import Record, Study

GCAL_PRICED = {"price_per_gj": GCAL_PER_GJ, "price_per_mmbtu": GCAL_PER_MMBTU}
PRICE_COLUMNS = ("price", *GCAL_PRICED)
MARKET_COLUMNS = ("import_mw", "export_mw", "import_price", "export_price", "firm_mw")
PART_COLUMNS = ("investment_per_kwh", "charge_investment_per_kw")  # of storage that is sized apart
# The tables in which each column may go by year.
TABLES_OF = {
    "investment_per_kw": ("candidate_plants", "lines"),
    **dict.fromkeys(PART_COLUMNS, ("candidate_plants",)),
    "fixed_cost_kw_year": ("existing_plants", "candidate_plants", "hydro_plants"),
    "variable_cost_mwh": ("existing_plants", "candidate_plants"),
    **dict.fromkeys(PRICE_COLUMNS, ("fuels",)),
    **dict.fromkeys(MARKET_COLUMNS, ("markets",)),
}
PLANT_TABLES = TABLES_OF["fixed_cost_kw_year"]


def _key(name: str, column: str) -> tuple[str, str]:
    """A plant and a technology may differ only in spelling. A fuel is told by its column."""
    return (fold(name) if column in (*PRICE_COLUMNS, *MARKET_COLUMNS) else name), column


def _path(rows: Sequence[Record]) -> ByYear:
    return ByYear(*zip(*sorted((row.year, row.value) for row in rows), strict=True))


class YearlyValues:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.defaults = study.named("unit_defaults")
        self.groups: dict[tuple[str, str], list[Record]] = {}
        for row in study.rows("by_year"):
            self.groups.setdefault(_key(row.name, row.column), []).append(row)

    def rows_of(self, name: str, column: str) -> list[Record]:
        return self.groups.get(_key(name, column), [])

    def own_rows(self, table: str, row: Record, column: str) -> list[Record]:
        return self.rows_of(getattr(row, self.study.sheet(table).table.key[0]), column)

    def rows_for(self, table: str, row: Record, column: str) -> list[Record]:
        """The rows of by_year that give an asset's value: its own, or for a blank its technology's."""
        if not self.groups or table not in TABLES_OF[column]:
            return []
        typed = self.own_rows(table, row, column)
        if typed or table not in PLANT_TABLES or not self.study.sheet(table).is_blank(row, column):
            return typed
        return self.rows_of(row.technology, column)

    def of(self, table: str, row: Record, column: str) -> ByYear | None:
        """None where nothing gives it."""
        if rows := self.rows_for(table, row, column):
            return _path(rows)
        value = getattr(row, column, None)
        if value is None and table in PLANT_TABLES:
            value = getattr(self.defaults.get(row.technology), column, None)
        return None if value is None else ByYear.level(value)

    def is_storage(self, table: str, row: Record) -> bool:
        return bool(
            getattr(row, "storage_hours", None) or self.of(table, row, "investment_per_kwh")
        )

    def price_path(self, fuel: Record) -> ByYear | None:
        """The price of a unit, if by_year gives it."""
        for column in PRICE_COLUMNS:
            if rows := self.rows_of(fuel.fuel, column):
                heat = fuel.gcal_per_unit / GCAL_PRICED[column] if column in GCAL_PRICED else 1.0
                return _path(rows).times(heat)
        return None

    def prices_per_gcal(self) -> dict[str, float]:
        """By fuel, for checks: the first price given, where there is one and a heat."""
        prices = {}
        for name, row in self.study.named("fuels").items():
            path = self.price_path(row) if row.gcal_per_unit else None
            if (
                price := row.price if path is None else path.values[0]
            ) is not None and row.gcal_per_unit:
                prices[name] = price / row.gcal_per_unit
        return prices
