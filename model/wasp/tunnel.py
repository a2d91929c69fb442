"""The tunnel: for each year, the configurations that `expand` searches. It widens by itself."""

import time
from collections.abc import Sequence
from math import prod

import numpy as np
import pandas as pd

from model.schedule.build_schedule import BuildSchedule
from model.tidy import table_of
from model.wasp.axes import Axis, HydroAxis, UnitAxis
from model.wasp.configurations import YearTable
from model.wasp.dynamic import YearBox, best_paths, forward, through
from model.wasp.pool import Pool, one_node_advice
from preprocess.common.errors import InputError
from preprocess.common.interrupts import heed_ctrl_c
from preprocess.common.language import number, tr
from preprocess.common.progress import Progress, counting
from preprocess.common.units import Integers

PLANS = 5  # the best and the next best
_CHEAP_WORK = 5e10  # grid points visited, about 15 seconds
_PATIENCE_SECONDS = 3600.0  # unless solver.time_limit says otherwise
_WORK_IN_LEVELS = 10  # units with several blocks share no work between configurations
_MOST_PEAKS = 5  # a year that no path reaches stops widening at five times its peak load


class Tunnel:
    """For each year and axis, the least and the most count that are searched.

    Axis 0 is the hydro projects. Its counts are places in the year's list of sets, from the first.
    """

    def __init__(
        self,
        pool: Pool,
        hydro: HydroAxis,
        units: Sequence[UnitAxis],
        centre: BuildSchedule,
        progress: Progress,
    ) -> None:
        self.pool = pool
        self.hydro = hydro
        self.units = units
        self.axes: list[Axis] = [hydro, *units]
        self.progress = progress
        last_places = [hydro.start(year, built) for year, built in centre.built_mw.items()]
        self.ceiling = np.array([last_places, *(axis.ceilings() for axis in units)]).T
        counts = [[0, *(axis.count(built) for axis in units)] for built in centre.built_mw.values()]
        middle = np.minimum(counts, self.ceiling)
        self.low = np.maximum(middle - pool.keys.tunnel_width, 0)
        self.high = np.minimum(middle + pool.keys.tunnel_width, self.ceiling)
        self.high[:, 0] = [hydro.spread(year, built) for year, built in centre.built_mw.items()]
        if self.states > pool.keys.max_states:  # then start from the LP's order alone
            self.high[:, 0] = last_places
        self.tables = [YearTable(pool, year, self.axes) for year in pool.years]
        self.rounds = self.searched = 0
        self.stopped = False
        self.patience = pool.scenario.solver.time_limit or _PATIENCE_SECONDS

    @property
    def states(self) -> int:
        return sum(map(prod, (self.high - self.low + 1).tolist()))

    def search(self) -> list[tuple[float, Integers]]:
        """Widens until the best path touches no wall, or the tunnel would be too large."""
        if self.states > self.pool.keys.max_states:
            raise self._too_large(
                tr(
                    f"yearly.max_states is {number(self.pool.keys.max_states)}",
                    f"yearly.max_states es {number(self.pool.keys.max_states)}",
                )
            )
        started = time.monotonic()
        paths: list[tuple[float, Integers]] = []
        cleared: list[float] = []
        while True:
            try:
                self._fill()
                paths = self._best()
            except KeyboardInterrupt:
                if not paths:
                    raise
                heed_ctrl_c()
                self.stopped = True
                return paths
            self.rounds += 1
            self.searched = self.states
            low, high = self._widened(paths)
            if (low == self.low).all() and (high == self.high).all():
                # Touching no wall does not prove that nothing better lies farther off, so open all
                # the walls, by twice as much each time, while that is cheap and still pays.
                if not paths or (cleared and paths[0][0] >= cleared[-1] * (1 - 1e-12)):
                    return paths
                cleared.append(paths[0][0])
                reach = max(self.pool.keys.tunnel_width, 2) * 2 ** (len(cleared) - 1)
                low = np.maximum(low - reach, 0)
                high = np.minimum(high + reach, self.ceiling)
                high[:, 0] = self._wider_sets()
                if not self._is_cheap(low, high):
                    return paths
            wider = sum(map(prod, (high - low + 1).tolist()))
            if (
                wider > self.pool.keys.max_states
                or (time.monotonic() - started) * wider / self.states > self.patience
            ):
                self.stopped = True
                return paths
            self.low = low
            self.high = high

    def _is_cheap(self, low: Integers, high: Integers) -> bool:
        """By a count of the work and not by the clock, so that every machine finds the same plan."""
        last = self.tables[-1]
        sizes = (high - low + 1).astype(float)
        states = sizes.prod(axis=1).sum()
        groups = np.delete(sizes, list(last.thermal), axis=1).prod(axis=1).sum()
        simulated = states * sum(table.simulated for table in self.tables) / self.states
        points = min(last.year.peak_mw / self.pool.step_mw, 2000) * (
            len(self.pool.thermal) + len(self.pool.hydros)
        )
        if self.pool.thermal_factors[1].any() or any(
            p.units.base_share < 1 for p in self.pool.thermal
        ):
            points *= _WORK_IN_LEVELS
        work = (
            len(self.pool.probability) * len(last.year.loads) * (simulated * points + groups * 1e6)
        )
        return bool(states <= self.pool.keys.max_states / 2 and work <= _CHEAP_WORK)

    def _too_large(self, limit: str) -> InputError:
        why = tr(
            f"The first tunnel's {number(self.states)} states cannot be finished: {limit}.",
            f"No se pueden recorrer los {number(self.states)} estados del primer túnel: {limit}.",
        )
        fix = tr(
            "Use fewer candidates, larger units or yearly.tunnel_width: 1.",
            "Use menos candidatas, unidades mayores o yearly.tunnel_width: 1.",
        )
        if len(self.pool.structure.nodes) > 1:
            fix = f"{one_node_advice(self.pool.problem)} {fix}"
        return InputError.at("expand", why, fix)

    def _fill(self) -> None:
        started = time.monotonic()
        done = 0
        task = tr(
            f"Tunnel {self.rounds + 1}: {number(self.states)} states",
            f"Túnel {self.rounds + 1}: {number(self.states)} estados",
        )
        for table, low, high in zip(self.tables, self.low, self.high, strict=True):
            self.progress(task, done, self.states)
            table.grow(low, high)
            done += table.cost.size
            spent = time.monotonic() - started
            if (
                not self.rounds
                and spent > 20
                and (needed := spent * self.states / done) > self.patience
            ):
                raise self._too_large(
                    tr(
                        f"they would take {number(needed)} s, and solver.time_limit allows "
                        f"{number(self.patience)}",
                        f"tomarían {number(needed)} s, y solver.time_limit admite {number(self.patience)}",
                    )
                )

    def _boxes(self) -> list[YearBox]:
        spans = [[range(1)] * len(self.axes), *(table.ranges() for table in self.tables)]
        boxes = []
        for table, before, after in zip(self.tables, spans, spans[1:], strict=False):
            by_axis = zip(self.axes, before, after, strict=True)
            moves = [axis.moves(table.year.year, *pair) for axis, *pair in by_axis]
            boxes.append(YearBox(table.low, table.cost, moves))
        return boxes

    def _best(self) -> list[tuple[float, Integers]]:
        """Limits on output only raise the cost of a strict merit order. So they are worked out just
        for the configurations on the cheapest paths, until the best paths have none left.
        """
        is_strict = all(
            plant.units.base_share == 1 and plant.units.loading_order is None
            for plant in self.pool.thermal
        )
        boxes = self._boxes()
        pending = [(table, counts) for table in self.tables for counts in table.unsettled]
        pending = [entry for entry in pending if not is_strict or entry[0].year.limits.overlap]
        batch = 1
        while True:
            task = tr("Meeting the limits", "Cumpliendo los límites")
            for table, counts in counting(self.progress, task, pending):
                table.settle(counts)
            paths = best_paths(boxes, PLANS)
            pending = [
                (table, counts)
                for y, table in enumerate(self.tables)
                for counts in {tuple(path[y].tolist()) for _, path in paths} & table.unsettled
            ]
            if not pending:
                return paths
            pending = list(dict.fromkeys([*pending, *self._promising(boxes, batch)]))
            batch += batch // 2 + 1

    def _promising(
        self, boxes: list[YearBox], count: int
    ) -> list[tuple[YearTable, tuple[int, ...]]]:
        """Of each year's unsettled configurations, those with the cheapest paths through them."""
        found = []
        for table, totals in zip(self.tables, through(boxes), strict=True):
            unsettled = sorted(table.unsettled)
            costs = totals[
                tuple((np.reshape(unsettled, (-1, len(self.axes))) - table.low).astype(int).T)
            ]
            cheapest = costs.argsort(kind="stable")[:count]
            found += [(table, unsettled[at]) for at in cheapest if np.isfinite(costs[at])]
        return found

    def _wider_sets(self, path: Integers | None = None) -> list[int]:
        """By year, the last place once the neighbours of the path's set, or of every set, are in."""
        return [
            max(last, self.hydro.widen(year, range(last + 1) if path is None else [path[y, 0]]))
            for y, (year, last) in enumerate(
                zip(self.pool.years, self.high[:, 0].tolist(), strict=True)
            )
        ]

    @property
    def has_every_hydro_order(self) -> bool:
        """Whether each year holds every set of projects that the study allows."""
        return not self.hydro.in_order and self._wider_sets() == self.high[:, 0].tolist()

    def _touched(self, path: Integers) -> tuple[np.ndarray, np.ndarray]:
        """By year and axis: whether the path lies on a lower wall, and whether on an upper one."""
        above = (path == self.high) & (self.high < self.ceiling)
        above[:, 0] = self._wider_sets(path) > self.high[:, 0]
        return (path == self.low) & (self.low > 0), above

    def _dead_year(self) -> int:
        return next(
            y for y, values in enumerate(forward(self._boxes())) if not np.isfinite(values).any()
        )

    def _widened(self, paths: list[tuple[float, Integers]]) -> tuple[Integers, Integers]:
        if paths:
            below, above = self._touched(paths[0][1])
        else:  # every wall, up to the first year that no path reaches
            below = (np.arange(len(self.tables)) <= self._dead_year())[:, None]
            sizes = np.array([0.0, *(axis.unit_mw for axis in self.units)])
            peaks = np.array([table.year.peak_mw for table in self.tables])[:, None]
            above = below & (self.high * sizes < _MOST_PEAKS * peaks)
        low = np.maximum(self.low - below, 0)
        high = np.minimum(self.high + above, self.ceiling)
        # Nothing is ever taken down, so a wall that moves takes those before or after it along.
        low = np.minimum.accumulate(low[::-1])[::-1]
        high = np.maximum.accumulate(high)
        high[:, 0] = self._wider_sets(paths[0][1] if paths else None)
        return low, high

    def failure(self) -> str:
        year = self.pool.years[self._dead_year()]
        reach = (
            tr(" The tunnel could not be widened further.", " El túnel no se pudo ampliar más.")
            if self.stopped
            else ""
        )
        return (
            tr(
                f"No programme gets through {year}: none keeps the reserve margins, the LOLP limits, "
                "yearly.dry_unserved_limit and the study's constraints, relations and limits on output "
                "with what can be built by then. Each hydro project is tried whole, at one size only, "
                "so `simulate --programme` may pass with another. "
                "`simulate` shows how "
                "far the LP's plan falls short.",
                f"Ningún programa supera {year}: ninguno cumple los márgenes de reserva, los límites de LOLP, "
                "yearly.dry_unserved_limit y las restricciones, relaciones y límites de producción del "
                "estudio con lo que se puede construir hasta entonces. "
                "Cada proyecto hidroeléctrico se prueba entero y con un solo tamaño; con otro, "
                "`simulate --programme` podría cumplir. `simulate` muestra cuánto le falta al plan lineal.",
            )
            + reach
        )

    def table(self, path: Integers) -> pd.DataFrame:
        """The walls around a path. The hydro axis shows numbers of projects."""
        touched = np.logical_or(*self._touched(path))
        rows = []
        for y, year in enumerate(self.pool.years):
            sizes = list(map(len, self.hydro.sets[year][: self.high[y, 0] + 1]))
            counts = np.column_stack([self.low[y], path[y], self.high[y]])
            counts[0] = min(sizes), sizes[path[y, 0]], max(sizes)
            rows += [
                (year, axis.name, *counts[a], bool(touched[y, a]))
                for a, axis in enumerate(self.axes)
            ]
        return table_of("year axis least chosen most touched", rows)
