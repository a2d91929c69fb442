"""An invented study that uses every table of a present-day plan, against a separate implementation."""

import shutil

import pandas as pd
import pytest

from model import api
from tests.support import least_cost, validation

pytestmark = pytest.mark.slow


def test_as_it_stands():
    results = api.solve(validation("present-day", "study"))
    assert results.summary["total_cost_million"] == pytest.approx(12611.6492, rel=1e-8)


@pytest.mark.parametrize(
    ("keys", "optimum"),
    [
        ({"first_year_apart": True}, 14640.1887),
        ({"renewal": False}, 12543.8280),
        ({"years_after": 10}, 11957.6252),
        ({"reservoir_by_share": True}, 12611.7337),
        ({"co2_price": {"P1": 0, "P2": 20, "P3": 40, "P4": 80}}, 13173.6548),
    ],
)
def test_with_a_key(keys, optimum):
    assert least_cost(validation("present-day", "study"), keys) == pytest.approx(optimum, rel=1e-8)


@pytest.mark.parametrize(
    ("table", "column", "optimum"),
    [
        ("targets", None, 12016.4775),
        ("deficit", None, 12674.4261),
        ("existing_plants", "retire_from", 12748.3406),
        ("lines", "reverse_mw", 12591.1982),
        ("markets", "export_mw", 12633.3799),
        ("blocks", "day", 12444.6308),
    ],
)
def test_without_an_input(tmp_path, table, column, optimum):
    study = shutil.copytree(validation("present-day", "study"), tmp_path / "study")
    file = study / f"{table}.csv"
    cells = pd.read_csv(file, dtype=str)
    file.unlink()
    if column:
        cells.drop(columns=column).to_csv(file, index=False)
    assert least_cost(study) == pytest.approx(optimum, rel=1e-8)
