"""export --pypsa: one year of the programme as a network, with what it costs to run here."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from model.dispatch import notices
from model.dispatch.choice import Choice
from model.dispatch.year import HourlyYear, in_hydrology, year_problem
from model.exchange.network import YearNetwork
from model.exchange.statable import left_out, statable
from model.fleet import Fleet
from model.lp.compiled import CompiledModel
from model.lp.topics import add_window
from model.plan.run import Run
from model.results import Results
from model.schedule.programme import Source, programme_of
from model.solvers.highs import Solver
from model.tidy import tidy
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.progress import Progress
from preprocess.common.units import MILLION, TONNES_PER_MT
from preprocess.exchange.components import Components
from preprocess.exchange.library import Network, require_pypsa
from preprocess.problem.problem import Problem
from preprocess.study.commands import DISPATCH, DISPATCH_OWN
from preprocess.study.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Exported:
    network: Network
    left_out: list[Notice]
    results: Results  # with our own running cost and prices, where the snapshots are blocks


def export_year(
    scenario: Scenario, source: Source, choice: Choice, progress: Progress
) -> Exported | Results:
    """If the LP has no plan, the results that say why."""
    require_pypsa()
    run = Run(scenario, progress, DISPATCH | DISPATCH_OWN if source.is_own else DISPATCH)
    whole, system = run.problem, run.problem.system
    h, w = choice.positions(system)
    if isinstance(dated := programme_of(run, "export", source, checks_cover=False), Results):
        return dated
    fleet, doubts = dated.schedule.fleet(choice.year), list(dated.doubts)
    progress(tr("Writing the network", "Escribiendo la red"), 0, None)
    if has_hours := any(
        system.demands[node].hourly_shape is not None for node in whole.structure.nodes
    ):
        year = HourlyYear(whole, fleet, h, w)
        problem = statable(year.whole())
        doubts += notices.hour_notices(year)
    else:
        problem = statable(in_hydrology(year_problem(whole, choice.year), h))
    cap_mt, omitted = _co2_cap_mt(whole, choice.year, h)
    omitted += left_out(whole, fleet)
    parts = Components(_snapshots(problem, choice.year, has_hours), problem.system.timeline.hours)
    YearNetwork(parts, problem, fleet).add_all(cap_mt)
    network = parts.network(f"{system.info.name} {choice.year}")
    cost, tables = None, {}
    if not has_hours:
        cost, tables["prices"] = _as_run_here(problem, fleet, cap_mt, parts.snapshots)
    figures = {"year": choice.year, "hydrology": system.hydrologies[h].name, "running_cost": cost}
    network.meta = figures | {"left_out": list(map(str, omitted))}
    figures |= {"has_hours": has_hours, "is_plan_stopped": dated.is_plan_stopped}
    return Exported(network, omitted, run.results("export", "done", figures, tables, *doubts))


def _co2_cap_mt(problem: Problem, year: int, h: int) -> tuple[float, list[Notice]]:
    cap = float(problem.co2_caps_mt[problem.system.period_of(year)])
    if problem.system.probabilities[h] == 1 or not np.isfinite(cap):
        return cap, []
    why = tr(
        "It is on the mean of several hydrologies, and the network has one; it is left out.",
        "Rige sobre la media de varias hidrologías, y la red tiene una; se omite.",
    )
    return np.inf, [Notice(problem.scenario.where("co2_cap_mt"), why)]


def _snapshots(problem: Problem, year: int, has_hours: bool) -> pd.Index:
    timeline = problem.system.timeline
    if has_hours:
        first = pd.Timestamp(year, timeline.seasons[0].months[0], 1)
        return pd.date_range(first, periods=len(timeline), freq="h")
    names = pd.Index(
        map(" ".join, zip(timeline.season_names, timeline.block, strict=True)), dtype=object
    )
    return names if names.is_unique else pd.RangeIndex(len(names))


def _as_run_here(
    problem: Problem, fleet: Fleet, co2_cap_mt: float, snapshots: pd.Index
) -> tuple[float | None, pd.DataFrame]:
    """The running cost and the prices of the LP's own rows. The cost is None if they have no solution."""
    structure, hours = problem.structure, problem.system.timeline.hours
    seasons = range(len(problem.system.seasons))
    matrix = CompiledModel(
        problem, partial(add_window, fleet=fleet, seasons=seasons, is_window=False)
    ).matrix
    if np.isfinite(co2_cap_mt):
        output, tonnes = matrix.columns["generation"], np.zeros(len(matrix.cost))
        rates = np.array([plant.co2_t_mwh() for plant in structure.plants])
        tonnes[output.positions] = rates[output.along("plant")] * hours[output.along("step")]
        matrix = matrix.with_row(tonnes, -np.inf, co2_cap_mt * TONNES_PER_MT)
    found = Solver().solve(matrix.changed("cost", slice(None), matrix.cost * MILLION))
    duals = found.duals if found.found else np.full(len(matrix.row_lower), np.nan)
    prices = matrix.rows["energy_balance"].dense(duals, len(structure.nodes), 1, 1, len(hours))
    table = tidy(
        [{"snapshot": list(snapshots)}, {"node": structure.nodes}],
        price=(prices[:, 0, 0] / hours).T,
    )
    return found.objective if found.found else None, table
