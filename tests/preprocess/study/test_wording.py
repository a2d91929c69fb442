"""Messages name sheets and columns as the planner typed them."""

import pytest

from model import api
from preprocess.common.language import set_language
from tests.support import load, refusal, tiny

PLANTS = "plant,node,technology,capacity_mw"


@pytest.fixture
def spanish():
    set_language("es")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"demand": "node,year,peak_mw,energy_gwh\nA,2030,mucho,438"}, "celda C2 (peak_mw)"),
        ({"demand": "node,year,Peak (MW),energy_gwh\nA,2030,-1,438"}, "celda C2 (Peak (MW))"),
        ({"demand": "node,year,peak_mw,energy_gwh\nA,2030,100,438\nA,2030,90,400"}, "coinciden en node, year"),
        ({"existing_plants": f"{PLANTS}\nOld,Z,gas,10"}, "«Z» no está en nodes."),
        ({"existing_plants": f"{PLANTS},storage_hours\nOld,A,gas,10,4"}, "porque se indica storage_hours."),
        ({"availability": "name,max_factor,min_factor\nGas,0.2,0.5"}, "menos que min_factor (0.5)"),
        ({"demand": "node,column,2030\nA,peak,-1\nA,energy,438"}, "celda C2 (punta_mw)"),
    ],
)  # fmt: skip
def test_a_spanish_error_in_an_english_study(tmp_path, spanish, tables, words):
    assert words in refusal(api.check, tiny(tmp_path, **tables))


def test_an_english_error_in_a_spanish_study(tmp_path):
    tables = {
        "nodes": None,
        "Nodos": "nodo\nA",
        "disponibilidad": "nombre,factor_máximo,Factor mínimo\nGas,0.2,0.5",
        "existing_plants": f"{PLANTS}\nOld,Z,gas,10",
    }
    message = refusal(api.check, tiny(tmp_path, **tables))
    assert "cell B2 (factor_máximo): It is 0.2, which is less than Factor mínimo (0.5)" in message
    assert "“Z” is not in Nodos." in message


def test_a_sentence_names_another_sheet_as_typed_and_leaves_quoted_names_alone(tmp_path, spanish):
    tables = {
        "hydro_plants": "plant,node\ntamaños_hidro,A",
        "hydro_sizes": "plant,capacity_mw,cost_million",
        "hydro_energy": "plant,capacity_mw,hydrology,energy_gwh\ntamaños_hidro,10,mean,40",
    }
    words = "«tamaños_hidro» nunca se puede construir: no tiene filas en hydro_sizes."
    assert words in [warning.why for warning in load(tiny(tmp_path, **tables)).warnings]
