"""Ordinary mistakes in a small made-up study. e.xlsx is the sound one, which costs 5,055.5."""

import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from model import api
from tests.support import refusal, run_command, tiny, write_tables

INPUT = Path(__file__).parent / "input"
CANDIDATES = "plant,node,technology,investment_per_kw,variable_cost_mwh"


def total(name):
    return api.solve(INPUT / name).summary["total_cost_million"]


def test_the_sound_study_has_no_warning():
    assert (api.check(INPUT / "e.xlsx"), api.check(INPUT / "credit-0.1.xlsx")) == ([], [])
    assert total("e.xlsx") == pytest.approx(5055.5, abs=0.05)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("demand-x10-one-year.xlsx", "demanda, cell C3 (punta_mw): It is 9,500 in 2030, against 800"),
        ("line-inv-per-mw.xlsx", "líneas, cell E2 (inversión_por_kw): It is 250000"),
        ("hydro-cost-billions.xlsx", "tamaños_hidro, cell C2 (costo_millones): This is 2 $ a kW"),
        ("cap-kw.xlsx", "cell D2 (capacidad_mw): It is 500,000 MW, and the whole system's peak is 1,800"),
        ("hydro-storage-mwh.xlsx", "cell D2 (embalse_gwh): It would take 300 MW 76 years"),
        ("dry-above-mean.xlsx", "cell D3 (energía_gwh): “El Cañón” has more energy in “crítica”"),
        ("price-year-1925.xlsx", "cell F2 (año_precio): Escalated from 1925, the price of 75.5 is 569.1"),
        ("retired-before.xlsx", "cell H2 (último_año): “Motores Peñón” is never in service"),
        ("btu-6300.xlsx", "head the column heat_rate_btu_kwh"),
        ("credit-blank.xlsx", "cell D6 (crédito_potencia): It is blank, so every MW of “solar” counts as firm"),
        ("no-blocks.xlsx", "at night too: the study has no blocks"),
        ("bad.xlsx", "“CC Norte” can run at full power, day and night, for only 3.5 a MWh"),
        ("hydro-in-existing.xlsx", "A hydro plant goes in centrales_hidro"),
        ("change.yaml", "line 3 (changes.0): It multiplies by 0.2. For 20% more, write 1.2"),
    ],
)  # fmt: skip
def test_a_likely_mistake_gets_a_warning_with_its_place(name, words):
    assert words in api.check(INPUT / name)[0]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("demand.yaml", "line 2 (demand_scale): Es un multiplicador, y no lleva signo: «+10%». Para 10% más, escriba 1.1."),
        ("key.yaml", "línea 4 (key): La clave no tiene valor"),
        ("set.yaml", "línea 6 (set): La clave no tiene valor"),
        ("fixed-om-15.xlsx", "Es una fracción de la inversión, como 0.02, y no $/kW-año"),
        ("mwh-in-gwh.xlsx", "celda D2 (energía_gwh): El factor de carga es 642"),
        ("nospace.yaml", "línea 2: No es YAML válido. Escriba `clave: valor`, con un espacio"),
        ("winq.yaml", "nuevo.xlsx: No existe ese archivo"),
    ],
)  # fmt: skip
def test_a_sure_mistake_is_refused_with_the_right_advice(name, words):
    outcome = run_command("check", INPUT / name, "--lang", "es")
    assert (outcome.exit_code, words.replace("line ", "línea ") in outcome.stderr) == (2, True)


@pytest.mark.parametrize(
    "keys",
    [
        "fuel_price_scale: -20 %",
        "changes: [{table: demand, column: peak_mw, scale: +5%}]",
        "sweep: {demand_scale: [+10%, +20%]}",
        "sweep: {demand.A.peak_mw.scale: {from: +0%, to: +20%, step: 10%}}",
    ],
)
def test_a_signed_percentage_is_no_multiplier_anywhere(tmp_path, keys):
    assert "takes no sign" in refusal(api.sweep, tiny(tmp_path, keys))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "discount_rate:0.1\nreserve_margin: 0",
            "line 2: This is not valid YAML. Write `key: value`",
        ),
        ("nodes: [A, B\nreserve_margin: 0", "line 2: This is not valid YAML. A bracket"),
        ("language: 'es\nreserve_margin: 0", "line 2: This is not valid YAML. A quotation"),
        ("solver:\n    gap: 0\n  threads: 1", "line 4: This is not valid YAML. Line up"),
        ("changes:\n- table: demand\n  key: *", "line 4: This is not valid YAML. Put quotes"),
    ],
)
def test_a_yaml_fault_is_placed_on_its_own_line(tmp_path, text, words):
    assert words in refusal(api.check, tiny(tmp_path, text))


