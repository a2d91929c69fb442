"""The columns of storage, which need one another."""

from collections.abc import Iterator

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.study.checks.system import needs
from preprocess.study.study import Study
from preprocess.study.yearly_values import PART_COLUMNS, YearlyValues

_OF_STORAGE = ("standing_loss", "charge_mw", "charge_investment_per_kw")


def storage_faults(study: Study) -> Iterator[Notice]:
    values = YearlyValues(study)
    for table in ("existing_plants", "candidate_plants"):
        for row in study.rows(table):
            yield from needs(study, table, row, "storage_hours", "round_trip")
            if not values.is_storage(table, row):
                for column in (
                    "round_trip",
                    *(name for name in _OF_STORAGE if getattr(row, name, None)),
                ):
                    yield from needs(study, table, row, column, "storage_hours")
            elif row.round_trip is None and not row.storage_hours:
                why = tr(
                    "A value is required here, because investment_per_kwh makes it storage.",
                    "Aquí se requiere un valor, porque inversión_por_kwh la hace almacenamiento.",
                )
                yield study.notice(table, row, "round_trip", why)
    candidates = study.named("candidate_plants")
    for row in study.rows("programme"):
        plant = candidates.get(row.plant)
        for column, cost in zip(("added_mwh", "added_charge_mw"), PART_COLUMNS, strict=True):
            if getattr(row, column) and not (plant and values.of("candidate_plants", plant, cost)):
                why = tr(
                    f"{quoted(row.plant)} has no {cost}, so this goes by its MW and cannot be given.",
                    f"{quoted(row.plant)} no tiene {cost}, así que esto va con sus MW y no se puede indicar.",
                )
                yield study.notice("programme", row, column, why)


def storage_doubts(study: Study) -> Iterator[Notice]:
    values = YearlyValues(study)
    for row in study.rows("candidate_plants"):
        if row.storage_hours and values.of("candidate_plants", row, "investment_per_kwh"):
            why = tr(
                "It is not used: with investment_per_kwh the plan chooses the MWh.",
                "No se usa: con inversión_por_kwh el plan elige los MWh.",
            )
            yield study.notice("candidate_plants", row, "storage_hours", why)
