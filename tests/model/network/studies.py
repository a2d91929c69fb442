"""Small grids of one year, whose costs are plain sums."""

from tests.model.hourly.studies import gas, plants
from tests.support import tiny

_KINDS = "technology,life_years,fixed_om\ngas,1,0\nstore,1,0\nline,1,0"
RING = "line,from_node,to_node,existing_mw,reactance\nAB,A,B,500,0.1\nBC,B,C,500,0.1\nAC,A,C,60,0.1"
CHEAP_AND_DEAR = plants(gas("Cheap", 500, 10), gas("Dear", 500, 50, node="C"))


def grid(folder, loads, keys="", years=(2030,), **tables):
    """`loads` has each node's flat MW. A MW built costs its price per kW times 1,000 in each year."""
    rows = (f"{node},{year},{mw},{mw * 8.76}" for node, mw in loads.items() for year in years)
    base = {
        "nodes": "\n".join(["node", *loads]),
        "periods": "\n".join(["period,first_year,last_year", *(f"{y},{y},{y}" for y in years)]),
        "demand": "\n".join(["node,year,peak_mw,energy_gwh", *rows]),
        "technologies": _KINDS,
        "candidate_plants": None,
        "existing_plants": CHEAP_AND_DEAR,
    }
    margin = "" if "reserve_margin" in keys else "reserve_margin: -1\n"
    return tiny(folder, f"discount_rate: 0\nyears_after: 0\n{margin}{keys}", **base | tables)


def an_hour(results):
    """The cost of one of 8,760 like hours, in plain money."""
    summary = results.summary
    names = ("total_cost_million", "running_million", "study_years_cost_million")
    return (
        next(summary[name] for name in names if name in summary) * 1e6 / summary.get("hours", 8760)
    )


def by_name(table, key, column):
    """In the first period's first block."""
    rows = table[table.condition != "capacity"].drop_duplicates(key)
    return dict(zip(rows[key], rows[column], strict=True))
