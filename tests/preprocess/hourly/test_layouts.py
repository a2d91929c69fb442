"""One year, written in many ways, must come back the same, hour for hour."""

import datetime as dt
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from preprocess.lists.hourly_files import read_load
from preprocess.study.hourly.options import HourlyOptions, Log
from preprocess.study.hourly.words import is_stored_sun
from tests.preprocess.hourly.years import (
    HOUR,
    LOAD,
    TIMES,
    by_parts,
    dated,
    day_to_a_row,
    invented_load,
    local,
    periods,
    read,
    said,
    saved,
    steps,
    table,
    timed,
    with_cell,
    written,
)
from tests.support import refusal

ENDS = TIMES + HOUR
SERIAL = (TIMES - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
NEW_YORK, SANTIAGO = local("America/New_York"), local("America/Santiago")


def entso_e():
    """A blank row for the hour that spring skips, and autumn's hour twice."""
    rows = [
        f'"{t:%d.%m.%Y %H:%M} - {t.tz_localize(None) + HOUR:%d.%m.%Y %H:%M}","{mw}"'
        for t, mw in zip(local("Europe/Madrid"), LOAD, strict=True)
    ]
    rows.insert(84 * 24 + 2, '"26.03.2023 02:00 - 26.03.2023 03:00",""')
    return "\n".join(['"Time (CET/CEST)","Actual Total Load [MW] - Spain (ES)"', *rows])


def settlement_periods():
    """46 half hours on one day, and 50 on another."""
    days = pd.Series(written(local("Europe/London", steps(30)), "%d-%b-%Y")).str.upper()
    return table(
        {
            "SETTLEMENT_DATE": days,
            "SETTLEMENT_PERIOD": days.groupby(days).cumcount() + 1,
            "ND": by_parts(2),
        }
    )


def hours_of_local_days():
    """A day to a row, with 23 and 25 hours where the clock changes."""
    days = pd.Series(LOAD).groupby(written(NEW_YORK, "%Y-%m-%d"))
    rows = [",".join([day, *map(str, mw)]) for day, mw in days]
    return "\n".join(["Date," + ",".join(f"HE{hour}" for hour in range(1, 26)), *rows])


def two_steps():
    times = TIMES[:4344].append(steps(15)[4 * 4344 :])
    return timed(times, np.append(LOAD[:4344], by_parts(4)[4 * 4344 :]))


def joined_months():
    """Each with its header, and with the next month's first hour."""
    lines = timed().splitlines()
    firsts = [*np.flatnonzero(TIMES.is_month_start & (TIMES.hour == 0)), 8760]
    return "\n".join(
        line for a, b in pairwise(firsts) for line in (lines[0], *lines[a + 1 : b + 2])
    )


def energy_of_two_steps():
    times = TIMES[:4000].append(steps(15)[16000:])
    mwh = np.append(LOAD[:4000], LOAD[4000:].repeat(4) / 4)
    return table({"time": written(times), "Load (MWh)": mwh})


def every_second_quarter():
    return timed(steps(15), with_cell(LOAD.repeat(4), slice(1, None, 2), None))


def beside_the_load(**columns):
    return table(
        {"Date": written(TIMES, "%Y-%m-%d"), "Hour": TIMES.hour + 1, **columns, "load": LOAD}
    )


FORMS = {
    "23:59 for midnight": lambda: timed(ENDS - pd.to_timedelta((ENDS.hour == 0) * 1, "min")),
    "each hour's last minute": lambda: timed(ENDS - pd.Timedelta(minutes=1)),
    "MWh as the step changes": energy_of_two_steps,
    "every second quarter blank": every_second_quarter,
    "a tariff's period": lambda: beside_the_load(periodo=1 + (TIMES.hour > 5) + (TIMES.hour > 17)),
    "bands under name": lambda: beside_the_load(name=np.where(TIMES.hour > 17, "peak", "base")),
    "a weekday under day": lambda: table({"year": 2023, "month": TIMES.month, "day": TIMES.day_of_week, "hour": range(1, 8761), "load": LOAD}),
    "AM and PM apart": lambda: table({"Date": written(TIMES, "%Y-%m-%d"), "Time": written(TIMES, "%I:%M"), "": written(TIMES, "%p"), "MW": LOAD}),
    "kW in a title": lambda: "Demanda en kW\n" + day_to_a_row(range(24), (1000 * LOAD).round()),
    "watts": lambda: table({"time": written(TIMES), "Load (W)": 1e6 * LOAD}),
    "kW run into the header": lambda: table({"time": written(TIMES), "LoadkW": (1000 * LOAD).round()}),
    "as US Excel saves it": lambda: table({"Time": [f"{t.month}/{t.day}/{t:%y} {t.hour}:00" for t in TIMES], "MW": LOAD}),
    "as Spanish Excel saves it": lambda: timed(form="%d/%m/%Y %H:%M", sep=";", decimal=","),
    "a. m. and p. m.": lambda: timed(form="%d/%m/%Y %I:%M:%S %p", sep="\t").replace(" AM", "\u202fa.\xa0m.").replace(" PM", " p. m."),
    "day first, short year": lambda: timed(form="%d-%m-%y %H:%M"),
    "names of days and months": lambda: timed(form="%a, %d %b %Y %H:%M"),
    "midnight as a date alone": lambda: timed().replace(" 00:00", ""),
    "lost its format": lambda: table({"Instante": SERIAL.round(5), "MW": LOAD}),
    "compact, to hour 24": lambda: table({"t": [f"{t:%Y%m%d}{t.hour + 1:02}" for t in TIMES], "MW": LOAD}),
    "ten past the hour": lambda: timed(form="%Y%m%d:%H10"),
    "no header": lambda: timed(header=False),
    "spaces": lambda: timed().replace(",", "   "),
    "ends, by its span alone": lambda: timed(ENDS),
    "ends at 59:59": lambda: timed(form="%Y-%m-%d %H:59:59"),
    "start and end": lambda: table({"End": written(ENDS), "Start": written(TIMES), "MW": LOAD}),
    "interval with one date": lambda: table({"t": [f"{t:%Y-%m-%d %H:%M}-{t + HOUR:%H:%M}" for t in TIMES], "MW": LOAD}),
    "hours from 1": lambda: dated(TIMES.hour + 1),
    "hours from 0": lambda: dated(TIMES.hour, "Hora"),
    "hours under another word": lambda: dated(TIMES.hour + 1, "Stunde"),
    "H01": lambda: dated([f"H{hour + 1:02}" for hour in TIMES.hour]),
    "hhmm": lambda: dated(100 * TIMES.hour + 100, "Time"),
    "a share of the day": lambda: dated((TIMES.hour / 24).round(6), "Hora"),
    "a clock": lambda: dated(written(TIMES, "%H:%M:%S")),
    "00-01": lambda: dated([f"{hour:02} - {(hour + 1) % 24:02}" for hour in TIMES.hour]),
    "24:00 shown as 0:00": lambda: dated(written(ENDS, "%H:%M")),
    "a date alone": lambda: timed(form="%Y-%m-%d"),
    "a date on each day's first row": lambda: table({"Date": np.where(TIMES.hour, "", written(TIMES, "%Y-%m-%d")), "Hour": TIMES.hour + 1, "MW": LOAD}),
    "days newest first, hours rising": lambda: dated(TIMES.hour, values=LOAD.reshape(-1, 24)[::-1].ravel(), times=TIMES[::-1]),
    "shuffled": lambda: timed(*(x[np.random.default_rng(0).permutation(8760)] for x in (TIMES, LOAD))),
    "month, day and hour": lambda: table({"Mes": written(TIMES, "%B"), "Día": TIMES.day, "Hora": TIMES.hour + 1, "Demanda": LOAD}),
    "a typical year": lambda: table({"Year": 2023 - 3 * (TIMES.month % 5), "Month": TIMES.month, "Day": TIMES.day, "Hour": TIMES.hour, "Minute": 30, "MW": LOAD}),
    "day of the year": lambda: table({"day": TIMES.day_of_year, "hour": TIMES.hour + 1, "MW": LOAD}),
    "numbered, and sorted by load": lambda: table({"hour": LOAD.argsort() + 1, "MW": np.sort(LOAD)}),
    "values alone": lambda: "MW\n" + "\n".join(map(str, LOAD)),
    "an index": lambda: pd.Series(LOAD, name="x").to_csv(),
    "half hours": lambda: periods(2),
    "five minutes, ending": lambda: timed(steps(5) + HOUR / 12, by_parts(12)),
    "hour and quarter": lambda: table({"Date": written(steps(15), "%m/%d/%Y"), "Delivery Hour": steps(15).hour + 1, "Delivery Interval": steps(15).minute // 15 + 1, "MW": by_parts(4)}),
    "energy of each quarter": lambda: table({"time": written(steps(15)), "Energía (kWh)": by_parts(4) * 250}),
    "two steps": two_steps,
    "a day to a row, from 1": lambda: day_to_a_row([f"Hora {hour}" for hour in range(1, 25)], Total=LOAD.reshape(-1, 24).sum(axis=1)),
    "a day to a row, by ends": lambda: day_to_a_row(written(steps(30)[1:49], "%H:%M"), by_parts(2)),
    "a day to a column": lambda: table({"Hora": range(1, 25), **pd.DataFrame(LOAD.reshape(-1, 24).T, columns=written(TIMES[::24], "%d/%m/%Y"))}),
    "titles, units and a foot": lambda: "Centro de control\nAño,2023\n\nFecha,Demanda\n,MW\n" + timed(header=False) + "Total,1e6\nFuente: operador\n",
    "joined months": joined_months,
    "from July": lambda: timed(pd.date_range("2022-07-01", periods=8760, freq="h"), np.roll(LOAD, -4344)),
    "a leap year with no leap day": lambda: timed(pd.date_range("2024", periods=8784, freq="h").delete(range(1416, 1440))),
    "daylight saving": lambda: timed(NEW_YORK),
    "daylight saving, newest first": lambda: timed(NEW_YORK[::-1], LOAD[::-1]),
    "daylight saving in the south": lambda: timed(SANTIAGO),
    "daylight saving by quarters": lambda: timed(local("Europe/Madrid", steps(15)), by_parts(4)),
    "offsets": lambda: timed(SANTIAGO, form="%Y-%m-%dT%H:%M:%S%z"),
    "UTC beside local time": lambda: table({"datetime_beginning_utc": written(NEW_YORK.tz_convert("UTC")), "datetime_beginning_ept": written(NEW_YORK), "zone": "AE", "mw": LOAD, "is_verified": True}),
    "ENTSO-E": entso_e,
    "settlement periods": settlement_periods,
    "23 and 25 hours to a row": hours_of_local_days,
}  # fmt: skip


@pytest.mark.parametrize("form", FORMS)
def test_a_year_comes_back_whole(tmp_path, form):
    year, log = read(saved(tmp_path, FORMS[form]()))
    np.testing.assert_allclose(year, LOAD)
    assert len(log.warnings) == (form in ("titles, units and a foot", "kW in a title"))


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252", "utf-8-sig"])
def test_encodings_and_line_ends(tmp_path, encoding):
    text = timed(title="Fecha y hora de medición", sep=";").replace("\n", "\r\n")
    np.testing.assert_allclose(read(saved(tmp_path, text, encoding=encoding))[0], LOAD)


def workbook(path, *columns, forms=()):
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Léame").write(0, 0, "Demanda horaria")
        sheet = book.add_worksheet("Datos")
        for at, column in enumerate(columns):
            sheet.write_column(
                2,
                at,
                column,
                book.add_format({"num_format": forms[at]}) if at < len(forms) else None,
            )
    return path


@pytest.mark.slow
@pytest.mark.parametrize("clock", ["hh:mm", "[h]:mm"])
def test_a_workbook_with_24_00(tmp_path, clock):
    columns = ["Fecha", *SERIAL.astype(int)], ["Hora", *(TIMES.hour + 1) / 24], ["MW", *LOAD]
    np.testing.assert_allclose(
        read(workbook(tmp_path / "load.xlsx", *columns, forms=("dd/mm/yyyy", clock)))[0], LOAD
    )


@pytest.mark.slow
def test_dates_that_excel_took_month_first(tmp_path):
    """It converts those that it can, and leaves the rest as text."""
    cells = [
        dt.datetime(2023, t.day, t.month, t.hour) if t.day <= 12 else f"{t:%d/%m/%Y %H:%M}"
        for t in TIMES
    ]
    year, log = read(
        workbook(tmp_path / "load.xlsx", ["Fecha", *cells], ["MW", *LOAD], forms=("m/d/yy h:mm",))
    )
    np.testing.assert_allclose(year, LOAD)
    assert "day and month are swapped" in said(log.warnings)


def test_a_leap_year_keeps_its_day(tmp_path):
    load = invented_load(8784)
    np.testing.assert_allclose(
        read(saved(tmp_path, timed(pd.date_range("2024", periods=8784, freq="h"), load)))[0], load
    )


def test_areas_columns_and_years_are_chosen(tmp_path):
    times, load = pd.date_range("2022", periods=2 * 8760, freq="h"), np.append(LOAD / 2, LOAD)
    columns = {
        "id_subsistema": np.tile(["N", "S"], len(times)),
        "nom_subsistema": np.tile(["Norte", "Sul"], len(times)),
        "din_instante": written(times.repeat(2)),
        "real": np.column_stack([load, 2 * load]).ravel(),
        "programada": 99.5,
    }
    path = saved(tmp_path, table(columns, sep=";"))
    assert "“real”, “programada”. Say which with --column." in refusal(read, path)
    assert "several areas: “N”, “S”. Say which with --area." in refusal(read, path, column="real")
    assert "several years: 2022, 2023. Choose one with --year." in refusal(
        read, path, column="D", area="N"
    )
    np.testing.assert_allclose(read(path, column="Real", area="sul", year=2023)[0], 2 * LOAD)
    np.testing.assert_allclose(read(path, column="real", area="N + S", year="2022")[0], 1.5 * LOAD)
    assert "does not have 2024" in refusal(read, path, column="real", area="N", year=2024)
    assert "Did you mean “real”?" in refusal(read, path, column="reel")


def test_utc_is_moved_to_local_time(tmp_path):
    in_utc = np.roll(LOAD, 6)
    marked = saved(tmp_path, timed(values=in_utc, form="%Y-%m-%dT%H:%MZ"), "marked.csv")
    assert "in UTC, and no local time zone is stated" in said(read(marked)[1].warnings)
    for zone in ("UTC-6", "-06:00", "america/costa rica", -6):
        np.testing.assert_allclose(read(marked, time_zone=zone, year=2023)[0], LOAD)
    plain = saved(tmp_path, timed(values=in_utc))
    assert "say so with --file-zone" in said(read(plain, time_zone="UTC-6")[1].warnings)
    assert "not the local one" in refusal(read, plain, file_zone="UTC")
    assert "is not a time zone" in refusal(read, plain, time_zone="Marte")
    numbered = saved(tmp_path, table({"hour": range(1, 8761), "mw": in_utc}), "numbered.csv")
    for path in (plain, numbered):
        np.testing.assert_allclose(read(path, file_zone="UTC", time_zone="UTC-6")[0], LOAD)


def test_stamps_may_be_stated_to_be_ends(tmp_path):
    path = saved(
        tmp_path, timed(pd.date_range("2023", periods=8761, freq="h"), np.append(120, LOAD))
    )
    np.testing.assert_allclose(read(path, stamps="end")[0], LOAD)


def test_a_clock_that_skips_an_hour_and_never_repeats_one(tmp_path):
    at = 70 * 24 + 2  # Sunday, 12 March
    year, log = read(saved(tmp_path, timed(TIMES.delete(at), np.delete(LOAD, at))))
    np.testing.assert_allclose(
        year, with_cell(LOAD, at, (LOAD[at - 1] + LOAD[at + 1]) / 2).astype(float)
    )
    assert "2023-03-12 02:00, when a clock may have gone forward" in said(log.warnings)


def test_gaps_are_filled_only_on_request(tmp_path):
    path = saved(tmp_path, timed(values=with_cell(LOAD, slice(500, 502), -999)))
    assert "cell B502: It is -999" in refusal(read, path)
    assert (
        "no value for 2 hours from 2023-01-21 20:00. To fill it, add --gaps interpolate."
        in refusal(read, path, missing_code=-999)
    )
    year, log = read(path, missing_code="-999", gaps="interpolate")
    assert year[499:503] == pytest.approx(np.linspace(LOAD[499], LOAD[502], 4))
    assert "Gaps of 2 hours in all are filled" in said(log.warnings)
    path = saved(tmp_path, timed(values=with_cell(LOAD, slice(500, 530), "s/d")))
    assert "--gaps copy_week" in refusal(read, path, gaps="interpolate")
    assert read(path, gaps="copy_week")[0][500:530] == pytest.approx(LOAD[332:362])
    assert "too long to fill" in refusal(
        read,
        saved(tmp_path, timed(values=with_cell(LOAD, slice(500, 700), None))),
        gaps="copy_week",
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lambda: timed(values=with_cell(LOAD, 9, "12O.5")), "cell B11: “12O.5” is not a number"),
        (lambda: timed(values=with_cell(LOAD, 0, "#REF!")), "cell B2: There is no value for 1 hour"),
        (lambda: timed().replace("2023-03-04 05", "2023-03-44 05"), "cell A1495: “2023-03-44 05:00” is not a date"),
        (lambda: timed().replace("2023-03-04 05", "2032-03-04 05"), "cell A1495: This time is 2,985 days from all the others"),
        (lambda: timed().replace("2023-07-04 15", "2023-07-04 14"), "is also in row 4432, with another value"),
        (lambda: timed(form="%Y-%m-%d %I:%M"), "AM and PM"),
        (lambda: timed().replace(".", ","), "more cells than the header"),
        (lambda: timed(values=LOAD + 1000, sep=";", float_format="%.0f").replace(";1", ";1."), "State it with --decimal-mark"),
        (lambda: timed(TIMES[::-1], LOAD[::-1], form="%Y-%m-%d"), "the order of each day's rows is unknown"),
        (lambda: timed(TIMES[:8000], LOAD[:8000]), "It has 8,000 hours"),
        (lambda: timed(TIMES[::3], LOAD[::3]), "Each row lasts 180 minutes"),
        (lambda: table({"MW": by_parts(2)}), "every 48 rows, as with steps of 30 minutes. State the step with --step-minutes"),
        (lambda: table({"MW": by_parts(4)}), "every 96 rows"),
        (lambda: table({"MW": by_parts(12)}), "every 288 rows"),
        (lambda: table({"time": written(TIMES), "Load metered": LOAD, "Load settled": LOAD}), "Say which with --column"),
        (lambda: "nothing,here\n", "no rows of numbers"),
    ],
)  # fmt: skip
def test_what_cannot_be_read_is_named(tmp_path, text, message):
    assert message in refusal(read, saved(tmp_path, text()))


def test_a_step_and_a_decimal_mark_may_be_stated(tmp_path):
    np.testing.assert_allclose(
        read(saved(tmp_path, table({"MW": by_parts(2)})), step_minutes=30)[0], LOAD
    )
    grouped = timed(values=LOAD + 1000, sep=";", float_format="%.0f").replace(";1", ";1.")
    np.testing.assert_allclose(
        read(saved(tmp_path, grouped), decimal_mark="coma")[0], LOAD + 1000, atol=0.51
    )


def test_a_file_past_the_limit_is_not_opened(tmp_path):
    with (tmp_path / "load.csv").open("wb") as stream:
        stream.truncate(301 * 10**6)
    assert "limit of 300 MB" in refusal(read, tmp_path / "load.csv")


@pytest.mark.parametrize("header", ["N", "NO", "ID", "SP", "HE", "MIN", "T", "Central"])
def test_a_region_is_not_taken_for_a_counter_or_a_time(tmp_path, header):
    columns = {"time": written(TIMES), header: (LOAD / 4).round(), "S": LOAD}
    year, _ = read(saved(tmp_path, table(columns)), column=header)
    np.testing.assert_allclose(year, columns[header])


def test_a_column_letter_is_not_mixed_up_with_a_header(tmp_path):
    path = saved(tmp_path, table({"time": written(TIMES), "A": LOAD, "B": 2 * LOAD}))
    assert "no column of numbers" in refusal(lambda: read(path, column="C"))


def test_years_that_each_count_their_hours(tmp_path):
    load = invented_load(3 * 8760 + 24)
    hours = np.concatenate([np.arange(n) + 1 for n in (8760, 8784, 8760)])
    path = saved(
        tmp_path, table({"year": 2022 + (hours == 1).cumsum(), "hour": hours, "load": load})
    )
    np.testing.assert_allclose(read_load(path, HourlyOptions(), Log()).mw, load)


@pytest.mark.parametrize("other", ["Load forecast", "Load shed", "Net load"])
def test_another_load_is_not_taken_for_the_load(tmp_path, other):
    path = saved(tmp_path, table({"time": written(TIMES), other: LOAD / 2, "Actual": LOAD}))
    assert "Nothing shows which column" in refusal(read, path)


def test_zones_that_a_header_or_a_title_states(tmp_path):
    year, _ = read(saved(tmp_path, timed(title="Time (UTC-5)")), time_zone="UTC-6")
    np.testing.assert_allclose(year, np.roll(LOAD, -1))
    both = table({"time": written(TIMES + 6 * HOUR), "local_time": written(TIMES), "load": LOAD})
    year, _ = read(saved(tmp_path, "# Units: time in UTC, local_time in America/Managua\n" + both))
    np.testing.assert_allclose(year, LOAD)


def test_a_total_in_a_title_does_not_give_the_columns_unit(tmp_path):
    year, _ = read(
        saved(
            tmp_path,
            "Energía del año (GWh): 9000\n\n" + table({"time": written(TIMES), "Demanda": LOAD}),
        )
    )
    np.testing.assert_allclose(year, LOAD)


def test_generation_and_operation_are_not_taken_for_rationing(tmp_path):
    columns = {"time": written(TIMES), "Demanda de operación": LOAD, "Carga racionada": LOAD / 50}
    np.testing.assert_allclose(read(saved(tmp_path, table(columns)))[0], LOAD)


@pytest.mark.parametrize(
    ("name", "is_stored"), [("Solar Pastora", False), ("Solar + storage", True), ("CSP 1", True)]
)
def test_only_a_whole_word_says_that_a_solar_plant_has_storage(name, is_stored):
    assert is_stored_sun(name) == is_stored
