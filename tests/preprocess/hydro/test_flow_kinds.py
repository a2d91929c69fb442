"""Units, stations, levels and codes in flow files: each kind in several spellings."""

import pytest

from model import api
from tests.support import refusal, run_command, write_tables

DAYS = [f"2003-03-{day:02}" for day in range(1, 15)]
MONTHS = "Ene;Feb;Mar;Abr;May;Jun;Jul;Ago;Set;Oct;Nov;Dic"
FOOT = 0.3048**3


def daily(pattern, days=DAYS):
    """Fourteen rows whose flows run from 11 to 24, with a mean of 17.5."""
    return "\n".join(
        pattern.format(date=day, q=11 + n, d=n + 1, twice=22 + 2 * n) for n, day in enumerate(days)
    )


def year(first):
    return ";".join([str(first)] * 12)


@pytest.fixture
def read(tmp_path):
    def read(text, **keys):
        (tmp_path / "river.csv").write_text(text, encoding="utf-8")
        return api.hydro_flows(tmp_path / "river.csv", **keys)

    return read


def means(results):
    return dict(results.tables["series"][["series", "mean_m3s"]].to_numpy())


def warnings(results):
    return " ".join(results.summary["warnings"])


@pytest.mark.parametrize(
    ("unit", "m3s"),
    [
        ("m³/s", 1), ("m3 s-1", 1), ("m^3/sec", 1), ("m?/s", 1), ("mÂ³/s", 1), ("cumecs", 1),
        ("metros cúbicos por segundo", 1), ("l/s", 1e-3), ("lt/seg", 1e-3),
        ("ML/day", 1 / 86.4), ("ML/d", 1 / 86.4), ("megalitres", 1 / 86.4), ("GL/day", 1e3 / 86.4),
        ("m3/día", 1 / 86400), ("m3/h", 1 / 3600), ("m3", 1 / 86400), ("1000 m3", 1 / 86.4),
        ("miles de m3", 1 / 86.4), ("10^6 m3", 1 / 0.0864), ("millones de metros cúbicos", 1 / 0.0864),
        ("hm³", 1 / 0.0864), ("Mm3", 1 / 0.0864), ("hm3/mes", 1 / 0.0864 / 31), ("dam3", 1 / 86.4),
        ("acre-feet", 43560 * FOOT / 86400), ("ac-ft/day", 43560 * FOOT / 86400),
        ("cfs", FOOT), ("ft3/s", FOOT), ("kcfs", 1e3 * FOOT), ("1000 cfs", 1e3 * FOOT),
    ],
)  # fmt: skip
@pytest.mark.parametrize(
    "layout",
    [
        "Fecha;Caudal ({unit})\n{rows}",
        "Unidad:;{unit}\nFecha;Valor\n{rows}",
        "# Caudales diarios en {unit}\nFecha;Río Claro\n{rows}",
        "Fecha;Caudal\n;{unit}\n{rows}",
    ],
    ids=["title", "line", "prose", "row"],
)
def test_a_unit_is_read_wherever_it_stands(read, layout, unit, m3s):
    results = read(layout.format(unit=unit, rows=daily("{date};{q}")))
    assert results.summary["mean_m3s"] == pytest.approx(17.5 * m3s)
    assert "assumed" not in warnings(results)


def test_a_unit_column_may_change_along_the_record(read):
    rows = daily("{date},{q},m3/s", DAYS[:7]) + "\n" + daily("{date},{q}000,l/s", DAYS[7:])
    assert read("date,value,unit\n" + rows).summary["mean_m3s"] == pytest.approx(14)


def test_a_months_volume_is_spread_over_its_own_days(read):
    flows = read(f"Aportaciones en hm3\nAño;{MONTHS}\n2004;{year(100)}").tables["inflows"].flow_m3s
    assert flows[:2].tolist() == pytest.approx([1e8 / 86400 / 31, 1e8 / 86400 / 29])


@pytest.mark.parametrize(
    "top",
    [
        "date,flow (MGD)", "date,flow (gal/min)", "date,Caudal (mm)", "date,q_mm", "date,Aporte GWh",
        "date,flow (l/s/km2)", "date,flow (cfs-days)", "date,flow (10^4 m3)", "date,flow [0.1 m3/s]",
        "date,flow (furlongs)", "Units: cubits\ndate,value", "Einheit: cm\ndate,value",
        "Daily runoff (mm/day)\ndate,value", "date,flow\n,(quarts)",
    ],
)  # fmt: skip
def test_a_unit_that_gives_no_flow_is_never_assumed_away(read, top):
    text = top + "\n" + daily("{date},{q}")
    assert "--unit" in refusal(read, text)
    assert read(text, unit="l/s").summary["mean_m3s"] == pytest.approx(0.0175)


