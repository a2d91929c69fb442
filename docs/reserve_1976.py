"""The reserve that each country of the 1976 study needs in its last year, alone and with the lines.

python -m docs.reserve_1976
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from model import api
from model.reliability.hourly import tally
from model.reliability.hourly.sampling import Effort, Sampler, Sampling, Stratum, expected
from model.yearly.adequacy.firm import FirmPower
from model.yearly.adequacy.years import StudyYears
from model.yearly.candidates import Built
from preprocess.common.progress import no_progress
from preprocess.common.units import Array
from preprocess.system.problem import load_problem

SCENARIOS = Path(__file__).parent.parent / "scenarios"
HOURS, SAMPLES = 24, 1000


def built_for_target(name: str) -> Built:
    results = api.solve(SCENARIOS / f"{name}.yaml", target_lole=HOURS)
    summary = results.summary
    print(
        f"{name}: {summary['total_cost_million']:.1f} million; {summary['own_margin_cost_million']:.1f} at 20%"
    )
    return dict(results.tables["programme"].groupby("plant").added_mw.sum())


def carried(
    study: StudyYears, built: Built, start: Array, sampler: Sampler, together: bool
) -> Array:
    """By node: the scale of its load that just meets the target. `together`, all move by one factor."""
    strata = [own for own in study.strata(study.years[-1], built) if own.probability]
    low, high = 0.7 * start, 1.5 * start
    for _ in range(11):
        middle = (low + high) / 2
        scaled = [
            Stratum(replace(s.year, load_mw=s.year.load_mw * middle), s.probability) for s in strata
        ]
        sampler.extend([scaled], SAMPLES)
        misses = tally.node_hours(expected(scaled).mean, len(start)) > HOURS
        misses = np.full(len(start), misses.any()) if together else misses
        low, high = np.where(misses, low, middle), np.where(misses, middle, high)
    return low


def main() -> None:
    study = StudyYears(load_problem(api.load_scenario(SCENARIOS / "integrated.yaml")))
    plants, joined = built_for_target("isolated"), built_for_target("integrated")
    lines = {line.name: joined.get(line.name, 0.0) for line in study.shape.lines}
    apart = StudyYears(load_problem(api.load_scenario(SCENARIOS / "isolated.yaml")))
    firm = FirmPower(apart, apart.years[-1], plants)
    with Sampling().workers() as workers:
        sampler = Sampler(workers, 1, Effort.by_kind(has_stores=True), no_progress)
        alone = carried(apart, plants, np.ones(len(firm.firm_mw)), sampler, together=False)
        linked = carried(study, {**plants, **lines}, alone, sampler, together=True)
    print("lines:", {name: round(mw) for name, mw in lines.items()})
    print("|  |", " | ".join(study.clock.nodes), "| all |")
    for name, scales in (("alone", alone), ("with the lines", linked)):
        peaks = firm.peaks_mw * scales
        margins = (*(firm.firm_mw / peaks - 1), firm.firm_mw.sum() / peaks.sum() - 1)
        print(f"| {name} |", " | ".join(f"{own:.1%}" for own in margins), "|")


if __name__ == "__main__":
    main()
