"""Faults and doubts in outside markets and in the tiers of deficit."""

from collections.abc import Iterator

from preprocess.common.by_year import ZERO
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.study.calendar import read_periods
from preprocess.study.checks.system import SUM_TOLERANCE
from preprocess.study.study import Record, Study
from preprocess.study.yearly_values import YearlyValues

_LEAST_PRICE = 1  # a MWh: under it, the price is more likely that of a kWh
_LEAST_DEFICIT_COST = 30  # the usual costs of a kWh run from 0.5 to 30


def market_faults(study: Study) -> Iterator[Notice]:
    values = YearlyValues(study)
    for row in study.rows("markets") if study.sheet("by_year").sound else ():
        for way in ("import", "export"):
            price = f"{way}_price"
            if values.of("markets", row, f"{way}_mw") and values.of("markets", row, price) is None:
                why = tr(
                    "A price is required here, because the market has MW to trade.",
                    "Aquí se requiere un precio, porque el mercado tiene MW que comerciar.",
                )
                fix = tr("Give it here or in by_year.", "Indíquelo aquí o en por_año.")
                yield study.notice("markets", row, price, why, fix)
        yield from _resale(values, row)
        if row.market in study.named("technologies"):
            why = tr("A technology has this name too.", "Una tecnología también tiene este nombre.")
            yield study.notice("markets", row, "market", why, tr("Rename one.", "Cambie uno."))
    for rows in study.grouped("deficit", "node").values():
        if (depth := sum(row.depth for row in rows)) > 1 + SUM_TOLERANCE:
            why = tr(
                f"The tiers add up to {depth:.0%} of the load.",
                f"Los tramos suman {depth:.0%} de la carga.",
            )
            fix = tr(
                "Give each tier's own depth, such as 5%, 5% and 90%, and not the running total.",
                "Dé la profundidad propia de cada tramo, como 5%, 5% y 90%, y no el acumulado.",
            )
            yield study.notice("deficit", rows[-1], "depth", why, fix)


def _years(study: Study, market: Record) -> list[int]:
    years = (
        y for period in read_periods(study) for y in range(period.first_year, period.last_year + 1)
    )
    return [
        year for year in years if (market.first_year or 0) <= year <= (market.last_year or 9999)
    ]


def _notice(values: YearlyValues, market: Record, column: str, year: int, *words: str) -> Notice:
    """At the cell that gives the value, which may be in by_year."""
    if rows := values.rows_for("markets", market, column):
        row = next((row for row in rows if row.year >= year), rows[-1])
        return values.study.notice("by_year", row, "value", *words)
    return values.study.notice("markets", market, column, *words)


def _resale(values: YearlyValues, row: Record) -> Iterator[Notice]:
    buying, selling = (values.of("markets", row, f"{way}_price") for way in ("import", "export"))
    if buying is None or selling is None:
        return
    for year in _years(values.study, row):
        if (sold := selling.at(year)) > (bought := buying.at(year)) + 1e-9:
            why = tr(
                f"In {year}, {quoted(row.market)} pays {sold:g} and charges only {bought:g}, so the "
                "plan would buy from it to sell straight back.",
                f"En {year}, {quoted(row.market)} paga {sold:g} y cobra solo {bought:g}; el plan le "
                "compraría para revenderle.",
            )
            fix = tr(
                "The export price must not be above the import price.",
                "El precio de exportación no puede superar al de importación.",
            )
            yield _notice(values, row, "export_price", year, why, fix)
            return


def market_doubts(study: Study) -> Iterator[Notice]:
    values = YearlyValues(study)
    for row in study.rows("markets"):
        yield from _one_market(values, row)
    for row in study.rows("deficit"):
        if words := cheap_deficit(row.cost_mwh):
            yield study.notice("deficit", row, "cost_mwh", *words)
    for row in study.rows("availability"):
        if row.min_factor and row.name in study.named("markets"):
            why = tr(
                "It is not used: nothing must be bought from a market.",
                "No se usa: a un mercado no hay obligación de comprarle.",
            )
            yield study.notice("availability", row, "min_factor", why)


def cheap_deficit(cost_mwh: float) -> tuple[str, str] | None:
    """The warning for a cost of unserved load that looks like that of a kWh."""
    why = tr(
        f"At {cost_mwh:g} a MWh, shedding load is cheaper than serving it.",
        f"A {cost_mwh:g} el MWh, cortar la carga es más barato que servirla.",
    )
    return (why, _per_mwh()) if cost_mwh < _LEAST_DEFICIT_COST else None


def _per_mwh() -> str:
    return tr("Give it for a MWh, not a kWh.", "Indíquelo por MWh, no por kWh.")


def _one_market(values: YearlyValues, row: Record) -> Iterator[Notice]:
    study = values.study
    imports, exports, firm = (
        values.of("markets", row, f"{name}_mw") or ZERO for name in ("import", "export", "firm")
    )
    years = _years(study, row)
    if read_periods(study) and not any(mw.at(y) for mw in (imports, exports, firm) for y in years):
        why = tr(
            f"{quoted(row.market)} has no MW to trade in any year of the study. Blank MW are 0.",
            f"{quoted(row.market)} no tiene MW que comerciar en ningún año del estudio. Los MW en "
            "blanco son 0.",
        )
        yield study.notice("markets", row, "market", why)
    if year := next((year for year in years if firm.at(year) > imports.at(year) + 1e-9), None):
        why = tr(
            f"In {year}, more counts at the peak than can be bought ({imports.at(year):g} MW).",
            f"En {year} cuenta en la punta más de lo que se puede comprar ({imports.at(year):g} MW).",
        )
        yield _notice(values, row, "firm_mw", year, why)
    for column in ("import_price", "export_price"):
        if (price := values.of("markets", row, column)) and max(price.values) < _LEAST_PRICE:
            why = tr("The price is under 1 a MWh.", "El precio es menor que 1 por MWh.")
            yield _notice(values, row, column, 0, why, _per_mwh())