@pytest.mark.parametrize(
    "top",
    [
        "date,flow (observed)", "date,Caudal (Lempa)", "date,Q (Río Grande)",
        "Embalse de 500 hm3\ndate,flow", "Capacidad (hm3),500\ndate,flow",
        "Unidad hidrográfica: Rímac\ndate,flow", "Hydrologic unit: Tugaloo\ndate,flow",
    ],
)  # fmt: skip
def test_words_that_state_no_unit(read, top):
    results = read(top + "\n" + daily("{date},{q}"))
    assert results.summary["mean_m3s"] == 17.5
    assert "m3/s is assumed" in warnings(results)


def test_weekly_volumes_need_their_span(read):
    text = "date,inflow (hm3)\n2003-03-01,7\n2003-03-08,7\n2003-03-15,7"
    assert "not one for each day or each month" in refusal(read, text)


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("date,Río Claro,Nivel", "{date},{q},700"),
        ("date,Quebrada Honda (m3/s),Cota (msnm),Calidad", "{date},{q},700,1"),
        ("date,Stage,Flow,Flow quality,Flow_cd", "{date},2,{q},10,20"),
        ("date,Volumen (hm3),Caudal,Lluvia", "{date},300,{q},4"),
        ("date,Q min,Q medio,Q max", "{date},1,{q},99"),
        ("date,Outflow,Inflow,Evaporation", "{date},1,{q},3"),
        (",date,Río Claro", "{d},{date},{q}"),
        ("Fecha,Lempa,Lempa\n,m,m3/s", "{date},3,{q}"),
        (",Nivel,Caudal\nFecha,Lempa,Lempa", "{date},3,{q}"),
        ("date,tipo,valor", "{date},Nivel,3\n{date},Caudal,{q}"),
        ("date,series,value", "{date},stage,3\n{date},discharge,{q}"),
        ("date,value,units", "{date},3,m\n{date},{q},m3/s"),
        ("1 = Caudal; 2 = Cota\ndate,var,value", "{date},2,3\n{date},1,{q}"),
    ],
)
def test_flows_are_told_from_levels_and_codes(read, top, row):
    assert list(means(read(top + "\n" + daily(row))).values()) == [17.5]


@pytest.mark.parametrize(
    "top",
    ["date,Nivel", "date,Lempa (m)", "Water level, daily means\ndate,value", "date,Storage (af)"],
)
def test_a_file_of_levels_is_refused(read, top):
    assert "If the values are flows" in refusal(read, top + "\n" + daily("{date},{q}"))


@pytest.mark.parametrize(
    "text",
    [
        "date,Station Alta,Station Baja\n" + daily("{date},{q},{twice}"),
        "date,río,flow\n" + daily("{date},Alta,{q}\n{date},Baja,{twice}"),
        "date,whatever,flow\n" + daily("{date},Alta,{q}\n{date},Baja,{twice}"),
        ",Alta,Baja\ndate,flow,flow\n" + daily("{date},{q},{twice}"),
        f"Estación: Alta\nfecha;caudal\n{daily('{date};{q}')}\nEstación: Baja\nfecha;caudal\n{daily('{date};{twice}')}",
        f"Alta\nAño;{MONTHS}\n2001;{year(17.5)}\nBaja\nAño;{MONTHS}\n2001;{year(35)}",
        f"Estación Alta\nAño;{MONTHS}\n2001;{year(17.5)}\nEstación Baja\nAño;{MONTHS}\n2002;{year(35)}",
        f";;{MONTHS}\nAlta;2001;{year(17.5)}\nBaja;2002;{year(35)}\n;1971-2000;{year(1)}",
        daily("Alta {date} {q}") + "\n" + daily("Baja {date} {twice}"),
    ],
    ids=range(9),
)
def test_stations_are_told_apart(read, text):
    assert list(means(read(text)).values()) == [17.5, 35]
    assert read(text, station="baja").summary["mean_m3s"] == 35


