"""The rounds in which the reserve margins settle."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from model.adequacy.rounds import Round, Rounds, Solve
from model.adequacy.steering import Signal, Steering
from model.plan.method import decomposes
from preprocess.common.language import number, tr
from preprocess.common.progress import News, Progress
from preprocess.common.units import Array

_SEARCH_SEED, FRESH_SEED = 1001, 1002
_LOWERING_ROUNDS, _LONG_LOWERING_ROUNDS = 16, 8  # the second where each solve takes long
_MOST_ROUNDS = 40
Place = tuple[int, int]  # a node and a typed period


class MarginSearch:
    def __init__(self, rounds: Rounds, progress: Progress) -> None:
        self.rounds = rounds
        self.target = rounds.target
        self.progress = progress
        self.history: list[tuple[int, float, float]] = []
        shape = (len(rounds.study.clock.nodes), len(rounds.periods))
        self.steering = {place: Steering(self.target) for place in np.ndindex(shape)}

    def tell(self, task: str, done: float, total: float | None) -> None:
        count = len(self.history) + 1
        prefixed = task and tr(f"Round {count}. {task}", f"Ronda {count}. {task}")
        self.progress(task if isinstance(task, News) else prefixed, done, total)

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
            margins = self._moved(last, partial(Steering.next_margin, may_lower=may_lower))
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
            last = self._simulate(solve, FRESH_SEED, every_year=True)
            margins = self._moved(last, Steering.confirmed)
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

    def _moved(self, last: Round, move: Callable[[Steering, float, Signal], float]) -> Array:
        """Where several periods share a margin, it goes by the worst of them."""
        worst: dict[Place, Signal] = {}
        for p, column in enumerate(self.rounds.column_of):
            states = [self.steering[n, column].state for n in range(len(last.margins))]
            by_node = self.rounds.signals(last, p, heeded=np.array(states) != "no_help")
            for n in np.flatnonzero(last.dated_firm[p].peaks_mw).tolist():
                rivals = (by_node[n], worst.get((n, column), by_node[n]))
                worst[n, column] = max(rivals, key=lambda signal: (signal.misses, signal.hours))
        margins = last.margins.copy()
        for place, signal in worst.items():
            margins[place] = move(self.steering[place], float(margins[place]), signal)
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
            for n in map(study.clock.nodes.index, study.structure.nodes):
                is_held = peaks[n] and p not in study.structure.periods_too_soon
                state = self.steering[n, column].state if is_held else "not_binding"
                if peaks[n] and not is_held and found.lole_hours[n] > self.target:
                    state = "cannot_build"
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
                        "lole_hours_se": found.marginal_short_hours_se[n, n],
                        "eens_mwh": found.eens_mwh[n],
                        "eens_mwh_se": found.eens_mwh_se[n],
                        "empty_store_share": found.empty_store_share,
                        "state": state,
                    }
                )
        return pd.DataFrame(rows)


def _cost(found: Solve) -> float:
    return float(found.optimum.objective)
