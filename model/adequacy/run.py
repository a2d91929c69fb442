"""`adequacy` for a scenario: every year of its dated programme, in every hydrology."""

from typing import Any

import pandas as pd

from model.adequacy.monte_carlo import findings
from model.adequacy.monte_carlo.sampling import Sampler, Sampling, Stratum, expected, mean_year
from model.adequacy.monte_carlo.tally import DRY_HOURS, HOURS, Estimate
from model.adequacy.monte_carlo.worth import Trials, credit_table, line_table, load_scale_for
from model.adequacy.notices import study_notes, study_notices
from model.adequacy.years import StudyYears
from model.fleet import Fleet
from model.operation.deficit_cost import deficit_faults
from model.operation.trained import TrainedPolicy, stage_threads
from model.plan.run import Run
from model.plan.tables.inputs import estimate_table
from model.results import Results
from model.schedule.programme import Source, programme_of
from preprocess.common.errors import refuse
from preprocess.common.language import tr
from preprocess.common.progress import Progress
from preprocess.problem.unit_checks import outage_faults
from preprocess.study.commands import ADEQUACY, ADEQUACY_OWN, OPERATE
from preprocess.study.scenario import Scenario


def adequacy(scenario: Scenario, source: Source, sampling: Sampling, progress: Progress) -> Results:
    samples, seed = sampling.samples, sampling.seed
    is_uncertain = scenario.plan.inflows == "uncertain"
    commands = ADEQUACY | ADEQUACY_OWN if source.is_own else ADEQUACY
    run = Run(scenario, progress, commands | OPERATE if is_uncertain else commands)
    refuse(deficit_faults(run.problem) if is_uncertain else ())
    refuse(outage_faults(run.problem.structure, source.plants(run.problem)))
    study = StudyYears(run.problem)
    with sampling.workers() as workers:
        dated = programme_of(run, "adequacy", source, checks_cover=False)
        if isinstance(dated, Results):
            return dated
        if is_uncertain:
            with run.step("solve", ""), stage_threads(run.problem, sampling.jobs) as threads:
                trained = TrainedPolicy(run.problem, dated.schedule, progress).train(threads)
            study.openings = trained.simulator.openings
            run.doubts += tuple(trained.doubts())
        with run.step("build", tr("Laying out the hours", "Ordenando las horas")):
            years = {fleet.year: study.strata(fleet) for fleet in dated.schedule}
        every = list(years.values())
        effort = sampling.effort(stratum.year for strata in every for stratum in strata)
        sampler = Sampler(workers, seed, effort, progress)
        with run.step("solve", ""):
            count = samples or sampler.until_steady(every)
            sampler.extend(every, count)
            lines = _line_worth(sampler, years, samples)
            last = study.years[-1]
            trials = Trials(sampler, years[last], effort.of_credits, samples)
            load_scale = load_scale_for(trials, scenario.yearly.target_lole_hours)
            credits = _with_assumed(
                credit_table(trials, load_scale), study, dated.schedule.fleet(last)
            )
    tables = {
        **_loss_tables(study, years),
        **findings.timing_tables(mean_year(every), has_months=True),
        "line_worth": lines,
        "credits": credits,
        "programme": dated.tables["programme"],
        "study_dates": dated.tables["study_dates"],
        "estimates": estimate_table(study.system.info),
    }
    figures = findings.summary_figures(every, count) | {
        "seed": seed,
        **dated.figures,
        "target_lole_hours": scenario.yearly.target_lole_hours,
        "has_reservoirs": any(
            store.is_reservoir for strata in every for store in strata[0].year.stores
        ),
        "opens_at_policy_levels": is_uncertain,
        "credit_year": last,
        "credit_load_scale": load_scale,
        "is_worth_skipped": not sampling.worth,
    }
    warnings = [*dated.doubts, *study_notices(study, dated.schedule)]
    warnings += [*findings.sampling_doubts(every, bool(samples)), *sampling.notices()]
    status = "limit" if dated.is_plan_stopped else "done"
    results = run.results("adequacy", status, figures, tables, *warnings)
    results.summary["notes"] += study_notes(study, dated.schedule)
    return results


def _loss_tables(study: StudyYears, years: dict[int, list[Stratum]]) -> dict[str, pd.DataFrame]:
    any_year = next(iter(years.values()))[0].year
    by_year: list[dict[str, Any]] = []
    by_hydrology: list[dict[str, Any]] = []
    for year, strata in years.items():
        by_year += [{"year": year} | row for row in findings.loss_rows(expected(strata), any_year)]
        for h in study.hydrologies:
            own = [stratum for stratum in strata if stratum.hydrology == h]
            estimate = Estimate.weighed((stratum.share, stratum.estimate) for stratum in own)
            rows = findings.loss_rows(estimate, own[0].year)
            rows[0]["empty_store_hours"] = estimate.mean[DRY_HOURS]
            name, chance = study.system.hydrologies[h].name, float(study.system.probabilities[h])
            where = {"year": year, "hydrology": name, "probability": chance}
            by_hydrology += [where | row for row in rows]
    return {
        "by_node": pd.DataFrame(findings.loss_rows(mean_year(list(years.values())), any_year)),
        "by_year": pd.DataFrame(by_year),
        "by_hydrology": pd.DataFrame(by_hydrology),
    }


def _line_worth(
    sampler: Sampler, years: dict[int, list[Stratum]], samples: int | None
) -> pd.DataFrame:
    """In the last year, and in the riskiest."""
    riskiest = max(years, key=lambda year: (expected(years[year]).mean[HOURS], year))
    tables = {
        year: line_table(Trials(sampler, years[year], sampler.effort.of_lines, samples))
        for year in sorted({riskiest, max(years)})
    }
    return pd.concat(tables, names=["year"]).reset_index("year").reset_index(drop=True)


def _with_assumed(credits: pd.DataFrame, study: StudyYears, fleet: Fleet) -> pd.DataFrame:
    """With each technology's firm share in the last year, as the LP counts it."""
    firm_mw = dict.fromkeys(credits.technology, 0.0)
    for plant in study.in_service(fleet) if firm_mw else ():
        peak = study.system.peak_shares(plant.node, fleet.year).argmax()
        firm_mw[plant.technology] += float(fleet.credited(plant)[peak])
    return credits.assign(capacity_credit=list(firm_mw.values()) / credits.capacity_mw)
