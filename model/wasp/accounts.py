"""A build schedule's cost and reliability in each year, as tables."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from model.fleet import Fleet
from model.plan.tables.inputs import estimate_table
from model.schedule.build_schedule import BuildSchedule
from model.schedule.rules import breaches, pace_breaches
from model.wasp.criteria import broken_criteria, margin, warned_lolp
from model.wasp.kernels import HOURS_SHORT, UNSERVED
from model.wasp.operation import CHARGED, SURPLUS, Outcome, Year
from model.wasp.pool import Pool
from preprocess.common.errors import Notice
from preprocess.common.language import number, tr
from preprocess.common.names import listing, quoted
from preprocess.common.progress import Progress, no_progress
from preprocess.common.units import HOURS_PER_DAY, MWH_PER_GWH, TONNES_PER_MT, YEAR_HOURS

KINDS = ("investment", "salvage", "fuel", "fuel_inventory", "fixed", "variable", "co2", "unserved")
_COLUMNS = {
    "programme": "plant year added_mw units node technology total_mw retired_mw",
    "costs": "year kind cost_million",
    "generation": "year hydrology plant technology energy_gwh",
    "reliability": "year hydrology part lolp lole_hours unserved_mwh demand_gwh charging_gwh surplus_gwh",
    "maintenance": "year plant part unit_days",
    "groups": "year hydrology group used limit",
}
_Rows = dict[str, list[tuple[Any, ...]]]


def account(
    pool: Pool, schedule: BuildSchedule, progress: Progress = no_progress, keeps_paces: bool = False
) -> tuple[dict[str, Any], dict[str, pd.DataFrame], list[Notice]]:
    """Headline figures, tables, and a warning for each year that falls short."""
    rows: _Rows = defaultdict(list)
    years: list[dict[str, Any]] = []
    warnings = []
    costs = _building_costs(pool, schedule, rows)
    for fleet in schedule:
        year = fleet.year
        progress(tr("Simulating each year", "Simulando cada año"), len(years), len(schedule))
        simulated = Year(pool, year)
        outcome = simulated.operate(fleet)
        _add_detail(simulated, fleet, outcome, rows)
        figures = _figures(simulated, fleet, outcome)
        costs[year] |= {
            kind: float(cost[0]) for kind, cost in simulated.running_costs(outcome).items()
        }
        costs[year]["fixed"] += pool.existing_fixed_costs(fleet)
        rows["costs"] += [(year, kind, cost) for kind, cost in costs[year].items()]
        criteria = broken_criteria(pool, year, figures, warned_lolp(pool))
        broken = [name for name, is_broken in criteria.items() if is_broken]
        limits = broken_limits(simulated, fleet, outcome)
        limits += pace_breaches(pool.structure, schedule, year) if keeps_paces else []
        years.append(
            {
                "year": year,
                **figures,
                "cost_million": sum(costs[year].values()),
                "falls_short": bool(broken or limits),
                "broken_limits": "; ".join(limits),
            }
        )
        if broken or limits:
            used_up = simulated.limits.used_up(outcome.generation_mwh)
            warnings.append(_shortfall(pool, year, figures, broken, limits, used_up))
    tables = {"years": pd.DataFrame(years), "estimates": estimate_table(pool.system.info)}
    tables |= {
        name: pd.DataFrame(rows[name], columns=names.split()) for name, names in _COLUMNS.items()
    }
    headline = {
        "total_cost_million": float(tables["years"].cost_million.sum()),
        "worst_lole_hours": float(tables["years"].lole_hours.max()),
        "years_short": len(warnings),
        "nodes": list(pool.structure.nodes),
        "lolp_limit": warned_lolp(pool),
        "grid_mw": pool.step_mw,
    }
    return headline, tables, warnings


def broken_limits(simulated: Year, fleet: Fleet, outcome: Outcome) -> list[str]:
    """The names of the planner's limits and relations that one configuration does not keep."""
    names = [name for name, miss in breaches(simulated.pool.structure, fleet).items() if miss]
    passed = zip(
        simulated.limits.limits, simulated.limits.passed(outcome.generation_mwh)[0], strict=True
    )
    return names + [limit.name or limit.source for limit, is_passed in passed if is_passed]


def _building_costs(
    pool: Pool, schedule: BuildSchedule, rows: _Rows
) -> dict[int, dict[str, float]]:
    """By year and kind. It also lists each change to a plant in `rows`."""
    costs = {year: dict.fromkeys(KINDS, 0.0) for year in pool.years}
    plants = pool.plants | pool.hydros
    for fleet in schedule:
        for name, change in sorted(schedule.changes(fleet.year).items()):
            if plant := plants.get(name):
                added, total = max(change, 0.0), fleet.built_mw.get(name, 0.0)
                units = round(added / plant.unit_mw) if plant.unit_mw else int(added > 0)
                row = (name, fleet.year, added, units, plant.node, plant.technology, total)
                rows["programme"].append((*row, added - change))
    for name in (name for name, plant in plants.items() if plant.investments):
        before = 0.0
        for year, mw, end in schedule.vintages(name):
            outlay, before = pool.outlay(name, year, before, before + mw), before + mw
            for due, kind, cost in pool.money.payments(year, outlay, end):
                costs[due][kind] += cost
    return costs


