"""What a plan with uncertain inflows says beyond one with known ones."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from model.lp.solved import Solved
from model.operation.trained import TrainedPolicy
from model.programme.droughts.choice import ForKnownRain
from model.programme.droughts.costs import risk_premium, simulated_cost, unrenewed_water
from model.programme.droughts.rationing import chance_targets
from model.schedule.build_schedule import BuildSchedule
from model.tidy import table_of
from preprocess.common.errors import Caution, Notice
from preprocess.common.language import number, tr
from preprocess.common.names import listing
from preprocess.problem.problem import Problem

_SOME_MW = 0.01


def policy_tables(trained: TrainedPolicy) -> dict[str, pd.DataFrame]:
    """Those of operate, under names that the yearly model's do not have."""
    tables, problem = trained.simulator.tables, trained.problem
    most = dict(zip(problem.structure.nodes, chance_targets(problem), strict=True))
    target = tables["deficit"].node.map(most).astype(float).replace(np.inf, np.nan)
    return {
        "deficit": tables["deficit"].assign(
            target_chance=target, is_met=~(tables["deficit"].chance > target + 1e-12)
        ),
        "reservoir_levels": tables["storage"],
        "expected_generation": tables["generation"],
        "expected_balance": tables["energy_balance"],
    }


def supply(solved: Solved, trained: TrainedPolicy) -> pd.DataFrame:
    """As `money_tables.supply`, in the mean of the sequences of inflow."""
    made, balance = (trained.simulator.tables[name] for name in ("generation", "energy_balance"))
    stores = [plant.name for plant in solved.structure.plants if plant.kind == "storage"]
    made = made[~made.plant.isin(stores)]
    made = made.assign(
        renewable=made.energy_gwh * made.technology.isin(solved.structure.renewable_technologies)
    )
    keys, rows = ["year", "node"], []
    sums = (
        balance.groupby(keys)
        .sum(numeric_only=True)
        .join(made.groupby(keys)[["energy_gwh", "renewable"]].sum())
        .fillna(0.0)
    )
    for year in solved.structure.years:
        for node in (None, *solved.structure.nodes):
            gwh = sums.loc[year].sum() if node is None else sums.loc[year, node]
            imports = (
                gwh.bought_gwh - gwh.sold_gwh + (gwh.imports_gwh - gwh.exports_gwh) * bool(node)
            )
            shares = ((gwh.renewable, gwh.energy_gwh), (imports, gwh.load_gwh))
            rows.append(
                (
                    year,
                    node,
                    gwh.load_gwh,
                    *(part / whole if whole else np.nan for part, whole in shares),
                )
            )
    return table_of("year node demand_gwh renewable_share import_share", rows)


def marginal_costs(trained: TrainedPolicy, of_capacity: pd.DataFrame) -> pd.DataFrame:
    """Energy costs what the policy expects, with each season weighed by its load."""
    tables, keys = trained.simulator.tables, ["year", "node"]
    load = tables["energy_balance"].load_gwh.clip(lower=1e-12)
    sums = (
        tables["marginal_costs"]
        .assign(load=load, paid=lambda t: t.mean_cost_mwh * load)
        .groupby(keys, sort=False)[["paid", "load"]]
        .sum()
    )
    energy = (sums.paid / sums.load).rename("energy_per_mwh")
    return (
        energy.to_frame()
        .join(of_capacity.set_index(keys).capacity_per_kw_year.astype(float))
        .reset_index()
    )


def insurance_table(
    problem: Problem, schedule: BuildSchedule, known: ForKnownRain | None
) -> pd.DataFrame:
    """By year and asset, where it has other MW than it would if the rain were known."""
    rows = []
    for fleet in schedule if known else ():
        assert known is not None
        for name, asset in problem.structure.assets.items():
            mw, without = fleet.installed(asset), known.schedule.fleet(fleet.year).installed(asset)
            if abs(mw - without) > _SOME_MW and name not in problem.structure.parts:
                rows.append(
                    (
                        fleet.year,
                        name,
                        getattr(asset, "node", None),
                        asset.technology,
                        mw,
                        without,
                        mw - without,
                    )
                )
    return table_of("year asset node technology capacity_mw known_rain_mw insurance_mw", rows)


