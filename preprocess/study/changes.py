"""A scenario's edits to the cells of a study."""

from dataclasses import replace
from typing import Any

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import fold, listing, quoted, suggest
from preprocess.study.cells import CellError, Habits, parse_cell
from preprocess.study.keys import typed_number
from preprocess.study.layout import column_named
from preprocess.study.own_units import ALTERNATIVES
from preprocess.study.scenario import Change, Scenario
from preprocess.study.schema import Column, Table
from preprocess.study.sheet_names import table_named
from preprocess.study.study import Sheet, Study
from preprocess.study.tables import TABLES

ANY = "*"


def change_from_address(address: str, value: Any) -> dict[str, Any] | None:
    """The change that `TABLE.KEY.COLUMN` or `TABLE.KEY.COLUMN.scale` stands for."""
    action = "scale" if address.endswith(".scale") else "set"
    table, *rest = address.removesuffix(".scale").split(".")
    if table_named(table) is None or not rest:
        return None
    return {"table": table, "key": ".".join(rest[:-1]) or None, "column": rest[-1], action: value}


def apply_changes(study: Study, scenario: Scenario) -> tuple[Study, list[Notice]]:
    faults = []
    for number, change in enumerate(scenario.changes):
        try:
            sheet = _changed(study, change)
            if (
                change.scale not in (None, 1)
                and sheet.digest == study.sheet(sheet.table.name).digest
            ):
                why = tr(
                    "It has no effect: those cells are blank or 0.",
                    "No tiene efecto: esas celdas están en blanco o en 0.",
                )
                study = replace(
                    study,
                    warnings=(*study.warnings, Notice(scenario.where(f"changes.{number}"), why)),
                )
            study = study.with_sheet(sheet)
        except CellError as error:
            faults.append(Notice(scenario.where(f"changes.{number}"), error.why, error.fix))
    return study, faults


def _changed(study: Study, change: Change) -> Sheet:
    if (table := table_named(change.table)) is None:
        name = quoted(change.table)
        why = tr(f"There is no table {name}.", f"No existe la tabla {name}.")
        raise CellError(why, suggest(change.table, TABLES))
    if change.add is not None:
        return _with_row(study.sheet(table.name), change)
    if not change.column:
        raise CellError(tr("Give `column`, or else `add`.", "Indique `column`, o bien `add`."))
    if ("set" in change.model_fields_set) == (change.scale is not None):
        raise CellError(tr("Give either `set` or `scale`.", "Indique `set` o `scale`, uno solo."))
    sheet = study.sheet(table.name)
    column = _column(table, change.column)
    rows = _matching_rows(sheet, change.key)
    values = sheet.values(column.name)
    if change.scale is None:
        new = dict.fromkeys(rows, _cell(change.set, column))
    else:
        numbers = [row for row in rows if isinstance(values[row], int | float)]
        if not numbers:
            raise CellError(
                tr(
                    "These cells hold no number to scale.",
                    "Esas celdas no tienen número que escalar.",
                ),
                tr(
                    "If the value is in another column or in by_year, scale it there.",
                    "Si el valor está en otra columna o en por_año, escálelo allí.",
                ),
            )
        _refuse_given_elsewhere(study, sheet, column, rows)
        scaled = (row for row in numbers if values[row])  # a blank that stands for 0 stays blank
        new = {row: parse_cell(values[row] * change.scale, column, Habits()) for row in scaled}
    typed_values = enumerate(sheet.typed_values(column.name))
    sheet = sheet.with_values(column.name, [new.get(row, old) for row, old in typed_values])
    changed = {(int(sheet.cells.index[row]), column.name) for row in new}
    return replace(sheet, changed=sheet.changed | changed)


def _cell(given: Any, column: Column) -> Any:
    typed = typed_number(given) if column.kind in ("number", "share") else given
    if column.kind == "number" and isinstance(given, str) and "%" in given:
        why = tr(
            f"{column.name} is an amount, and {quoted(given)} is a share.",
            f"{column.spanish} es una cantidad, y {quoted(given)} es una fracción.",
        )
        raise CellError(why, tr("To multiply it, use `scale`.", "Para multiplicarla, use `scale`."))
    if isinstance(typed, list | dict):
        raise CellError(tr("A cell takes one value.", "Una celda lleva un solo valor."))
    return parse_cell(typed, column, Habits(None))


