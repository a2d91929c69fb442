"""The one way to HiGHS: options, warm starts, statuses, duals and files."""

import errno
import re
import threading
import time
from collections.abc import Sequence
from contextlib import chdir
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from model.solvers.matrix import Matrix, Solution
from model.solvers.watch import Watch, run_watched
from preprocess.common.errors import InputError
from preprocess.common.language import number, tr
from preprocess.common.progress import Progress, no_progress
from preprocess.common.units import Array
from preprocess.study.scenario import SolverKeys

# From here on, simplex is the slower from cold; see docs/performance.md.
INTERIOR_POINT_ROWS = 6000
_HIPO_ROWS = 90_000  # and from about here, IPX is slower than HiPO
TOLERANCE = 1e-6  # on a solution's violation of the model's own rows
_STATUS = highspy.HighsModelStatus
_STOPPED = (_STATUS.kTimeLimit, _STATUS.kInterrupt, _STATUS.kIterationLimit, _STATUS.kSolutionLimit)
_CHOOSE, _DUAL, _DEVEX = 0, 1, 1
_NOTHING = np.zeros(0)
_SECTIONS = {"bin": "binary", "gen": "general"}
_caller = threading.local()


class QuietHighs(highspy.Highs):
    """highspy's constructor enables callbacks, which prints a banner unless output is off by then."""

    def enableCallbacks(self) -> None:
        self.setOptionValue("output_flag", False)
        super().enableCallbacks()


