"""One round of planning to a target: solve with some margins, date the plan, and simulate it."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from model.adequacy.firm import FirmPower
from model.adequacy.measure import Losses, losses
from model.adequacy.monte_carlo.sampling import Effort, Sampler, Workers
from model.adequacy.steering import Signal, signals
from model.adequacy.years import StudyYears
from model.fleet import Fleet
from model.lp.compiled import plan_model
from model.plan.method import Method
from model.plan.run import Run
from model.schedule.dating import Totals, date_plan
from model.schedule.programme import Programme, programme_from
from model.solvers.matrix import Solution
from model.tidy import table_of
from preprocess.common.language import tr
from preprocess.common.progress import Progress, counting
from preprocess.common.units import Array

_STEPS_BACK = (0.32, 0.16, 0.16, 0.08, 0.04, 0.02, 0.01, 0.005)
_BINDS = 0.005  # of its peak: a node with less firm power to spare is held by its margin


@dataclass(frozen=True, eq=False)
class Solve:
    margins: Array  # by node, in order of name, and by the periods that the planner typed
    run: Run
    optimum: Solution


@dataclass(frozen=True, eq=False)
class Round(Solve):
    """The lists go by the scenario's periods."""

    programme: Programme
    losses: list[Losses]
    dated_firm: list[FirmPower]
    lp_firm: list[FirmPower]

    def meets(self, target: float) -> bool:
        return not any(loss.misses(target).any() for loss in self.losses)

    @property
    def worst_lole_hours(self) -> float:
        return float(max(loss.lole_hours.max() for loss in self.losses))


class Rounds:
    def __init__(self, first: Run, method: Method, workers: Workers, target: float) -> None:
        self.first = first
        self.method = method
        self.workers = workers
        self.target = target
        self.study = StudyYears(first.problem)
        typed = [period.typed_name for period in self.study.system.periods]
        self.periods = list(dict.fromkeys(typed))
        self.column_of = [self.periods.index(name) for name in typed]  # by the scenario's period
        with first.step("build", tr("Building the model", "Construyendo el modelo")):
            self._model = plan_model(first.problem)
        self._simulated: dict[object, Losses] = {}

    @property
    def own_margins(self) -> Array:
        rows = [self.study.structure.node_index[node] for node in self.study.clock.nodes]
        columns = [self.column_of.index(column) for column in range(len(self.periods))]
        return self.first.problem.reserve_margins[np.ix_(rows, columns)]

    def as_key(self, margins: Array) -> dict[str, dict[str, float]]:
        by_node = dict(zip(self.study.clock.nodes, margins.tolist(), strict=True))
        return {
            node: dict(zip(self.periods, by_node[node], strict=True))
            for node in self.study.structure.nodes
        }

    def solve(self, margins: Array, progress: Progress, is_cold: bool = False) -> Solve:
        """From the last solution; or from cold, which gives what any other command will get."""
        first = self.first
        scenario = first.problem.scenario.model_copy(
            update={"reserve_margin": self.as_key(margins)}
        )
        run = Run(scenario, progress, first.commands, replace(first.problem, scenario=scenario))
        run.seconds, run.matrix = first.seconds, self._model.update(run.problem)
        method = self.method
        if is_cold:
            method = Method(progress, method.jobs, method.workers, method.prefers_direct)
            method.has_other_work = True
        else:
            run.solver, method.progress = first.solver, progress
        return Solve(margins, run, run.solve(method))

    def simulate(self, solve: Solve, seed: int, every_year: bool) -> Round:
        """Rounding only the periods' totals is quicker, and nearly always leaves them the same."""
        run, study = solve.run, self.study
        solved = run.solved(solve.optimum)
        years = study.structure.years
        with run.step("build", ""):
            whole = date_plan(
                run.problem, Totals.of_solution(solved), self.method, run.progress, every_year
            )
        dated = programme_from(study.structure, whole.schedule, whole.misses)
        found = []
        task = tr("Simulating the periods", "Simulando los períodos")
        for year in counting(run.progress, task, years):
            with run.step("solve", ""):
                found.append(self._losses(dated.schedule.fleet(year), seed, run.progress))
        dated_firm = [FirmPower(study, dated.schedule.fleet(year)) for year in years]
        lp_firm = [FirmPower(study, fleet) for fleet in solved.fleets]
        return Round(solve.margins, run, solve.optimum, dated, found, dated_firm, lp_firm)

    def years_between(self, last: Round, seed: int, progress: Progress) -> pd.DataFrame:
        """Each node's LOLE in the years that end no period."""
        years = [year for year in self.study.years if year not in self.study.structure.years]
        rows = []
        task = tr("Simulating the years in between", "Simulando los años intermedios")
        for year in counting(progress, task, years):
            with last.run.step("solve", ""):
                found = self._losses(last.programme.schedule.fleet(year), seed, progress)
            for node in self.study.structure.nodes:
                n = self.study.clock.nodes.index(node)
                rows.append((year, node, found.lole_hours[n], found.marginal_short_hours_se[n, n]))
        return table_of("year node lole_hours lole_hours_se", rows)

    def signals(self, last: Round, p: int, heeded: np.ndarray) -> list[Signal]:
        """By node, for one of the scenario's periods."""
        margins, dated = last.margins[:, self.column_of[p]], last.dated_firm[p]
        spare, in_lp = (
            np.array([firm.spare_mw(margins, n) for n in range(len(margins))])
            for firm in (dated, last.lp_firm[p])
        )
        is_binding = in_lp <= np.maximum(_BINDS * dated.peaks_mw, self._largest_lump_mw())
        return signals(last.losses[p], self.target, dated.peaks_mw, spare, is_binding, heeded)

    def no_lower_than_pays(self, last: Round) -> Array:
        """Its margins, raised back towards the scenario's own as far as its plan meets them anyway.

        Below that a margin saves nothing, and would only delay works within its period.
        """
        margins, typed = last.margins.copy(), self.own_margins
        for step, column, n in product(_STEPS_BACK, range(len(self.periods)), range(len(margins))):
            rise = min(step, typed[n, column] - margins[n, column])
            fleets = (
                firm
                for p, of_period in enumerate(self.column_of)
                for firm in (last.dated_firm[p], last.lp_firm[p])
                if of_period == column
            )
            if rise > 0 and all(
                firm.spare_mw(margins[:, column], n) >= rise * firm.peaks_mw[n] for firm in fleets
            ):
                margins[n, column] = round(margins[n, column] + rise, 9)
        return margins

    def _largest_lump_mw(self) -> float:
        """What an integer plan may have to spare, although a lower margin would change it."""
        structure = self.study.structure
        units = [
            plant.units.unit_mw
            for plant in structure.plants
            if plant.investments and structure.whole_units
        ]
        dams = [
            hydro.widths_mw[0]
            for hydro in structure.hydros
            if hydro.investments and structure.whole_projects
        ]
        return float(max([0.0, *units, *dams]))

    def _losses(self, fleet: Fleet, seed: int, progress: Progress) -> Losses:
        sizes = (round(fleet.installed(asset), 6) for asset in self.study.structure.assets.values())
        key = (fleet.year, seed, *sizes)
        if key not in self._simulated:
            structure = self.study.structure
            has_stores = structure.hydros or any(
                plant.kind == "storage" for plant in structure.plants
            )
            sampler = Sampler(self.workers, seed, Effort.by_kind(bool(has_stores)), progress)
            self._simulated[key] = losses(self.study, sampler, fleet, self.target)
        return self._simulated[key]
