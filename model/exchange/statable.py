"""A year's problem, less what a plain PyPSA network cannot state."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from model.fleet import SOME_MW, Fleet
from model.lp.operation.storage import takes_turns
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Asset, Line
from preprocess.system.transfers import TransferLimit


def _is_on_links(structure: ModelStructure, limit: TransferLimit) -> bool:
    return not structure.transfer_limits[limit].keys() & structure.ac_lines.keys()


def _lower_way(line: Line) -> Line:
    mw = min(line.ratings_mw)
    return replace(line, loss=0.0, existing_mw=mw, ratings_mw=(mw, mw))


def statable(problem: Problem) -> Problem:
    structure, system = problem.structure, problem.system
    timeline, ac_lines = system.timeline, set(structure.ac_lines.values())
    system = replace(
        system,
        timeline=timeline if timeline.is_chronological else replace(timeline, sequences=()),
        reserves=(),
        plants=tuple(
            replace(plant, min_factor=0 * plant.min_factor) if plant.kind == "storage" else plant
            for plant in system.plants
        ),
        lines=tuple(_lower_way(line) if line in ac_lines else line for line in system.lines),
        transfer_limits=tuple(x for x in structure.transfer_limits if _is_on_links(structure, x)),
    )
    return replace(problem, structure=replace(structure, system=system, commitment=False))


def left_out(problem: Problem, fleet: Fleet) -> Iterator[Notice]:
    """What `statable` changes, and the rules that hold only in a plan. `problem` is the scenario's own."""
    structure, system, where = problem.structure, problem.system, problem.scenario.where
    lacks = tr("The network has no counterpart of this", "La red no tiene nada equivalente")
    dropped = tr("it is left out", "se omite")

    def of_column(assets: Iterable[Asset], column: str, done: str) -> Iterator[Notice]:
        if there := [asset for asset in assets if fleet.installed(asset) > SOME_MW]:
            names = listing(quoted(asset.name) for asset in there)
            yield there[0].origin.column_notice(column, f"{lacks}; {done}: {names}.")

    if structure.committed:
        done = tr(
            "plants run with no least load, ramps, least times or cost of starting",
            "las centrales operan sin carga mínima, rampas, tiempos mínimos ni costo de arranque",
        )
        yield Notice(where("commitment"), f"{lacks}; {done}.")
    if structure.reserves:
        yield system.info.notice("reserves", f"{lacks}; {dropped}.")
    if system.timeline.sequences and not system.has_typical_days:
        done = tr(
            "storage ends each day as it began", "el almacenamiento termina cada día como lo empezó"
        )
        yield Notice(where("link_days"), f"{lacks}; {done}.")
    if any(plant.kind == "storage" and plant.min_factor.any() for plant in structure.plants):
        why = tr(f"{lacks} for storage; {dropped}.", f"{lacks} para el almacenamiento; {dropped}.")
        yield system.info.origin("availability").column_notice("min_factor", why)
    at_once = tr(
        "storage may charge and generate at once, which pays only at a negative price",
        "el almacenamiento puede recargar y generar a la vez, lo que solo conviene con precio negativo",
    )
    yield from of_column(
        (p for p in structure.plants if takes_turns(structure, p)), "round_trip", at_once
    )
    ac_lines = structure.ac_lines.values()
    lossless = tr(
        "lines with a reactance lose nothing", "las líneas con reactancia no tienen pérdidas"
    )
    yield from of_column((line for line in ac_lines if line.loss), "loss", lossless)
    lower = tr(
        "lines with a reactance have their lower rating both ways",
        "las líneas con reactancia tienen su capacidad menor en ambos sentidos",
    )
    yield from of_column(
        (line for line in ac_lines if line.weak_direction is not None), "reverse_mw", lower
    )
    on_ac = (quoted(x.name) for x in structure.transfer_limits if not _is_on_links(structure, x))
    if names := listing(dict.fromkeys(on_ac)):
        over = tr("over lines with a reactance", "sobre líneas con reactancia")
        yield system.info.notice("transfer_limits", f"{lacks} {over}; {dropped}: {names}.")
    if structure.self_supplied:
        yield Notice(where("self_supply"), f"{lacks}; {dropped}.")
    if structure.shared_transfer and len(system.hydrologies) > 1:
        yield Notice(where("shared_transfer"), f"{lacks}; {dropped}.")
    if structure.hydros and any(season.min_hydro_hours for season in system.seasons):
        yield system.info.origin("seasons").column_notice("min_hydro_hours", f"{lacks}; {dropped}.")
    for limit in {x.name: x for x in structure.limits if x.is_on_output and x.origin}.values():
        assert limit.origin is not None
        yield limit.origin.notice(None, f"{lacks}; {dropped}: {quoted(limit.name)}.")