def test_a_windows_path_in_double_quotes_is_found(tmp_path):
    (tmp_path / "data").mkdir()
    shutil.copy(INPUT / "e.xlsx", tmp_path / "data" / "nuevo.xlsx")
    assert api.check(shutil.copy(INPUT / "winq.yaml", tmp_path)) == []


def test_demand_may_have_its_years_across():
    assert total("years-across.xlsx") == pytest.approx(total("e.xlsx"))


@pytest.mark.slow
def test_the_default_technologies_have_spanish_names(tmp_path):
    assert total("tech-hidro-es.xlsx") == pytest.approx(total("e.xlsx"))
    run_command("solve", INPUT / "e.xlsx", "--lang", "es", "--out", tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert ('"name": "Hidroel' in page, '"name": "hydro"' in page.lower()) == (True, False)
    assert "hydro" in (tmp_path / "tables" / "plan.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"candidate_plants": f"{CANDIDATES}\nA1,A,gas,500,30\nA2,A,gas,600,30\nA3,A,gas,5500,30"},
         "cell D4 (investment_per_kw): This is 5500, against about 600 for other plants of “gas”"),
        ({"fuels": "fuel,price,gcal_per_unit\noil,70,1.5\ncoal,90,6\ngas,9,252"},
         "cell B4 (price): This is 0.035714 $/Gcal, against about 15"),
        ({"demand": "node,year,peak_mw,energy_gwh\nA,2030,10,43\nA,2031,104,450\nA,2032,108,470"},
         "cell C2 (peak_mw): It is 10 in 2030, against 104 in 2031"),
        ({"existing_plants": "plant,node,technology,capacity_mw,variable_cost_mwh\nOld,A,gas,0.08,30"},
         "It is 100 MW, and all existing plants have 0.1 MW"),
        ({"candidate_plants": f"{CANDIDATES}\nGas,A,gas,500,3", "availability": "name,max_factor\ngas,0.9"},
         "“Gas” has no fuel, and runs for only 3 a MWh"),
    ],
    ids=["investment", "fuel", "first year", "gigawatts", "no fuel"],
)  # fmt: skip
def test_a_value_is_set_against_its_neighbours(tmp_path, tables, words):
    assert words in " ".join(api.check(tiny(tmp_path, **tables)))


def marked_cells(path):
    return {
        f"{page.title}!{cell.coordinate}": (cell.fill.fgColor.rgb, cell.comment.text)
        for page in openpyxl.load_workbook(path)
        for row in page.iter_rows()
        for cell in row
        if cell.comment and "Modelo Global:" in cell.comment.text
    }


@pytest.mark.slow
def test_mark_colours_and_comments_a_copy_and_leaves_the_original(tmp_path):
    book = openpyxl.load_workbook(INPUT / "cap-kw.xlsx")
    book["combustibles"]["B3"] = "=mucho"
    book["combustibles"]["B3"].data_type = "s"
    book["combustibles"]["B3"].comment = openpyxl.comments.Comment("Ver el contrato", "Ana")
    book.save(study := tmp_path / "estudio.xlsx")
    before = study.read_bytes()
    outcome = run_command("check", study, "--mark")
    assert (outcome.exit_code, study.read_bytes()) == (2, before)
    marks = marked_cells(copy := tmp_path / "estudio-checked.xlsx")
    assert {name: colour for name, (colour, _) in marks.items()} == {
        "combustibles!B3": "FFFFB3B3",
        "centrales_existentes!D2": "FFFFE066",
    }
    assert marks["combustibles!B3"][1].startswith(
        "Ver el contrato\nModelo Global:\nError: “=mucho”"
    )

    # The planner mends one cell in the copy and checks that: the old mark goes, and so nothing is lost.
    book = openpyxl.load_workbook(copy)
    book["combustibles"]["B3"] = 9.5
    book.save(copy)
    assert run_command("check", copy, "--mark").exit_code == 0
    again = tmp_path / "estudio-checked-checked.xlsx"
    assert list(marked_cells(again)) == ["centrales_existentes!D2"]
    assert openpyxl.load_workbook(again)["combustibles"]["B3"].comment.text == "Ver el contrato"
    run_command("check", study, "--mark")
    assert openpyxl.load_workbook(copy)["combustibles"]["B3"].value == 9.5