def drought_figures(trained: TrainedPolicy, known: ForKnownRain | None) -> dict[str, Any]:
    deficit = trained.simulator.tables["deficit"].dropna(subset="node")
    return {
        "total_cost_million_se": simulated_cost(trained)[1],
        "risk_premium_million": risk_premium(trained),
        "inflow_method": trained.inflows.method,
        "inflow_samples": len(trained.found.costs),
        "worst_deficit_chance": float(deficit.chance.max()),
        "known_rain_programme_cost_million": known and known.uncertain_million,
    }


def drought_notices(trained: TrainedPolicy, deficit: pd.DataFrame) -> Iterator[Notice]:
    scenario = trained.problem.scenario
    yield from trained.notices()
    problem = trained.problem
    if np.isfinite(problem.co2_caps_mt).any() or any(
        limit.is_on_output for limit in problem.structure.limits
    ):
        why = tr(
            "The programme is chosen with the limits on a year's energy, fuel or emissions. Its running cost, "
            "levels and risks are those of operate, which does not keep them, so the cost may be too low.",
            "El programa se elige con los límites anuales de energía, combustible o emisiones. Su costo de "
            "operación, sus niveles y sus riesgos son los de operate, que no los cumple, y el costo "
            "puede quedar corto.",
        )
        yield Caution(scenario.where("plan.inflows"), why)
    missed = deficit[~deficit.is_met]
    if cases := listing(
        f"{node} ({listing(rows.year)})" for node, rows in missed.groupby("node", sort=False)
    ):
        why = tr(
            f"The chance of rationing is over its target in {cases}.",
            f"La probabilidad de racionar supera su meta en {cases}.",
        )
        fix = tr(
            "Let more be built by then. A plant that costs more than the first tier of deficit does not help, "
            "since rationing comes before it.",
            "Permita construir más para entonces. No ayuda una central más cara que el primer tramo de "
            "déficit, "
            "porque se raciona antes de usarla.",
        )
        yield Caution(scenario.where("plan.deficit_chance"), why, fix)
    if million := unrenewed_water(trained):
        why = tr(
            "The last year lives on stored water, which the years after it will not have. They are "
            "costed as a year "
            f"of mean inflow that keeps its levels, which adds {number(million, 1)} million and may "
            "still be too little.",
            "El último año vive del agua almacenada, que los años siguientes no tendrán. Se costean "
            "como un año de "
            f"aportes medios que conserva sus niveles; eso suma {number(million, 1)} millones, y aun "
            "puede ser poco.",
        )
        fix = tr(
            "Lengthen the study, and check each initial_fill, above all of new dams.",
            "Alargue el estudio, y revise cada llenado_inicial, sobre todo el de las presas nuevas.",
        )
        yield Caution(scenario.where("years_after"), why, fix)
    if scenario.operate.replay:
        yield Notice(
            scenario.where("operate.replay"),
            tr("Only operate replays years.", "Solo operate repite años."),
        )
    long = (
        plant for plant in problem.structure.plants if plant.is_long_storage and plant.investments
    )
    if problem.system.timeline.sequences and (names := listing(plant.name for plant in long)):
        why = tr(
            f"In the search against droughts, {names} end each season as they began, and may be undervalued. "
            "The reported operation does carry them from season to season.",
            f"En la búsqueda contra sequías, {names} terminan cada estación como la empezaron, y pueden quedar "
            "subvalorados. La operación informada sí los lleva de una estación a otra.",
        )
        yield Notice(scenario.where("link_days"), why)
    if scenario.years_after != 0 and not scenario.operate.years_after and any(trained.handed):
        why = tr(
            "At 0, the last year empties the reservoirs, and that cheap year is the one that repeats.",
            "En 0, el último año vacía los embalses, y ese año barato es el que se repite.",
        )
        yield Caution(scenario.where("operate.years_after"), why, tr("Leave it out.", "Quítelo."))
