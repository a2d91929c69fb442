"""Small studies of one year and one node, whose costs are plain sums."""

import numpy as np

from model import api
from tests.support import tiny

HOURS = np.arange(8760)
HOUR_OF_DAY, DAY = HOURS % 24, HOURS // 24
_KINDS = "technology,life_years,fixed_om,kind\ngas,1,0,dispatchable\nsun,1,0,variable\nstore,1,0,storage\nhydro,1,0,hydro"


def plants(*rows):
    """A table of plants from dictionaries. Each is a gas plant at A, unless it says otherwise."""
    rows = [{"node": "A", "technology": "gas"} | row for row in rows]
    columns = list(dict.fromkeys(name for row in rows for name in row))
    return "\n".join(
        [",".join(columns), *(",".join(str(row.get(c, "")) for c in columns) for row in rows)]
    )


def gas(name, mw, cost, **more):
    return {"plant": name, "capacity_mw": mw, "variable_cost_mwh": cost, **more}


def store(mw, hours, round_trip=1, **more):
    return {
        "plant": "Store",
        "technology": "store",
        "capacity_mw": mw,
        "storage_hours": hours,
        "round_trip": round_trip,
        **more,
    }


def series(**columns):
    """A table with a column for each series. Each is a year of hours, or a mapping from weather year to one."""
    first = next(iter(columns.values()))
    lines = [",".join(["weather_year", "hour", *columns])]
    for year in first if isinstance(first, dict) else [""]:
        cells = [values[year] if year else values for values in columns.values()]
        lines += [
            ",".join(map(str, (year, *row))) for row in zip(range(1, 9000), *cells, strict=False)
        ]
    return "\n".join(lines)


def _study(folder, keys, tables):
    keys = "discount_rate: 0\nyears_after: 0\nreserve_margin: -1\n" + keys
    return tiny(folder, keys, **{"technologies": _KINDS, "candidate_plants": None} | tables)


def one_day(folder, loads, keys="", **tables):
    """Every day has these loads, in equal steps."""
    blocks = [f"b{n}" for n in range(len(loads))]
    day = {
        "demand": f"node,year,peak_mw,energy_gwh\nA,2030,{max(loads)},{np.mean(loads) * 8.76}",
        "blocks": "block,duration,day\n"
        + "\n".join(f"{block},{1 / len(loads)},d" for block in blocks),
        "block_loads": "block,relative_load\n" + "\n".join(map("{},{}".format, blocks, loads)),
    }
    return _study(folder, keys, day | tables)


def one_year(folder, load, keys="", **tables):
    """The year has these hourly loads."""
    year = {
        "demand": f"node,year,peak_mw,energy_gwh\nA,2030,{load.max()},{load.sum() / 1000}",
        "hourly_load": series(A=load),
    }
    return _study(folder, keys, year | tables)


def a_day(results):
    """The cost of one of 365 like days, in plain money."""
    summary = results.summary
    return (
        summary.get("total_cost_million", summary.get("running_million"))
        * 1e6
        / summary.get("hours", 8760)
        * 24
    )


def dispatched(path, keys=None, **options):
    return api.dispatch(api.load_scenario(path, keys), 2030, programme=True, **options)
