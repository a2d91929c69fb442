"""What a model that is built once, and then solved for many scenarios, may read of its problem.

Costs, prices and demand reach it only through `Problem.parameters`, which a sweep moves. They are left out
of the fingerprint by which a model is found again, so reading one while the model is built raises an error.
A field that is not listed here is structure: a change in it builds a new model.
"""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from preprocess.hydro.curve import PlantCurve
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Asset, Fuel, Hydro, Investment, Line, Plant
from preprocess.system.limits import Limit, Relation
from preprocess.system.markets import DeficitTier, Market
from preprocess.system.reserves import Reserve
from preprocess.system.system import System
from preprocess.system.transfers import TransferLimit
from preprocess.system.units import Units

_NOT_STRUCTURE: dict[type, str] = {
    Problem: "scenario cap_shares",
    System: "info demands limits read_limits programme node_labels technology_labels warnings "
    "weather_years weather_chances",
    Asset: "origin fixed_cost_kw_year construction_years first_year_set_by",
    Plant: "variable_cost_mwh hourly_factors typed_min_factor",
    Hydro: "outages",
    Line: "outages",
    Investment: "cost_per_kw life_years fixed_om",
    PlantCurve: "cost_million notices record flood_gwh",
    Units: "repair_hours faults",
    Fuel: "price price_year escalation",
    Market: "origin import_mw export_mw import_price export_price hourly_factors",
    Reserve: "origin",
    TransferLimit: "origin",
    DeficitTier: "depth cost_mwh",
    Limit: "origin at_least at_most",
    Relation: "origin",
}
# Cached properties that are structure, although they are worked out from such fields.
_DERIVED: dict[type, str] = {
    Problem: "limits",
    ModelStructure: "life_ends existing_with_fixed_cost limits least_outputs_in",
    Limit: "has_least has_most",
}


def _listed(table: dict[type, str], kind: type) -> list[str]:
    return [name for base in kind.__mro__ for name in table.get(base, "").split()]


@cache
def _structure_of(kind: type) -> list[str]:
    hidden = _listed(_NOT_STRUCTURE, kind)
    return [f.name for f in fields(kind) if f.name not in hidden] + _listed(_DERIVED, kind)


@cache
def _sealed_class(kind: type) -> type:
    def refuse(name: str, _: object) -> None:
        raise RuntimeError(
            f"{kind.__name__}.{name} is not structure, so a sweep would not see it change. Pass it "
            "through Problem.parameters, or take it out of the list in sealing.py."
        )

    guards = {name: property(partial(refuse, name)) for name in _listed(_NOT_STRUCTURE, kind)}
    return type(
        kind.__name__, (kind,), guards | {"__eq__": object.__eq__, "__hash__": object.__hash__}
    )


def sealed(problem: Problem) -> Problem:
    """A copy that has only its structure."""
    copies: dict[int, Any] = {}

    def copy(value: Any) -> Any:
        if isinstance(value, tuple) and value and is_dataclass(value[0]):
            return tuple(map(copy, value))
        if is_dataclass(value) and id(value) not in copies:
            copies[id(value)] = object.__new__(_sealed_class(value.__class__))
            for name in _structure_of(value.__class__):
                vars(copies[id(value)])[name] = copy(getattr(value, name))
        return copies.get(id(value), value)

    return copy(problem)


def fingerprint(structure: ModelStructure) -> bytes:
    """Equal for two structures that give one Pyomo model, even if costs or demand differ."""
    return structure.remembered(
        "fingerprint", (), lambda: hashlib.sha256(b"".join(_flattened(structure))).digest()
    )


def _flattened(value: Any) -> Iterator[bytes]:
    if is_dataclass(value):
        value = [getattr(value, name) for name in _structure_of(value.__class__)]
    elif isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, list | tuple):
        yield b"[%d" % len(value)
        for item in value:
            yield from _flattened(item)
    else:
        yield value.tobytes() if isinstance(value, np.ndarray) else repr(value).encode() + b","
