"""A system's year as the arrays of the compiled loop, and one batch of samples of it."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from model.adequacy.monte_carlo.flows import Network
from model.adequacy.monte_carlo.hours import Days
from model.adequacy.monte_carlo.outages import Events, Failing
from model.adequacy.monte_carlo.slopes import Adjoint, Slopes, add_slopes
from model.adequacy.monte_carlo.stores import BUDGETED, DAILY, SEASONAL, WEEKLY, Stores
from model.adequacy.monte_carlo.system import Store, SystemYear
from model.adequacy.monte_carlo.tally import tally_size
from model.adequacy.monte_carlo.year import Trace, sample_years
from preprocess.common.units import HOURS_PER_DAY, Array
from preprocess.system.units import Outages

_WEEK_HOURS = 168
_TRIAL_YEARS = 4
_SAFE_GUESS = 0.7
_FIRST_EVENTS = 4096


def stream_key(*names: object) -> np.uint64:
    digest = hashlib.blake2b(repr(names).encode(), digest_size=8).digest()
    return np.uint64(int.from_bytes(digest, "little"))


@dataclass(frozen=True, eq=False)
class Packed:
    """Only what the loop never writes, by the names of its fields; so threads can share it."""

    name: str
    days: dict[str, Any]
    failing: Failing
    network: dict[str, Any]
    stores: dict[str, Any]
    profiles: dict[str, Any]  # empty unless slopes are wanted


class Batch(NamedTuple):
    losses: Array  # by sample: hours and MWh
    sums: Array  # of the tallies, and of their squares
    closing_mwh: Array  # by store, in the last sample
    slopes: Slopes | None


def run_batch(
    packed: Packed, seed: object, first: int, count: int, by_node: bool, has_slopes: bool = False
) -> Batch:
    """A sample is the same in any batch."""
    nodes, stores = packed.days["margin_mw"].shape[1], len(packed.stores["node"])
    arcs = len(packed.network["head"])
    slots = nodes + stores + arcs // 2
    days = Days(
        **packed.days,
        **_zeros(slots, "lost most_lost"),
        changes=np.zeros((HOURS_PER_DAY, slots)),
        now_mw=np.zeros(nodes),
    )
    network = Network(
        **packed.network,
        **_zeros(arcs, "open_mw pair_mw flow_mw"),
        is_capped=np.zeros(arcs, dtype=bool),
        **_zeros(nodes, "spare_mw short_mw helped_mw"),
        **_zeros(nodes, "is_stuck", bool),
        **_zeros(nodes, "came_by queue", np.int64),
    )
    water = Stores(
        **packed.stores,
        **_zeros(stores, "level_mwh idle_mw given_mw rank"),
        **_zeros(stores, "order", np.int64),
        left=np.zeros(len(packed.stores["budgets"])),
    )
    width = slots + stores + len(water.left) + 1
    trace = Trace(np.zeros((2, 2, len(days.part) * has_slopes, width)), np.zeros(2, np.int64))
    adjoint, slopes = _for_slopes(packed, width) if has_slopes else (None, None)
    losses, sums = np.zeros((count, 2)), np.zeros((2, tally_size(nodes)))
    key, events = stream_key(packed.name, seed), _events(len(days.part), _FIRST_EVENTS)
    done, step = 0, 1 if has_slopes else count
    while done < count:
        some, more = losses[done : done + step], np.zeros_like(sums)
        with np.errstate(over="ignore"):  # of the random bits, where numba is missing
            room = sample_years(
                days,
                packed.failing,
                events,
                network,
                water,
                key,
                first + done,
                by_node,
                some,
                more,
                trace,
            )
        if room:
            events = _events(len(days.part), room)
            continue
        done, sums = done + step, sums + more
        if has_slopes and some.any():
            add_slopes(days, events, network, water, trace, adjoint, slopes)
    return Batch(losses, sums, water.level_mwh, slopes)


def _events(days: int, room: int) -> Events:
    lists = _zeros(2 * room, "later hour slot", np.int64)
    return Events(np.zeros(days, np.int64), **lists, change=np.zeros(2 * room))


def _for_slopes(packed: Packed, width: int) -> tuple[Adjoint, Slopes]:
    nodes, (parts, stores) = packed.days["margin_mw"].shape[1], packed.stores["mw"].shape
    adjoint = Adjoint(
        **packed.profiles,
        **_zeros((stores + len(packed.stores["budgets"]) + 1, nodes), "stored"),
        **_zeros((nodes, nodes), "own passing"),
        **_zeros(nodes, "urgency taker_urgency arriving"),
        **_zeros(nodes, "taker", np.int64),
        **_zeros((HOURS_PER_DAY, width), "hourly"),
    )
    slopes = Slopes(
        **_zeros((parts, nodes, nodes), "perfect"),
        **_zeros((len(adjoint.profile_node), nodes), "profile"),
        **_zeros((parts, stores, nodes), "power charge inflow"),
        **_zeros((stores, nodes), "size"),
        **_zeros((len(packed.network["head"]) // 2, 2, nodes), "line"),
    )
    return adjoint, slopes


def _zeros(size: int | tuple[int, ...], names: str, kind: Any = float) -> dict[str, Any]:
    return {name: np.zeros(size, kind) for name in names.split()}


def pack(year: SystemYear, has_slopes: bool = False) -> Packed:
    """Stores and lines go in order of name. For a store with no initial_fill, the first guess goes by
    where a few trial years close.
    """
    stores = sorted(year.stores, key=lambda item: item.name)
    year = replace(year, stores=stores, ties=sorted(year.ties, key=lambda item: item.name))
    profiles = _profiles(year) if has_slopes else {}
    packed = Packed(year.name, _days(year), _failing(year), _network(year), _stores(year), profiles)
    is_open = [store.initial_fill is None and store.size_mwh > 0 for store in stores]
    if any(is_open):
        years = (run_batch(packed, "trial", n, 1, False) for n in range(_TRIAL_YEARS))
        closing = np.array([year.closing_mwh for year in years])
        # A reservoir that closes below its guess costs two more runs, so the guess is low.
        spread = np.ptp(closing, axis=0)
        guess = (closing.min(axis=0) - 2 * spread) * np.where(spread > 0, _SAFE_GUESS, 1.0)
        guess = np.where(packed.stores["span"] == DAILY, closing.min(axis=0), guess.clip(min=0))
        packed.stores["opening_mwh"][is_open] = guess[is_open]
    return packed


def _days(year: SystemYear) -> dict[str, Any]:
    lengths = np.diff(year.part_starts)
    by_part = np.zeros((len(lengths), len(year.nodes)))
    for unit in sorted(year.units, key=lambda item: item.name):
        by_part[:, year.nodes.index(unit.node)] += unit.mw
    margin = np.repeat(by_part, lengths, axis=0) - year.load_mw
    for profile in sorted(year.profiles, key=lambda item: item.name):
        margin[:, year.nodes.index(profile.node)] += profile.mw * profile.factors
    midnights = np.arange(0, len(margin), HOURS_PER_DAY)
    return {
        "margin_mw": np.ascontiguousarray(margin),
        "least_margin_mw": np.ascontiguousarray(np.minimum.reduceat(margin, midnights)),
        "part": np.searchsorted(year.part_starts, midnights, side="right").astype(np.int64) - 1,
        "month": year.months.astype(np.int64),
    }


def _profiles(year: SystemYear) -> dict[str, Any]:
    factors = np.array([profile.factors for profile in year.profiles], dtype=np.float32)
    nodes = [year.nodes.index(profile.node) for profile in year.profiles]
    return {
        "profile_node": np.array(nodes, dtype=np.int64),
        "factors": factors.reshape(len(nodes), len(year.load_mw)).T.copy(),
    }


def _items(year: SystemYear) -> Iterator[tuple[str, int, Outages, Array, Array]]:
    """Name, slot, outages; and by part, its size and its hours of maintenance."""
    lengths = np.diff(year.part_starts)
    none = np.zeros(len(lengths))
    for unit in year.units:
        hours = none if unit.maintenance is None else unit.maintenance * lengths
        yield unit.name, year.nodes.index(unit.node), unit.outages, unit.mw, hours
    for slot, store in enumerate(year.stores, len(year.nodes)):
        if store.is_unit:
            hours = none if store.maintenance is None else store.maintenance * lengths
            yield store.name, slot, store.outages, store.mw, hours
        for index in range(store.units if store.outages.chance and not store.is_unit else 0):
            yield f"{store.name}/{index}", slot, store.outages, store.mw / store.units, none
    for slot, tie in enumerate(year.ties, len(year.nodes) + len(year.stores)):
        for index, share in enumerate(tie.circuits):
            yield (
                f"{tie.name}/{index}" if index else tie.name,
                slot,
                tie.outages,
                none + share,
                none,
            )


def _failing(year: SystemYear) -> Failing:
    items = [item for item in _items(year) if item[2].chance or item[4].any()]
    items.sort(key=lambda item: item[:2])
    names, slots, outages, sizes, hours = zip(*items, strict=True) if items else [()] * 5
    chance = np.minimum([outage.chance for outage in outages], 1.0)
    with np.errstate(divide="ignore"):
        # A spell lasts an hour or more, so a unit that is mostly out may need longer repairs than stated.
        repair = np.minimum(
            [1 / outage.mean_repair_hours for outage in outages], (1 - chance) / chance
        )
        failure = np.where(chance < 1, repair * chance / np.maximum(1 - chance, 1e-300), 1.0)
        up, down = (-1 / np.abs(np.log1p(-np.minimum(chance, 1.0))) for chance in (failure, repair))
    by_part = (len(items), len(year.part_starts) - 1)
    return Failing(
        key=np.array(list(map(stream_key, names)), dtype=np.uint64),
        slot=np.array(slots, dtype=np.int64),
        chance=chance,
        partly=np.array([outage.derated_rate for outage in outages]) / np.maximum(chance, 1e-300),
        derated_share=np.array([outage.derated_share for outage in outages], dtype=float),
        up_scale=up,
        down_scale=down,
        size=np.array(sizes, dtype=float).reshape(by_part),
        maintenance_hours=np.array(hours, dtype=float).reshape(by_part),
        part_starts=year.part_starts.astype(np.int64),
    )


def _network(year: SystemYear) -> dict[str, Any]:
    tails = np.array([year.nodes.index(n) for tie in year.ties for n in tie.nodes], dtype=np.int64)
    arcs = tails.argsort(kind="stable").astype(np.int64)
    ends = [nodes for tie in year.ties for nodes in (tie.nodes, tie.nodes[::-1])]
    firsts = {nodes: arc for arc, nodes in reversed(list(enumerate(ends)))}
    limits = np.full((len(year.part_starts) - 1, len(ends)), np.inf)
    for k, tie in enumerate(year.ties):
        limits[:, 2 * k : 2 * k + 2] = tie.pair_limit_mw
    return {
        "pair": np.array([firsts[nodes] for nodes in ends], dtype=np.int64),
        "pair_limit_mw": limits if np.isfinite(limits).any() else limits[:0].copy(),
        "first_arc": np.searchsorted(tails[arcs], np.arange(len(year.nodes) + 1)).astype(np.int64),
        "arcs": arcs,
        "head": tails[np.arange(len(tails)) ^ 1],
        "rating_mw": np.array([mw for tie in year.ties for mw in tie.ratings_mw], dtype=float),
        "limit_mw": np.repeat([float(tie.limit_mw) for tie in year.ties], 2),
        "efficiency": np.repeat([1.0 - tie.loss for tie in year.ties], 2),
    }


def _span(store: Store) -> int:
    if store.uses:
        return BUDGETED
    if store.round_trip or store.size_mwh <= HOURS_PER_DAY * store.mw.max():
        return DAILY
    return SEASONAL if store.size_mwh > _WEEK_HOURS * store.mw.max() else WEEKLY


def _stores(year: SystemYear) -> dict[str, Any]:
    stores, lengths = year.stores, np.diff(year.part_starts)

    def by_part(values: list[Array]) -> Array:
        return np.array(values, dtype=float).reshape(len(stores), len(lengths)).T.copy()

    is_bounded = np.array([store.bounds_mw is not None for store in stores], dtype=bool)
    bounds = np.array([store.bounds_mw for store in stores if store.bounds_mw], dtype=float)
    bounds = bounds.reshape(-1, 2, len(year.load_mw))
    uses = np.array([[store.uses.get(name, 0.0) for name in year.budgets] for store in stores])
    uses = uses.reshape(len(stores), len(year.budgets))
    largest = uses.max(axis=0, initial=1e-300)
    inflow = by_part(
        [0 * store.mw if store.inflow_mw is None else store.inflow_mw for store in stores]
    )
    return {
        "node": np.array([year.nodes.index(store.node) for store in stores], dtype=np.int64),
        "size_mwh": np.array([store.size_mwh for store in stores], dtype=float),
        "round_trip": np.array([store.round_trip for store in stores], dtype=float),
        "charge_share": np.array([max(store.charge_share, 1e-12) for store in stores], dtype=float),
        "kept": np.array([1 - store.standing_loss for store in stores], dtype=float),
        "span": np.array(list(map(_span, stores)), dtype=np.int64),
        "is_probe": np.array([store.is_probe for store in stores], dtype=bool),
        "mw": by_part([store.mw for store in stores]),
        "inflow_mw": inflow,
        "bounded": np.where(is_bounded, np.cumsum(is_bounded) - 1, -1).astype(np.int64),
        "least_mw": bounds[:, 0].T.copy(),
        "most_mw": bounds[:, 1].T.copy(),
        "budgets": np.array(list(year.budgets.values()), dtype=float) / largest,
        "uses": uses / largest,
        "has_given_levels": year.has_given_levels,
        "opening_mwh": np.array(
            [store.size_mwh * (store.initial_fill or 0) for store in stores], float
        ),
    }
