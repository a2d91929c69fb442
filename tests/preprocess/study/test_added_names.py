"""Sheets and columns of the planner's own that have, or resemble, a name added later."""

import pytest
from openpyxl import Workbook

from model import api
from preprocess.common.errors import Caution
from preprocess.study import schema
from preprocess.study.added_names import evidence_for
from preprocess.study.cells import NUMERIC_KINDS
from preprocess.study.files.text import read_text
from preprocess.study.reader import read_sheets
from preprocess.study.sheet_names import header_test
from preprocess.study.tables import TABLES
from preprocess.study.tables.common import PLANT_OR_TECHNOLOGY
from tests.support import TINY, load, refusal, run_command, tiny, write_tables

SUN = "plant,node,technology,capacity_mw,variable_cost_mwh\nSun,A,other,10,1"
ADDED_NUMBERS = [
    (table, column)
    for table in TABLES.values()
    for column in table.columns
    if column.is_added and column.kind in NUMERIC_KINDS
]


def technologies(header, *cells):
    rows = TINY["technologies"].splitlines()
    return "\n".join(f"{row},{cell}" for row, cell in zip(rows, (header, *cells), strict=True))


def hours(header, row, count=8760):
    return "\n".join([header, *(row.format(n + 1) for n in range(count))])


def existing(header, *cells):
    rows = (f"Old{n},A,gas,10,20,{cell}" for n, cell in enumerate(cells))
    return "\n".join([f"plant,node,technology,capacity_mw,variable_cost_mwh,{header}", *rows])


def blocks(*days):
    rows = (f"b{n},{1 / len(days)},{day}" for n, day in enumerate(days))
    return "\n".join(["block,duration,day", *rows])


def name_of(value):
    return next(iter(value)) if isinstance(value, dict) else ""


