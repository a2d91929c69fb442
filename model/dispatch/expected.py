"""The same year on the study's own typical days or blocks, set beside its hours."""

from functools import partial

import pandas as pd

from model.dispatch.models import OperationModel, always_solvable
from model.dispatch.readings import Readings
from model.dispatch.solved import SolvedYear
from model.dispatch.year import HourlyYear, in_hydrology
from model.lp.one_way import lossy_flows, solve_one_way
from model.plan.shortfalls import COMMITMENT_ROWS
from model.solvers.highs import Solver
from model.tidy import table_of

# The days were too few if the hours differ from them by more than this share:
_COST = 0.02  # of the running cost
_UNUSED = 0.02  # of what wind and sun offer
_UNSERVED = 1e-4  # of the load


def as_planned(year: HourlyYear, solver: Solver) -> Readings | None:
    problem = in_hydrology(year.typed, year.h)
    matrix = always_solvable(problem, OperationModel(problem, year.fleet).matrix, *COMMITMENT_ROWS)
    pairs = lossy_flows(problem.structure, matrix)
    found = solve_one_way(pairs, matrix, partial(solver.solve, timed=False))[0]
    return Readings(SolvedYear.of(problem, year.fleet, matrix, found)) if found.found else None


def comparison(hours: Readings, planned: Readings) -> pd.DataFrame:
    """`is_missed` marks the figures by which the days are judged, where they fail."""
    ours, theirs = hours.sums(), planned.sums()
    allowed = {
        "running_million": _COST
        * max(abs(ours["running_million"]), abs(theirs["running_million"])),
        "curtailed_gwh": _UNUSED * ours["variable_gwh"],
        "unserved_gwh": _UNSERVED * ours["load_gwh"],
    }
    rows = (
        (
            name,
            theirs[name],
            value,
            name in allowed and abs(value - theirs[name]) > allowed[name] + 1e-9,
        )
        for name, value in ours.items()
    )
    return table_of("figure planned dispatched is_missed", rows)


def cost_table(hours: Readings, planned: Readings | None) -> pd.DataFrame:
    theirs = (
        {kind: float(cost.sum()) for kind, cost in planned.costs_million.items()} if planned else {}
    )
    rows = (
        (kind, float(cost.sum()) + 0.0, theirs.get(kind, 0.0) + 0.0 if planned else float("nan"))
        for kind, cost in hours.costs_million.items()
    )
    return table_of("kind running_million planned_million", rows)


def technology_table(hours: Readings, planned: Readings | None) -> pd.DataFrame:
    """Storage is net of its charging."""

    def gwh(read: Readings) -> pd.Series:
        net = pd.Series(
            read.gwh(read.generation_mw - read.charge_mw),
            [plant.technology for plant in read.plants],
        )
        return net[read.installed_mw > 0].groupby(level=0, sort=False).sum()

    columns = {"energy_gwh": gwh(hours), "planned_gwh": gwh(planned) if planned else float("nan")}
    return pd.DataFrame(columns).rename_axis("technology").reset_index()
