"""Conversion loses nothing, and the workbook that we write helps whoever edits it."""

import openpyxl
import pandas as pd
import pytest

from preprocess.study.layout import column_named
from preprocess.study.reader import read_sheets
from preprocess.study.sheet_names import table_named
from preprocess.study.tables import TABLES
from tests.support import ISTMO_XLSX, ROOT, TINY, load, run_command, snapshot, write_tables


def assert_same(one, other):
    assert set(one.sheets) == set(other.sheets)
    for name, sheet in one.sheets.items():
        left, right = (read.cells.reset_index(drop=True) for read in (sheet, other.sheets[name]))
        pd.testing.assert_frame_equal(left, right, check_like=True, check_exact=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "workbook", sorted((ROOT / "data").glob("*.xlsx")), ids=lambda path: path.stem
)
def test_each_bundled_workbook_agrees_with_its_csv_form(workbook):
    assert_same(read_sheets(workbook)[0], read_sheets(workbook.with_suffix(""))[0])


@pytest.mark.parametrize("language", ["en", "es"])
def test_a_round_trip_loses_nothing(tmp_path, language):
    source = write_tables(
        tmp_path / "source",
        TINY
        | {
            "nodes": 'My title\nnode,coincidence,note,owner\nA,0.30000000000000004,"two\nlines, ""quoted""",ICE\n=1+1,1e-07,@me,7',
            "relations": "plant,relation,other\nX,excludes,007",
            "inflows": "series,date,flow_m3s\nr,1899-12-30,1\nr,2020-02-29,",
            "lines": "line,from_node,to_node",
            "my sums": "a,b\n\n1.5,=x",
        },
    )
    assert run_command("convert", source, tmp_path / "book.xlsx", "--lang", language).exit_code == 0
    assert run_command("convert", tmp_path / "book.xlsx", tmp_path / "back").exit_code == 0
    before, after = (read_sheets(path, keep_own=True)[0] for path in (source, tmp_path / "back"))
    assert_same(before, after)
    assert (after.sheets["nodes"].own_columns, after.sheets["nodes"].remarks) == (
        (("owner", ["ICE", "7"]),),
        (["My title"],),
    )
    assert [(grid.name, grid.rows) for grid in after.own_sheets] == [
        ("my sums", [(1, ["a", "b"]), (3, ["1.5", "=x"])])
    ]
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert not [
        cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"
    ]
    assert "\n'=1+1," in (tmp_path / "back" / "nodes.csv").read_text(encoding="utf-8")


def test_convert_replaces_nothing_unless_forced(tmp_path):
    target = write_tables(
        tmp_path / "target", {"nodes": "node\nmine", "blocks": "block,duration\nall,1"}
    )
    before = snapshot(target)
    assert (run_command("convert", ISTMO_XLSX, target).exit_code, snapshot(target)) == (2, before)
    assert run_command("convert", ISTMO_XLSX, target, "--force").exit_code == 0
    assert load(target).digest() == load(ISTMO_XLSX).digest()


@pytest.mark.parametrize(
    ("language", "file", "sheet", "word"),
    [
        ("en", "study", "lines", "Share of a flow"),
        ("es", "estudio", "líneas", "Fracción del flujo"),
    ],
)
def test_the_blank_template(tmp_path, language, file, sheet, word):
    assert run_command("init", tmp_path, "--blank", "--lang", language).exit_code == 0
    path = tmp_path / "data" / f"{file}.xlsx"
    book = openpyxl.load_workbook(path)
    assert book.sheetnames[0].startswith("instruc")
    assert (len(book.sheetnames), book[sheet].freeze_panes) == (len(TABLES) + 1, "B2")
    assert word in book[sheet]["I1"].comment.text
    rules = {
        str(rule.sqref).split(":")[0]: rule for rule in book[sheet].data_validations.dataValidation
    }
    assert (rules["B2"].type, rules["I2"].type, rules["I2"].formula2) == ("list", "decimal", "1")
    assert len(book[sheet].conditional_formatting) == 1
    assert set(read_sheets(path)[0].sheets) == set(TABLES)
    outcome = run_command("check", tmp_path / "scenarios" / "base.yaml", "--lang", "en")
    assert (outcome.exit_code, outcome.stderr.count("is missing or empty")) == (2, 6)


@pytest.mark.slow
def test_the_spanish_examples_are_the_same_studies(tmp_path):
    assert run_command("init", tmp_path, "--lang", "es").exit_code == 0
    assert (
        "centrales_hidro"
        in openpyxl.load_workbook(tmp_path / "data" / "istmo-1976.xlsx", read_only=True).sheetnames
    )
    assert load(tmp_path / "scenarios" / "integrated.yaml").digest() == load(ISTMO_XLSX).digest()
    before = snapshot(tmp_path)
    assert (run_command("init", tmp_path).exit_code, snapshot(tmp_path)) == (2, before)


def test_every_spelling_in_the_schema_means_one_thing():
    for table in TABLES.values():
        assert all(
            table_named(name) is table for name in (table.name, table.spanish, *table.aliases)
        )
        for column in table.columns:
            assert all(
                column_named(table, name) is column
                for name in (column.name, column.spanish, *column.aliases)
            )
