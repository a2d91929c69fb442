"""`adequacy` for lists of units, loads, lines and storage, each in a file of its own."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from model.adequacy.monte_carlo import findings
from model.adequacy.monte_carlo.sampling import Sampler, Sampling, Stratum
from model.adequacy.monte_carlo.system import Store, SystemYear, Tie, Unit
from model.adequacy.monte_carlo.worth import Trials, credit_table, line_table
from model.results import Results, make_results
from preprocess.common.compiled import without_numba
from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.progress import Progress
from preprocess.common.units import HOURS_PER_DAY
from preprocess.lists.node_lists import NodeLists, read_node_lists
from preprocess.study.hourly.options import HourlyOptions


def one_source() -> InputError:
    why = tr(
        "Give either a scenario, or --units and --load. --lines, --storage and the options for "
        "reading the load go with those, and "
        "--programme and --set with a scenario.",
        "Indique un escenario, o bien --units y --load. --lines, --storage y las opciones para leer "
        "la carga van con estos, y "
        "--programme y --set con un escenario.",
    )
    return InputError.at("adequacy", why)


def adequacy_of_files(
    units: Path,
    load: Path,
    ties: Path | None = None,
    storage: Path | None = None,
    *,
    options: HourlyOptions,
    sampling: Sampling,
    progress: Progress,
) -> Results:
    lists = read_node_lists(units, load, ties, storage, options)
    samples, seed = sampling.samples, sampling.seed
    year = system_of(lists)
    strata, effort = [Stratum(year)], sampling.effort([year])
    with sampling.workers() as workers:
        sampler = Sampler(workers, seed, effort, progress)
        count = samples or sampler.until_steady([strata])
        sampler.extend([strata], count)
        lines = line_table(Trials(sampler, strata, effort.of_lines, samples))
        credits = credit_table(Trials(sampler, strata, effort.of_credits, samples))
    estimate = strata[0].estimate
    tables = {
        "by_node": pd.DataFrame(findings.loss_rows(estimate, year)),
        **findings.timing_tables(
            estimate, lists.hours.months() is not None, lists.hours.first_hour
        ),
        "line_worth": lines,
        "credits": credits,
    }
    figures = findings.summary_figures([strata], count)
    figures |= {
        "seed": seed,
        "source": "files",
        "has_dates": lists.hours.is_dated,
        "notes": lists.notes,
        "is_worth_skipped": not sampling.worth,
    }
    warnings = (
        *lists.warnings,
        *findings.sampling_doubts([strata], bool(samples)),
        *sampling.notices(),
        *without_numba(),
    )
    return make_results("adequacy", figures, tables, warnings)


def system_of(lists: NodeLists) -> SystemYear:
    """Rows have no names, so each is named by what it says. Then their order cannot matter."""
    hours = len(lists.load_mw)
    months = lists.hours.months()
    units = [unit for unit in lists.units for _ in range(unit.count)]
    stores = [store for store in lists.stores if store.capacity_mw and store.count]
    lines = sorted(lists.lines, key=repr)
    return SystemYear(
        name="",
        nodes=lists.nodes,
        load_mw=lists.load_mw,
        months=(np.zeros(hours, int) if months is None else months - 1)[::HOURS_PER_DAY],
        part_starts=np.array([0, hours]),
        units=[
            Unit(name=name, node=unit.node, mw=np.array([unit.capacity_mw]), outages=unit.outages)
            for unit, name in zip(
                units,
                _numbered(f"{u.node} {u.capacity_mw} {u.outages}" for u in units),
                strict=True,
            )
        ],
        stores=[
            Store(
                name=name,
                node=store.node,
                technology="storage",
                capacity_mw=store.capacity_mw * store.count,
                outages=store.outages,
                mw=np.array([store.capacity_mw * store.count]),
                units=store.count,
                size_mwh=store.capacity_mw * store.count * store.storage_hours,
                round_trip=store.round_trip,
                initial_fill=store.initial_fill,
            )
            for store, name in zip(stores, _numbered(map(repr, stores)), strict=True)
        ],
        ties=[
            Tie(name=name, nodes=line.nodes, ratings_mw=line.ratings_mw, outages=line.outages)
            for line, name in zip(lines, _numbered("–".join(t.nodes) for t in lines), strict=True)
        ],
    )


def _numbered(names: Iterable[str]) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for name in names:
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name} ({seen[name]})"
