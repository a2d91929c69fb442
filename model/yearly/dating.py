"""From the LP's MW by period to whole units by year, with all nodes on one bus."""

from functools import cache

from model.lp.investment.capacity import plan_table
from model.solvers.matrix import Matrix, Solution
from model.yearly.candidates import Built
from model.yearly.criteria import broken_criteria, lacks_reserve, margin, warned_lolp
from model.yearly.operation import Year
from model.yearly.pool import Pool
from model.yearly.steps import BuildSchedule, date_steps, lp_steps
from preprocess.common.language import tr
from preprocess.common.progress import Progress


def date_plan(pool: Pool, matrix: Matrix, optimum: Solution, progress: Progress) -> BuildSchedule:
    year_of = cache(lambda year: Year(pool, year))

    def falls_short(year: int, built: Built) -> bool:
        progress(tr("Dating the plan", "Fechando el plan"), pool.years.index(year), len(pool.years))
        own = year_of(year)
        reserve = margin(pool.firm_mw(year, built), own.peak_mw)
        if lacks_reserve(pool, year, reserve):
            return True
        figures = own.reliability(own.operate(built)) | {"reserve_margin": reserve}
        return any(broken_criteria(pool, year, figures, warned_lolp(pool)).values())

    steps = lp_steps(pool, plan_table(pool.shape, matrix, optimum.values))
    return date_steps(pool, steps, falls_short)
