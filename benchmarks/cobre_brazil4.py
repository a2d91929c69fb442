"""Cobre 0.18 on the four-subsystem problem; prints each iteration's time and bound as JSON.

`python benchmarks/cobre_brazil4.py DATA_FOLDER STAGES ITERATIONS THREADS FORWARD_PASSES SEED`
"""

import csv
import json
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import cobre
import pyarrow as pa
import pyarrow.parquet as pq

DAYS = 30  # in every stage
HOURS = 24 * DAYS  # Cobre's costs are this many times the problem's
HM3 = HOURS * 3600 / 1e6  # a stage of 1 m3/s, which yields 1 MW
RATE = 0.9906 ** (-365.25 / DAYS) - 1  # a year; it weighs each stage 0.9906 of the one before
START = date(2001, 1, 1)
PROHIBITIVE = 1e4  # the cost of the slacks that the problem does not have
SLACKS = (
    "storage_violation_below filling_target_violation turbined_violation_below diversion "
    "outflow_violation_below outflow_violation_above generation_violation_below "
    "evaporation_violation water_withdrawal_violation"
)


def read(data: Path, name: str) -> list[dict[str, str]]:
    """The rows of one of the problem's tables."""
    return list(csv.DictReader((data / f"{name}.csv").read_text(encoding="utf-8").splitlines()))


def entity(number: int, name: str, **fields: Any) -> dict[str, Any]:
    """A bus, line or plant in service from the first stage."""
    return {"id": number, "name": name, "operational_start_date": str(START), **fields}


def table(rows: list[Any], **types: str) -> pa.Table:
    """Rows as a table with the given column names and types."""
    return pa.table(list(zip(*rows, strict=True)), schema=pa.schema(types.items()))


def reservoirs(data: Path, stages: int) -> dict[str, Any]:
    """The files on water. Inflows have mean 0 and deviation 1, so an opening is the inflow."""
    history = {(r["year"], int(r["month"]), r["subsystem"]): r for r in read(data, "inflows")}
    years = sorted({year for year, _, _ in history})
    hydros, storage, models, moments, openings = [], [], [], [], []
    for i, row in enumerate(read(data, "subsystems")):
        name, most = row["subsystem"], float(row["hydro_max"])
        limits = {"min_turbined_m3s": 0, "max_turbined_m3s": most}
        limits |= {"min_generation_mw": 0, "max_generation_mw": most}
        model = {"model": "constant_productivity"}
        volume = {"min_storage_hm3": 0, "max_storage_hm3": HM3 * float(row["storage_max"])}
        hydro = entity(i, name, reservoir=volume, outflow={"min_outflow_m3s": 0})
        group = {"id": 0, "name": name, "bus_id": i, **limits}
        hydros.append(hydro | {"generation": model | limits, "unit_groups": [group]})
        storage.append({"hydro_id": i, "value_hm3": HM3 * float(row["storage_initial"])})
        ranges = [{"start_stage_id": 0, "productivity_mw_per_m3s": 1, **model}]
        models.append({"hydro_id": i, "selection_mode": "stage_ranges", "stage_ranges": ranges})
        moments += [(i, t, 0, 1) for t in range(stages)]
        openings.append((0, 0, i, float(row["first_inflow_notebook"])))
        for t in range(1, stages):
            inflows = [float(history[year, t % 12 + 1, name]["inflow"]) for year in years]
            openings += [(t, k, i, inflow) for k, inflow in enumerate(inflows)]
    calendar = [
        {
            "id": t,
            "start_date": str(START + timedelta(DAYS * t)),
            "end_date": str(START + timedelta(DAYS * (t + 1))),
            "blocks": [{"id": 0, "name": "month", "hours": HOURS}],
            "num_openings": len(years) if t else 1,
        }
        for t in range(stages)
    ]
    keys = {"stage_id": "int32", "opening_index": "uint32", "entity_index": "uint32"}
    graph = {"type": "finite_horizon", "annual_discount_rate": RATE}
    return {
        "stages.json": {"policy_graph": graph, "stages": calendar},
        "initial_conditions.json": {"storage": storage, "filling_storage": []},
        "system/hydros.json": {"hydros": hydros},
        "system/hydro_production_models.json": {"production_models": models},
        "scenarios/inflow_seasonal_stats.parquet": table(
            moments, hydro_id="int32", stage_id="int32", mean_m3s="double", std_m3s="double"
        ),
        "scenarios/noise_openings.parquet": table(openings, **keys, value="double"),
    }