@pytest.mark.parametrize(
    "text",
    [
        "Date   Flow (m3/s)  Level (m)\n" + daily("{date} 00:00   {q}.0   3.1"),
        daily("{date} {q},0"),
        daily("3 {d} 2003 {q}"),
        daily("2003;3;{d};{q},0"),
        daily("{d}.3.2003 00:00;{q},0"),
        "# YYYY-MM-DD;hh:mm; Original; Calculated; Flag\n" + daily("{date};--:--; -999.000; {q}.000; 1"),
        "Jahr;Monat;Tag;Abfluss\n" + daily("2003;3;{d};{q}"),
        "year,month,day,flow\n2003,3,1,11\n" + "\n".join(f",,{n + 1},{11 + n}" for n in range(1, 14)),
        "year,day,flow\n" + "\n".join(f"2003,{60 + n},{11 + n}" for n in range(14)),
        "date,flow\n" + daily("{date} 06:00,0\n{date} 18:00,{twice}"),
        "Exported;2020-01-01\nDate;Flow\n" + daily("{date};{q}") + "\nMean 2003;17.5",
    ],
    ids=range(11),
)  # fmt: skip
def test_more_ways_to_write_the_same_fortnight(read, text):
    flows = read(text).tables["inflows"]
    assert (flows.date.dt.strftime("%Y-%m-%d").tolist(), flows.flow_m3s.mean()) == (DAYS, 17.5)


def test_unnamed_columns_are_doubted_until_the_planner_names_them(read):
    text = "Río Claro, 2003\n" + daily("2003 3 {d} 700 {q}000")
    assert "some may be levels or codes" in warnings(read(text))
    named = read(text, columns="año,mes,día,-,caudal (l/s)")
    assert (list(means(named).values()), len(named.summary["warnings"])) == ([17.5], 1)
    assert "must include a date" in refusal(read, text, columns="a,b")


def test_dates_that_run_either_way_are_refused(read):
    assert "two ways" in refusal(read, "1 1 2003 4\n2 1 2003 5\n3 1 2003 6")


def test_a_missing_value_between_spaces_is_refused(read):
    text = "date level flow\n" + daily("{date} 3 {q}") + "\n2003-03-15 25"
    assert "row 16: The row lacks a value" in refusal(read, text)


@pytest.mark.parametrize(
    "row", ["{d}-Mar-03,{q}", "{d}/3/03,{q}", "03-03-{d:02},{q}", "Mar {d} 03,{q}"]
)
def test_the_century_is_asked_for_where_either_could_be_right(read, row):
    text = "date,flow\n" + daily(row)
    assert "may start in 1903 or 2003" in refusal(read, text)
    assert str(read(text, century=1900).tables["inflows"].date[13].date()) == "1903-03-14"


def test_short_years_run_on_through_2000(read):
    results = read(f"Año;{MONTHS}\n99;{year(5)}\n00;{year(6)}")
    assert results.tables["inflows"].date.dt.year.unique().tolist() == [1999, 2000]
    assert "taken as 1999 to 2000" in warnings(results)


@pytest.mark.slow
def test_a_study_states_columns_century_and_unit(tmp_path):
    write_tables(
        tmp_path,
        {
            "hydro_plants": "plant,inflow,existing_mw,design_head_m,efficiency\nDam,r,10,100,0.9",
            "flow_records": 'series,file,columns,century,unit\nr,river.dat,"day,month,year,flow",2000,ML/day',
        },
    )
    (tmp_path / "river.dat").write_text(daily("{d} 3 03 {q}"), encoding="utf-8")
    (series,) = api.hydro_daily(tmp_path).tables["series"].itertuples()
    assert (series.first_date.year, series.mean_m3s) == (2003, pytest.approx(17.5 / 86.4))


@pytest.mark.parametrize(
    ("unit", "mean"), [("m3/s", "17.50"), ("L/S", "0.02"), ("cfs", "0.50"), ("hm3/día", "202.55")]
)
def test_the_command_takes_a_unit(tmp_path, unit, mean):
    (tmp_path / "river.csv").write_text(daily("{date},{q}"), encoding="utf-8")
    done = run_command(
        "hydro",
        "flows",
        tmp_path / "river.csv",
        "--unit",
        unit,
        "--out",
        tmp_path / "out",
        "--no-report",
    )
    assert f"{mean} m3/s" in done.stdout


LATER = [f"2003-03-{day}" for day in range(15, 29)]


