"""What reports need to name, colour and place a study's nodes and technologies."""

from collections.abc import Iterator
from dataclasses import dataclass

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing, tidy
from preprocess.common.places import can_be_mapped
from preprocess.study.study import Study


@dataclass(frozen=True)
class NodeLabel:
    node: str
    name: str | None
    latitude: float | None
    longitude: float | None


@dataclass(frozen=True)
class TechnologyLabel:
    technology: str
    name: str | None
    colour: str | None  # as #RRGGBB
    is_renewable: bool | None = None  # None where it is not stated


def node_labels(study: Study) -> tuple[NodeLabel, ...]:
    return tuple(
        NodeLabel(row.node, tidy(row.name or "") or None, row.latitude, row.longitude)
        for row in study.rows("nodes")
    )


def technology_labels(study: Study) -> tuple[TechnologyLabel, ...]:
    return tuple(
        TechnologyLabel(
            row.technology,
            tidy(row.name or "") or None,
            row.colour,
            row.renewable and row.renewable == "yes",
        )
        for row in study.rows("technologies")
    )


def unplaced_nodes(study: Study) -> Iterator[Notice]:
    places = {row.node: (row.latitude, row.longitude) for row in study.rows("nodes")}
    if set(places.values()) <= {(None, None)} or can_be_mapped(list(places.values())):
        return
    taken = list(places.values())
    if names := listing(
        n for n, place in places.items() if None in place or taken.count(place) > 1
    ):
        why = tr(
            f"The map is laid out automatically: these nodes lack a latitude or a longitude, or share "
            f"a place: {names}.",
            f"El mapa se dispone automáticamente: a estos nodos les falta la latitud o la longitud, o "
            f"comparten lugar: {names}.",
        )
        yield study.notice("nodes", None, None, why)
