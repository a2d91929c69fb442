"""`solve --target-lole`: the reserve margins with which every node just meets a target loss of load."""

from collections.abc import Iterator
from numbers import Real

import numpy as np
import pandas as pd

from model.plan.method import decomposes, method_for
from model.plan.run import Run
from model.plan.solve import Plan
from model.reliability.hourly.sampling import Sampling
from model.results import Results
from model.yearly.adequacy.notices import outage_faults, study_notes, study_notices
from model.yearly.adequacy.rounds import Round, Rounds, Solve
from model.yearly.adequacy.steering import Signal, Steering
from preprocess.common.errors import InputError, Notice, refuse
from preprocess.common.language import number, tr
from preprocess.common.names import listing
from preprocess.common.progress import News, Progress
from preprocess.common.units import YEAR_HOURS, Array
from preprocess.study.commands import ADEQUACY, SOLVE
from preprocess.study.scenario import Scenario

_FLAG = "--target-lole"
_SEARCH_SEED, _FRESH_SEED = 1001, 1002
_LOWERING_ROUNDS, _LONG_LOWERING_ROUNDS = 16, 8  # the second where each solve takes long
_MOST_ROUNDS = 40
_MOSTLY = 0.5
Place = tuple[int, int]  # a node and a typed period


def plan_to_target(
    scenario: Scenario,
    hours: float,
    break_even: bool | None,
    progress: Progress,
    jobs: int | None,
    scheduler: str | None,
) -> Results:
    if not (isinstance(hours, Real) and 0 < hours < YEAR_HOURS):
        why = tr(
            "It is in hours a year, and must be above 0 and below 8760.",
            "Son horas al año, y deben ser más de 0 y menos de 8760.",
        )
        raise InputError(Notice(_FLAG, why))
    sampling = Sampling(jobs=jobs, scheduler=scheduler)
    first = Run(scenario, progress, SOLVE | ADEQUACY)
    refuse(outage_faults(first.problem.shape, is_own_programme=False))
    with (
        method_for(progress, jobs, scheduler, prefers_direct=bool(break_even)) as method,
        sampling.workers() as workers,
    ):
        method.has_other_work = True
        rounds = Rounds(first, method, workers, float(hours))
        search = Search(rounds, progress)
        own = rounds.solve(rounds.own_margins, search.tell)
        if not own.optimum.found:
            return own.run.without_plan("solve", own.optimum)
        last = search.settle(own)
    last.run.progress = progress
    study, table = rounds.study, search.margin_table(last)
    last.run.doubts += (
        *study_notices(study, last.programme.schedule),
        *_unmet(table, search.target),
        *sampling.notices(),
    )
    results = Plan(last.run, last.optimum, last.run.solver).results(break_even)
    results.summary["notes"] += study_notes(study, last.programme.schedule)
    results.summary.update(
        target_lole_hours=search.target,
        target_met=bool((table.lole_hours <= search.target).all()),
        worst_lole_hours=last.worst_lole_hours,
        own_margin_cost_million=own.optimum.objective,
        own_margin_lole_hours=search.history[0][2],
    )
    history = pd.DataFrame(search.history, columns=["round", "cost_million", "worst_lole_hours"])
    results.tables.update(
        reserve_margins=table, target_rounds=history, programme=last.programme.tables["programme"]
    )
    return results


