"""Flow records as agencies export them."""

import shutil

import pytest

from model import api
from tests.support import refusal, validation


def read(tmp_path, text, **keys):
    (tmp_path / "river.csv").write_text(text, encoding="cp1252")
    return api.hydro_flows(tmp_path / "river.csv", **keys)


def values(results):
    flows = results.tables["inflows"]
    return dict(zip(flows.date.dt.strftime("%Y-%m-%d"), flows.flow_m3s, strict=True))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "keys", "mean"),
    [
        (
            "celec_hidrologia_abril_2020.csv",
            {"station": "caudalmaz"},
            pytest.approx(121.66, abs=0.005),
        ),
        ("usgs_daily_02177000.rdb", {}, pytest.approx(10.867, abs=0.0005)),
        ("ice_brujo_daily.csv", {"spikes": "as_gaps"}, pytest.approx(171, abs=0.5)),
    ],
)
def test_agency_files_by_their_layout_not_their_name(tmp_path, name, keys, mean):
    assert (
        api.hydro_flows(
            shutil.copy(validation("flow-files", name), tmp_path / "x.dat"), **keys
        ).summary["mean_m3s"]
        == mean
    )


@pytest.mark.slow
def test_brujos_typing_error_is_reported_and_kept():
    results = api.hydro_flows(validation("flow-files", "ice_brujo_daily.csv"))
    assert values(results)["1969-02-22"] == 31040
    assert "1969-02-22" in set(results.tables["findings"].query("kind == 'spike'").first_date)


def test_ideam_has_two_stations():
    series = api.hydro_flows(validation("flow-files", "ideam_dhime_monthly.csv")).tables["series"]
    assert (series.step.tolist(), series["values"].sum()) == (["monthly"] * 2, 150)


@pytest.mark.slow
def test_anas_checked_values_beat_its_raw_ones():
    path = validation("flow-files", "ana_hidroweb_vazoes_C_58096000.csv")
    rows = [
        line.split(";")
        for line in path.read_text(encoding="latin-1").splitlines()
        if line.startswith("58096000")
    ]
    raw, checked = (
        {row[2]: row[16] for row in rows if row[1] == level and row[16]} for level in "12"
    )
    flows = values(api.hydro_flows(path))
    assert any(raw[day] != checked[day] for day in raw if day in checked)
    for day, text in (raw | checked).items():
        assert flows["-".join(day.split("/")[::-1])] == float(text.replace(",", "."))


def row(first, count=12, mark=";"):
    return mark.join(str(first + n) for n in range(count))


@pytest.mark.parametrize(
    "text",
    [
        "Río "
        f"X\nAño;Ene;Feb;Mar;Abr;May;Jun;Jul;Ago;Set;Oct;Nov;Dic;Anual\n2019;{row(101)};7\n2020;{row(113)};7\nMedia;{row(1)};7",
        f"\tJaneiro\tFevereiro\tMarço\tAbril\tMaio\tJunho\tJulho\tAgosto\tSetembro\tOutubro\tNovembro\tDezembro\n2020\t{row(113, mark=chr(9))}\n2019\t{row(101, mark=chr(9))}",
        f"year;{row(1)}\n2019;{row(101)}\n2020;{row(113)}",
        "mes;2019;2020\n" + "\n".join(f"{m};{100 + m};{112 + m}" for m in range(1, 13)),
        "year,month,flow (l/s)\n"
        + "\n".join(f"{2019 + n // 12},{n % 12 + 1},{101 + n}000" for n in range(24)),
        "\n".join(f"01/{n % 12 + 1:02}/{2019 + n // 12};{101 + n},0" for n in range(24)),
    ],
    ids=["spanish", "portuguese", "numbers", "years across", "litres", "no header"],
)
def test_monthly_layouts(tmp_path, text):
    assert values(read(tmp_path, text)) == pytest.approx(
        {f"{2019 + n // 12}-{n % 12 + 1:02}-01": 101 + n for n in range(24)}
    )


def test_a_water_year_runs_into_the_next_calendar_year(tmp_path):
    flows = values(
        read(tmp_path, f"año;may;jun;jul;ago;sep;oct;nov;dic;ene;feb;mar;abr\n2019-20;{row(101)}")
    )
    assert (flows["2019-05-01"], flows["2020-04-01"]) == (101, 112)


@pytest.mark.parametrize("titled", [True, False])
def test_daily_matrices(tmp_path, titled):
    lengths, lines = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], []
    for year in (2019, 2020):
        lines += [f"Year {year}"] * titled + [
            "year," * (not titled) + "day,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
        ]
        for day in range(1, 32):
            cells = [
                str(year + m + day / 100) if day <= n + (m == 1 and year == 2020) else "-999"
                for m, n in enumerate(lengths)
            ]
            lines.append(",".join([str(year)] * (not titled) + [str(day), *cells]))
    results = read(tmp_path, "\n".join(lines))
    assert (
        len(values(results)),
        values(results)["2020-02-29"],
        len(results.tables["findings"]),
    ) == (731, 2021.29, 0)


def test_day_first_is_settled_by_the_whole_column_or_refused_by_name(tmp_path):
    text = "date,flow\n01/02/2020,1\n02/02/2020,2\n"
    assert (
        "cell A2: The column does not settle whether “01/02/2020” is day-first or month-first"
        in refusal(read, tmp_path, text)
    )
    assert next(iter(values(read(tmp_path, text, date_order="day_first")))) == "2020-02-01"
    assert next(iter(values(read(tmp_path, text + "02/03/2020,3\n02/13/2020,3")))) == "2020-01-02"


GAPPY = "date,flow_m3s\n2019-12-30,4\n2019-12-31,4\n2020-01-01,10\n2020-01-02,-999\n2020-01-04,16\n2020-01-05,10"


@pytest.mark.parametrize(
    ("policy", "filled"),
    [("interpolate", [12, 14]), ("monthly_mean", [12, 12]), ("drop_years", [None, None])],
)
def test_gaps_follow_the_policy_and_say_so(tmp_path, policy, filled):
    results = read(tmp_path, GAPPY, gaps=policy)
    assert [values(results).get(f"2020-01-0{day}") for day in (2, 3)] == filled
    assert results.tables["findings"][["kind", "values", "action"]].to_numpy().tolist() == [
        ["gap", 2, policy]
    ]


def test_a_study_refuses_gaps_and_clashes_until_a_policy_is_chosen(tmp_path):
    (tmp_path / "hydro_plants.csv").write_text(
        "plant,inflow,existing_mw,design_head_m,efficiency\nDam,r,10,100,0.9", encoding="utf-8"
    )
    (tmp_path / "flow_records.csv").write_text("series,file\nr,river.csv", encoding="utf-8")
    assert values(read(tmp_path, GAPPY + "\n2020-01-05,20", duplicates="mean"))["2020-01-05"] == 15
    message = refusal(api.hydro_daily, tmp_path)
    assert "2 days are missing" in message
    assert "different values: 2020-01-05" in message


def test_a_stated_unit_cannot_be_contradicted(tmp_path):
    assert "speaks of cfs" in refusal(
        read, tmp_path, "date,discharge (cfs)\n2020-01-01,5", unit="m3/s"
    )
