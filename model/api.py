"""The supported Python interface. Everything else in the packages may change.

Each function does the work of one command, writes no file, and returns `Results`: `summary` is the
content of summary.json, and `tables` holds the DataFrames of `tables/` by name. Bad input raises
`InputError`. A study with no plan is a result whose `status` is "infeasible".

A `scenario` is the path of a scenario file or of a study, or what `load_scenario` returns.

`simulate`, `operate`, `adequacy` and `dispatch` run the LP's plan with dates. With `programme` they
run the study's table of that name, and with `from_results` the programme or the LP's plan of earlier
results, or of their folder.
"""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from model.results import Results
from preprocess.common.errors import InputError
from preprocess.common.language import set_language
from preprocess.common.progress import Progress, no_progress
from preprocess.study import scenario_file
from preprocess.study.scenario import Scenario

__all__ = [
    "InputError",
    "Results",
    "adequacy",
    "alternatives",
    "benefits",
    "blocks",
    "check",
    "dispatch",
    "expand",
    "hedge",
    "hydro_daily",
    "hydro_design_head",
    "hydro_flows",
    "hydro_monthly",
    "hydro_size",
    "hydro_stages",
    "load_scenario",
    "operate",
    "plan",
    "reliability",
    "reserve_margins",
    "screening",
    "set_language",
    "simulate",
    "solve",
    "sweep",
]

File = str | PathLike[str]
Source = File | Scenario
Price = float | Mapping[str, float]  # one, or one by season


