"""The same LP in PyPSA: `python -m benchmarks.pypsa_model INPUTS [options as JSON] [scales...]`.

Each node has a bus in each period, and the snapshots are the peak and each block of each hydrology.
A component's p_nom is its capacity to date. What PyPSA has no component for (the link between periods,
stage order, reservoirs) is added to its linopy model, a whole family at a time. Each scale multiplies
the capacity requirement and solves again on linopy's persistent solver, as a reserve-margin sweep would.
"""

import json
import logging
import pickle
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import linopy
import numpy as np
import pandas as pd
import pypsa
import xarray as xr

Terms = list[tuple[float, int]]  # coefficient, and linopy's label of a variable


class Statement:
    def __init__(self, inputs: dict[str, Any]) -> None:
        self.inputs, self.periods = inputs, range(inputs["load_mw"].shape[1])
        self.hydrologies, self.slices = len(inputs["net"]), len(inputs["slice_hours"])
        self.network = network = pypsa.Network()
        network.set_snapshots(range(1 + self.hydrologies * self.slices))
        network.snapshot_weightings["objective"] = np.append(
            0, np.outer(inputs["probability"], inputs["slice_hours"])
        )
        self.buses = [f"{node}|{p}" for node in inputs["nodes"] for p in self.periods]
        network.add("Bus", self.buses)
        loads = np.tile(inputs["load_mw"], self.hydrologies).reshape(len(self.buses), -1)
        table = np.column_stack([inputs["required_mw"].ravel(), loads]).T
        network.add(
            "Load",
            self.buses,
            bus=self.buses,
            p_set=pd.DataFrame(table, network.snapshots, self.buses),
        )
        self.generators: dict[str, dict[str, Any]] = {}
        self.links: dict[str, dict[str, Any]] = {}
        for bus in self.buses:
            self.generator(f"surplus|{bus}", bus, (0, 0), (-1, -1), p_nom=1e6)
        for asset, p in product(inputs["assets"], self.periods):
            getattr(self, asset["kind"])(asset, p)
        frame = pd.DataFrame.from_dict(self.generators, orient="index")
        shaped = {
            name: pd.DataFrame(np.stack(frame.pop(name)).T, network.snapshots, frame.index)
            for name in ("p_max_pu", "p_min_pu")
        }
        network.add("Generator", frame.index, **frame, **shaped)
        links = pd.DataFrame.from_dict(self.links, orient="index")
        network.add("Link", links.index, **links, p_nom_extendable=True)

    def generator(
        self,
        name: str,
        bus: str,
        most: tuple[Any, Any],
        least: tuple[Any, Any] = (0, 0),
        **more: Any,
    ) -> None:
        cases = self.hydrologies * self.slices
        most_pu, least_pu = (
            np.append(peak, np.broadcast_to(rest, cases)).astype(float)
            for peak, rest in (most, least)
        )
        plain = {
            "p_nom": 0.0,
            "p_nom_extendable": False,
            "p_nom_max": np.inf,
            "capital_cost": 0.0,
            "marginal_cost": 0.0,
        }
        self.generators[name] = (
            plain | {"bus": bus, "p_max_pu": most_pu, "p_min_pu": least_pu} | more
        )

    @staticmethod
    def growth(item: dict[str, Any], p: int) -> dict[str, float]:
        """A MW held through a period costs what building it then costs over building it later."""
        cost = item["cost"][p] - np.append(item["cost"], 0)[p + 1]
        return {
            "capital_cost": cost,
            "p_nom_max": item["max_mw"][p] if any(item["allowed"][: p + 1]) else 0.0,
        }

    def parts(self, asset: dict[str, Any], p: int) -> dict[int, dict[str, Any]]:
        """Part 0 is what exists, and the others are what may be built."""
        built = {
            k + 1: self.growth(item, p) | {"p_nom_extendable": True}
            for k, item in enumerate(asset["items"])
        }
        return ({0: {"p_nom": asset["existing"][p]}} if asset["existing"][p] else {}) | built

    def plant(self, asset: dict[str, Any], p: int) -> None:
        for k, size in self.parts(asset, p).items():
            factors = ((asset["credit"], asset["most"]), (0, asset["least"]))
            self.generator(
                f"{asset['name']}|{k}|{p}",
                f"{asset['node']}|{p}",
                *factors,
                marginal_cost=asset["running"][p],
                **size,
            )

    def hydro(self, asset: dict[str, Any], p: int) -> None:
        bus = f"{asset['node']}|{p}"
        for k, size in self.parts(asset, p).items():
            flat = (
                (asset["gross"][k].T * self.inputs["net"])
                .T[:, self.inputs["season_of_slice"]]
                .ravel()
            )
            self.generator(
                f"{asset['name']}|{k}|{p}",
                bus,
                (asset["firm"][k], 0 if asset["storage_gwh"] else flat),
                **size,
            )
        if asset["storage_gwh"]:
            self.generator(f"{asset['name']}|out|{p}", bus, (0, 1), p_nom=asset["largest"])

    def line(self, asset: dict[str, Any], p: int) -> None:
        growth, existing = self.growth(asset["items"][0], p), asset["existing"][p]
        for name, (start, end) in (("1", asset["ends"]), ("back", asset["ends"][::-1])):
            self.links[f"{asset['name']}|{name}|{p}"] = {
                "bus0": f"{start}|{p}",
                "bus1": f"{end}|{p}",
                "efficiency": 1 - asset["loss"],
                "p_nom_min": existing,
                "p_nom_max": existing + growth["p_nom_max"],
                "capital_cost": growth["capital_cost"] * (name == "1"),
            }

    def add_constraints(self, network: Any, snapshots: Any) -> None:
        model, inputs = network.model, self.inputs
        size = {
            n: label
            for kind in ("Generator", "Link")
            for n, label in model[f"{kind}-p_nom"].labels.to_series().items()
        }
        output = model["Generator-p"].labels.transpose("snapshot", ...).to_pandas()
        rows: dict[str, list[tuple[Terms, float]]] = defaultdict(list)  # all are >=
        cover: dict[str, Terms] = defaultdict(list)
        standing: dict[str, float] = defaultdict(float)
        reservoirs = [asset for asset in inputs["assets"] if asset.get("storage_gwh")]
        shape = (
            len(reservoirs),
            len(self.periods),
            1 if inputs["shared_transfer"] else self.hydrologies,
            len(inputs["season_hours"]),
        )
        top = np.broadcast_to(
            np.array([asset["storage_gwh"] for asset in reservoirs])[:, None, None, None], shape
        )
        levels = model.add_variables(
            0, xr.DataArray(top, dims=list("kphs")), name="level"
        ).labels.to_numpy()
        for asset in inputs["assets"]:
            held = [
                [size[f"{asset['name']}|{k + 1}|{p}"] for k in range(len(asset["items"]))]
                for p in self.periods
            ]
            for (k, item), p in product(enumerate(asset["items"]), self.periods[1:]):
                rows["kept"].append(([(1, held[p][k]), (-1, held[p - 1][k])], 0))
                rows["kept"] += (
                    [] if item["allowed"][p] else [([(-1, held[p][k]), (1, held[p - 1][k])], 0)]
                )
            for p in self.periods:
                widths = [item["max_mw"][p] for item in asset["items"]]
                for (wide, first), (narrow, second) in pairwise(zip(widths, held[p], strict=True)):
                    rows["order"].append(([(narrow / wide, first), (-1, second)], 0))
                if asset["kind"] == "line":
                    rows["both_ways"].append(
                        ([(1, held[p][0]), (-1, size[f"{asset['name']}|back|{p}"])], 0)
                    )
                    for node in asset["ends"]:
                        cover[f"{node}|{p}"].append((1 - asset["loss"], held[p][0]))
                    continue
                firm = asset.get("firm", [asset.get("credit")] * 2)
                cover[f"{asset['node']}|{p}"] += zip(firm[1:], held[p], strict=False)
                standing[f"{asset['node']}|{p}"] += firm[0] * asset["existing"][p]
                if asset.get("storage_gwh"):
                    level = levels[[other["name"] for other in reservoirs].index(asset["name"]), p]
                    self.reservoir(
                        rows,
                        asset,
                        p,
                        held[p],
                        level,
                        output[f"{asset['name']}|out|{p}"].to_numpy()[1:],
                    )
        if inputs["own_peak_cover"]:
            rows["cover"] = [
                (cover[bus], peak - standing[bus])
                for bus, peak in zip(self.buses, inputs["own_peak_mw"].ravel(), strict=True)
            ]
        for name, family in rows.items():
            width = max(len(terms) for terms, _ in family)
            padded = np.array([terms + [(0, -1)] * (width - len(terms)) for terms, _ in family])
            data = xr.Dataset(
                {
                    "coeffs": ((name, "_term"), padded[..., 0]),
                    "vars": ((name, "_term"), padded[..., 1].astype(int)),
                }
            )
            bound = xr.DataArray([bound for _, bound in family], dims=name)
            model.add_constraints(linopy.LinearExpression(data, model) >= bound, name=name)

    def reservoir(
        self,
        rows: dict[str, list[tuple[Terms, float]]],
        asset: dict[str, Any],
        p: int,
        held: list[int],
        levels: Any,
        output: Any,
    ) -> None:
        """In mean MW over each season."""
        inputs, existing = self.inputs, asset["existing"][p]
        for h, (s, hours) in product(range(self.hydrologies), enumerate(inputs["season_hours"])):
            level, gross, net = (
                levels[min(h, len(levels) - 1)],
                asset["gross"][:, h, s],
                inputs["net"][h],
            )
            release = [(1e3 / hours, level[s - 1]), (-1e3 / hours, level[s])]
            room = [*zip(1 - gross[1:], held, strict=True), *((-c, v) for c, v in release)]
            rows["machines"].append((room, existing * min(gross[0] - 1, 0)))
            if duty := inputs["duty_hours"][s] / hours:
                rows["duty"].append(
                    (
                        [*zip(net * gross[1:] - duty, held, strict=True), *release],
                        existing * min(duty - net * gross[0], 0),
                    )
                )
            blocks = {
                output[h * self.slices + t]: weight / hours
                for t, weight in enumerate(inputs["slice_hours"])
                if inputs["season_of_slice"][t] == s
            }
            given = [
                *zip(net * gross[1:], held, strict=True),
                *release,
                *((-share, v) for v, share in blocks.items()),
            ]
            rows["delivered"].append((given, -existing * net * gross[0]))
            if held and len(blocks) > 1:
                rows["power"] += [
                    ([(-1, block), *((1, v) for v in held)], -existing) for block in blocks
                ]

    def solve(self, options: dict[str, Any]) -> float:
        self.network.optimize(
            extra_functionality=self.add_constraints,
            solver_options=options | {"output_flag": False},
            include_objective_constant=False,
            io_api="direct",
            set_names=False,
        )
        return self.total(self.network.objective)

    def total(self, objective: float) -> float:
        links = self.network.links
        return float(objective - links.capital_cost @ links.p_nom_min)

    def solve_again(self, scales: list[float]) -> Iterator[tuple[float, float]]:
        """Each optimum and its seconds: right-hand sides are edited, and HiGHS keeps its basis."""
        model = self.network.model
        solver = linopy.solvers.Solver.from_name(
            "highs", model, io_api="direct", options={"output_flag": False}, track_updates=True
        )
        solver.solve(model)
        # PyPSA keeps the balances of buses with many components in families of their own.
        names = [name for name in model.constraints if name.endswith("nodal_balance")]
        balances = [(model.constraints[name], model.constraints[name].rhs.copy()) for name in names]
        cover = model.constraints["cover"] if self.inputs["own_peak_cover"] else None
        uncovered = 0 if cover is None else cover.rhs.copy()
        for scale in scales:
            started = time.perf_counter()
            for balance, loads in balances:
                balance.update(rhs=loads * (1 + (scale - 1) * (loads.snapshot == 0)))
            if cover is not None:
                cover.update(rhs=uncovered + (scale - 1) * self.inputs["own_peak_mw"].ravel())
            result = solver.solve(model, disallow_rebuild=True)
            yield self.total(result.solution.objective), time.perf_counter() - started


def main() -> None:
    logging.disable(logging.WARNING)
    statement = Statement(pickle.loads(Path(sys.argv[1]).read_bytes()))
    options = json.loads(sys.argv[2]) if sys.argv[2:] else {}
    found: dict[str, Any] = {"optimum": statement.solve(options), "points": []}
    if scales := [float(scale) for scale in sys.argv[3:]]:
        found["points"] = list(statement.solve_again(scales))
    print("\nRESULT", json.dumps(found))


if __name__ == "__main__":
    main()