def grid(title, first_year, value):
    return f"{title}\nAño;{MONTHS}\n{first_year};{year(value)}\n{first_year + 1};{year(value)}\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"Station: A\nDate,Flow (m3/s)\n{daily('{date},{q}')}\n\nStation: B\nDate,Flow (l/s)\n{daily('{date},{q}')}", [17.5, 0.0175]),
        (f"Station: A\nUnit: m3/s\nDate,Flow\n{daily('{date},{q}')}\nStation: B\nUnit: l/s\n{daily('{date},{q}')}", [17.5, 0.0175]),
        (f"Estación: A\nFecha,Nivel (m),Caudal\n{daily('{date},2,{q}')}\nEstación: B\nFecha,Caudal,Nivel (m)\n{daily('{date},{twice},2')}", [17.5, 35]),
        (f"Fecha,Caudal (m3/s)\n{daily('{date},{q}')}\nFecha,Nivel (m)\n{daily('{date},2', LATER)}", [17.5]),
        (grid("Caudales (m3/s)", 2001, 8) + grid("Caudales (l/s)", 2003, 8000), [8]),
        (grid("Caudales (m3/s)", 2001, 8) + grid("Niveles medios (cm)", 2003, 250), [8]),
        (f"Estación A,,Estación B,\nFecha,Caudal,Fecha,Caudal\n{daily('{date},{q},1990-03-{d:02},{twice}')}", [17.5, 35]),
        (f"Codigo,Fecha,Caudal\n{daily('1001,{date},{q}')}\n{daily('2002,{date},{twice}', LATER)}", [17.5, 35]),
        (f"Fecha,Estación,Caudal\n{daily('{date},Río Frío,{q}')}\n{daily('{date},RIO  FRIO,{q}', LATER)}", [17.5]),
        (f"# Missing values are given as 9999\nDate,Flow\n{daily('{date},{q}')}\n{daily('{date},9999', LATER)}", [17.5]),
        (f"Date,Flow,Quality\n{daily('{date},{q},Good')}\n{daily('{date},0,Missing', LATER)}", [17.5]),
        (f"Fecha,Caudal\n{daily('{date},{q}')}\n\nNota: caudales en l/s", [0.0175]),
        (f"Date,Flow ('000 ML)\n{daily('{date},{q}')}", [17.5e6 / 86_400]),
        ("Fecha,Caudal\n" + daily("{date} 00:00,10\n{date} 18:00,100\n{date} 18:30,100\n{date} 19:00,10"), [13.75]),
    ],
    ids=[
        "unit in titles", "unit in a line", "swapped columns", "then levels", "grids", "grid of levels",
        "side by side", "codes", "spellings", "declared code", "flag", "footnote", "thousands", "flood",
    ],
)  # fmt: skip
def test_each_part_of_a_file_is_read_by_its_own_words(read, text, expected):
    assert list(means(read(text)).values()) == pytest.approx(expected)


@pytest.mark.parametrize(
    "title",
    [
        "Escurrimiento en m3 (miles)",
        "Flow (cfs) x 1000",
        "Caudales (m3/s)\nValores en miles",
        "Generación mensual (GWh)",
        "Servicio de Caudales\nPRECIPITACION TOTAL (mm)",
    ],
)
def test_a_title_that_rules_out_plain_flows(read, title):
    assert "unit" in refusal(read, grid(title, 2001, 8))


@pytest.mark.parametrize(("title", "first"), [("Water Year", "2000-10-01"), ("Año", "2001-10-01")])
def test_a_year_from_october_is_dated_by_its_title_and_the_run_says_how(read, title, first):
    results = read(
        f"{title};Oct;Nov;Dec;Jan;Feb;Mar;Apr;May;Jun;Jul;Aug;Sep\n2001;{year(5)}\n2002;{year(5)}"
    )
    assert str(results.tables["inflows"].date.min())[:10] == first
    assert "span two years" in warnings(results)


def test_a_negative_value_beyond_any_flow_is_taken_for_a_code(read):
    text = f"Date,Flow\n{daily('{date},{q}')}\n2003-03-15,-7777\n2003-03-16,20"
    assert "looks like a code" in refusal(read, text)
    assert "say so with missing_code" in refusal(read, text, gaps="interpolate")
    assert "Negative" not in warnings(read(text, missing_code=-7777))
    assert "No value is the missing code -100" in warnings(
        read(text.replace("-7777", "9"), missing_code=-100)
    )
