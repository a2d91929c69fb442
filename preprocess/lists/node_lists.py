"""Reading the units, hourly loads, lines and storage of several nodes, each from a file of its own."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from preprocess.common.errors import Notice, refuse
from preprocess.common.language import Text, tr
from preprocess.common.names import find, fold, quoted, suggest
from preprocess.common.units import Array
from preprocess.lists import unit_list
from preprocess.lists.hourly_files import HourlySet, check_scale, read_loads
from preprocess.study.hourly.options import HourlyOptions, Log
from preprocess.study.hourly.series import Series
from preprocess.study.reader import read_table
from preprocess.study.schema import NOTE, column, table
from preprocess.study.study import Record, Sheet
from preprocess.study.tables.yearly import REPAIR_HOURS
from preprocess.system.units import Outages, usual_repair_note

# fmt: off
_NODE = column("node", "nodo", "name", "A node of the load file.", "Un nodo del archivo de carga.",
               required=True, aliases=("area", "área"))
_REPAIR = replace(REPAIR_HOURS, is_added=False)
_CAPACITY, _COUNT, _OUTAGE_RATE = unit_list.UNITS.columns[:3]
UNITS = replace(unit_list.UNITS, columns=(
    replace(_NODE, required=False), *unit_list.UNITS.columns[:-1], _REPAIR, NOTE))
LINES = table(
    "lines", "líneas", "Lines between nodes.", "Líneas entre nodos.",
    replace(_NODE, name="from_node", spanish="nodo_origen", aliases=("from", "desde")),
    replace(_NODE, name="to_node", spanish="nodo_destino", aliases=("to", "hasta")),
    _CAPACITY,
    column("reverse_mw", "inverso_mw", "number", "From to_node. Blank: capacity_mw.",
           "Desde nodo_destino. En blanco: capacidad_mw.", unit="MW", minimum=0),
    _COUNT, _OUTAGE_RATE, _REPAIR,
)
STORAGE = table(
    "storage", "almacenamiento", "Batteries and pumped storage.", "Baterías y bombeo.",
    _NODE, _CAPACITY, _COUNT,
    column("storage_hours", "horas_almacenamiento", "number", "Hours at full power that it holds.",
           "Horas a plena potencia que almacena.", unit="h", required=True, above=0),
    column("round_trip", "eficiencia_ciclo", "share", "Energy given back over energy taken.",
           "Energía devuelta entre energía tomada.", required=True, above=0, maximum=1),
    column("initial_fill", "llenado_inicial", "share", "How full it is in the first hour.",
           "Cuán lleno está en la primera hora.", default=0, minimum=0, maximum=1),
    replace(_OUTAGE_RATE, required=False, default=0), _REPAIR,
)
# fmt: on
_ONE_NODE = Text("system", "sistema")


@dataclass(frozen=True)
class ListedUnit:
    node: str
    capacity_mw: float
    count: int
    outages: Outages


@dataclass(frozen=True)
class ListedStore(ListedUnit):
    storage_hours: float
    round_trip: float
    initial_fill: float


@dataclass(frozen=True)
class ListedLine:
    nodes: tuple[str, str]  # in order of name
    ratings_mw: tuple[float, float]  # from each of them
    outages: Outages


@dataclass(frozen=True, eq=False)
class NodeLists:
    nodes: tuple[str, ...]  # in order of name
    load_mw: Array  # by hour and node
    hours: HourlySet
    units: list[ListedUnit]
    lines: list[ListedLine]
    stores: list[ListedStore]
    warnings: list[Notice]
    notes: list[str]


def read_node_lists(
    units_path: Path,
    load_path: Path,
    lines_path: Path | None,
    storage_path: Path | None,
    options: HourlyOptions | None = None,
) -> NodeLists:
    sheets, log = {}, Log()
    for path, declared in ((units_path, UNITS), (lines_path, LINES), (storage_path, STORAGE)):
        if path:
            sheets[declared.name], found = read_table(path, declared)
            log.warnings += found
    known = {
        name: None
        for sheet in sheets.values()
        for column in sheet.table.columns
        for name in (sheet.values(column.name) if column.name.endswith("node") else ())
        if name
    }
    hours = read_loads(load_path, known, options or HourlyOptions(), log)
    loads = hours.loads
    if "" in loads:  # a plain load_mw is that of the one node that the units name
        named = sorted({row.node for row in sheets["units"].records if row.node}, key=fold)
        loads = {named[0] if named else str(_ONE_NODE): loads[""]} | {
            n: s for n, s in loads.items() if n
        }
    nodes = tuple(sorted(loads, key=fold))
    load_mw = hours.frame(loads)[list(nodes)].to_numpy()
    installed = sum(row.capacity_mw * row.count for row in sheets["units"].records)
    check_scale(load_mw.sum(axis=1).max(), installed, load_path.name, log)
    refuse([*unit_list.derating_faults(sheets["units"]), *_node_faults(sheets, nodes, load_path)])
    rows = {name: sheets[name].records if name in sheets else [] for name in ("lines", "storage")}

    def of_unit(row: Record) -> tuple[str, float, int, Outages]:
        return find(row.node or nodes[0], nodes) or "", row.capacity_mw, row.count, _outages(row)

    lists = NodeLists(
        nodes,
        np.ascontiguousarray(load_mw),
        hours,
        [ListedUnit(*of_unit(row)) for row in sheets["units"].records],
        [_line(row, nodes) for row in rows["lines"] for _ in range(row.count)],
        [
            ListedStore(*of_unit(row), row.storage_hours, row.round_trip, row.initial_fill)
            for row in rows["storage"]
        ],
        log.warnings,
        log.sentences() + _notes(sheets),
    )
    refuse(_unfed_nodes(lists, loads))
    return lists


def _outages(row: Record) -> Outages:
    derated = getattr(row, "derated_rate", 0.0)
    share = row.derating_mw / row.capacity_mw if derated else 0.0
    return Outages(float(row.forced_outage_rate), row.repair_hours, float(derated), share)


def _line(row: Record, nodes: tuple[str, ...]) -> ListedLine:
    back_mw = row.capacity_mw if row.reverse_mw is None else row.reverse_mw
    ends = ((row.from_node, row.capacity_mw), (row.to_node, back_mw))
    (one, forward), (other, backward) = sorted(ends, key=lambda pair: fold(pair[0]))
    names = (find(one, nodes) or "", find(other, nodes) or "")
    return ListedLine(names, (forward, backward), _outages(row))


def _node_faults(sheets: dict[str, Sheet], nodes: tuple[str, ...], load: Path) -> Iterator[Notice]:
    told: set[object] = set()
    for sheet in sheets.values():
        columns = [column.name for column in sheet.table.columns if column.name.endswith("node")]
        for row in sheet.records:
            names = [getattr(row, name) for name in columns]
            if names == [None] and len(nodes) > 1 and None not in told:
                told.add(None)
                why = tr("The unit has no node.", "La unidad no tiene nodo.")
                yield Notice(sheet.where(row.at, "node"), why, suggest("", nodes))
            for name, header in zip(names, columns, strict=True):
                if name and not find(name, nodes) and (sheet.table.name, name) not in told:
                    told.add((sheet.table.name, name))
                    why = tr(
                        f"{quoted(name)} has no column load_{name} in {load.name}.",
                        f"{quoted(name)} no tiene una columna carga_{name} en {load.name}.",
                    )
                    zeros = tr(
                        "A node with no load needs a column of zeros.",
                        "Un nodo sin carga necesita una columna de ceros.",
                    )
                    yield Notice(
                        sheet.where(row.at, header), why, f"{suggest(name, nodes)} {zeros}"
                    )
            if len(names) == 2 and fold(names[0]) == fold(names[1]):
                why = tr("The line ends where it starts.", "La línea termina donde empieza.")
                yield Notice(sheet.where(row.at, columns[1]), why)


def _unfed_nodes(lists: NodeLists, loads: dict[str, Series]) -> Iterator[Notice]:
    """Such as a column of totals, which would be short in every hour."""
    fed = {supply.node for supply in (*lists.units, *lists.stores)}
    fed |= {node for line in lists.lines for node in line.nodes}
    for node in lists.nodes:
        if node not in fed and np.nanmax(loads[node].values):
            why = tr(
                f"{quoted(node)} has a load, but no unit and no line.",
                f"{quoted(node)} tiene carga, pero ninguna unidad ni línea.",
            )
            fix = tr(
                "Give it some. If it is a total, delete it, or name the others with --column or --area.",
                "Dele alguna. Si es un total, bórrelo, o nombre los demás con --column o --area.",
            )
            yield Notice(loads[node].place, why, fix)


def _notes(sheets: dict[str, Sheet]) -> list[str]:
    blank = [
        sheet.where()
        for sheet in sheets.values()
        if any(
            outages.chance and not outages.repair_hours for outages in map(_outages, sheet.records)
        )
    ]
    notes = usual_repair_note(blank)
    if (storage := sheets.get("storage")) and "initial_fill" not in storage.cells:
        notes.append(
            tr(
                "Storage starts empty. A column initial_fill sets how full it is.",
                "El almacenamiento empieza vacío. Una columna llenado_inicial fija cuán lleno está.",
            )
        )
    return notes
