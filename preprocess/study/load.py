"""From a scenario to its validated study, or to a list of everything that is wrong."""

from collections.abc import Sequence
from dataclasses import replace

from preprocess.common.errors import InputError, Notice
from preprocess.study.changes import apply_changes
from preprocess.study.checks.availability import availability_cautions
from preprocess.study.checks.by_year import by_year_faults
from preprocess.study.checks.days import day_faults, without_own_days
from preprocess.study.checks.hourly import hourly_availability_faults, hourly_doubts
from preprocess.study.checks.hydro import hydro_faults
from preprocess.study.checks.markets import market_faults
from preprocess.study.checks.plausibility import doubts
from preprocess.study.checks.references import resolve_names
from preprocess.study.checks.scenario import scenario_doubts, scenario_faults
from preprocess.study.checks.storage import storage_doubts, storage_faults
from preprocess.study.checks.system import missing_tables, system_faults
from preprocess.study.checks.targets import target_faults
from preprocess.study.checks.transfers import transfer_faults
from preprocess.study.checks.weather import weather_doubts, weather_faults
from preprocess.study.hourly.records import with_hourly_files
from preprocess.study.labels import read_labels
from preprocess.study.own_units import in_model_units
from preprocess.study.reader import read_sheets
from preprocess.study.scenario import Scenario
from preprocess.study.study import Study


def load_study(scenario: Scenario, whole: bool = True) -> Study:
    """The scenario's study with its changes made. `whole=False` admits one of hydro plants alone."""
    typed, faults = read_sheets(scenario.study)
    return validate(typed, scenario, whole, faults)


def validate(
    typed: Study, scenario: Scenario, whole: bool = True, faults: Sequence[Notice] = ()
) -> Study:
    """Makes the scenario's changes to a study as it was typed, and checks the outcome."""
    study, change_faults = apply_changes(without_own_days(typed), scenario)
    study, name_faults = resolve_names(study)
    typed_hours = tuple(hourly_doubts(study))
    study, file_faults = with_hourly_files(in_model_units(study))
    found = [
        *faults,
        *change_faults,
        *(missing_tables(study) if whole else ()),
        *name_faults,
        *file_faults,
        *system_faults(study),
        *storage_faults(study),
        *day_faults(study),
        *hydro_faults(study),
        *by_year_faults(study),
        *market_faults(study),
        *target_faults(study),
        *transfer_faults(study),
        *hourly_availability_faults(study),
        *weather_faults(study),
        *scenario_faults(study, scenario),
    ]
    warnings = (
        *study.warnings,
        *typed_hours,
        *doubts(study, bool(scenario.typical_days)),
        *storage_doubts(study),
        *weather_doubts(study),
        *scenario_doubts(study, scenario),
        *read_labels(study)[1],
    )
    if found:
        raise InputError(*study.worded(found), warnings=study.worded(warnings))
    cautions = availability_cautions(study, scenario) if whole else ()
    return replace(study, warnings=study.worded((*cautions, *warnings)))
