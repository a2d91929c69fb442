"""The reserve, self-supply and storage as limits that a planner can ease, each over several kinds of row."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from model.lp.solved import Solved
from model.plan.bottlenecks import Bottleneck
from model.solvers.matrix import Family, Indices
from preprocess.common.units import HOURS_PER_DAY, MWH_PER_GWH, Array

Entries = tuple[Indices, Indices, Array]  # positions, their periods, and their amounts for one unit


def _entries(family: Family, keep: np.ndarray, amounts: Array | float = 1.0) -> Entries:
    at = np.flatnonzero(keep)
    return family.start + at, family.along("period")[at], np.broadcast_to(amounts, keep.shape)[at]


def _joined(kind: str, name: str, rows: list[Entries], columns: list[Entries]) -> Bottleneck:
    positions, periods, amounts = map(np.concatenate, zip(*rows, *columns, strict=True))
    count = sum(len(entries[0]) for entries in rows)
    return Bottleneck(kind, name, positions[:count], positions[count:], periods, amounts)


def node_requirements(solved: Solved, n: int) -> Iterator[Bottleneck]:
    """A lower peak or reserve eases all the rows at the peak at once. Where they tie, so that none would
    save anything alone, the saving goes to the capacity balance.
    """
    problem, structure, rows = solved.problem, solved.structure, solved.matrix.rows
    node, shares = structure.nodes[n], structure.peak_shares[n]

    def at_peak(name: str, per_mw: float) -> Entries:
        at, p, c = rows[name].keys.T
        return _entries(rows[name], at == n, per_mw * shares[p, c])

    def cover(per_mw: float) -> list[Entries]:
        peaks, network = problem.parameters["own_peak_mw"], rows["network_peak_cover"]
        is_highest = [
            n in structure.networks[i]
            and (peaks[list(structure.networks[i]), p, c] >= peaks[n, p, c]).sum() == 1
            for i, p, c in network.keys.tolist()
        ]
        amounts = per_mw * shares[network.keys[:, 1], network.keys[:, 2]]
        behind = _entries(network, np.array(is_highest, dtype=bool), amounts)
        return [at_peak("own_peak_cover", per_mw), behind]

    own_share = at_peak("self_supply_capacity", problem.parameters["self_supply_share"][0])
    others = _joined("", node, [*cover(1 / structure.coincidence[n]), own_share], [])
    periods = [period.typed_name for period in solved.system.periods]
    inputs = np.unique(periods, return_inverse=True)[1] if _by_period(solved, n) else 0
    balance = _joined("capacity_balance", node, [at_peak("capacity_balance", 1.0)], [])
    yield replace(balance, beside=others, inputs=inputs)
    yield replace(_joined("own_peak_cover", node, cover(1.0), []), inputs=inputs)
    energy, own_energy = rows["energy_balance"], rows["self_supply_energy"]
    if not (chances := solved.system.probabilities).all():
        is_firm = (energy.keys[:, 0] == n) & (chances[energy.keys[:, 2]] == 0)
        yield _joined("firm_energy", node, [_entries(energy, is_firm)], [])
    supplied = [
        at_peak("self_supply_capacity", 1.0),
        _entries(own_energy, own_energy.keys[:, 0] == n),
    ]
    yield _joined("self_supply", node, supplied, [])


def _by_period(solved: Solved, n: int) -> bool:
    """Whether the scenario gives the node's margin period by period."""
    scenario = solved.problem.scenario
    periods = [period.typed_name for period in solved.system.periods]
    named, other = (
        scenario.margins([solved.structure.nodes[n]], names, None)[0] for names in (periods, [""])
    )
    return any(margin != other[0] for margin in named)


def storage_limit(solved: Solved, k: int) -> Iterator[Bottleneck]:
    """One GWh more of a plant's usable storage, of which a dam built in part may get only its share."""
    structure, matrix = solved.structure, solved.matrix
    hydro = structure.hydros[k]
    asked = np.multiply.outer(hydro.curve.sizes_mw, hydro.min_factor)
    owed = (least[hydro.name].mw for least in structure.least_outputs_in if hydro.name in least)
    if any((mw < asked - 1e-9).any() for mw in owed):
        return  # more storage would also make it owe more
    built = np.array([solved.dam_shares(dam) for dam in structure.hydros]).clip(0, 1)
    room = built if structure.reservoir_by_share else np.ones_like(built)
    days = solved.system.timeline.season_hours / HOURS_PER_DAY

    def of_plant(family: Family, per_gwh: Array | float, shares: Array = room) -> Entries:
        at, p = family.keys[:, 0], family.keys[:, 1]
        return _entries(family, at == k, per_gwh * shares[at, p])

    def below(name: str, shares: Array) -> Entries:
        at, upper, p = matrix.rows[name].keys.T[:3]
        return _entries(matrix.rows[name], upper == k, shares[at, p])

    pond_size, whole = matrix.rows["pond_size"], np.ones_like(built)
    rows = [
        of_plant(matrix.rows["reservoir_share"], 1.0),
        of_plant(matrix.rows["pond_share"], MWH_PER_GWH),
        of_plant(pond_size, days[pond_size.keys[:, 3]]),
        below("cascade_if_built", built),
        below("cascade_at_least", 1 - built),
    ]
    columns = [
        of_plant(matrix.columns["level"], 1.0, whole),
        of_plant(matrix.columns["pond"], MWH_PER_GWH, whole),
    ]
    kind = "pond" if hydro.name in structure.ponds else "storage"
    yield replace(_joined(kind, hydro.name, rows, columns), unit="GWh")
