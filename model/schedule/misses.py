"""What a solution of the yearly model lacks, and which rules it breaks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from model.lp.limits import rows_of
from model.lp.solved import Solved
from model.solvers.elastic import slack_by_row
from model.tidy import table_of
from preprocess.common.errors import Notice
from preprocess.common.language import number, tr
from preprocess.common.names import listing, quoted
from preprocess.common.units import MWH_PER_GWH, Array

_LACKING = 1e-3  # MW or GWh
_BROKEN = 1e-5  # of a rule's bound, and of 1


@dataclass(frozen=True, eq=False)
class Misses:
    cover: pd.DataFrame  # by year and node: MW at the peak, and GWh in the worst hydrology
    rules: pd.DataFrame  # by year and rule: by how much it is broken

    def __bool__(self) -> bool:
        return bool(len(self.cover) or len(self.rules))

    def notices(self) -> Iterator[Notice]:
        for node, rows in self.cover.groupby("node", sort=False):
            if years := listing(rows.year[rows.lacking_mw > _LACKING]):
                mw = number(rows.lacking_mw.max(), 1)
                why = tr(
                    f"With its lines, it lacks up to {mw} MW for its peak and reserve margin, in {years}.",
                    f"Con sus líneas, le faltan hasta {mw} MW para su punta y su reserva, en {years}.",
                )
                yield Notice(str(node), why)
            if years := listing(rows.year[rows.lacking_gwh > _LACKING]):
                gwh = number(rows.lacking_gwh.max(), 1)
                why = tr(
                    f"With its lines and no water from other years, it lacks up to {gwh} GWh in the worst "
                    f"hydrology, in {years}.",
                    f"Con sus líneas y sin agua de otros años, le faltan hasta {gwh} GWh en la peor "
                    f"hidrología, en {years}.",
                )
                yield Notice(str(node), why)
        yield from rule_notices(self.rules)


def rule_notices(rules: pd.DataFrame) -> Iterator[Notice]:
    for name, rows in rules.groupby("rule", sort=False):
        years = listing(rows.year.unique())
        why = tr(
            f"The programme breaks this rule in {years}.",
            f"El programa incumple esta regla en {years}.",
        )
        yield Notice(quoted(str(name)), why)


def misses_of(solved: Solved) -> Misses:
    structure, slack = solved.structure, slack_by_row(solved.matrix, solved.x)
    mw, gwh = _lacking_mw(solved, slack), lacking_gwh(solved).max(axis=2)
    short = [
        (structure.years[p], structure.nodes[n], mw[n, p], gwh[n, p])
        for p, n in np.argwhere(np.maximum(mw, gwh).T > _LACKING).tolist()
    ]
    rules = sorted(_broken_rules(solved, slack), key=lambda row: row[0])
    return Misses(
        table_of("year node lacking_mw lacking_gwh", short),
        table_of("year rule broken_by unit", rules),
    )


def lacking_gwh(solved: Solved) -> Array:
    """By node, period and hydrology: what neither supply nor a tier of deficit covers."""
    system, nodes = solved.system, len(solved.structure.nodes)
    if "below_energy_balance" not in solved.matrix.columns:
        return np.zeros((nodes, len(system.periods), len(system.hydrologies)))
    return solved.by_step("below_energy_balance", nodes) @ system.timeline.hours / MWH_PER_GWH


def _lacking_mw(solved: Solved, slack: Array) -> Array:
    """By node and period. What a whole network lacks goes to its node with the highest peak."""
    structure, rows = solved.structure, solved.matrix.rows
    size = len(structure.years), len(solved.system.peaks)
    by_node = (
        rows[name].dense(slack, len(structure.nodes), *size)
        for name in ("capacity_balance", "own_peak_cover")
    )
    mw = np.max(list(by_node), axis=(0, 3))
    by_network = rows["network_peak_cover"].dense(slack, len(structure.networks), *size).max(axis=2)
    for nodes, lacking in zip(structure.networks, by_network, strict=True):
        largest = nodes[solved.problem.peak_mw[list(nodes)].sum(axis=1).argmax()]
        mw[largest] += (lacking - mw[list(nodes)].sum(axis=0)).clip(min=0)
    return np.asarray(mw)


def _broken_rules(solved: Solved, slack: Array) -> Iterator[tuple[int, str, float, str]]:
    problem, structure, matrix = solved.problem, solved.structure, solved.matrix
    bounds = np.nan_to_num([matrix.row_lower, matrix.row_upper], posinf=0, neginf=0)
    slack = np.where(slack > _BROKEN * (1 + np.abs(bounds).max(axis=0)), slack, 0.0)
    for index, limit in enumerate(problem.limits):
        if miss := slack[rows_of(matrix, index, limit)].max(initial=0):
            yield structure.years[limit.period], limit.name or limit.source, miss, limit.unit
    relations = [f"{rule.plant} {rule.kind} {rule.other}" for rule in structure.relations]
    own_supply = [f"self_supply {node}" for node in structure.nodes]
    for family, names, unit in (
        ("relation", relations, ""),
        ("forced_in", [f"force_in_mw {name}" for name in structure.forced_in], "MW"),
        ("forced_out", [f"force_out {name}" for name in structure.forced_out], "MW"),
        ("self_supply_capacity", own_supply, "MW"),
        ("self_supply_energy", own_supply, "MW"),
    ):
        misses = slack[matrix.rows[family].positions]
        for (item, p, *_), miss in zip(
            matrix.rows[family].keys[misses > 0], misses[misses > 0], strict=True
        ):
            yield structure.years[p], names[item], miss, unit
    sizes = (len(structure.reserves), len(structure.years), len(problem.system.hydrologies))
    lacking = matrix.rows["operating_reserve"].dense(slack, *sizes, len(problem.system.timeline))
    for r, p in np.argwhere(lacking.any(axis=(2, 3))).tolist():
        yield structure.years[p], structure.reserves[r].label, lacking[r, p].max(), "MW"
    for plant in (plant for plant in structure.plants if plant.units.max_per_year is not None):
        added, most = (
            solved.added_mw[structure.investments_of[plant.name][0]],
            plant.units.max_per_year or 0,
        )
        for period, mw in zip(solved.system.periods, added, strict=True):
            if plant.unit_mw and (miss := mw - most * plant.unit_mw * period.years) > _LACKING:
                yield period.last_year, f"max_units_per_year {plant.name}", miss, "MW"
