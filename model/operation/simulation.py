"""The policy followed along many sequences of inflow, as tables of means and ranges."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from model.lp.one_way import lossy_flows
from model.lp.topics import running_costs
from model.operation.inflows import Inflows
from model.operation.openings import Opening, openings_of, rationed_mwh
from model.operation.readings import BALANCE, Reading, read
from model.operation.stages import SeasonModel
from model.solvers.sddp.paths import Paths
from model.solvers.sddp.policy import Operated
from model.solvers.sddp.solve import Simulation, simulated
from model.solvers.sddp.training import Training
from preprocess.common.language import tr
from preprocess.common.progress import Progress
from preprocess.common.units import MWH_PER_GWH, Array

PERCENTILES = (5, 25, 50, 75, 95)
SOME_GWH = 1e-6  # less than this is rounding
_Rows = dict[str, list[dict[str, Any]]]  # by table


class Simulator:
    """`tables` are those of the last simulation, and cover only the study's own years."""

    def __init__(
        self,
        training: Training,
        models: Sequence[SeasonModel],
        inflows: Inflows,
        progress: Progress,
    ) -> None:
        self.inflows = inflows
        self.openings: dict[int, list[list[Opening]]] = {}
        # By year and family: each item's expected MWh.
        self.mwh: dict[int, dict[str, Array]] = {}
        # By year: the GWh that lossy lines are expected to lose by running both ways at once.
        self.dumped_gwh: dict[int, float] = {}
        self.training = training
        self.models = models
        self.progress = progress
        self.tables: dict[str, pd.DataFrame] = {}

    def __call__(self, paths: Paths) -> Simulation:
        stages, seasons = self.training.policy.stages, len(self.models[0].problem.system.seasons)
        rows: _Rows = defaultdict(list)
        of_year: list[tuple[Reading, np.ndarray]] = []
        operated: list[Operated] = []

        def record(t: int, done: Operated) -> None:
            self.progress(tr("Simulating the policy", "Simulando la política"), t, len(stages))
            if t < len(self.models):
                model, chances = (
                    self.models[t],
                    np.bincount(done.case_of, paths.weights).astype(float),
                )
                reading = read(model, done)
                _add_stage(rows, model, reading, chances, stages[t].weight)
                self._keep(model, done, chances)
                operated.append(done)
                of_year.append((reading, done.case_of))
                if len(of_year) == seasons:
                    rows["deficit"] += _deficit(model, of_year, paths)
                    self._keep_openings(slice(t + 1 - seasons, t + 1), operated, paths)
                    of_year.clear()
                    operated.clear()

        found = simulated(self.training, paths, record)
        for name, columns in _COLUMNS.items():
            self.tables[name] = pd.DataFrame(
                rows[name], columns=None if rows[name] else columns.split()
            )
        return found

    def _keep_openings(self, stages: slice, year: Sequence[Operated], paths: Paths) -> None:
        models, first = self.models[stages], year[0]
        levels = models[0].levels.values()
        self.openings[models[0].fleet.year] = openings_of(
            self.inflows,
            {level.name: first.values[first.case_of, level.opening] for level in levels},
            {level.name: level.usable_gwh for level in levels},
            paths.outcomes[:, stages],
            paths.weights,
            rationed_mwh(models, year),
        )

    def _keep(self, model: SeasonModel, done: Operated, chances: Array) -> None:
        year = model.fleet.year
        if not model.s:
            self.mwh[year], self.dumped_gwh[year] = {}, 0.0
        self.dumped_gwh[year] += float(chances @ _dumped_gwh(model, done.values))
        for name, items in {
            cost.family: len(cost.per_mwh) for cost in running_costs(model.problem)
        }.items():
            family = model.layout.columns[name]
            mwh = chances @ done.values[:, family.positions] * model.mwh(family)
            self.mwh[year][name] = self.mwh[year].get(name, 0) + np.bincount(
                family.keys[:, 0], mwh, items
            ).astype(float)


def _dumped_gwh(model: SeasonModel, values: Array) -> Array:
    """By case."""
    structure, flow = model.problem.structure, model.layout.columns["flow"]
    pairs = lossy_flows(structure, model.layout)
    members = pairs[:, 0] - flow.start
    losses = np.array([structure.lines[j].loss for j in flow.keys[members, 0]])
    return np.asarray(
        values[:, pairs].min(axis=2) @ (2 * losses * model.mwh(flow)[members]) / MWH_PER_GWH
    )


