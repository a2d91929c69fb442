"""A study that may describe hydro plants alone, with stand-ins for the system's tables."""

from dataclasses import replace
from typing import Any

import pandas as pd

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.names import find, quoted, suggest
from preprocess.study.energy_records import has_energy_record
from preprocess.study.load import validate
from preprocess.study.reader import read_sheets
from preprocess.study.scenario import Scenario
from preprocess.study.study import Study


def with_rows(study: Study, table: str, **columns: list[Any]) -> Study:
    count = len(next(iter(columns.values())))
    sheet = replace(study.sheet(table), cells=pd.DataFrame(index=range(count)), own_columns=())
    for name, values in columns.items():
        sheet = sheet.with_values(name, values)
    return study.with_sheet(sheet)


def _lacks(study: Study, table: str) -> bool:
    return study.sheet(table).cells.empty and study.sheet(table).sound


def load_plant_study(scenario: Scenario) -> Study:
    """Without seasons, the year is one. Without hydrologies, they are mean and dry95."""
    typed, faults = read_sheets(scenario.study)
    if _lacks(typed, "seasons"):
        typed = with_rows(typed, "seasons", season=["year"], first_month=[1], last_month=[12])
    if _lacks(typed, "hydrologies"):
        typed = with_rows(
            typed,
            "hydrologies",
            hydrology=["mean", "dry95"],
            probability=[1, 0],
            exceedance=[None, 0.95],
        )
    study = validate(typed, scenario, whole=False, faults=faults)
    if not study.rows("hydro_plants"):
        why = tr(
            "The table hydro_plants is missing or empty.",
            "La tabla centrales_hidro falta o está vacía.",
        )
        raise InputError.at(study.path.name, why)
    return study


def chosen_plants(study: Study, wanted: str | None, simulated: bool = False) -> list[str]:
    """The plant that --plant names; else all, or all that have a flow record."""
    plants = study.named("hydro_plants")
    if wanted is None:
        return [
            name
            for name, row in plants.items()
            if (row.inflow and not has_energy_record(study, row)) or not simulated
        ] or list(plants)[:1]
    if (name := find(wanted, plants)) is None:
        why = tr(
            f"{quoted(wanted)} is not in hydro_plants.",
            f"{quoted(wanted)} no está en centrales_hidro.",
        )
        raise InputError.at("--plant", why, suggest(wanted, plants))
    return [name]


def one_plant(study: Study, wanted: str | None, simulated: bool = False) -> str:
    names = chosen_plants(study, wanted, simulated)
    if len(names) > 1:
        why = tr(
            "The study has several plants, and this is done for one.",
            "El estudio tiene varias centrales, y esto se hace para una.",
        )
        raise InputError.at("--plant", why, suggest("", names))
    return names[0]
