import numpy as np
import pandas as pd
import pytest

from model import api
from tests.support import HALVES, ROOT, cell, refusal, tiny

pytestmark = pytest.mark.slow

INVENTED, HOURLY = ROOT / "scenarios" / "invented-2026.yaml", ROOT / "data" / "invented-hourly.csv"


def day_and_night(tmp_path, **more):
    is_day = np.arange(8760) % 24 < 6
    times = pd.date_range("2030-01-01", periods=8760, freq="h").strftime("%d/%m/%Y %H:%M")
    frame = pd.DataFrame(
        {"Fecha": times, "carga_A (MW)": np.where(is_day, 80.0, 40.0), "Sun": is_day * 0.5} | more
    )
    frame.to_csv(tmp_path / "hours.csv", index=False, sep=";", decimal=",")
    return tmp_path / "hours.csv"


def test_series_with_two_kinds_of_hour_lose_nothing(tmp_path):
    results = api.blocks(day_and_night(tmp_path), count=3)
    assert results.tables["losses"].variance_kept.tolist() == pytest.approx([1, 1])
    assert cell(results.tables["blocks"], "duration", block="b3") == 0.75
    assert results.tables["availability"].max_factor.tolist() == [0.5, 0.5, 0]


def test_the_tables_go_into_a_study_and_give_the_hourly_answer(tmp_path):
    results = api.blocks(day_and_night(tmp_path), study=tiny(tmp_path, **HALVES), count=3)
    tables = {
        name: results.tables[name].to_csv(index=False)
        for name in ("blocks", "block_loads", "availability", "demand_shape")
    }
    scenario = tiny(
        tmp_path,
        **HALVES,
        **tables,
        existing_plants="plant,node,technology,capacity_mw\nSun,A,other,200",
    )
    generation = api.solve(scenario).tables["generation"].query("plant == 'Gas'")
    assert (generation.mw * generation.hours).sum() == pytest.approx(40 * 0.75 * 8760)


def test_output_in_megawatts_needs_its_capacity(tmp_path):
    path = day_and_night(tmp_path, wind_mw=np.full(8760, 30.0))
    assert "--capacity wind=MW" in refusal(api.blocks, path)
    assert set(
        api.blocks(path, capacity_mw={"wind": 120})
        .tables["availability"]
        .query("name == 'wind'")
        .max_factor
    ) == {0.25}


def test_every_series_keeps_its_energy_in_every_season():
    tables, hourly = (
        api.blocks(HOURLY, study=INVENTED, count=7).tables,
        pd.read_csv(HOURLY, encoding="utf-8"),
    )
    is_wet = pd.date_range("2030-01-01", periods=8760, freq="h").month.isin(range(5, 12))
    blocks = tables["availability"].merge(tables["blocks"])
    means = (blocks.max_factor * blocks.duration).groupby([blocks.name, blocks.season]).sum()
    assert means["solar", "wet"] == pytest.approx(hourly.solar[is_wet].mean())
    assert means["wind", "dry"] == pytest.approx(hourly.wind[~is_wet].mean())
    assert cell(tables["demand_shape"], "share", node="Costa", first_month=5) == pytest.approx(
        hourly.load_Costa[is_wet].sum() / hourly.load_Costa.sum()
    )


def test_the_invented_study_uses_every_feature():
    results = api.solve(INVENTED)
    final = results.tables["plan"].query("period == '3'").set_index("asset")
    assert set(results.tables["hydro_plants"].route) == {"flow_record"}
    assert final.dam_share[["Río Claro alto", "Río Claro bajo"]].sum() <= 1 + 1e-6
    assert final.total_mw["Batería Costa"] / 50 == pytest.approx(
        round(final.total_mw["Batería Costa"] / 50)
    )
    assert (
        results.tables["emissions"].emissions_mt <= results.tables["emissions"].cap_mt + 1e-6
    ).all()
    assert results.tables["generation"].charge_mw.any()
    assert "INVENTED" in results.tables["estimates"].note[0]


@pytest.mark.parametrize("title", ["Instante", "", "datetime_utc"])
@pytest.mark.parametrize("is_serial", [False, True])
def test_dates_are_known_by_their_content(tmp_path, title, is_serial):
    # The year starts in July, and only January has load to speak of.
    times = pd.date_range("2030-07-01", periods=8760, freq="h")
    written = (times - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1) if is_serial else times
    frame = pd.DataFrame(
        {title: written, "Reloj": times.strftime("%H:%M"), "load": 1 + 99 * (times.month == 1)}
    )
    frame.to_csv(tmp_path / "hours.csv", index=False)
    tables = api.blocks(tmp_path / "hours.csv", count=2).tables
    assert tables["hourly_load"].query("load_mw == 100").hour.tolist() == list(range(1, 745))
    assert tables["availability"].empty
