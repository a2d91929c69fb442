"""Refusing a model that would not fit in memory, before it is built."""

import psutil

from model.lp.topics import every_topic
from preprocess.common.errors import InputError
from preprocess.common.language import number, tr
from preprocess.problem.problem import Problem

# What docs/performance.md measures, with room for the rest of the machine.
_BYTES_PER_ROW = 4_000
_BYTES_PER_ROW_DECOMPOSED = 1_500


def estimated_rows(problem: Problem) -> int:
    system = problem.system
    sizes = (topic.row_count(problem.structure) for topic in every_topic())
    by_step, by_season, by_period = map(sum, zip(*sizes, strict=True))
    by_hydrology = by_step * len(system.timeline) + by_season * len(system.seasons)
    return int(len(system.periods) * (len(system.hydrologies) * by_hydrology + by_period))


def _memory_bytes() -> int:
    """The machine's, or what a limit on this process leaves: HiGHS can crash on reaching that."""
    memory = int(psutil.virtual_memory().total)
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        if (limit := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            memory = min(memory, limit - process.memory_info().vms)
    return memory


def refuse_if_too_large(problem: Problem, copies: int = 1) -> None:
    rows = estimated_rows(problem) * copies
    memory = _memory_bytes()
    is_decomposed = problem.scenario.solver.method == "decomposition"
    size = rows * (_BYTES_PER_ROW_DECOMPOSED if is_decomposed else _BYTES_PER_ROW)
    if size > memory:
        needed, there = number(size / 1e9, 1), number(memory / 1e9, 1)
        why = tr(
            f"The model would have about {number(rows)} rows and need {needed} GB. Of this "
            f"machine's memory it may use {there} GB.",
            f"El modelo tendría unas {number(rows)} filas y ocuparía {needed} GB. De la "
            f"memoria de esta máquina puede usar {there} GB.",
        )
        raise InputError.at(
            problem.scenario.study.name,
            why,
            tr(
                "Use fewer blocks, seasons, hydrologies or periods.",
                "Use menos bloques, estaciones, hidrologías o períodos.",
            )
            + tr(" Or list fewer futures.", " O enumere menos futuros.") * (copies > 1)
            + tr(
                " solver.method: decomposition needs less.",
                " solver.method: decomposition ocupa menos.",
            )
            * (not is_decomposed),
        )
