"""A network's storage units and stores, as storage and as hydro plants.

A study measures storage by what it gives back, and PyPSA by what it holds.
"""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from preprocess.common.language import tr
from preprocess.common.units import MWH_PER_GWH
from preprocess.exchange.draft import HYDROLOGY, Draft, Size
from preprocess.exchange.reader import NetworkReader

_UNIT, _STORE, _LINK = "StorageUnit", "Store", "Link"
_NEXT_TO_NOTHING = 1e-9  # for a cost or an efficiency that a study needs above 0


class Chain(NamedTuple):
    """A store on a bus of its own, which one link fills from another bus and one empties into it."""

    bus: str
    charger: str
    discharger: str


def chains_of(read: NetworkReader) -> dict[str, Chain]:
    """By store."""
    starts, ends = read.static(_LINK, "bus0"), read.static(_LINK, "bus1")
    one_way = read.series(_LINK, "p_min_pu").min() >= 0
    attached = Counter([*starts, *ends])
    for kind in ("Generator", "Load", _UNIT, _STORE):
        attached.update(read.static(kind, "bus"))
    for kind in ("Line", "Transformer"):
        attached.update([*read.static(kind, "bus0"), *read.static(kind, "bus1")])
    filling, emptying = (
        {bus: link for link, bus in side[one_way].items()} for side in (ends, starts)
    )
    return {
        store: Chain(bus, filling[bus], emptying[bus])
        for store, bus in read.static(_STORE, "bus").items()
        if attached[bus] == 3 and bus in filling and bus in emptying
        if starts[filling[bus]] == ends[emptying[bus]] != bus
    }


def _cyclic(read: NetworkReader, kind: str, cyclic: str, initial: str) -> None:
    read.use(kind, initial, f"{cyclic}_per_period", f"{initial}_per_period")
    done = tr(
        f"A study's storage ends as it began, at a level of its choosing, whatever its {initial}",
        "En un estudio el almacenamiento termina como empezó, en el nivel que elija, sea cual "
        f"sea su {initial}",
    )
    read.tell(kind, cyclic, ~read.static(kind, cyclic), done)


def _standing_losses(draft: Draft, kind: str) -> pd.Series:
    losses = draft.read.within(
        kind, "standing_loss", draft.read.mean(kind, "standing_loss"), 0, 0.99
    )
    return (1 - (1 - losses) ** (1 / draft.time.storage_scale)).clip(upper=1 - _NEXT_TO_NOTHING)


def _efficiencies(read: NetworkReader, kind: str, attribute: str) -> pd.Series:
    return read.within(kind, attribute, read.mean(kind, attribute), 0, 1)


def add_storage_units(draft: Draft) -> None:
    read = draft.read
    sizes, buses, carriers = (
        draft.sizes(_UNIT, "p_nom"),
        read.static(_UNIT, "bus"),
        draft.carriers(_UNIT),
    )
    giving, taking = read.mean(_UNIT, "p_max_pu"), -read.mean(_UNIT, "p_min_pu")
    storing, kept = (
        _efficiencies(read, _UNIT, f"efficiency_{side}") for side in ("store", "dispatch")
    )
    hours, inflow = read.static(_UNIT, "max_hours"), read.series(_UNIT, "inflow") * kept
    read.require_finite(_UNIT, "max_hours", hours.to_frame().T)
    hours = hours * kept
    read.within(_UNIT, "inflow", inflow.min(), 0)
    costs = read.within(_UNIT, "marginal_cost", read.mean(_UNIT, "marginal_cost"), 0)
    losses, can_grow = _standing_losses(draft, _UNIT), read.static(_UNIT, "p_nom_extendable")
    _cyclic(read, _UNIT, "cyclic_state_of_charge", "state_of_charge_initial")
    charges, has_inflow = (taking > 0) & (storing > 0) & (hours > 0), inflow.max() > 0
    is_hydro = has_inflow & ~charges & ~can_grow & (giving > 0)
    is_storage = charges & (giving > 0)
    idle = tr(
        "They cannot both take and give power, and are left out",
        "No pueden tomar y dar potencia a la vez, y se omiten",
    )
    read.tell(_UNIT, "p_min_pu", ~is_hydro & ~is_storage, idle)
    dry = tr(
        "A study's storage has no inflow, so it is left out",
        "En un estudio el almacenamiento no tiene aportes, y se omiten",
    )
    read.tell(_UNIT, "inflow", has_inflow & is_storage, dry)
    alike = tr(
        "They can grow, so they charge at the MW that they give",
        "Pueden crecer, y se recargan a los MW que dan",
    )
    read.tell(_UNIT, "p_min_pu", is_storage & can_grow & (giving != taking), alike)
    for typed in is_storage.index[is_storage]:
        size = sizes[typed].scaled(giving[typed])
        cells = {
            "storage_hours": hours[typed] / giving[typed] * draft.time.storage_scale,
            "round_trip": storing[typed] * kept[typed],
            "standing_loss": losses[typed] or None,
            "variable_cost_mwh": costs[typed],
        }
        if size.amount and not size.is_extendable and giving[typed] != taking[typed]:
            cells["charge_mw"] = sizes[typed].amount * taking[typed]
        draft.add_plant(draft.name(_UNIT, typed), buses[typed], carriers[typed], size, **cells)
    _tell_of_hydro(draft, is_hydro, {"marginal_cost": costs, "standing_loss": losses})
    for typed in is_hydro.index[is_hydro]:
        name, mw = draft.name(_UNIT, typed), sizes[typed].amount * giving[typed]
        gwh = sizes[typed].amount * hours[typed] * draft.time.storage_scale / MWH_PER_GWH
        where = {"node": draft.nodes[buses[typed]], "technology": carriers[typed]}
        draft.add("hydro_plants", plant=name, existing_mw=mw, storage_gwh=gwh, **where)
        of_plant, time = inflow[[typed]].clip(lower=0), draft.time
        seasons = (
            time.monthly_mwh(of_plant)[typed]
            if time.is_hourly
            else {"year": time.mwh(of_plant)[typed]}
        )
        for season, mwh in seasons.items():
            draft.add(
                "hydro_energy",
                plant=name,
                capacity_mw=mw,
                hydrology=HYDROLOGY,
                season=season,
                energy_gwh=mwh / MWH_PER_GWH,
            )