def _figures(simulated: Year, fleet: Fleet, outcome: Outcome) -> dict[str, float]:
    firm = simulated.pool.firm_mw(fleet)
    tonnes = simulated.pool.probability @ outcome.generation_mwh[:, 0] @ simulated.loading.tonnes
    return {
        "peak_mw": simulated.peak_mw,
        "demand_gwh": simulated.demand_mwh / MWH_PER_GWH,
        "firm_mw": firm,
        "reserve_margin": margin(firm, simulated.peak_mw),
        **{name: float(values[0]) for name, values in simulated.reliability(outcome).items()},
        "emissions_mt": float(tonnes) / TONNES_PER_MT,
    }


def _add_detail(simulated: Year, fleet: Fleet, outcome: Outcome, rows: _Rows) -> None:
    pool, year = simulated.pool, simulated.year
    used = simulated.limits.used(outcome.generation_mwh)[:, 0]
    for h, hydrology in enumerate(pool.system.hydrologies):
        made: dict[str, float] = defaultdict(float)
        for (plant, _), mwh in zip(
            simulated.loading.blocks, outcome.generation_mwh[h, 0], strict=True
        ):
            if fleet.installed(plant):
                made[plant.name] += mwh / MWH_PER_GWH
        rows["generation"] += [
            (year, hydrology.name, maker.name, maker.technology, made[maker.name])
            for maker in (*pool.structure.plants, *pool.structure.hydros)
            if maker.name in made
        ]
        for p, (part, totals) in enumerate(zip(pool.load.parts, outcome.totals[h, 0], strict=True)):
            lost = (totals[HOURS_SHORT] / simulated.hours[p], totals[HOURS_SHORT], totals[UNSERVED])
            energies = np.array([simulated.loads[p].energy_mwh, totals[CHARGED], totals[SURPLUS]])
            rows["reliability"].append(
                (year, hydrology.name, part.name, *lost, *energies / MWH_PER_GWH)
            )
        rows["groups"] += [
            (year, hydrology.name, limit.name, amount, limit.at_most)
            for limit, amount in zip(simulated.limits.limits, used[h], strict=True)
            if limit.source == "group_limits"
        ]
    slots, away = simulated.maintenance(simulated.supply(fleet), simulated.counts(fleet))
    for p, part in enumerate(pool.load.parts):
        for g, plant in enumerate(pool.thermal):
            if (
                days := away[p, 0, slots[g] : slots[g + 1]].sum()
                * simulated.hours[p]
                / HOURS_PER_DAY
            ):
                rows["maintenance"].append((year, plant.name, part.name, days))


def _shortfall(
    pool: Pool, year: int, figures: dict[str, float], broken: list[str], limits: list[str],
    used_up: list[str],
) -> Notice:  # fmt: skip
    reserve, least = f"{figures['reserve_margin']:.1%}", f"{pool.least_margin(year):.1%}"
    hours, allowed = number(figures["lole_hours"], 1), number(warned_lolp(pool) * YEAR_HOURS, 1)
    part = f"{figures['worst_part_lolp']:.2%}"
    dry = number(figures["dry_unserved_share"] * figures["demand_gwh"], 1)
    words = {
        "reserve_margin": tr(
            f"the reserve is {reserve}, under {least}",
            f"la reserva es {reserve}, menos que {least}",
        ),
        "lolp": tr(
            f"load is lost {hours} hours, over {allowed}",
            f"se pierde carga {hours} horas, más que {allowed}",
        ),
        "worst_part_lolp": tr(
            f"LOLP reaches {part} in part of the year", f"la LOLP llega a {part} en parte del año"
        ),
        "dry_unserved_share": tr(
            f"a dry year leaves {dry} GWh unserved", f"un año seco deja {dry} GWh sin servir"
        ),
    }
    reasons = [words[name] for name in broken]
    if named := listing(map(quoted, limits)):
        reasons.append(tr(f"it breaks {named}", f"incumple {named}"))
    why = tr("The year falls short: ", "El año no cumple: ") + "; ".join(reasons) + "."
    kept = listing(quoted(name) for name in used_up if name not in limits)
    if kept and set(broken) - {"reserve_margin"}:
        why += tr(
            f" Plants are held back to keep {kept}, even where load is then lost.",
            f" Se frenan plantas para respetar {kept}, aunque así se pierda carga.",
        )
    return Notice(str(year), why)