class Solver:
    """Solves one matrix after another, each from the last one's basis where that fits."""

    def __init__(self, keys: SolverKeys | None = None, progress: Progress = no_progress) -> None:
        self.keys = keys or SolverKeys()
        self.progress = progress
        self.deadline = np.inf  # on the monotonic clock: no solve, timed or not, runs past it
        self.missed_hipo = False  # whether it was wanted, and its libraries could not be loaded
        self._first_plan: Array | None = None
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._highs = QuietHighs()
        self._highs.setOptionValue("mip_rel_gap", self.keys.gap)
        self._highs.setOptionValue("threads", self.keys.threads or 0)
        self._loaded: Matrix | None = None
        self._warm = False

    def solve(
        self,
        matrix: Matrix,
        *,
        timed: bool = True,
        algorithm: str | None = None,
        start: Any = None,
        keeps_best: bool = False,
    ) -> Solution:
        """The optimum, checked against the matrix's own rows.

        An integer solution comes with the duals of the LP that has its integers fixed. Work that
        only tidies a solution is not `timed`. Naming an algorithm starts afresh with it, and
        `start` is a basis of a matrix with this pattern to start from. Ctrl-C raises
        KeyboardInterrupt, unless the caller `keeps_best` and there is a whole plan to give it.
        """
        if not len(matrix.cost):  # HiGHS does not look at the rows of a model with no columns
            if matrix.violation(_NOTHING) > TOLERANCE:
                return Solution.none("infeasible")
            return Solution("optimal", 0.0, _NOTHING, np.zeros(len(matrix.row_lower)), _NOTHING)
        if start is not None and start.valid:
            self._load(matrix)
            self._highs.setBasis(start)
            self._warm = True
        solution = self._run(matrix, timed, algorithm, keeps_best)
        solution = solution or self._run(matrix, timed, "simplex", keeps_best)
        if solution is None:
            status = self._highs.modelStatusToString(self._highs.getModelStatus())
            why = tr(
                f"The solver gave no answer that holds up (its status: {status}).",
                f"El optimizador no dio una respuesta confiable (su estado: {status}).",
            )
            fix = tr(
                "Look for values that are far too large or small.",
                "Busque valores demasiado grandes o pequeños.",
            )
            raise InputError.at("HiGHS", why, fix)
        if not (matrix.integer.any() and solution.found):
            return solution
        return self.priced(matrix, solution)

    def priced(self, matrix: Matrix, whole: Solution) -> Solution:
        """An integer solution, with the values and duals of the LP that has its integers fixed."""
        lp = self.solve(matrix.fixed(matrix.integer, whole.values.round()), timed=False)
        if not lp.found:  # rounding cut the point off; hold the integers as HiGHS left them
            lp = self.solve(matrix.fixed(matrix.integer, whole.values), timed=False)
        taken = ("objective", "values", "duals", "reduced_costs")
        return replace(whole, **{name: getattr(lp, name) for name in taken})

    def search(
        self,
        matrix: Matrix,
        start: Array | None,
        most_nodes: int = highspy.kHighsIInf,
        presolves: bool = True,
    ) -> Solution:
        """An integer solve as HiGHS leaves it, with no duals, from a known solution if there is one.

        The caller must ask whether the solution was `interrupted`.
        """
        self._first_plan = start
        self._highs.setOptionValue("mip_max_nodes", most_nodes)
        self._highs.setOptionValue("presolve", "choose" if presolves else "off")
        try:
            found = self._run(matrix, True, None, keeps_best=True)
        finally:
            self._highs.setOptionValue("presolve", "choose")
            self._first_plan = None
        return found or Solution.none("limit")

    def write(
        self, matrix: Matrix, path: Path, columns: Sequence[str], rows: Sequence[str]
    ) -> None:
        """An LP or MPS file, by the path's ending."""
        model = highs_model(matrix)
        model.col_names_ = list(columns)
        model.row_names_ = list(rows)
        model.model_name_ = "modelo_global"
        self._loaded = None
        self._highs.passModel(model)
        with chdir(path.parent):  # on Windows, HiGHS cannot open a path with an accent in it
            status = self._highs.writeModel(path.name)
        text = path.read_text(encoding="ascii") if status != highspy.HighsStatus.kError else ""
        if (
            not text.rstrip().lower().endswith(("end", "endata"))
        ):  # HiGHS does not notice a full disk
            raise OSError(errno.ENOSPC if text else errno.EACCES, "", str(path))
        if path.suffix == ".lp":
            path.write_text(_for_any_solver(text, columns[0] if columns else "x"), encoding="ascii")

    def basis(self) -> Any:
        return self._highs.getBasis()

    def _run(
        self, matrix: Matrix, timed: bool, algorithm: str | None, keeps_best: bool
    ) -> Solution | None:
        """None if HiGHS fails, or its answer breaks the rows."""
        highs = self._highs
        is_integer = bool(matrix.integer.any())
        if algorithm or is_integer:
            self._loaded = None
        self._load(matrix)
        if self._first_plan is not None:
            columns = np.arange(len(matrix.cost), dtype=np.int32)
            highs.setSolution(len(columns), columns, self._first_plan)
        is_large = len(matrix.row_lower) >= INTERIOR_POINT_ROWS
        algorithm = algorithm or ("simplex" if self._warm else self.keys.algorithm)
        if algorithm == "auto":
            interior = "hipo" if len(matrix.row_lower) >= _HIPO_ROWS else "ipx"
            algorithm = interior if is_large else "simplex"
        if (
            highs.setOptionValue("solver", "choose" if is_integer else algorithm)
            != highspy.HighsStatus.kOk
        ):
            highs.setOptionValue("solver", algorithm := "ipx")
            self.missed_hipo = True
        highs.setOptionValue("mip_lp_solver", algorithm if is_large else "choose")
        # After a change of costs the old basis is still feasible, so HiGHS may choose the primal.
        highs.setOptionValue("simplex_strategy", _CHOOSE if self._warm else _DUAL)
        highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX if self._warm else -1)
        allowance = self.keys.time_limit if timed and self.keys.time_limit else np.inf
        allowance = max(min(allowance, self.deadline - time.monotonic()), 1e-9)
        # For an LP, HiGHS counts the time of all its earlier runs against the limit.
        highs.setOptionValue("time_limit", allowance + highs.getRunTime() * (not is_integer))
        if is_integer or is_large:
            watch = run_watched(highs, allowance, self._show)
        else:
            watch = Watch()
            use_threads(self.keys.threads)
            highs.run()
        algorithm = "branch_and_bound" if is_integer else algorithm
        if watch.abandoned:
            self._start_afresh()
        if watch.interrupted and not (is_integer and keeps_best):
            raise KeyboardInterrupt
        if watch.abandoned:
            found: Solution | None = _best_so_far(matrix, watch, algorithm)
        else:
            # Presolve, which is what finds most studies infeasible, leaves no basis to go on from.
            self._warm = (
                not is_integer and highs.getInfo().basis_validity == highspy.kBasisValidityValid
            )
            found = self._read(matrix, algorithm)
        if not watch.interrupted:
            return found
        if found is None or not found.found:
            raise KeyboardInterrupt
        return replace(found, interrupted=True)

    def _read(self, matrix: Matrix, algorithm: str) -> Solution | None:
        status = self._highs.getModelStatus()
        if status == _STATUS.kMemoryLimit:
            raise MemoryError
        is_integer = bool(matrix.integer.any())
        is_either = status == _STATUS.kUnboundedOrInfeasible
        if status == _STATUS.kUnbounded or (is_either and self._is_unbounded(matrix)):
            why = tr(
                "The cost has no floor: something earns money without limit.",
                "El costo no tiene piso: algo gana dinero sin límite.",
            )
            fix = tr(
                "Look for a negative cost with no limit.", "Busque un costo negativo sin límite."
            )
            raise InputError.at("HiGHS", why, fix)
        if is_either or status == _STATUS.kInfeasible:
            return Solution.none("infeasible", algorithm)
        info = self._highs.getInfo()
        if status in _STOPPED and not (
            is_integer and info.primal_solution_status == highspy.kSolutionStatusFeasible
        ):
            return Solution.none("limit", algorithm)
        found = self._highs.getSolution()
        values = np.array(found.col_value)
        if status not in (_STATUS.kOptimal, *_STOPPED) or matrix.violation(values) > TOLERANCE:
            return None
        duals = np.array(found.row_dual), np.array(found.col_dual)
        gap, cost = min(info.mip_gap, 1.0) if is_integer else None, float(matrix.cost @ values)
        is_done = status == _STATUS.kOptimal
        return Solution("optimal" if is_done else "limit", cost, values, *duals, gap, algorithm)

    def _is_unbounded(self, matrix: Matrix) -> bool:
        """Of a model that is either that or infeasible. With no costs, it can only be the second."""
        bounds = np.where(matrix.cost > 0, matrix.lower, matrix.upper)
        if np.isfinite(bounds[matrix.cost != 0]).all():
            return False
        return Solver(self.keys).solve(replace(matrix, cost=np.zeros(len(matrix.cost)))).found

    def _load(self, matrix: Matrix) -> None:
        """Hands over only what differs from the loaded matrix, if the two have one pattern."""
        highs = self._highs
        old = self._loaded
        require_numbers(matrix)
        self._loaded = matrix
        pattern = ("starts", "indices", "integer")
        if old is None or not all(_is_same(getattr(old, a), getattr(matrix, a)) for a in pattern):
            self._warm = False
            highs.passModel(highs_model(matrix))
            return
        for change, arrays in (
            (highs.changeColsCost, ("cost",)),
            (highs.changeColsBounds, ("lower", "upper")),
            (highs.changeRowsBounds, ("row_lower", "row_upper")),
        ):
            differs = np.any([getattr(old, a) != getattr(matrix, a) for a in arrays], axis=0)
            if len(at := np.flatnonzero(differs).astype(np.int32)):
                change(len(at), at, *(getattr(matrix, array)[at] for array in arrays))
        if len(entries := np.flatnonzero(old.values != matrix.values)):
            for entry, row in zip(entries, matrix.entry_rows[entries], strict=True):
                highs.changeCoeff(row, matrix.indices[entry], matrix.values[entry])

    def _show(self, watch: Watch) -> None:
        if self._loaded is None or not self._loaded.integer.any():
            task = tr("Solving", "Resolviendo")
        elif watch.best_values is None:
            task = tr("Looking for a first whole plan", "Buscando un primer plan entero")
        else:
            best, gap = number(watch.best_cost, 1), f"{watch.gap:.3%}"
            task = tr(f"Best plan {best}, gap {gap}", f"Mejor plan {best}, brecha {gap}")
        self.progress(task, 0, None)