@pytest.mark.parametrize(
    ("tables", "words", "is_doubtful"),
    [
        ({"technologies": technologies("kind", "fossil", "renewable", "", "fossil")}, "cell D2: “kind” is taken as your own", False),
        ({"technologies": technologies("kind", "fossil", "hydro", "wire", "renewable")}, "cell D2: “kind” is taken as your own", True),
        ({"technologies": technologies("Tipo", 1, 2, 3, 4)}, "“Tipo” is taken as your own", False),
        ({"technologies": technologies("kinds", "a", "b", "c", "d")}, "If you meant “kind”", False),
        ({"technologies": technologies("kind,tipo", "dispatchable,fossil", ",renewable", ",", ",")}, "“tipo” is taken as your own", False),
        ({"technologies": technologies("kind,clase", "dispatchable,", ",", ",", ",")}, "Columns not used: “clase”", False),
        ({"technologies": technologies("kind", "storage", "", "", "")}, "this row is taken as dispatchable", False),
        ({"technologies": technologies("color", "red", "blue", "", "")}, "“color” is taken as your own", False),
        ({"nodes": "node,latitude\nA,9°56'N"}, "“latitude” is taken as your own", True),
        ({"nodes": "node,altitude\nA,1200"}, "If you meant “latitude”", False),
        ({"fuels": "fuel,price,gcal_per_unit,price_per_kg\noil,80,1.5,0.6"}, "If you meant “price_per_gj”", True),
        ({"availability": "name,max_factor,node\nGas,1,Substation 4"}, "“node” is taken as your own", True),
        ({"blocks": blocks("weekday", "", "", "")}, "“day” is taken as your own", True),
        ({"blocks": "block,duration,days\nall,1,365"}, "If you meant “day”", False),
        ({"hourly_availability": "unit,monday,tuesday\nGas,yes,no"}, "Required columns are missing", False),
        ({"hourly_availability": hours("hour,crew", "{},3", 24)}, "is taken as your own", True),
        ({"hourly_availability_2": "a,b\n7,8"}, "If you meant “hourly_availability”", False),
        ({"targets": "region,target,sold\nNorth,500,420\nSouth,300,310"}, "“targets” is taken as your own", False),
        ({"targets": "target,quantity\nMeters,500\nRoofs,80"}, "“targets” is taken as your own", True),
        ({"deficit": "node,year,gwh\nA,2020,4"}, "“deficit” is taken as your own", True),
        ({"by_year": "name,year,value\nGDP,2020,3"}, "“by_year” is taken as your own", True),
        ({"markets": "segment,customers\nHomes,9000"}, "“markets” is taken as your own", False),
        ({"markets_old": "market,node,firm_mw\nNorth,A,5"}, "If you meant “markets”", True),
        ({"labels": "name,printed on\nS-1,Gates\nS-2,Boxes"}, "“labels” is taken as your own", True),
    ],
    ids=name_of,
)  # fmt: skip
def test_it_stays_the_planners_own_with_a_warning(tmp_path, tables, words, is_doubtful):
    summary = api.solve(tiny(tmp_path, **tables)).summary
    assert summary["investment_million"] == pytest.approx(50)
    assert any(words in warning for warning in summary["warnings"]), summary["warnings"]
    assert bool(summary["cautions"]) == is_doubtful


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"technologies": technologies("kind", "fossil", "hydro", "line", "")}, "cell D2 (kind)"),
        ({"technologies": technologies("kind", "dispatchable", "", "", "sun")}, "cell D5 (kind)"),
        ({"technologies": technologies("kind", "", "", "", "varaible")}, "cell D5 (kind)"),
        ({"technologies": technologies("knid", "dispatchable", "", "", "variable")}, "cell D1: There is no column “knid”"),
        ({"technologies": technologies("kind,clase", "dispatchable,variable", ",", ",", ",")}, "cell E1: The column “clase” is here twice"),
        ({"technologies": technologies("colour", "#12345", "", "", "")}, "cell D2 (colour)"),
        *(({"existing_plants": existing("retire_from", slip)}, "cell F2 (retire_from)") for slip in ("2O30", 203, 20300, "2030?", "from 2030", "2030-01-01", "#REF!")),
        ({"existing_plants": existing("retire_from", 2030, "never")}, "cell F3 (retire_from)"),
        ({"existing_plants": existing("retire_form", 2030)}, "Did you mean “retire_from”?"),
        ({"existing_plants": existing("efficiency", 35, 42, 38)}, "If you meant 35%"),
        ({"nodes": "node\nA\nB", "lines": "line,from_node,to_node,existing_mw,reverse_mw\nAB,A,B,9,-9"}, "cell E2 (reverse_mw)"),
        ({"availability": "name,max_factor,node\nGas,1,A\ngas,1,Z"}, "cell C3 (node)"),
        ({"nodes": "node\nA\nNorth", "availability": "name,max_factor,node\nGas,1,Nort"}, "Did you mean “North”?"),
        ({"availability": "name,max_factor,nodes\nGas,1,A"}, "Did you mean “node”?"),
        ({"blocks": blocks("work", "", "work", "work")}, "cell C3 (day): This block has no day"),
        ({"blocks": blocks("work", "wrok", "work", "work")}, "cell C3 (day): No other block"),
        ({"blocks": blocks("work", "#N/A")}, "cell C3 (day)"),
        ({"deficit": "node,profundidad,Costo (USD/MWh)\nA,0.05,50"}, "cell C1: There is no column"),
        ({"deficit": "depth,cost\n1,50"}, "Did you mean “cost_mwh”?"),
        ({"deficit": "node,share,price\nA,1,50"}, "Required columns are missing: depth, cost_mwh"),
        ({"deficit": "Nodo;Tramo (%);Costo\nA;5;500"}, "There is no column “Costo”"),
        ({"deficit": "zona,porcentaje,precio\nA,5%,500"}, "Required columns are missing"),
        ({"deficit": "A,0.05,500\nA,0.95,2000"}, "Required columns are missing"),
        ({"deficit": "depth,cost_mwh\nall,50"}, "cell A2 (depth)"),
        ({"deficit": "node,depth,cost_mwh\nZ,5,50"}, "cell B2 (depth)"),
        ({"markets": "market,node,firm_mw\nNorth,Z,5"}, "cell B2 (node)"),
        ({"targets": "target,quantity,at_most\nPace,works,5"}, "cell B2 (quantity)"),
        ({"deficit": "node,cost_mwh\nA,50"}, "Required columns are missing: depth"),
        ({"deficit": "depth,cost_mwh\n5,much"}, "cell B2 (cost_mwh)"),
        ({"deficit": 'depth,cost_mwh,note\n1,50,"open\n0,60,'}, "A quotation mark is never closed"),
        ({"deficit": "depth,cost_mwh\n1,50", "déficit": "depth,cost_mwh\n1,60"}, "The same table is in"),
        ({"defict": "depth,cost_mwh\n1,50"}, "There is no table “defict”"),
        ({"markets": "name,node,import_mw,import_price\nNorth,A,5,50"}, "Required columns are missing: market"),
        ({"markets": "market,node,purchases\nNorth,A,5"}, "It has none of these columns"),
        ({"targets": "target,quantity,least\nPace,added_mw,5"}, "at_least"),
        ({"targets": "target,what,at_most\nPace,added_mw,5"}, "Required columns are missing: quantity"),
        ({"by_year": "name,2030,2035\nGas,500,400"}, "Required columns are missing: column"),
        ({"by_year": "plant,column,2030,2035\nGas,investment_per_kw,500,400"}, "Required columns are missing: name"),
        ({"hourly_availability": hours("hour,Gas", "{},0.5", 24)}, "it has 24"),
        ({"hourly_availability": hours("hour,Gas", "{},", 24)}, "cell B1: Here each column is a series"),
        ({"hourly_load": hours("hour,A", "{},n/a", 24)}, "cell B1: Here each column is a series"),
        ({"hourly_availability": "time,Gas\n00:00,0.5\n01:00,0.4"}, "it must have a year of hours"),
    ],
    ids=name_of,
)  # fmt: skip
def test_it_is_ours_and_its_slip_is_an_error(tmp_path, tables, words):
    assert words in refusal(api.check, tiny(tmp_path, **tables))


