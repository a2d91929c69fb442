"""Small systems as the files of adequacy, and exact answers by enumeration."""

from itertools import combinations, product

import numpy as np

from model import api
from tests.support import cell, write_tables

UNITS = "node,capacity_mw,count,forced_outage_rate,repair_hours"
LINES = "from_node,to_node,capacity_mw,forced_outage_rate,repair_hours"


def csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def loads(**by_node):
    return csv(",".join(f"load_{node}" for node in by_node), zip(*by_node.values(), strict=True))


def files(folder, **tables):
    write_tables(folder, tables)
    return {name: folder / f"{name}.csv" for name, text in tables.items() if text}


def simulate(folder, samples=20_000, seed=1, jobs=None, **tables):
    return api.adequacy(**files(folder, **tables), samples=samples, seed=seed, jobs=jobs)


def assert_near(found, lole_hours, eens_mwh, errors=(0, 0)):
    """Within three standard errors, those of the expected values included."""
    for name, exact, error in zip(
        ("lole_hours", "eens_mwh"), (lole_hours, eens_mwh), errors, strict=True
    ):
        assert abs(found[name] - exact) <= 3 * np.hypot(found[f"{name}_se"], error) + 1e-9 * (
            1 + exact
        ), name


def of_node(results, node, table="by_node", **keys):
    names = ("lole_hours", "lole_hours_se", "eens_mwh", "eens_mwh_se")
    return {name: cell(results.tables[table], name, node=node, **keys) for name in names}


def enumerated(units, lines, load):
    """LOLE and unserved energy over every state. The shortfall is that of the worst cut."""
    nodes = list(load)
    sets = [set(subset) for size in range(len(nodes) + 1) for subset in combinations(nodes, size)]
    lole = eens = 0.0
    items = [*(unit[-2:] for unit in units), *(line[-2:] for line in lines)]
    for state in product((0, 1), repeat=len(items)):
        chance = np.prod(
            [1 - rate if up else rate for up, (_, rate) in zip(state, items, strict=True)]
        )
        short = np.max([
            sum((np.array(load[node]) for node in subset), np.zeros(len(load[nodes[0]])))
            - sum(mw * up for (node, mw, _), up in zip(units, state, strict=False) if node in subset)
            - sum(mw * up for (a, b, mw, _), up in zip(lines, state[len(units):], strict=True) if (a in subset) != (b in subset))
            for subset in sets
        ], axis=0)  # fmt: skip
        lole += chance * (short > 0).sum()
        eens += chance * short.sum()
    return lole, eens
