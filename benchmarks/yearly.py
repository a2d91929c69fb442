"""Reliability against gen-adequacy, and `expand` against a baseline: `python -m benchmarks.yearly DATA`.

DATA is the folder of outside data that holds rts79 and korea-expansion; see docs/development.md.
"""

import json
import sys
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import gen_adequacy
import numpy as np
import pandas as pd

from benchmarks import measure
from benchmarks.generate import Tables, write
from model import api
from model.fleet import Fleet
from model.plan.run import Run
from model.wasp.axes import UnitAxis
from model.wasp.configurations import YearTable
from model.wasp.operation import Year
from model.wasp.pool import Pool
from model.wasp.unit_list import Adequacy
from preprocess.common.units import Array

FIRST_YEAR, LOAD_FACTOR = 2001, 0.65  # the published system states neither


def rts(data: Path) -> None:
    units, load = (
        pd.read_csv(data / "units.csv"),
        pd.read_csv(data / "hourly_load.csv").load_mw.to_numpy(),
    )
    kinds = units.assign(rate=0, lost=0)[
        ["capacity_mw", "count", "forced_outage_rate", "rate", "lost"]
    ].to_numpy(dtype=float)

    def peer() -> tuple[float, float]:
        plants = [
            gen_adequacy.Generator(mw, 1 - out, 1000, int(count)) for mw, count, out, _, _ in kinds
        ]
        system = gen_adequacy.SingleNodeSystem(plants, load)
        return system.lole(), system.epns() * len(load)

    measure.agree(
        Adequacy(kinds).indices(load)["lole_hours"] or 0, peer()[0], 0.01
    )  # it rounds loads
    ours, theirs = (
        measure.seconds(lambda: Adequacy(kinds).indices(load), 51),
        measure.seconds(peer, 51),
    )
    print(
        f"RTS-79: {ours * 1e3:.2f} ms against gen-adequacy's {theirs * 1e3:.2f} ms ({theirs / ours:.1f}x)"
    )


def korea(data: Path, folder: Path) -> Path:
    """Seven two-year stages. A stage's limit on units holds for each year; the fuel mix is free."""
    tables: Tables = {name: [] for name in ("existing_plants", "candidate_plants", "technologies")}
    for table in ("existing", "candidates"):
        for row in pd.read_csv(data / f"{table}.csv").to_dict("records"):
            plant = {
                "plant": row["name"],
                "node": "Korea",
                "technology": f"{row.get('life_years', 25)} years",
                "forced_outage_rate": row["for_pct"] / 100,
                "maintenance_days": 0,
                "variable_cost_mwh": row["operating_cost_usd_kwh"] * 1000,
                "fixed_cost_kw_year": row["fixed_om_usd_kw_month"] * 12,
            }
            if table == "existing":
                tables["existing_plants"].append(
                    plant
                    | {"capacity_mw": row["capacity_mw"] * row["count"], "units": row["count"]}
                )
            else:
                plant |= {
                    "plant": f"New {row['name']}",
                    "unit_mw": row["capacity_mw"],
                    "investment_per_kw": row["capital_usd_kw"],
                }
                tables["candidate_plants"].append(
                    plant | {"max_units_per_year": row["max_units_per_stage"]}
                )
    peaks = pd.read_csv(data / "peak.csv").peak_mw[:8]
    tables |= {
        "nodes": [{"node": "Korea"}],
        "periods": [
            {"period": s + 1, "first_year": FIRST_YEAR + 2 * s, "last_year": FIRST_YEAR + 2 * s + 1}
            for s in range(7)
        ],
        "seasons": [{"season": "year", "first_month": 1, "last_month": 12}],
        "hydrologies": [{"hydrology": "mean", "probability": 1}],
        "technologies": [
            {"technology": f"{life} years", "life_years": life, "fixed_om": 0.03}
            for life in (20, 25)
        ],
        "demand": [
            {
                "node": "Korea",
                "year": FIRST_YEAR - 1 + 2 * s,
                "peak_mw": mw,
                "energy_gwh": mw * 8.76 * LOAD_FACTOR,
            }
            for s, mw in peaks.items()
        ],
    }
    write(tables, folder / "korea")
    keys = "study: korea\ndiscount_rate: 0.085\n"
    keys += "yearly: {unserved_cost: 50, lolp_limit: 0.01, max_reserve_margin: 0.5}\n"
    (folder / "korea.yaml").write_text(keys, encoding="utf-8")
    return folder / "korea.yaml"


def from_scratch(year: Year, counts: list[int]) -> tuple[float, float]:
    """The baseline: running cost and unserved energy, convolving every unit in NumPy on the same grid."""
    (load,), pool = year.loads, year.pool
    levels = np.arange(0, load.mw[0] + pool.step_mw, pool.step_mw)
    first = np.searchsorted(-load.mw, -levels)
    above = (
        np.append(0, np.cumsum(load.mw * load.hours))[first]
        - levels * np.append(0, np.cumsum(load.hours))[first]
    )
    cost = 0.0
    for plant in (year.order // 2).tolist():
        units = pool.thermal[plant].units
        steps, out = round(units.unit_mw / pool.step_mw), units.forced_outage_rate
        for _ in range(counts[plant]):
            left: Array = out * above
            left[:-steps] += (1 - out) * above[steps:]
            cost, above = cost + year.loading.costs[2 * plant] * (above[0] - left[0]), left
    return cost, above[0]


def configurations(scenario: Path) -> None:
    """A box of the last year. Its reserve is unbounded, so that every configuration is simulated."""
    pool = Pool(
        Run(
            api.load_scenario(scenario, {"reserve_margin": -1, "yearly.max_reserve_margin": None})
        ).problem
    )
    axes = [UnitAxis(pool, plant) for plant in pool.structure.plants if plant.investments]
    low, high = np.array([0, 0, 0, 4, 0]), np.array([7, 7, 7, 11, 7])
    year, box = Year(pool, pool.years[-1]), list(product(*map(range, low, high + 1)))
    built = (
        {axis.name: n * axis.unit_mw for axis, n in zip(axes, corner, strict=True)}
        for corner in box[::61]
    )
    counts = [year.counts(Fleet(year.year, added))[0].tolist() for added in built]
    made = year.run(year.supply(Fleet(year.year)), np.array(counts))
    for units, blocks in zip(counts, made.generation_mwh[0], strict=True):
        measure.agree(blocks @ year.loading.costs, from_scratch(year, units)[0])
    ours = measure.seconds(lambda: YearTable(pool, pool.years[-1], axes).grow(low, high)) / len(box)
    theirs = measure.seconds(lambda: [from_scratch(year, count) for count in counts]) / len(counts)
    print(
        f"A configuration: {ours * 1e6:.1f} us against {theirs * 1e6:.0f} us for our NumPy baseline "
        f"({theirs / ours:.0f}x)"
    )


def main() -> None:
    measure.describe_machine()
    data = Path(sys.argv[1])
    rts(data / "rts79")
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        configurations(scenario := korea(data / "korea-expansion", folder))
        for path in (measure.ROOT / "scenarios" / "costa-rica.yaml", scenario):
            cost = measure.process("model", "expand", path, "--out", folder / "out")
            summary = json.loads((folder / "out" / "summary.json").read_text(encoding="utf-8"))
            counts = ", ".join(
                f"{summary[key]} {key}" for key in ("states", "simulated_states", "tunnels")
            )
            print(
                f"{path.stem}: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB, {counts}, total "
                f"{summary['total_cost_million']:.1f}"
            )


if __name__ == "__main__":
    main()