def grid(data: Path, stages: int) -> dict[str, Any]:
    """The files on power. Deficit tiers follow demand, so all but the last are thermal plants."""
    names = [row["subsystem"] for row in read(data, "subsystems")]
    bus = {name: i for i, name in enumerate([*names, "HUB"])}
    demand = {(int(r["month"]), r["subsystem"]): float(r["demand"]) for r in read(data, "demand")}
    loads = [(bus[n], t, demand.get((t % 12 + 1, n), 0), 0) for n in bus for t in range(stages)]
    *tiers, last = read(data, "deficit")
    plants: list[dict[str, Any]] = read(data, "thermal")
    depths = []
    for name in names:
        for tier in tiers:
            monthly = [float(tier["depth"]) * demand[m + 1, name] for m in range(12)]
            depths += [(len(plants), t, monthly[t % 12]) for t in range(stages)]
            label = f"{name}_deficit_{tier['tier']}"
            plants.append(tier | {"subsystem": name, "plant": label, "min": 0, "max": max(monthly)})
    thermals = [
        entity(i, r["plant"], bus_id=bus[r["subsystem"]], cost_per_mwh=float(r["cost"]))
        | {"generation": {"min_mw": float(r["min"]), "max_mw": float(r["max"])}}
        for i, r in enumerate(plants)
    ]
    links = {(bus[r["from"]], bus[r["to"]]): r for r in read(data, "links")}
    lines = []
    for i, ((a, b), r) in enumerate(links.items()):
        if a < b:  # a link and its reverse cost the same, so they are one line
            mw = {"direct_mw": float(r["capacity"]), "reverse_mw": float(links[b, a]["capacity"])}
            line = entity(i, f"{a}-{b}", source_bus_id=a, target_bus_id=b, capacity=mw)
            lines.append(line | {"exchange_cost": float(r["cost"])})
    deficit = [{"cost": float(last["cost"])}]
    slacks = {f"{name}_cost": PROHIBITIVE for name in SLACKS.split()}
    return {
        "penalties.json": {
            "bus": {"deficit_segments": deficit, "excess_cost": PROHIBITIVE},
            "line": {"exchange_cost": 0.001},
            "hydro": {"spillage_cost": 0.001, "turbined_cost": 0, **slacks},
            "non_controllable_source": {"curtailment_cost": PROHIBITIVE},
        },
        "system/buses.json": {"buses": [entity(i, name) for name, i in bus.items()]},
        "system/lines.json": {"lines": lines},
        "system/thermals.json": {"thermals": thermals},
        "constraints/thermal_bounds.parquet": table(
            depths, thermal_id="int32", stage_id="int32", max_generation_mw="double"
        ),
        "scenarios/load_seasonal_stats.parquet": table(
            loads, bus_id="int32", stage_id="int32", mean_mw="double", std_mw="double"
        ),
    }


def settings(iterations: int, passes: int, seed: int) -> dict[str, Any]:
    """Cobre's configuration: training alone, for a fixed number of iterations."""
    # Cut selection, scheduling by node and other cost scales were no faster to 20.25 million.
    training = {
        "selection": {"method": "sampled", "forward_passes": passes},
        "stopping_rules": [{"type": "iteration_limit", "limit": iterations}],
        "tree_seed": seed,
        "scenario_source": {"seed": seed, "openings": {"source": "file"}},
    }
    return {"training": training, "modeling": {"inflow_non_negativity": {"method": "none"}}}


def train(files: dict[str, Any], threads: int) -> list[list[float]]:
    """Seconds since training began and the lower bound, for each iteration on a case's files."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            path = Path(folder, name)
            path.parent.mkdir(exist_ok=True)
            if path.suffix == ".json":
                path.write_text(json.dumps(content), encoding="utf-8")
            else:
                pq.write_table(content, path, compression="none")
        events: list[dict[str, Any]] = []
        cobre.Study(folder, threads=threads).train(events.append)
    return [[e["wall_time_ms"] / 1000, e["lower_bound"] / HOURS] for e in events]


if __name__ == "__main__":
    data = Path(sys.argv[1])
    stages, iterations, threads, passes, seed = map(int, sys.argv[2:])
    files = reservoirs(data, stages) | grid(data, stages)
    files["config.json"] = settings(iterations, passes, seed)
    print(json.dumps({"version": cobre.__version__, "bounds": train(files, threads)}))