def _with_row(sheet: Sheet, change: Change) -> Sheet:
    table = sheet.table
    if change.model_fields_set != {"table", "add"}:
        raise CellError(tr("`add` goes with `table` alone.", "`add` va solo con `table`."))
    if table.wide:
        raise CellError(
            tr("A series cannot be given a row here.", "Aquí no se agregan filas a una serie.")
        )
    columns = [_column(table, name) for name in change.add or {}]
    if len({column.name for column in columns}) < len(columns):
        raise CellError(tr("It gives one column twice.", "Da dos veces una columna."))
    given = {
        c.name: _cell(value, c)
        for c, value in zip(columns, (change.add or {}).values(), strict=True)
    }
    if lacking := listing(
        tr(c.name, c.spanish) for c in table.columns if c.required and given.get(c.name) is None
    ):
        raise CellError(tr(f"The row needs {lacking}.", f"La fila necesita {lacking}."))
    keys = zip(*(map(_comparable, sheet.typed_values(name)) for name in table.key), strict=True)
    if tuple(_comparable(given.get(name)) for name in table.key) in keys:
        why = tr("The table has that row already.", "La tabla ya tiene esa fila.")
        raise CellError(why, tr("Change it with `set`.", "Cámbiela con `set`."))
    row = max(sheet.cells.index, default=1) + 1
    longer = replace(sheet, cells=sheet.cells.reindex([*sheet.cells.index, row]), as_wide=None)
    for name, value in given.items():
        longer = longer.with_values(name, [*sheet.typed_values(name), value])
    return replace(longer, changed=sheet.changed | {(row, column.name) for column in table.columns})


def _refuse_given_elsewhere(study: Study, sheet: Sheet, column: Column, rows: list[int]) -> None:
    """A scale that missed some of its rows would give a wrong answer, and look right."""
    alike = next((pair for pair in ALTERNATIVES if column.name in pair), (column.name,))
    declared = {column.name for column in sheet.table.columns}
    others = [sheet.typed_values(name) for name in alike if name in declared]
    by_year = {fold(row.name) for row in study.rows("by_year") if row.column in alike}
    names = sheet.values(sheet.table.columns[0].name)
    technologies = sheet.values("technology") if "technology" in declared else names
    typed = sheet.typed_values(column.name)
    for row in (row for row in rows if typed[row] is None):
        is_by_year = {fold(str(names[row])), fold(str(technologies[row]))} & by_year
        if is_by_year or column.given_otherwise or any(other[row] is not None for other in others):
            name = quoted(names[row])
            why = tr(
                f"The cell of {name} is blank and its value comes from elsewhere, so it would not be scaled.",
                f"La celda de {name} está en blanco y su valor viene de otro lado, así que no se escalaría.",
            )
            fix = tr(
                "Name the rows that have the cell, and scale the others where their value is.",
                "Nombre las filas que tienen la celda, y escale las demás donde esté su valor.",
            )
            raise CellError(why, fix)


def _column(table: Table, name: str) -> Column:
    if column := column_named(table, name):
        return column
    why = tr(
        f"{table.name} has no column {quoted(name)}.",
        f"{table.spanish} no tiene la columna {quoted(name)}.",
    )
    raise CellError(why, suggest(name, [column.name for column in table.columns]))


def _matching_rows(sheet: Sheet, key: Any) -> list[int]:
    """A key is a mapping by column, or the table's leading key values, in a list or joined by /."""
    table = sheet.table
    names = table.key or (table.columns[0].name,)
    if isinstance(key, str):
        is_one_name = any(fold(str(value)) == fold(key) for value in sheet.values(names[0]))
        key = [key] if is_one_name or key.count("/") >= len(names) else key.split("/")
    if isinstance(key, list):
        if len(key) > len(names):
            listed = ", ".join(names)
            raise CellError(
                tr(f"The table's key is {listed}.", f"La clave de la tabla es {listed}.")
            )
        key = dict(zip(names, key, strict=False))
    rows = list(range(len(sheet.cells)))
    for name, wanted in (key or {}).items():
        if wanted == ANY:
            continue
        column = _column(table, name)
        values = sheet.values(column.name)
        targets = {
            _comparable(None if item is None else parse_cell(item, column, Habits()))
            for item in (wanted if isinstance(wanted, list) else [wanted])
        }
        rows = [row for row in rows if _comparable(values[row]) in targets]
        if missed := targets - {_comparable(values[row]) for row in rows}:
            shown = quoted(wanted if len(targets) == 1 else missed.pop())
            why = tr(
                f"It matches no row of {table.name}: none has {column.name} {shown}.",
                f"No coincide con ninguna fila de {table.spanish}: ninguna tiene {column.spanish} {shown}.",
            )
            known = dict.fromkeys(value for value in values if isinstance(value, str))
            raise CellError(why, suggest(str(wanted), known))
    if not rows:
        raise CellError(
            tr(
                f"It matches no row: {table.name} is empty.",
                f"No coincide con ninguna fila: {table.spanish} está vacía.",
            )
        )
    return rows


def _comparable(value: Any) -> Any:
    if hasattr(value, "isoformat"):
        return value.isoformat()[:10]
    return fold(value) if isinstance(value, str) else value
