"""simulate: a dated programme's cost and reliability, year by year."""

from dataclasses import replace

from model.plan.run import Run
from model.results import Results
from model.schedule.build_schedule import BuildSchedule
from model.schedule.one_bus import date_on_one_bus
from model.schedule.own_programme import own_programme, unused_programme
from model.wasp.accounts import account
from model.wasp.criteria import shortfall_test
from model.wasp.notices import pool_notices
from model.wasp.pool import Pool
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.progress import Progress, no_progress
from preprocess.study.commands import SIMULATE, SIMULATE_OWN
from preprocess.study.scenario import Scenario


def simulate(
    scenario: Scenario, programme: bool = False, progress: Progress = no_progress
) -> Results:
    run = Run(scenario, progress, SIMULATE | SIMULATE_OWN if programme else SIMULATE)
    pool = Pool(run.problem)
    warnings = list(pool_notices(pool))
    status = "done"
    if programme:
        schedule, doubts = _own_plants(pool)
        warnings += doubts
    elif (optimum := run.solve()).found:
        schedule = date_on_one_bus(run.solved(optimum), shortfall_test(pool), progress)
        status = "limit" if optimum.status == "limit" else status
        warnings += unused_programme(pool.system)
    else:
        return run.without_plan("simulate", optimum)
    if pool.keys.unserved_cost is None:
        why = tr(
            "It is not given, so unserved energy is reported but costs nothing.",
            "No se indica; la energía no servida se informa pero no cuesta nada.",
        )
        warnings.append(Notice(scenario.where("yearly.unserved_cost"), why))
    with run.step("solve", ""):
        figures, tables, shortfalls = account(pool, schedule, progress)
    figures["source"] = "programme" if programme else "lp"
    return run.results("simulate", status, figures, tables, *shortfalls, *warnings)


def _own_plants(pool: Pool) -> tuple[BuildSchedule, list[Notice]]:
    """The plants that the programme table adds."""
    rows = pool.system.programme
    if not rows:
        why = tr("The table is missing or empty.", "La tabla falta o está vacía.")
        raise InputError(pool.system.info.notice("programme", why))
    lines = {line.name for line in pool.system.lines}
    added = [replace(row, retired_mw=0.0) for row in rows if row.plant not in lines]
    schedule, warnings = own_programme(pool.structure, added)
    on_one_bus = tr(
        "The row is not used: simulate puts all nodes on one bus.",
        "La fila no se usa: simulate pone todos los nodos en una sola barra.",
    )
    kept = tr(
        "simulate does not retire it. Give an existing plant a last_year instead.",
        "simulate no la retira. Dé a la central existente un último_año.",
    )
    warnings += [row.origin.notice("plant", on_one_bus) for row in rows if row.plant in lines]
    return schedule, warnings + [
        row.origin.notice("retired_mw", kept) for row in rows if row.retired_mw
    ]