def load_scenario(scenario: Source, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """A scenario, with `overrides` as `--set` would give them: {"reserve_margin": 0.3}."""
    if isinstance(scenario, Scenario):
        return scenario_file.override(scenario, overrides, "overrides") if overrides else scenario
    return scenario_file.load_scenario(Path(scenario), overrides)


def check(scenario: Source) -> list[str]:
    """The warnings about a scenario and its study. A value that any command would refuse raises."""
    from model.readiness import check_study

    return list(dict.fromkeys(map(str, check_study(load_scenario(scenario)).warnings)))


def solve(
    scenario: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    break_even: bool = False,
    progress: Progress = no_progress,
    jobs: int | None = None,
    scheduler: str | None = None,
    target_lole: float | None = None,
) -> Results:
    """The least-cost plan. `jobs` and `scheduler` say where a decomposition's subproblems are solved.

    With `target_lole`, the reserve margins are moved until no node loses load for more hours a year.
    """
    if target_lole is not None:
        from model.adequacy.target import plan_to_target

        loaded = load_scenario(scenario, overrides)
        return plan_to_target(loaded, target_lole, break_even, progress, jobs, scheduler)
    from model.plan.solve import solve as work

    return work(load_scenario(scenario, overrides), break_even, progress, jobs, scheduler)


def plan(
    scenario: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    programme: bool = False,
    from_results: Results | File | None = None,
    progress: Progress = no_progress,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Results:
    """The least-cost yearly programme, in whole works, that meets the targets of reliability in every year.

    With `programme` or `from_results` nothing is chosen: that programme is costed and checked. A missed
    target gives the status "limit".
    """
    from model.programme.run import plan as work

    source = _source(programme, from_results)
    return work(load_scenario(scenario, overrides), source, progress, jobs, scheduler)


def hedge(
    scenario: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    progress: Progress = no_progress,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Results:
    """The first works that serve best over the scenario's `futures`, and the regret of each other start."""
    from model.hedge.run import hedge as work

    return work(load_scenario(scenario, overrides), progress, jobs, scheduler)


def sweep(
    scenario: Source,
    axes: Mapping[str, Any] | None = None,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Results:
    """Every point of the scenario's sweep, or of `axes`. Unlike the command, it holds all plans in memory."""
    from tempfile import TemporaryDirectory

    import pandas as pd

    from model.analysis.sweep.run import run_sweep

    keys = load_scenario(scenario, {"sweep": dict(axes)} if axes else None)
    pieces: dict[str, list[pd.DataFrame]] = {"plans": [], "entries": []}
    with (
        TemporaryDirectory() as scratch,
        run_sweep(
            keys,
            Path(scratch, "journal"),
            lambda name, piece: pieces[name].append(piece),
            jobs,
            scheduler,
            progress=progress,
        ) as results,
    ):
        whole = {
            name: pd.concat(frames, ignore_index=True).infer_objects()
            for name, frames in pieces.items()
        }
        return Results(results.summary, results.tables | whole)


def alternatives(
    scenario: Source,
    *,
    percent: float = 1.0,
    plans: int = 4,
    every_period: bool = False,
    progress: Progress = no_progress,
) -> Results:
    """Each project's range among the plans within `percent` of the optimum, and a few such plans."""
    from model.analysis.alternatives import find_alternatives

    return find_alternatives(load_scenario(scenario), percent, plans, every_period, progress)


def benefits(scenario: Source, *, samples: int = 50, progress: Progress = no_progress) -> Results:
    """The saving from interconnection, and ways to share it."""
    from model.analysis.benefits import share_benefits

    return share_benefits(load_scenario(scenario), samples, progress)


def hydro_flows(
    path: File,
    *,
    station: str | None = None,
    unit: str | None = None,
    date_order: Literal["day_first", "month_first"] | None = None,
    gaps: str = "report",
    duplicates: str = "report",
    spikes: str = "keep",
    mean_m3s: float | None = None,
    columns: str | None = None,
    century: int | None = None,
    missing_code: str | float | None = None,
) -> Results:
    """The series of a flow file, with their gaps, duplicates and spikes."""
    from model.hydro.flows import inspect_flows
    from preprocess.hydro.flows.options import FileOptions
    from preprocess.hydro.flows.repair import Policy

    return inspect_flows(
        Path(path),
        FileOptions(
            station,
            unit,
            date_order,
            columns,
            century,
            None if missing_code is None else str(missing_code),
        ),
        Policy(gaps, duplicates, spikes, mean_m3s),
    )


def hydro_stages(scenario: Source, *, plant: str | None = None) -> Results:
    """Each project's stages and contributions."""
    from model.hydro.stages import show_stages

    return show_stages(load_scenario(scenario), plant)


def hydro_monthly(
    scenario: Source,
    *,
    plant: str | None = None,
    sizes_mw: Sequence[float] = (),
    years: Sequence[int] = (),
) -> Results:
    """The monthly water balance for every size and rule."""
    from model.hydro.monthly import simulate_monthly

    return simulate_monthly(load_scenario(scenario), plant, tuple(sizes_mw), tuple(years))


def hydro_daily(
    scenario: Source,
    *,
    plant: str | None = None,
    years: Sequence[int] = (),
    sizes_mw: Sequence[float] = (),
    design_flows_m3s: Sequence[float] = (),
    min_levels_m: Sequence[float] = (),
    max_levels_m: Sequence[float] = (),
    units: Sequence[int] = (),
    peak_hours: float = 5.0,
    protect_peak: bool = False,
    peak_price: Price = 0.0,
    base_price: Price = 0.0,
    firm_price: float = 0.0,
    progress: Progress = no_progress,
) -> Results:
    """Daily operation, for every combination of the listed sizes, levels and units."""
    from model.hydro.daily import Tariffs, simulate_daily
    from preprocess.hydro.daily import Dispatch
    from preprocess.hydro.variants import Variants

    variants = Variants(
        tuple(sizes_mw),
        tuple(design_flows_m3s),
        tuple(min_levels_m),
        tuple(max_levels_m),
        tuple(units),
    )
    dispatch = Dispatch(peak_hours, protect_peak)
    tariffs = Tariffs(peak_price, base_price, firm_price)
    return simulate_daily(
        load_scenario(scenario), plant, variants, dispatch, tariffs, tuple(years), progress
    )


def hydro_size(
    scenario: Source,
    *,
    plant: str | None = None,
    energy_price: Price | None = None,
    firm_price: float | None = None,
) -> Results:
    """A plant's best capacity: at the tariffs if either is given, else at the plan's prices."""
    from model.hydro.sizing import size_plant

    return size_plant(load_scenario(scenario), plant, energy_price, firm_price)


def hydro_design_head(
    source: Source,
    *,
    plant: str | None = None,
    turbine: Literal["francis", "kaplan", "pelton"] | None = None,
    min_ratio: float | None = None,
    max_ratio: float | None = None,
    by_flow: bool = False,
    classes: int = 12,
) -> Results:
    """The design head, from a table of heads or from a study's simulated plant."""
    from model.hydro import design_head as work
    from preprocess.hydro.head_table import heads_from_file, is_study

    if isinstance(source, Scenario) or is_study(Path(source)):
        heads = work.heads_from_simulation(load_scenario(source), plant)
    else:
        heads = heads_from_file(Path(source))
    return work.choose_design_head(heads, turbine, min_ratio, max_ratio, by_flow, classes)


def reliability(units: File, load: File, *, reading: Mapping[str, Any] | None = None) -> Results:
    """LOLP, LOLE and unserved energy, from a table of units and one of hourly loads.

    `reading` holds what the load's file does not say, named as in hourly_records: {"year": 2019}.
    """
    from model.wasp.unit_list import unit_reliability

    return unit_reliability(Path(units), Path(load), _hourly_options(reading))


def reserve_margins(scenario: Source, *, progress: Progress = no_progress) -> Results:
    """The margin that meets `yearly.target_lole_hours`, for each node alone and for the pool."""
    from model.wasp.margins import needed_margins

    return needed_margins(load_scenario(scenario), progress)


def simulate(
    scenario: Source,
    *,
    programme: bool = False,
    progress: Progress = no_progress,
    from_results: Results | File | None = None,
) -> Results:
    """A programme's cost and reliability in each year, with all nodes on one bus."""
    from model.wasp.simulate import simulate as work

    return work(load_scenario(scenario), _source(programme, from_results), progress)


def operate(
    scenario: Source,
    *,
    programme: bool = False,
    progress: Progress = no_progress,
    from_results: Results | File | None = None,
) -> Results:
    """A programme, run without knowing the rain."""
    from model.operation.run import operate as work

    return work(load_scenario(scenario), _source(programme, from_results), progress)


def dispatch(
    scenario: Source,
    year: int,
    *,
    hydrology: str | None = None,
    weather_year: str | int | None = None,
    programme: bool = False,
    from_results: Results | File | None = None,
    whole_units: bool = False,
    progress: Progress = no_progress,
) -> Results:
    """One year of a programme, run through every hour. If some hour has no solution, `status` is "infeasible"
    and the tables have the hours before it.
    """
    from model.dispatch.choice import Choice
    from model.dispatch.run import dispatch as work

    choice = Choice(year, hydrology, weather_year, whole_units)
    return work(load_scenario(scenario), _source(programme, from_results), choice, progress)


def adequacy(
    scenario: Source | None = None,
    *,
    programme: bool = False,
    units: File | None = None,
    load: File | None = None,
    lines: File | None = None,
    storage: File | None = None,
    samples: int | None = None,
    seed: int = 1,
    jobs: int | None = None,
    scheduler: str | None = None,
    worth: bool = True,
    progress: Progress = no_progress,
    from_results: Results | File | None = None,
    reading: Mapping[str, Any] | None = None,
) -> Results:
    """Loss of load hour by hour, with the lines: of a scenario's dated plan, or of `units` and `load`.

    `worth=False` skips the lines' worth and the capacity credits, and leaves their tables empty.
    `reading` is as for `reliability`.
    """
    from model.adequacy.monte_carlo.sampling import Sampling

    sampling = Sampling(samples, seed, jobs, scheduler, worth)
    if scenario and not (units or load or lines or storage or reading):
        from model.adequacy.run import adequacy as of_study

        return of_study(
            load_scenario(scenario), _source(programme, from_results), sampling, progress
        )
    from model.adequacy.monte_carlo.from_files import adequacy_of_files, one_source

    if scenario or programme or from_results or not (units and load):
        raise one_source()
    others = (Path(path) if path else None for path in (lines, storage))
    return adequacy_of_files(
        Path(units),
        Path(load),
        *others,
        options=_hourly_options(reading),
        sampling=sampling,
        progress=progress,
    )


def expand(scenario: Source, *, progress: Progress = no_progress) -> Results:
    """The least-cost dated programme."""
    from model.wasp.expand import expand as work

    return work(load_scenario(scenario), progress)


def screening(scenario: Source, *, year: int | None = None) -> Results:
    """Levelised costs and screening curves."""
    from model.wasp.screening import screen

    return screen(load_scenario(scenario), year)


def blocks(
    hourly: File,
    *,
    study: Source | None = None,
    count: int = 6,
    capacity_mw: Mapping[str, float] | None = None,
    reading: Mapping[str, Any] | None = None,
) -> Results:
    """Hourly load, wind and solar as the tables blocks, block_loads, availability and demand_shape."""
    from model.analysis.blocks import make_blocks

    return make_blocks(
        Path(hourly),
        load_scenario(study) if study else None,
        count,
        capacity_mw or {},
        _hourly_options(reading),
    )


def _hourly_options(reading: Mapping[str, Any] | None) -> Any:
    from preprocess.study.hourly.options import HourlyOptions

    return HourlyOptions.of(reading)


def _source(programme: bool, from_results: Results | File | None) -> Any:
    from model.schedule.programme import Source

    return Source.of(programme, from_results)
