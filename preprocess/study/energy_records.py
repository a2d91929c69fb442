"""Flow records that are in energy, as for one reservoir that stands for many plants."""

from preprocess.study.study import Record, Study
from preprocess.study.tables.hydro import ENERGY_UNITS


def has_energy_record(study: Study, plant: Record) -> bool:
    record = study.named("flow_records").get(plant.inflow or "")
    return record is not None and record.unit in ENERGY_UNITS