def test_mark_makes_a_workbook_of_a_csv_folder(tmp_path):
    scenario = tiny(tmp_path, technologies="technology,life_years,fixed_om\ngas,30,0")
    assert "no cell to mark" in run_command("check", scenario, "--mark").stderr
    write_tables(tmp_path / "study", {"nodes": "node,coincidence\nA,=1+1"})
    run_command("check", scenario, "--mark")
    assert list(marked_cells(tmp_path / "study-checked.xlsx")) == ["nodes!B2"]
    assert openpyxl.load_workbook(tmp_path / "study-checked.xlsx")["nodes"]["B2"].data_type == "s"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("co2_cap_mt: 80%", "is a share"),
        ("demand_scale: +0.6", "write 1.6"),
        (
            "changes: [{table: candidate_plants, column: investment_per_kw, set: 110%}]",
            "use `scale`",
        ),
    ],
)
def test_a_share_where_an_amount_belongs(tmp_path, keys, words):
    assert words in run_command("check", tiny(tmp_path, keys)).stderr


@pytest.mark.parametrize(
    ("keys", "tables", "words"),
    [
        ("discount_rate: 0.12%", {}, "It is 0.12% a year"),
        ("co2_cap_mt: 4000000", {}, "Give it in Mt"),
        (
            "changes: [{table: nodes, column: coincidence, set: 0.1}]",
            {},
            "as the scenario changes it",
        ),
        ("changes: [{table: seasons, column: min_hydro_hours, scale: 2}]", {}, "It has no effect"),
        (
            "",
            {"demand": "node,year,peak_mw,energy_gwh\nA,2030,100,438\nA,2031,0,0"},
            "It is 0 in 2031",
        ),
        ("", {"fuels": "fuel,price,gcal_per_unit\ndiesel,0.9,1.4"}, "next to nothing"),
        (
            "",
            {"existing_plants": "plant,node,technology,capacity_mw\nSubtotal,A,gas,90"},
            "If it is a sum",
        ),
    ],
)
def test_further_slips_get_a_warning(tmp_path, keys, tables, words):
    outcome = run_command("check", tiny(tmp_path, keys, **tables))
    assert (outcome.exit_code, words in outcome.stderr) == (0, True)


def test_loads_of_two_nodes_are_not_half_hours(tmp_path):
    (tmp_path / "units.csv").write_text("capacity_mw,forced_outage_rate\n100,0.1", encoding="utf-8")
    rows = (f"2024-03-13 {hour:02}:00,{node},50" for hour in range(24) for node in "AB")
    (tmp_path / "load.csv").write_text("\n".join(["time,node,load_mw", *rows]), encoding="utf-8")
    outcome = run_command(
        "reliability",
        "--units",
        tmp_path / "units.csv",
        "--load",
        tmp_path / "load.csv",
        "--out",
        tmp_path / "out",
    )
    assert (outcome.exit_code, "It has rows for several areas" in outcome.stderr) == (2, True)


@pytest.mark.slow
def test_blocks_follows_a_column_of_months_and_refuses_dates_that_it_cannot_read(tmp_path):
    hours = pd.date_range("2022-07-01", periods=8760, freq="h")
    loads = pd.DataFrame({"month": hours.month, "load_A": 50 + 50 * (hours.month > 6)})
    loads.to_csv(tmp_path / "months.csv", index=False)
    scenario = tiny(tmp_path, seasons="season,first_month,last_month\na,1,6\nb,7,12")
    shares = api.blocks(tmp_path / "months.csv", study=scenario).tables["demand_shape"].share
    assert shares.tolist() == pytest.approx([181 / 549, 368 / 549])
    loads.assign(month=hours.strftime("%d/%m %H:%M")).set_axis(["hora", "load_A"], axis=1).to_csv(
        tmp_path / "short.csv", index=False
    )
    assert "is not a date" in refusal(api.blocks, tmp_path / "short.csv")
