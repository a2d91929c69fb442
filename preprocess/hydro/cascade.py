"""Which plants lie above which, and the flows that feed a cascade."""

from dataclasses import dataclass

import pandas as pd

from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.hydro.flows.record import FlowRecord
from preprocess.study.energy_records import has_energy_record
from preprocess.study.study import Study


def plants_above(study: Study) -> dict[str, list[str]]:
    """For each plant, all those whose water reaches it; each after any that feed it."""
    plants = study.named("hydro_plants")
    above: dict[str, list[str]] = {name: [] for name in plants}
    for name, row in plants.items():
        while row.downstream:
            above[row.downstream].append(name)
            row = plants[row.downstream]
    return {
        name: sorted(uppers, key=lambda other: len(above[other])) for name, uppers in above.items()
    }


@dataclass(frozen=True, eq=False)
class River:
    """The flows of a plant and of those above it, over the dates that they all share."""

    plants: list[str]  # from the top down
    flows: pd.DataFrame  # m3/s added at each plant
    records: list[FlowRecord]
    notices: list[Notice]


def read_river(study: Study, plant: str, daily: bool = False) -> River:
    from preprocess.hydro.flows.reader import study_record

    rows = study.named("hydro_plants")
    above = plants_above(study)
    plants, records = [*above[plant], plant], []
    for name in plants:
        if not rows[name].inflow or has_energy_record(study, rows[name]):
            why = tr(
                f"A flow series is needed here to simulate {quoted(plant)}.",
                f"Aquí se necesita una serie de caudales para simular {quoted(plant)}.",
            )
            fix = tr("A record in energy does not serve.", "Un registro en energía no sirve.")
            raise InputError(
                study.notice(
                    "hydro_plants", rows[name], "inflow", why, fix * bool(rows[name].inflow)
                )
            )
        record = study_record(study, rows[name].inflow)
        if daily and not record.daily:
            why = tr(
                "A daily run needs daily flows; these are monthly.",
                "Una corrida diaria necesita caudales diarios; estos son mensuales.",
            )
            raise InputError.at(record.where, why)
        if not above[name] and -record.flows.min() > record.flows.max():
            day = record.flows.idxmin().date()
            flow = record.flows.min()
            why = tr(
                f"The flow on {day} is negative ({flow:g}), and larger than any flood of the record.",
                f"El caudal del {day} es negativo ({flow:g}), y mayor que toda crecida del registro.",
            )
            fix = tr(
                "Mark a missing value with a blank or -999.",
                "Marque un dato faltante en blanco o con -999.",
            )
            raise InputError.at(record.where, why, fix)
        records.append(record if daily else record.monthly())
    flows = pd.concat([record.flows for record in records], axis=1, keys=plants, join="inner")
    notices = [notice for record in records for notice in record.notices]
    if flows.empty:
        why = tr(
            "The cascade's flow records share no dates.",
            "Los registros de la cascada no comparten fechas.",
        )
        raise InputError(study.notice("hydro_plants", rows[plant], "inflow", why))
    if any(len(record.flows) > len(flows) for record in records):
        first = flows.index[0].date()
        last = flows.index[-1].date()
        why = tr(
            f"Only the dates that the cascade's records share are used: {first} to {last}.",
            f"Solo se usan las fechas que comparten los registros de la cascada: de {first} a {last}.",
        )
        notices.append(study.notice("hydro_plants", rows[plant], "inflow", why))
    return River(plants, flows, records, notices)


def lost_inflow(where: str, lost_hm3: float) -> list[Notice]:
    """An inflow may be negative, but cannot take more water than there is."""
    why = tr(
        f"Negative flows ask for {lost_hm3:.4g} hm3 more than the river holds; that is ignored.",
        f"Los caudales negativos piden {lost_hm3:.4g} hm3 más de los que lleva el río; se ignoran.",
    )
    return [Notice(where, why)] if lost_hm3 > 1e-6 else []
