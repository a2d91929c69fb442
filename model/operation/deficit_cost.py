"""What load that is not served costs, at each node."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing
from preprocess.problem.money import by_year
from preprocess.problem.problem import Problem
from preprocess.system.markets import DeficitTier
from preprocess.system.reserves import Reserve

BEYOND = 10  # load beyond the last tier costs so many times that tier


def deficit_tiers(problem: Problem, year: int) -> tuple[tuple[DeficitTier, ...], list[bool]]:
    """Tiers that reach all of every node's load, and whether each lies beyond those of the study."""
    tiers, is_beyond = [], []
    cost = float(by_year(problem.scenario.yearly.unserved_cost or 0.0, [year])[0])
    for node in problem.structure.nodes:
        typed = [tier for tier in problem.structure.deficit if tier.node == node and tier.depth]
        typed = typed or [DeficitTier(node, 1.0, cost)]
        tiers += typed
        is_beyond += [False] * len(typed)
        if (rest := 1 - sum(tier.depth for tier in typed)) > 1e-12:
            tiers.append(DeficitTier(node, rest, BEYOND * max(tier.cost_mwh for tier in typed)))
            is_beyond.append(True)
    return tuple(tiers), is_beyond


def priced_reserves(problem: Problem, tiers: tuple[DeficitTier, ...]) -> tuple[Reserve, ...]:
    """One that may not lack anything costs more than any deficit, so that there is always an operation."""
    dearest = 2 * max(tier.cost_mwh for tier in tiers)
    reserves = problem.system.reserves
    return tuple(
        replace(r, shortage_cost=dearest) if r.shortage_cost is None else r for r in reserves
    )


def _without_tiers(problem: Problem) -> list[str]:
    structure = problem.structure
    priced = {tier.node for tier in structure.deficit if tier.depth}
    demands = ((node, problem.system.demands[node]) for node in structure.nodes)
    loaded = (n for n, load in demands if np.any([*map(load.monthly_gwh, problem.system.years)]))
    return [node for node in loaded if node not in priced]


def deficit_faults(problem: Problem) -> Iterator[Notice]:
    cost = problem.scenario.yearly.unserved_cost or 0.0
    if (names := listing(_without_tiers(problem))) and not by_year(
        cost, problem.system.years
    ).all():
        why = tr(
            "operate weighs water against shortage, and needs a cost above 0 for the load that "
            f"is not served at {names}.",
            "operate compara el agua con el déficit, y necesita un costo mayor que 0 para la "
            f"carga no servida en {names}.",
        )
        fix = tr(
            "Add rows to the table deficit, or give this key per MWh: --set yearly.unserved_cost=1500.",
            "Agregue filas a la tabla déficit, o indique esta clave por MWh: --set yearly.unserved_cost=1500.",
        )
        yield Notice(problem.scenario.where("yearly.unserved_cost"), why, fix)


def deficit_note(problem: Problem) -> list[str]:
    """If yearly.unserved_cost is given and the table takes its place."""
    if problem.scenario.yearly.unserved_cost is None or _without_tiers(problem):
        return []
    return [
        tr(
            "yearly.unserved_cost is not used: the table deficit gives that cost.",
            "yearly.unserved_cost no se usa: la tabla déficit da ese costo.",
        )
    ]
