"""From the LP's MW by period to whole units by year, with all nodes on one bus."""

from collections.abc import Callable

from model.fleet import Fleet
from model.lp.investment.capacity import plan_table
from model.lp.solved import Solved
from model.schedule.build_schedule import BuildSchedule
from model.schedule.works import DATING, date_works, lp_works
from preprocess.common.progress import Progress


def date_on_one_bus(
    solved: Solved, falls_short: Callable[[Fleet], bool], progress: Progress
) -> BuildSchedule:
    years = solved.system.years

    def is_short(fleet: Fleet) -> bool:
        progress(str(DATING), years.index(fleet.year), len(years))
        return falls_short(fleet)

    return date_works(solved.structure, lp_works(solved.problem, plan_table(solved)), is_short)