class Search:
    def __init__(self, rounds: Rounds, progress: Progress) -> None:
        self.rounds = rounds
        self.target = rounds.target
        self.progress = progress
        self.history: list[tuple[int, float, float]] = []
        shape = (len(rounds.study.clock.nodes), len(rounds.periods))
        self.steering = {place: Steering(self.target) for place in np.ndindex(shape)}

    def tell(self, task: str, done: float, total: float | None) -> None:
        count = len(self.history) + 1
        own = task and tr(f"Round {count}. {task}", f"Ronda {count}. {task}")
        self.progress(task if isinstance(task, News) else own, done, total)

    def settle(self, solve: Solve) -> Round:
        """The cheapest margins found are solved again from cold and tried with a fresh seed. If that misses
        the target, they only rise.
        """
        is_long = decomposes(solve.run.problem, solve.run.matrix) or solve.run.matrix.integer.any()
        best: Round | None = None
        while True:
            last = self._simulate(solve, _SEARCH_SEED, every_year=not is_long)
            if last.meets(self.target) and (not best or _cost(last) <= _cost(best)):
                best = last
            may_lower = len(self.history) <= (
                _LONG_LOWERING_ROUNDS if is_long else _LOWERING_ROUNDS
            )
            margins = self._moved(last, may_lower)
            if (margins == last.margins).all() or len(self.history) >= _MOST_ROUNDS:
                break
            if not may_lower and best and _cost(best) <= _cost(last):
                break  # rising from here can only cost more
            solve = self._feasible(last, margins, is_cold=False) or solve
        margins = self.rounds.no_lower_than_pays(best or last)
        solve = self.rounds.solve(margins, self.tell, is_cold=True)
        if not solve.optimum.found:  # a time limit that only the warm solve kept
            solve = best or last
        while True:
            last = self._simulate(solve, _FRESH_SEED, every_year=True)
            margins = self._moved(last, may_lower=False)
            if (margins == last.margins).all() or len(self.history) >= _MOST_ROUNDS:
                return last
            solve = self._feasible(last, margins, is_cold=True) or solve

    def _simulate(self, solve: Solve, seed: int, every_year: bool) -> Round:
        found = self.rounds.simulate(solve, seed, every_year)
        self.history.append((len(self.history) + 1, _cost(found), found.worst_lole_hours))
        count, cost, hours = (
            len(self.history),
            number(_cost(found), 1),
            number(found.worst_lole_hours, 1),
        )
        news = tr(
            f"Round {count}: {cost} million, and the worst node loses load for {hours} h a year.",
            f"Ronda {count}: {cost} millones, y el peor nodo pierde carga {hours} h al año.",
        )
        self.progress(News(news), 0, None)
        return found

    def _moved(self, last: Round, may_lower: bool) -> Array:
        """Where several periods share a margin, it goes by the worst of them."""
        worst: dict[Place, Signal] = {}
        for p, column in enumerate(self.rounds.column_of):
            states = [self.steering[n, column].state for n in range(len(last.margins))]
            own = self.rounds.signals(last, p, heeded=np.array(states) != "no_help")
            for n in np.flatnonzero(last.dated_firm[p].peaks_mw).tolist():
                rivals = (own[n], worst.get((n, column), own[n]))
                worst[n, column] = max(rivals, key=lambda signal: (signal.misses, signal.hours))
        margins = last.margins.copy()
        for place, signal in worst.items():
            margins[place] = self.steering[place].next_margin(
                float(margins[place]), signal, may_lower
            )
        return margins

    def _feasible(self, last: Round, wanted: Array, is_cold: bool) -> Solve | None:
        """With as many of the rises as leave the LP a plan, found by halves. None if nothing can move."""
        margins, found = np.minimum(last.margins, wanted), None
        rises = [(n, column) for n, column in np.argwhere(wanted > last.margins).tolist()]
        waiting = [rises]
        while waiting:
            places, trial = waiting.pop(), margins.copy()
            for place in places:
                trial[place] = wanted[place]
            if (solve := self.rounds.solve(trial, self.tell, is_cold)).optimum.found:
                margins, found = trial, solve
            elif len(places) > 1:
                waiting += [places[len(places) // 2 :], places[: len(places) // 2]]
            elif places:
                self.steering[places[0]].infeasible = float(wanted[places[0]])
        return found

    def margin_table(self, last: Round) -> pd.DataFrame:
        study, rows = self.rounds.study, []
        for p, period in enumerate(study.system.periods):
            year, found, column = period.last_year, last.losses[p], self.rounds.column_of[p]
            peaks, firm = last.dated_firm[p].peaks_mw, last.dated_firm[p].firm_mw
            for n in map(study.clock.nodes.index, study.shape.nodes):
                state = self.steering[n, column].state if peaks[n] else "not_binding"
                if (
                    state in ("cannot_build", "no_help", "unsettled")
                    and found.lole_hours[n] <= self.target
                ):
                    state = "needed"
                rows.append(
                    {
                        "period": period.name,
                        "year": year,
                        "node": study.clock.nodes[n],
                        "reserve_margin": last.margins[n, column],
                        "own_margin": self.rounds.own_margins[n, column],
                        "peak_mw": peaks[n],
                        "firm_mw": firm[n],
                        "lole_hours": found.lole_hours[n],
                        "lole_hours_se": found.leaning_se[n, n],
                        "eens_mwh": found.eens_mwh[n],
                        "eens_mwh_se": found.eens_mwh_se[n],
                        "empty_store_share": found.empty_store_share,
                        "state": state,
                    }
                )
        return pd.DataFrame(rows)


def _cost(found: Solve) -> float:
    return float(found.optimum.objective)


def _unmet(table: pd.DataFrame, target: float) -> Iterator[Notice]:
    causes = {
        "cannot_build": tr(
            "With more reserve the study has no plan: it needs more candidates, or wider limits.",
            "Con más reserva el estudio no tiene plan: necesita más candidatas, o límites más amplios.",
        ),
        "no_help": tr(
            "More reserve does not mend it: what would be built does not serve in the short hours.",
            "Más reserva no lo corrige: lo que el plan construiría no sirve en las horas de faltante.",
        ),
    }
    unsettled = tr("The search did not settle.", "La búsqueda no se estabilizó.")
    for state, rows in table[table.lole_hours > target].groupby("state", sort=False):
        places = listing(f"{node} {year}" for node, year in zip(rows.node, rows.year, strict=True))
        hours = number(rows.lole_hours.max(), 1)
        why = tr(
            f"The target is missed at {places}, with up to {hours} h a year. ",
            f"La meta no se cumple en {places}, con hasta {hours} h al año. ",
        )
        dry = tr(
            "In most of those hours water or stored energy is short, and not capacity.",
            "En la mayoría de esas horas falta agua o energía almacenada, y no potencia.",
        )
        is_dry = (rows.empty_store_share > _MOSTLY).any()
        yield Notice(_FLAG, why + causes.get(str(state), unsettled), dry if is_dry else "")
