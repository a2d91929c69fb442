"""Faults and doubts in targets."""

from collections.abc import Iterator
from itertools import permutations

from preprocess.common.errors import Notice
from preprocess.common.language import Text, tr
from preprocess.common.names import listing, quoted, suggest
from preprocess.study.cells import percent_hint
from preprocess.study.members import Members
from preprocess.study.study import Record, Study
from preprocess.study.yearly_values import PLANT_TABLES

_OF_CAPACITY = ("capacity_mw", "added_mw", "investment_million")
_CAN_GROW = Text("can be built", "se pueda construir")
_MAKES_ENERGY = Text(
    "makes energy (storage and lines make none)",
    "genere energía (el almacenamiento y las líneas no generan)",
)
_NEEDS = {
    "capacity_mw": Text("is in the study", "esté en el estudio"),
    "added_mw": _CAN_GROW,
    "investment_million": _CAN_GROW,
    "energy_gwh": _MAKES_ENERGY,
    "energy_share": _MAKES_ENERGY,
    "fuel_units": Text("burns fuel", "consuma combustible"),
    "co2_mt": Text(
        "burns a fuel with a co2_t_per_unit", "queme un combustible con co2_t_por_unidad"
    ),
}


def _members(study: Study) -> Members | None:
    """None if there is no target, or if faults elsewhere would pass for missing members."""
    tables = (*PLANT_TABLES, "lines", "fuels", "technologies", "hydro_sizes")
    is_ready = study.rows("targets") and all(study.sheet(table).sound for table in tables)
    return Members(study) if is_ready else None


def target_faults(study: Study) -> Iterator[Notice]:
    for row in study.rows("targets"):
        yield from _bounds(study, row)
    if members := _members(study):
        for row in study.rows("targets"):
            yield from _no_members(members, row)
        yield from _crossing_rows(members)


def _bounds(study: Study, row: Record) -> Iterator[Notice]:
    if row.at_least is None and row.at_most is None:
        why = tr("The target has no bound.", "La meta no tiene límite.")
        fix = tr("Give at_least, at_most or both.", "Indique al_menos, como_máximo o ambos.")
        yield study.notice("targets", row, "at_least", why, fix)
    for column in ("at_least", "at_most") if row.quantity == "energy_share" else ():
        # A node that exports may make more than its own demand, though not twice as much unawares.
        if (share := getattr(row, column) or 0) > (1 if column == "at_least" else 2):
            why = tr(f"It is {share:.0%} of the demand.", f"Es el {share:.0%} de la demanda.")
            yield study.notice("targets", row, column, why, percent_hint(share))
    if row.hydrology and row.quantity in _OF_CAPACITY:
        why = tr(
            "What is built is the same in every hydrology.",
            "Lo que se construye es lo mismo en toda hidrología.",
        )
        yield study.notice("targets", row, "hydrology", why, tr("Clear it.", "Bórrela."))


def _nothing_that(row: Record, names: str | None) -> str:
    of = tr(f" of {quoted(names)}", f" de {quoted(names)}") if names else ""
    at = tr(f" at {quoted(row.node)}", f" en {quoted(row.node)}") if row.node else ""
    need = _NEEDS[row.quantity]
    return tr(f"nothing{of}{at} {need}", f"no hay nada{of}{at} que {need}")


def _no_members(members: Members, row: Record) -> Iterator[Notice]:
    study = members.study
    unknown = [part for part in members.parts(row.of) if part not in members.known]
    for part in unknown:
        why = tr(
            f"{quoted(part)} is not a plant, a line, a technology or a fuel.",
            f"{quoted(part)} no es una central, una línea, una tecnología ni un combustible.",
        )
        is_list = any(mark in part for mark in (",", ";", " and ", " y "))
        fix = tr("Join names with +.", "Una los nombres con +.")
        yield study.notice(
            "targets", row, "of", why, fix if is_list else suggest(part, members.known)
        )
    if not unknown and not members.of(row) and study.sheet("by_year").sound:
        cause = _nothing_that(row, row.of)
        why = tr(f"The target has no members: {cause}.", f"La meta no tiene miembros: {cause}.")
        yield study.notice("targets", row, "of", why)


def _crossing_rows(members: Members) -> Iterator[Notice]:
    study = members.study
    alike: dict[object, list[Record]] = {}
    for row in study.rows("targets"):
        key = (row.quantity, row.node, row.hydrology, tuple(members.of(row)))
        alike.setdefault(key, []).append(row)
    for low, high in (pair for rows in alike.values() for pair in permutations(rows, 2)):
        start = max(low.from_year or 0, high.from_year or 0)
        overlap = start <= min(low.to_year or 9999, high.to_year or 9999)
        if overlap and high.at_most is not None and (low.at_least or 0) > high.at_most:
            why = tr(
                f"It asks for at least {low.at_least:g}, and row {high.at} allows at most "
                f"{high.at_most:g} of the same in the same years.",
                f"Exige al menos {low.at_least:g}, y la fila {high.at} permite como máximo "
                f"{high.at_most:g} de lo mismo en los mismos años.",
            )
            yield study.notice("targets", low, "at_least", why)


def target_doubts(study: Study) -> Iterator[Notice]:
    if not (members := _members(study)):
        return
    for row in study.rows("targets"):
        counted = members.of(row)
        for part in members.parts(row.of) if counted else ():
            matching = [member for member in counted if part in member.names]
            is_elsewhere = any(
                part in other.names and row.quantity in other.quantities for other in members.all
            )
            if part in members.known and not matching and not is_elsewhere:
                cause = _nothing_that(row, part)
                why = tr(f"One name adds nothing: {cause}.", f"Un nombre no aporta: {cause}.")
                yield study.notice("targets", row, "of", why)
            others = listing(member.name for member in matching if member.fuel != part)
            if others and part in study.named("fuels"):
                why = tr(
                    f"{quoted(part)} is a fuel, and also the name or technology of {others}. The "
                    "target counts those too.",
                    f"{quoted(part)} es un combustible, y también el nombre o la tecnología de "
                    f"{others}. La meta también los cuenta.",
                )
                yield study.notice("targets", row, "of", why)
        fuels = dict.fromkeys(member.fuel for member in counted)
        if row.quantity == "fuel_units" and len(fuels) > 1:
            why = tr(
                f"The target adds up units of different fuels: {listing(fuels)}.",
                f"La meta suma unidades de combustibles distintos: {listing(fuels)}.",
            )
            yield study.notice("targets", row, "of", why)
        if row.quantity != "energy_share" and row.quantity != "co2_mt":
            yield from _like_a_share(study, row)


def _like_a_share(study: Study, row: Record) -> Iterator[Notice]:
    for column in ("at_least", "at_most"):
        if 0 < (value := getattr(row, column) or 0) < 1:
            why = tr(
                f"It is read as {value:g} {row.quantity}, and not as a share.",
                f"Se lee como {value:g} en la unidad de la magnitud, y no como fracción.",
            )
            fix = tr(
                "Only energy_share takes a share.", "Solo fracción_energía lleva una fracción."
            )
            yield study.notice("targets", row, column, why, fix)