def _tell_of_hydro(draft: Draft, is_hydro: pd.Series, unused: dict[str, pd.Series]) -> None:
    span = (
        tr("each month", "cada mes")
        if draft.time.is_hourly
        else tr("the snapshots", "los instantes")
    )
    done = tr(
        f"They become hydro plants, with their inflow even through {span}. One that holds a day "
        "of output or more is bounded only at the end of that",
        f"Pasan a ser hidroeléctricas, con sus aportes parejos en {span}. La que guarda un día de "
        "generación o más solo se acota al final de ese lapso",
    )
    draft.read.tell(_UNIT, "inflow", is_hydro, done)
    for attribute, values in unused.items():
        none = tr(
            "A hydro plant has none, so it is left out",
            "Una hidroeléctrica no lo tiene, y se omite",
        )
        draft.read.tell(_UNIT, attribute, is_hydro & (values > 0), none)


class Stores:
    """`links` are the sizes of the network's links, as they send."""

    def __init__(
        self, draft: Draft, links: dict[str, Size], efficiencies: pd.Series, costs: pd.Series
    ) -> None:
        self.draft, self.read = draft, draft.read
        self.links, self.efficiencies, self.link_costs = links, efficiencies, costs
        self.sizes = draft.sizes(_STORE, "e_nom")
        self.usable = self.read.mean(_STORE, "e_max_pu") - self.read.mean(_STORE, "e_min_pu")

    def add(self, chains: dict[str, Chain]) -> None:
        draft, read = self.draft, self.read
        _cyclic(read, _STORE, "e_cyclic", "e_initial")
        buses, carriers, losses = (
            read.static(_STORE, "bus"),
            draft.carriers(_STORE),
            _standing_losses(draft, _STORE),
        )
        floor = tr(
            "Only what is held above it has a standing loss",
            "Solo tiene pérdida lo que se guarda por encima de ese mínimo",
        )
        read.tell(
            _STORE, "e_min_pu", (read.series(_STORE, "e_min_pu") != 0).any() & (losses > 0), floor
        )
        for typed, size in self.sizes.items():
            held = size.scaled(max(self.usable[typed], _NEXT_TO_NOTHING) * draft.time.storage_scale)
            if chain := chains.get(typed):
                bus = read.static(_LINK, "bus0")[chain.charger]
                output, cells = self._between_links(typed, chain, held)
            else:  # it may fill or empty in any one snapshot
                bus, hours = buses[typed], draft.time.shortest_hours * draft.time.storage_scale
                output, cells = held.scaled(1 / hours), {"storage_hours": hours, "round_trip": 1}
            cells["standing_loss"] = losses[typed] or None
            draft.add_plant(draft.name(_STORE, typed), bus, carriers[typed], output, **cells)

    def _between_links(self, typed: str, chain: Chain, held: Size) -> tuple[Size, dict[str, Any]]:
        """Its output, and its other cells."""
        storing, kept = (max(self.efficiencies[link], _NEXT_TO_NOTHING) for link in chain[1:])
        taking, giving, held = (
            self.links[chain.charger],
            self.links[chain.discharger].scaled(kept),
            held.scaled(kept),
        )
        cost = self.link_costs[chain.discharger] / kept + self.link_costs[chain.charger] / (
            storing * kept
        )
        cells: dict[str, Any] = {"round_trip": storing * kept, "variable_cost_mwh": cost}
        parts = (taking, giving, held)
        if all(part.is_extendable for part in parts):
            done = tr(
                "With their links they become storage that is sized apart, which gets an hour of "
                "its output at least",
                "Con sus enlaces pasan a ser almacenamiento dimensionado por partes, con al "
                "menos una hora de su salida",
            )
            self.read.tell(_STORE, "e_nom_extendable", [typed], done)
            unbounded = tr(
                "Only the MW of output are bounded, so this is left out",
                "Solo se acotan los MW de salida, y esto se omite",
            )
            for kind, attribute, name, part in (
                (_STORE, "e_nom", typed, held),
                (_LINK, "p_nom", chain.charger, taking),
            ):
                self.read.tell(kind, f"{attribute}_min", [name] * bool(part.least), unbounded)
                self.read.tell(
                    kind, f"{attribute}_max", [name] * bool(np.isfinite(part.most)), unbounded
                )
            cells["investment_per_kwh"] = max(held.cost_per_kw, _NEXT_TO_NOTHING)
            return giving, cells | {
                "charge_investment_per_kw": max(taking.cost_per_kw, _NEXT_TO_NOTHING)
            }
        fixed = tr(
            "Only some of these stores and their two links can grow, so each part keeps its present size",
            "De estos almacenamientos y sus dos enlaces solo una parte puede crecer, y todo "
            "queda en su tamaño actual",
        )
        self.read.tell(
            _STORE, "e_nom_extendable", [typed] * any(part.is_extendable for part in parts), fixed
        )
        mw = giving.amount if taking.amount and held.amount else 0.0
        cells |= {
            "storage_hours": held.amount / mw if mw else 1.0,
            "charge_mw": taking.amount or None,
        }
        return Size(mw, False, 0.0, 0.0, np.inf), cells
