"""Names: each is defined once, and each use of one finds its definition."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import fold, quoted, suggest
from preprocess.study.schema import Column
from preprocess.study.study import Sheet, Study
from preprocess.study.tables import TABLES
from preprocess.study.tables.common import SYNONYMS

ASSET_TABLES = ("existing_plants", "candidate_plants", "hydro_plants", "lines", "markets")
_MOST_FAULTS = 50  # of one kind in one table


def resolve_names(study: Study) -> tuple[Study, list[Notice]]:
    """Gives every name the spelling of its definition. Rows with faults are marked broken."""
    faults: list[Notice] = []
    for refers in (False, True):
        for name in study.sheets:
            for column in TABLES[name].columns:
                if column.kind == "name" and bool(column.refers_to) == refers:
                    study = study.with_sheet(_resolve(study, study.sheets[name], column, faults))
    for sheet in study.sheets.values():
        study = study.with_sheet(_unique_keys(sheet, faults))
    return study, faults + list(_unique_assets(study))


def _resolve(study: Study, sheet: Sheet, column: Column, faults: list[Notice]) -> Sheet:
    values = sheet.values(column.name)
    used = [value for value in dict.fromkeys(values) if value is not None]
    sources = [(study.sheet(t), c) for t, c in (source.split(".") for source in column.refers_to)]
    defined = [n for source, c in sources for n in dict.fromkeys(source.values(c)) if n is not None]
    # Within a table, spellings that fold alike are one name. A plant "Solar" and a technology
    # "solar" are two, and only their exact spellings tell them apart.
    tables_names = [dict.fromkeys(source.values(c)) for source, c in sources] or [
        dict.fromkeys(used)
    ]
    spellings: dict[str, list[str]] = defaultdict(list)
    for names in tables_names:
        for folded, name in {fold(n): n for n in reversed(names) if n is not None}.items():
            spellings[folded] += [] if name in spellings[folded] else [name]
    for synonyms in SYNONYMS if "technologies.technology" in column.refers_to else ():
        known = next((spellings[word] for word in synonyms if spellings.get(word)), [])
        spellings |= {word: known for word in synonyms if not spellings.get(word)}
    respelt = {name: found[0] for name in used if len(found := spellings[fold(name)]) == 1}
    unknown = {name for name in used if name not in respelt and name not in spellings[fold(name)]}
    typed = sheet
    if any(old != new for old, new in respelt.items()):
        sheet = sheet.with_values(column.name, [respelt.get(value, value) for value in values])
    if column.name == "technology" and sheet.table.name == "lines":
        unknown.discard(str(column.default))  # needed only by a line that can grow
    if not unknown or any(_unchecked(source) for source, _ in sources):
        return sheet
    searched = [s.title for s, _ in sources if len(s.cells) or not s.table.is_added]
    tables = tr(" or ", " o ").join(searched)
    rows = [(n, v) for n, v in zip(sheet.cells.index, values, strict=True) if v in unknown]
    places = dict.fromkeys((typed.where(n, column.name, value), value) for n, value in rows)
    for where, value in list(places)[:_MOST_FAULTS]:
        why = tr(f"{quoted(value)} is not in {tables}.", f"{quoted(value)} no está en {tables}.")
        add = tr("Add it there.", "Agréguelo allí.")
        fix = add if value == column.default else suggest(value, defined) or add
        faults.append(Notice(where, why, fix))
    return replace(sheet, broken=sheet.broken | {number for number, _ in rows})


def _unchecked(source: Sheet) -> bool:
    """The defining table has a fault of its own, or is one that a lone plant does without."""
    return source.incomplete or (source.table.required and source.cells.empty)


def _unique_keys(sheet: Sheet, faults: list[Notice]) -> Sheet:
    key = sheet.table.key
    first: dict[tuple[object, ...], int] = {}
    repeats = []
    for row in sheet.records if key else ():
        earlier = first.setdefault(tuple(getattr(row, name) for name in key), row.at)
        if earlier != row.at:
            repeats.append((row.at, sheet.place.typed_row(earlier)))
    typed = (name for name in key if name in sheet.cells)
    names = ", ".join(map(sheet.header, typed))
    for number, earlier in repeats[:_MOST_FAULTS]:
        why = tr(
            f"This is a duplicate of row {earlier}: they have the same {names}.",
            f"Es un duplicado de la fila {earlier}: coinciden en {names}.",
        )
        fix = tr("Delete or change one of them.", "Borre o cambie una de las dos.")
        column = next((name for name in key if name in sheet.positions), None)
        column = "year" if sheet.table.name == "by_year" else column
        faults.append(Notice(sheet.where(number, column), why, fix))
    return replace(sheet, broken=sheet.broken | {n for n, _ in repeats}) if repeats else sheet


def _unique_assets(study: Study) -> Iterator[Notice]:
    first: dict[str, str] = {}
    for table in ASSET_TABLES:
        column = TABLES[table].columns[0].name
        for name, row in study.named(table).items():
            where = study.sheet(table).where(row.at, column)
            if (earlier := first.setdefault(fold(name), where)) != where:
                why = tr(
                    f"The name {quoted(name)} is also used in {earlier}.",
                    f"El nombre {quoted(name)} también se usa en {earlier}.",
                )
                yield Notice(where, why, tr("Rename one of them.", "Cambie uno de los dos."))