@pytest.mark.parametrize(
    ("table", "column"), ADDED_NUMBERS, ids=[f"{t.name}.{c.name}" for t, c in ADDED_NUMBERS]
)
def test_every_added_number_is_told_from_words(tmp_path, table, column):
    good = (
        (column.maximum or 2000)
        if column.kind in ("year", "integer")
        else 1
        if column.minimum == 1
        else 0.5
    )
    required = [other.name for other in table.columns if other.required]

    def about_it(*cells):
        rows = [[*required, column.name], *([*("1" for _ in required), str(c)] for c in cells)]
        write_tables(tmp_path, {table.name: "\n".join(map(",".join, rows))})
        study, faults = read_sheets(tmp_path)
        places = [fault.where.row for fault in faults if f"({column.name})" in fault.where]
        return column.name in study.sheets[table.name].cells, places

    assert about_it(good, "pending") == (True, [3])
    assert about_it(f"{good}x") == (True, [2])
    assert about_it("high", "low") == (False, [])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        *(("\n501,0.5,0.5", f"\n501,{slip},0.5", "cell B502 (Sun)") for slip in (-0.001, 1.01, "", "NaN", "#N/A")),
        ("\n1,0.5,0.5", "\n0,0.5,0.5", "cell A2 (hour)"),
        ("\n501,0.5,0.5", "", "The first that it lacks is hour 501"),
        ("Sun,Gas", "Sun,Gsa", "cell C1: “Gsa” is not in"),
        ("Sun,Gas", "PV,Wind", "cell C1: “Wind” is not in"),
        ("Sun,Gas", "Sun,sun", "is here twice"),
        ("Gas\n1,0.5,0.5", "Gas,remarks\n1,0.5,0.5,cloudy", "cell D1: Here each column is a series"),
        ("hour,", "huor,", "Required columns are missing: name, hour"),
    ],
)  # fmt: skip
def test_a_slip_in_a_wide_series_is_an_error(tmp_path, old, new, words):
    table = hours("hour,Sun,Gas", "{},0.5,0.5").replace(old, new)
    message = refusal(api.check, tiny(tmp_path, existing_plants=SUN, hourly_availability=table))
    assert words in message
    assert len(message.splitlines()) <= 2


@pytest.mark.parametrize(
    ("text", "is_ours"),
    [
        ("name,credit\ngas,90", True),
        ("name,credit\ngass,0.9", True),
        ("technology,credit\ngas,0.9", True),
        ("name,capacity_credit\ngas,0.9", True),
        ("name,credit\nBank,120", False),
        ("name,credit\nBank,80\nBond,50", False),
        ("name,credit\nAna,Maps", False),
        ("lender,amount_million,rate\nBank,120,0.04", False),
    ],
)
def test_a_table_added_later_needs_only_its_declaration(tmp_path, text, is_ours):
    credit = schema.column(
        "credit", "crédito", "share", "", "", required=True, minimum=0, maximum=1
    )
    table = schema.table("credits", "créditos", "", "", PLANT_OR_TECHNOLOGY, credit, is_added=True)
    grid = read_text(write_tables(tmp_path, {"credits": text}) / "credits.csv", header_test(table))
    assert (
        evidence_for(grid, table, lambda column: ["gas"] * bool(column.refers_to)).is_ours
        == is_ours
    )