_FAN = "mean_{0} " + " ".join(f"p{percent:02}_{{0}}" for percent in PERCENTILES)
_COLUMNS = {
    "storage": "year season plant usable_gwh " + _FAN.format("gwh"),
    "marginal_costs": "year season node " + _FAN.format("cost_mwh"),
    "water_balance": "year season plant opening_gwh inflow_gwh from_above_gwh "
    "generated_gwh lost_gwh spilled_gwh closing_gwh",
    "energy_balance": "year season node " + " ".join(BALANCE),
    "generation": "year season node plant technology energy_gwh charging_gwh",
    "costs": "year season kind running_million cost_million",
    "emissions": "year season emissions_mt",
    "deficit": "year node chance chance_se unserved_gwh depth worst_depth beyond_tiers_gwh",
}  # fmt: skip


def _fan(values: Array, chances: Array, unit: str) -> dict[str, float]:
    """A percentile is the least value that so much of the chance does not exceed."""
    levels = np.array(PERCENTILES) / 100 - 1e-12
    found = np.quantile(values, levels, weights=chances, method="inverted_cdf")
    return dict(zip(_FAN.format(unit).split(), [float(chances @ values), *found], strict=True))


def _add_stage(
    rows: _Rows, model: SeasonModel, reading: Reading, chances: Array, weight: float
) -> None:
    structure = model.problem.structure
    when = {"year": model.fleet.year, "season": model.problem.system.seasons[model.s].name}
    stores = [(level.name, level.usable_gwh) for level in model.levels.values()]
    levels = list(zip(stores, reading.levels_gwh.T, strict=True))
    together = (None, np.sum([gwh for _, gwh in stores])), reading.levels_gwh.sum(axis=1)
    for (name, usable), gwh in (
        [together, *levels] if stores else ()
    ):  # a blank plant is all of them
        rows["storage"].append(
            when | {"plant": name, "usable_gwh": usable} | _fan(gwh, chances, "gwh")
        )
    water, energy = (
        {name: chances @ gwh for name, gwh in terms.items()}
        for terms in (reading.water, reading.energy)
    )
    for n, node in enumerate(structure.nodes):
        rows["marginal_costs"].append(
            when | {"node": node} | _fan(reading.marginal_cost_mwh[:, n], chances, "cost_mwh")
        )
        rows["energy_balance"].append(
            when | {"node": node} | {name: gwh[n] for name, gwh in energy.items()}
        )
    for k, hydro in enumerate(structure.hydros):
        if model.fleet.serves(hydro):
            rows["water_balance"].append(
                when | {"plant": hydro.name} | {name: gwh[k] for name, gwh in water.items()}
            )
    plants = structure.all_plants
    output = np.append(water["generated_gwh"], chances @ reading.plants_gwh)
    charging = np.append(np.zeros(len(structure.hydros)), chances @ reading.charging_gwh)
    for plant, gwh, charged in zip(plants, output, charging, strict=True):
        if model.fleet.serves(plant):
            names = {"node": plant.node, "plant": plant.name, "technology": plant.technology}
            net = {"energy_gwh": gwh - charged, "charging_gwh": charged}
            rows["generation"].append(when | names | net)
    for kind, by_case in reading.costs.items():
        million = chances @ by_case + 0.0
        rows["costs"].append(
            when | {"kind": kind, "running_million": million, "cost_million": weight * million}
        )
    rows["emissions"].append(when | {"emissions_mt": chances @ reading.emissions_mt})


def _deficit(
    model: SeasonModel, seasons: list[tuple[Reading, np.ndarray]], paths: Paths
) -> list[dict[str, Any]]:
    """Over a year; a blank node is the whole system. A depth is a share of the year's load."""

    def yearly(by_season: list[Array]) -> Array:
        by_node = np.sum(
            [gwh[cases] for gwh, (_, cases) in zip(by_season, seasons, strict=True)], axis=0
        )
        return np.vstack([by_node.sum(axis=1), by_node.T])

    unserved, load = (
        yearly([reading.energy[name] for reading, _ in seasons])
        for name in ("unserved_gwh", "load_gwh")
    )
    beyond = yearly([reading.beyond_gwh for reading, _ in seasons])
    rows = []
    for node, gwh, load_gwh, beyond_gwh in zip(
        (None, *model.problem.structure.nodes), unserved, load[:, 0], beyond, strict=True
    ):
        gwh = np.where(gwh > SOME_GWH, gwh, 0.0)
        chance, error = paths.mean((gwh > 0).astype(float))
        expected = paths.weights @ gwh
        depths = (expected / chance / load_gwh, gwh.max() / load_gwh) if chance else (0.0, 0.0)
        figures = (
            model.fleet.year,
            node,
            chance,
            error,
            expected,
            *depths,
            paths.weights @ beyond_gwh,
        )
        rows.append(dict(zip(_COLUMNS["deficit"].split(), figures, strict=True)))
    return rows
