"""The figures and tables of `hedge`."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from model.fleet import SOME_MW
from model.hedge.first_works import FirstWorks
from model.hedge.regret import Hedge
from model.lp.investment.capacity import plan_table
from model.lp.solved import Solved
from model.plan.tables.plan import quantity_tables
from model.tidy import table_of, tidy
from preprocess.common.units import Array
from preprocess.study.futures import HEDGED, Future
from preprocess.study.scenario import in_language

_BY_FUTURE = ("plan", "retirements", "costs", "emissions")


def _blank(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)


def _expected(cases: Sequence[Future], costs: Array) -> Array:
    """NaN without probabilities, or if some future has no plan."""
    return np.asarray(_blank(costs) @ np.array([case.probability for case in cases], dtype=float))


def hedge_figures(cases: Sequence[Future], hedge: Hedge) -> dict[str, Any]:
    """Of futures that are equally likely, the likeliest is the first."""
    expected, known = _expected(cases, hedge.costs), _expected(cases, hedge.own_costs)
    likeliest = int(np.argmax([case.probability or 0 for case in cases]))
    figures = {
        "expected_cost_million": expected[-1],
        "worst_regret_million": hedge.regrets[-1].max(),
        "value_of_information_million": expected[-1] - known,
        "value_of_hedging_million": expected[likeliest] - expected[-1],
    }
    return {key: None if np.isnan(value) else float(value) for key, value in figures.items()} | {
        "likeliest_future": None if cases[0].probability is None else cases[likeliest].name
    }


def regret_tables(cases: Sequence[Future], hedge: Hedge) -> dict[str, pd.DataFrame]:
    """The hedged start comes first."""
    names = [case.name for case in cases]
    costs, regrets = (np.roll(values, 1, axis=0) for values in (hedge.costs, hedge.regrets))
    starts = {"start": [HEDGED, *names]}
    regret = tidy(
        [starts, {"future": names}], cost_million=_blank(costs), regret_million=_blank(regrets)
    )
    has_plan = pd.arrays.BooleanArray(np.isfinite(costs).ravel(), np.isnan(costs).ravel())
    return {
        "futures": table_of(
            "future title probability settings",
            [
                (
                    case.name,
                    in_language(case.scenario.title) or None,
                    case.probability,
                    _typed(case),
                )
                for case in cases
            ],
        )
        .astype({"probability": float})
        .assign(cost_million=costs[0], own_cost_million=hedge.own_costs, regret_million=regrets[0]),
        "regret": regret.assign(has_plan=has_plan),
        "starts": tidy(
            [starts],
            expected_cost_million=_expected(cases, costs),
            worst_regret_million=_blank(regrets).max(axis=1),
            futures_without_plan=np.isinf(costs).sum(axis=1),
        ),
    }


def _typed(case: Future) -> str:
    settings = {key: value for key, value in case.settings.items() if key != "title"}
    return json.dumps(settings, ensure_ascii=False, default=str).replace('"', "")[1:-1]


def plan_tables(
    cases: Sequence[Future], works: FirstWorks, hedge: Hedge, plans: Sequence[Solved]
) -> dict[str, pd.DataFrame]:
    """`plans` are those after the hedged start. A future's tables are checked as those of `solve` are."""
    periods = [period.name for period in plans[0].system.periods]
    first = {(periods[work.period], work.asset) for work in works.decisions if not work.closes}

    def joined(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
        named = [frame.assign(future=case.name) for frame, case in zip(frames, cases, strict=True)]
        frame = pd.concat([frame for frame in named if len(frame)] or named[:1], ignore_index=True)
        return frame[["future", *frame.columns[:-1]]]

    def marked(plan: pd.DataFrame) -> pd.DataFrame:
        is_first = [pair in first for pair in zip(plan.period, plan.asset, strict=True)]
        return plan.assign(is_first_work=np.array(is_first, dtype=bool))

    found = [
        {name: tables[name] for name in (*_BY_FUTURE, "estimates")}
        for tables in map(quantity_tables, plans, hedge.plans)
    ]
    tables = {name: joined(each[name] for each in found) for name in _BY_FUTURE}
    own = (
        plan_table(Solved(plan.problem, plan.matrix, solution.values))
        for plan, solution in zip(plans, hedge.own, strict=True)
    )
    tables |= {"plan": marked(tables["plan"]), "own_plans": marked(joined(own))}
    first_works = _first_works(cases, tables["plan"])
    closures = _first_closures(works, hedge.starts[-1], plans)
    return {
        "first_works": first_works,
        "first_closures": closures,
        **tables,
        "estimates": found[0]["estimates"],
    }


def _first_works(cases: Sequence[Future], plan: pd.DataFrame) -> pd.DataFrame:
    """Their investment may differ by future: it is the expected one, or without probabilities the mean."""
    weights = {
        case.name: 1 / len(cases) if case.probability is None else case.probability
        for case in cases
    }
    first = plan[plan.is_first_work]
    outlay = first.investment_million * first.future.map(weights).astype(float)
    first = first.assign(
        investment_million=outlay.groupby([first.period, first.asset]).transform("sum")
    )
    first = first[first.future == cases[0].name].drop(columns=["future", "is_first_work"])
    return first[first.filter(like="added_").gt(SOME_MW).any(axis=1)].reset_index(drop=True)


def _first_closures(works: FirstWorks, decisions: Array, plans: Sequence[Solved]) -> pd.DataFrame:
    plants = {plant.name: plant for plan in plans for plant in plan.structure.closable.values()}
    rows, before = [], dict.fromkeys(plants, 0.0)
    for work, mw in sorted(
        zip(works.decisions, decisions, strict=True), key=lambda pair: pair[0].period
    ):
        if work.closes and mw - before[work.asset] > SOME_MW:
            plant, period = plants[work.asset], plans[0].system.periods[work.period].name
            rows.append((period, plant.node, plant.name, plant.technology, mw - before[work.asset]))
            before[work.asset] = mw
    return table_of("period node plant technology retired_mw", rows)