def require_numbers(matrix: Matrix) -> None:
    """From a warm start, HiGHS calls a model with a NaN in it optimal."""
    bounds = (matrix.lower, matrix.upper, matrix.row_lower, matrix.row_upper)
    if not np.isfinite(matrix.cost.sum() + matrix.values.sum()) or any(
        np.isnan(b).any() for b in bounds
    ):
        why = tr(
            "The model holds a value that is not a number.",
            "El modelo contiene un valor que no es un número.",
        )
        fix = tr(
            "Look for values that are far too large or small.",
            "Busque valores demasiado grandes o pequeños.",
        )
        raise InputError.at("HiGHS", why, fix)


def _is_same(one: np.ndarray, other: np.ndarray) -> bool:
    return one is other or np.array_equal(one, other)


def _for_any_solver(text: str, column: str) -> str:
    """HiGHS's LP file in the common dialect.

    CBC takes `bin` and `gen` for names, and so solves the relaxation. GLPK refuses an empty row.
    """
    text = re.sub(r"(?m)^(?:bin|gen|semi)\n(?=(?:gen|semi|end)$)", "", text)
    text = re.sub(r"(?m)^(?:bin|gen)$", lambda found: _SECTIONS[found[0]], text)
    return re.sub(r"(?m)^( \S+:) *(?=[<>=]|\nst$)", lambda found: f"{found[1]} 0 {column} ", text)


def use_threads(count: int | None) -> None:
    """HiGHS keeps, for each calling thread, the count that it first met, and refuses any other."""
    if getattr(_caller, "threads", None) != count:
        highspy.Highs.resetGlobalScheduler(True)
        _caller.threads = count


def _best_so_far(matrix: Matrix, watch: Watch, algorithm: str) -> Solution:
    x = watch.best_values
    if x is None or len(x) != len(matrix.cost) or matrix.violation(x) > TOLERANCE:
        return Solution.none("limit", algorithm)
    cost = float(matrix.cost @ x)
    return Solution("limit", cost, x, _NOTHING, _NOTHING, watch.gap, algorithm)


def highs_model(matrix: Matrix) -> Any:
    model = highspy.HighsLp()
    model.num_col_ = len(matrix.cost)
    model.num_row_ = len(matrix.row_lower)
    model.col_cost_ = matrix.cost
    model.col_lower_ = matrix.lower
    model.col_upper_ = matrix.upper
    model.row_lower_ = matrix.row_lower
    model.row_upper_ = matrix.row_upper
    entries = model.a_matrix_
    entries.format_ = highspy.MatrixFormat.kRowwise
    entries.start_ = matrix.starts
    entries.index_ = matrix.indices
    entries.value_ = matrix.values
    if matrix.integer.any():
        kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
        model.integrality_ = [kinds[flag] for flag in matrix.integer.tolist()]
    return model
