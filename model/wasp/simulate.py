"""simulate: a dated programme's cost and reliability, year by year."""

from model.plan.run import Run
from model.results import Results
from model.schedule.programme import Source, programme_of
from model.wasp.accounts import account
from model.wasp.advancing import advanced
from model.wasp.notices import pool_notices
from model.wasp.pool import Pool
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.progress import Progress, no_progress
from preprocess.study.commands import SIMULATE, SIMULATE_OWN
from preprocess.study.scenario import Scenario


def simulate(scenario: Scenario, source: Source, progress: Progress = no_progress) -> Results:
    run = Run(scenario, progress, SIMULATE | SIMULATE_OWN if source.is_own else SIMULATE)
    pool = Pool(run.problem)
    if source.is_own and not pool.system.programme:
        why = tr("The table is missing or empty.", "La tabla falta o está vacía.")
        raise InputError(pool.system.info.notice("programme", why))
    if isinstance(dated := programme_of(run, "simulate", source, checks_cover=False), Results):
        return dated
    schedule, warnings = dated.schedule, list(pool_notices(pool, has_programme=True))
    if source.plants(run.problem) is None:
        schedule, moved = advanced(pool, schedule, progress)
        warnings += [*moved, *dated.doubts]
    else:
        warnings += [*dated.warnings, *_lines_left_out(pool, source)]
    if pool.keys.unserved_cost is None:
        why = tr(
            "It is not given, so unserved energy is reported but costs nothing.",
            "No se indica; la energía no servida se informa pero no cuesta nada.",
        )
        warnings.append(Notice(scenario.where("yearly.unserved_cost"), why))
    with run.step("solve", ""):
        figures, tables, shortfalls = account(pool, schedule, progress, keeps_paces=True)
    status = "limit" if dated.is_plan_stopped else "done"
    return run.results("simulate", status, figures | dated.figures, tables, *shortfalls, *warnings)


def _lines_left_out(pool: Pool, source: Source) -> list[Notice]:
    lines = {line.name for line in pool.system.lines}
    why = tr(
        "The row is not used: simulate puts all nodes on one bus.",
        "La fila no se usa: simulate pone todos los nodos en una sola barra.",
    )
    rows = pool.system.programme if source.is_own else ()
    return [row.origin.notice("plant", why) for row in rows if row.plant in lines]
