"""Workbooks as people edit and save them."""

import shutil
import zipfile
from functools import cache

import openpyxl
import pytest
import xlsxwriter
import xlwt

from model import api
from tests.support import INTEGRATED, ISTMO_XLSX, load, refusal, resave


@pytest.fixture(scope="module")
def digest():
    return load(ISTMO_XLSX).digest()


def edited(tmp_path, edit, name="edited"):
    book = openpyxl.load_workbook(ISTMO_XLSX)
    edit(book)
    book.save(tmp_path / f"{name}.xlsx")
    return tmp_path / f"{name}.xlsx"


def rewritten(tmp_path, change):
    """The bundled workbook with the XML of its demand sheet changed."""
    with (
        zipfile.ZipFile(ISTMO_XLSX) as source,
        zipfile.ZipFile(tmp_path / "x.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            with target.open(name, "w", force_zip64=True) as stream:
                for piece in (
                    change(source.read(name))
                    if name.endswith("/sheet6.xml")
                    else [source.read(name)]
                ):
                    stream.write(piece)
    return tmp_path / "x.xlsx"


def untidy(book):
    sheet = book["demand"]
    for row in sheet.iter_rows(min_row=2, max_col=4):
        row[0].value, row[2].value = f" {row[0].value.lower()} ", f"{row[2].value},0"
    sheet.insert_rows(5)
    sheet.insert_rows(1, 3)
    sheet.insert_cols(1, 2)
    sheet["A1"] = "Previsión de la demanda"
    sheet.merge_cells("A1:F1")
    sheet.merge_cells("C5:C7")
    sheet["J4"], sheet["J5"] = "mine", "=1/0"
    sheet.title = " Demanda "
    book.create_sheet("Cálculos")["A1"] = "#REF!"


@pytest.mark.slow
def test_titles_offsets_merges_text_numbers_and_extras(tmp_path, digest):
    assert load(edited(tmp_path, untidy)).digest() == digest


def test_xlsm(tmp_path, digest):
    assert load(shutil.copy(ISTMO_XLSX, tmp_path / "macro.xlsm")).digest() == digest


@pytest.fixture(scope="module")
def resaved(tmp_path_factory):
    """By ending: a sound workbook and one with an error, from one start of LibreOffice."""

    def with_formulas(book):
        book["lines"]["E2"], book["candidate_plants"]["F2"] = "=2*30", '=IF(1=1,"",5)'
        untidy(book)

    folder = tmp_path_factory.mktemp("resaved")
    sound = edited(folder, with_formulas)
    faulty = edited(folder, lambda book: book["lines"].cell(2, 6, "=1/0"), "faulty")

    @cache
    def both(ending):
        saved = resave(sound, ending, folder / "saved", faulty)
        return saved, saved.with_stem(faulty.stem)

    return both


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_edited_and_saved_by_libreoffice(resaved, digest, ending):
    saved, _ = resaved(ending)
    assert load(saved).digest() == digest
    assert api.solve(INTEGRATED, {"study": saved}).status == "optimal"


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_an_error_is_never_a_blank(resaved, ending):
    _, saved = resaved(ending)
    assert "sheet lines, cell F2 (loss): The cell holds the error" in refusal(load, saved)


def test_an_error_in_an_old_workbook_without_libreoffice(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("nodes")
    for at, text in (((0, 0), "node"), ((0, 1), "coincidence"), ((1, 0), "A")):
        sheet.write(*at, text)
    sheet.row(1).set_cell_error(1, "#N/A!")
    book.save(tmp_path / "old.xls")
    assert "cell B2 (coincidence): The cell holds the error #N/A" in refusal(
        load, tmp_path / "old.xls"
    )


def test_a_formula_with_no_saved_value_is_never_a_blank(tmp_path):
    path = edited(tmp_path, lambda book: book["lines"].cell(2, 6, "=0.01*2"))
    assert "cell F2 (loss): The formula has no saved value" in refusal(load, path)


def test_a_placeholder_zero_is_not_a_saved_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "zero.xlsx") as book:
        sheet = book.add_worksheet("lines")
        sheet.write_row(0, 0, ["line", "from_node", "to_node", "loss"])
        sheet.write_row(1, 0, ["AB", "A", "B", "=0.01*2"])
    assert "cell D2 (loss): The formula has no saved value" in refusal(load, tmp_path / "zero.xlsx")


def test_cells_merged_across_columns_are_ambiguous(tmp_path):
    assert "cell F2 (loss): The cell is merged" in refusal(
        load, edited(tmp_path, lambda book: book["lines"].merge_cells("E2:F2"))
    )


@pytest.mark.slow
def test_a_sheet_formatted_to_its_last_row(tmp_path, digest):
    def pad(xml):
        head, tail = xml.split(b"</sheetData>")
        rows = (
            b'<row r="%d"><c r="A%d" s="1"/><c r="B%d" s="1"/></row>' % (n, n, n)
            for n in range(100, 1_048_577)
        )
        return [head, b"".join(rows), b"</sheetData>", tail]

    assert load(rewritten(tmp_path, pad)).digest() == digest


@pytest.mark.slow
def test_a_small_file_that_unpacks_to_a_gigabyte(tmp_path):
    path = rewritten(tmp_path, lambda xml: [xml, *[b" " * 10**7] * 101])
    assert "limit of 1 GB unpacked" in refusal(load, path)


def test_a_stray_value_in_the_farthest_cell(tmp_path):
    stray = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    assert "XFD1048576" in refusal(
        load, rewritten(tmp_path, lambda xml: [xml.replace(b"</sheetData>", stray)])
    )


@pytest.mark.parametrize(
    "content",
    [b"", b"not a workbook", ISTMO_XLSX.read_bytes()[:9000], b"\xd0\xcf\x11\xe0" + bytes(600)],
    ids=len,
)
def test_a_damaged_workbook(tmp_path, content):
    (tmp_path / "bad.xlsx").write_bytes(content)
    assert "damaged" in refusal(load, tmp_path / "bad.xlsx")


@pytest.mark.parametrize(("form", "value"), [("yyyy-mm-dd", -1e20), ("[h]:mm", 1e9)])
def test_a_number_that_is_absurd_as_a_date(tmp_path, capfd, form, value):
    with xlsxwriter.Workbook(tmp_path / "study.xlsx") as book:
        sheet = book.add_worksheet("nodes")
        sheet.write(1, 0, 1e12, book.add_format({"num_format": "0.0"}))
        sheet.write(2, 1, value, book.add_format({"num_format": form}))
    assert "cell B3: A cell with the format of a date" in refusal(load, tmp_path / "study.xlsx")
    assert capfd.readouterr().err == ""