def workbook(path, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(path)


def test_a_file_that_is_no_csv_is_refused_only_if_it_may_be_ours(tmp_path):
    scenario, folder = tiny(tmp_path), tmp_path / "study"
    workbook(folder / "targets.xlsx", Sales="region,sold\nNorth,420")
    (folder / "markets.txt").write_text('Minutes\nHe said,"sell\nand left\n', encoding="utf-8")
    (folder / "by_year.pdf").write_bytes(b"%PDF")
    warnings = load(scenario).warnings
    assert sum("is taken as your own" in warning.why for warning in warnings) == 2
    assert not any(isinstance(warning, Caution) for warning in warnings)
    workbook(folder / "deficit.xlsx", Sheet1="depth,cost_mwh\n1,50")
    assert refusal(load, scenario).startswith("deficit.xlsx: In a folder, tables are CSV files.")
    (folder / "deficit.csv").write_bytes(b"\x01\x00\xff\xfe\x02" * 9)
    assert refusal(load, scenario).startswith("deficit.csv: This is not a text file")


def test_a_misspelt_sheet_of_a_workbook_is_read_to_tell_whose_it_is(tmp_path):
    workbook(tmp_path / "ours.xlsx", **TINY, defcit="depth,cost_mwh\n1,50")
    workbook(tmp_path / "theirs.xlsx", **TINY, deficits="year,gwh\n2020,4")
    assert "Did you mean “d" in str(read_sheets(tmp_path / "ours.xlsx")[1][0])
    assert read_sheets(tmp_path / "theirs.xlsx")[1] == []


def test_convert_keeps_them(tmp_path):
    theirs = {
        "technologies": technologies("kind", "fossil", "wet", "wire", "x"),
        "hourly_availability": "unit,monday\nGas,yes",
    }
    tiny(tmp_path, **theirs)
    assert run_command("convert", tmp_path / "study").exit_code == 0
    assert run_command("convert", tmp_path / "study.xlsx", tmp_path / "back").exit_code == 0
    for name, text in theirs.items():
        assert (tmp_path / "back" / f"{name}.csv").read_text(encoding="utf-8-sig").strip() == text


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (hours("name,hour,max_factor", "Sun,{},0.5", 24), "“Sun” needs a value for every hour"),
        (hours("name,hour,max_factor", "Sun,{},1.5"), "cell C2 (max_factor)"),
        (hours("name,hour,max_factor", "Son,{},0.5"), "Did you mean “Sun”?"),
    ],
    ids=["short", "range", "name"],
)
def test_a_sheet_with_our_headers_is_ours_and_its_faults_are_errors(tmp_path, table, words):
    assert words in refusal(
        api.check, tiny(tmp_path, existing_plants=SUN, hourly_availability=table)
    )


@pytest.mark.slow
def test_a_column_for_each_series_reads_as_rows_do(tmp_path):
    wide = {
        "hourly_availability": hours("Hora,sun,gas", "{},0.25,0.5"),
        "hourly_load": hours("hour,a", "{},7"),
    }
    long = {
        "hourly_availability": hours("name,hour,max_factor", "Sun,{},0.25")
        + hours("", "gas,{},0.5"),
        "hourly_load": hours("node,hour,load_mw", "A,{},7"),
    }
    studies = [
        load(tiny(tmp_path / name, existing_plants=SUN, **given))
        for name, given in (("w", wide), ("l", long))
    ]
    assert studies[0].fingerprint == studies[1].fingerprint
    assert [w.why for w in studies[0].warnings] == [w.why for w in studies[1].warnings]


def test_a_bad_cell_under_a_nodes_column_is_named(tmp_path):
    table = hours("hour,A", "{},7").replace("\n5,7", "\n5,-7")
    assert "hourly_load.csv, cell B6 (A)" in refusal(api.check, tiny(tmp_path, hourly_load=table))
