"""Design head and best size."""

import json
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model import api
from preprocess.hydro.design_head import Heads
from tests.support import HALVES, INTEGRATED, cell, run_command, tiny, write_tables

# Table 2 of the design-head paper (Guisa): class centres, and months in each.
CENTRES = [45.9, 43.0, 40.1, 37.2, 34.3, 31.4, 28.5, 25.7, 22.8, 19.9, 17.0, 14.1]
MONTHS = [16, 10, 17, 28, 40, 44, 42, 35, 21, 20, 22, 89]


def test_guisa(tmp_path):
    write_tables(
        tmp_path,
        {
            "heads": "head_m,duration\n"
            + "\n".join(f"{h},{m}" for h, m in zip(CENTRES, MONTHS, strict=True))
        },
    )
    assert (
        run_command(
            "hydro",
            "design-head",
            tmp_path / "heads.csv",
            "--min-ratio",
            0.7,
            "--max-ratio",
            1.2,
            "--out",
            tmp_path / "out",
        ).exit_code
        == 0
    )
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    assert (
        round(summary["mean_head_m"], 1),
        round(summary["head_time_sum"]),
        summary["usable_time"],
    ) == (26.7, 7003, 216)
    assert [round(summary[f"design_head_{end}_m"], 2) for end in ("low", "high")] == [35.83, 36.71]
    assert 35.83 < summary["design_head_m"] < 36.71
    heads = Heads(np.array(CENTRES), np.array(MONTHS, dtype=float), 0.7, 1.2)
    assert (
        round(heads.head_time(26.7)),
        heads.usable(26.7, heads.weight),
        heads.usable(38.6, heads.weight),
    ) == (4355, 162, 197)


@pytest.mark.slow
@given(
    st.lists(st.tuples(st.integers(1, 120), st.integers(1, 9)), min_size=1, max_size=25),
    st.integers(5, 10),
    st.integers(10, 15),
)
def test_the_exact_optimum_equals_brute_force(pairs, low, high):

    def total(design):
        return sum(
            head * time for head, time in pairs if low * design <= 10 * head <= high * design
        )

    best = max(total(Fraction(10 * head, ratio)) for head, _ in pairs for ratio in (low, high))
    heads = Heads(*np.array(pairs, dtype=float).T, low / 10, high / 10)
    assert [
        heads.head_time(at) for at in (*heads.best_interval(), heads.best_m())
    ] == pytest.approx([best] * 3)


def test_weighting_by_flow(tmp_path):
    path = write_tables(tmp_path, {"heads": "head_m,flow_m3s\n10,100\n50,1"}) / "heads.csv"
    assert [
        api.hydro_design_head(path, by_flow=flag).summary["design_head_m"] for flag in (False, True)
    ] == [50, 10]


def dam(storage):
    return HALVES | {
        "hydro_plants": f"plant,node,storage_gwh\nDam,A,{storage}",
        "hydro_sizes": "plant,capacity_mw,cost_million\nDam,20,30\nDam,60,50\nDam,100,70",
        "hydro_energy": "plant,capacity_mw,hydrology,season,energy_gwh\n"
        + "\n".join(
            f"Dam,{mw},mean,wet,{wet}\nDam,{mw},mean,dry,40"
            for mw, wet in ((20, 80), (60, 200), (100, 210))
        ),
    }


@pytest.mark.parametrize(("storage", "moved_gwh"), [(0, 0), (50, 50)])
def test_the_best_size_by_hand(tmp_path, storage, moved_gwh):
    # A MW costs 50 a kW-year. Up to 60 MW it earns 10 + 3 x 20; beyond, 10 + 0.25 x 20.
    summary = api.hydro_size(
        tiny(tmp_path, **dam(storage)), energy_price={"wet": 20, "dry": 50}, firm_price=10
    ).summary
    assert summary["capacity_mw"] == 60
    assert summary["net_million"] == pytest.approx(0.6 + 4 + 2 + 0.03 * moved_gwh - 5)


def test_a_fixed_cost_by_the_kw_makes_the_best_size_smaller(tmp_path):
    # A MW now costs 75 a kW-year, and past 20 MW earns 70.
    tables = dam(0) | {"hydro_plants": "plant,node,fixed_cost_kw_year\nDam,A,25"}
    prices = {"energy_price": {"wet": 20, "dry": 50}, "firm_price": 10}
    summary = api.hydro_size(tiny(tmp_path, **tables), **prices).summary
    assert (summary["capacity_mw"], summary["net_million"]) == pytest.approx((20, 3.8 - 3 - 0.5))


@pytest.mark.slow
def test_at_the_plans_prices_a_rejected_project_does_not_pay_and_a_chosen_one_does():
    rejected, chosen = (
        api.hydro_size(INTEGRATED, plant=name) for name in ("Paso del Oso", "Boruca")
    )
    assert rejected.summary["net_million"] < 0 < chosen.summary["net_million"]
    assert cell(chosen.tables["breakpoints"], "capacity_mw", note="sobreequipamiento") == 1600
