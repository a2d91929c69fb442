"""The plants' common flow record, and what is wrong where a scenario asks for more than it has."""

from collections.abc import Collection, Iterator, Sequence

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing
from preprocess.problem.problem import Problem
from preprocess.study.scenario import Scenario
from preprocess.system.assets import Hydro


def common_years(hydros: Sequence[Hydro]) -> list[int]:
    """None unless there are two or more."""
    records = [set(hydro.curve.record.years) if hydro.curve.record else set() for hydro in hydros]
    years = sorted(set.intersection(*records)) if records else []
    return years if len(years) > 1 else []


def no_record(scenario: Scenario, hydros: Collection[Hydro]) -> Notice:
    where = scenario.where("operate.inflows")
    other = tr("Or choose by_year or by_season.", "O elija by_year o by_season.")
    if not hydros:
        return Notice(
            where,
            tr(
                "persistent needs flow records, and the programme has no hydro plant.",
                "persistent necesita registros de caudal, y el programa no tiene hidroeléctricas.",
            ),
            tr("Choose by_year or by_season.", "Elija by_year o by_season."),
        )
    if names := listing(hydro.name for hydro in hydros if not hydro.curve.record):
        why = tr(
            f"persistent needs a flow record for every hydro plant, and none is used for {names}.",
            "persistent necesita un registro de caudales por hidroeléctrica, y no se usa uno "
            f"para {names}.",
        )
        fix = tr(
            "Give each an inflow in hydro_plants, in place of its rows in hydro_energy.",
            "Dé a cada una un caudal en centrales_hidro, en lugar de sus filas en energía_hidro.",
        )
        return Notice(where, why, f"{fix} {other}")
    spans = listing(
        f"{hydro.name} {record.years[0]}–{record.years[-1]}"
        for hydro in hydros
        if (record := hydro.curve.record)
    )
    why = tr(
        f"persistent needs two or more whole planning years that every flow record has: {spans}.",
        f"persistent necesita dos o más años de planificación completos en todos los registros: {spans}.",
    )
    return Notice(where, why, tr("Extend the records. ", "Amplíe los registros. ") + other)


def record_key_faults(problem: Problem, years: Sequence[int]) -> Iterator[Notice]:
    """Of the keys that name years of the common record, or a class."""
    scenario, keys = problem.scenario, problem.scenario.operate
    has = tr("The plants have no common flow record.", "Las centrales no tienen un registro común.")
    if years:
        has = tr(
            f"The common flow record runs from {years[0]} to {years[-1]}.",
            f"El registro común va de {years[0]} a {years[-1]}.",
        )
    if lacking := listing(dict.fromkeys(year for year in keys.replay if year not in years)):
        why = tr(
            f"These years are not whole in the record: {lacking}.",
            f"Estos años no están completos en el registro: {lacking}.",
        )
        yield Notice(scenario.where("operate.replay"), why, has)
    if len(keys.replay) > (count := len(problem.system.years)):
        why = tr(
            f"It has {len(keys.replay)} years, and the study only {count}.",
            f"Tiene {len(keys.replay)} años, y el estudio solo {count}.",
        )
        yield Notice(scenario.where("operate.replay"), why)
    if keys.last_drawn_year is not None and sum(year <= keys.last_drawn_year for year in years) < 2:
        why = tr("It leaves fewer than two years to draw.", "Deja menos de dos años para sortear.")
        yield Notice(scenario.where("operate.last_drawn_year"), why, has)
    if keys.last_drawn_year is not None and keys.inflows not in (None, "persistent"):
        why = tr(
            "It needs persistent inflows: the hydrologies are made from every year.",
            "Necesita aportes persistent: las hidrologías se hacen con todos los años.",
        )
        yield Notice(scenario.where("operate.last_drawn_year"), why)
    if isinstance(keys.first_class, int) and keys.first_class > keys.classes:
        why = tr(f"There are only {keys.classes} classes.", f"Solo hay {keys.classes} clases.")
        yield Notice(scenario.where("operate.first_class"), why)
