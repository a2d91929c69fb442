"""The reserve that each country of the 1976 study needs in its last year, alone and with the lines.

python -m tools.reserve_1976
"""

from pathlib import Path

import numpy as np

from model import api
from model.adequacy.firm import FirmPower
from model.adequacy.monte_carlo import tally
from model.adequacy.monte_carlo.sampling import Effort, Sampler, Sampling, Stratum, expected
from model.adequacy.years import StudyYears
from model.fleet import Fleet
from preprocess.common.progress import no_progress
from preprocess.common.units import Array
from preprocess.problem.problem import load_problem

SCENARIOS = Path(__file__).parent.parent / "scenarios"
HOURS, SAMPLES, ROUNDS = 24, 300, 16


def built_for_target(name: str) -> dict[str, float]:
    results = api.solve(SCENARIOS / f"{name}.yaml", target_lole=HOURS)
    summary = results.summary
    print(
        f"{name}: {summary['total_cost_million']:.1f} million; {summary['own_margin_cost_million']:.1f} at 20%"
    )
    return dict(results.tables["programme"].groupby("plant").added_mw.sum())


def carried(study: StudyYears, built: dict[str, float], sampler: Sampler) -> Array:
    """By node: the scales of the loads with which each just meets the target."""
    strata = [
        stratum for stratum in study.strata(Fleet(study.years[-1], built)) if stratum.probability
    ]
    count = len(study.clock.nodes)
    scales, steps, before = np.ones(count), np.full(count, 0.02), np.zeros(count)
    for _ in range(ROUNDS):
        scaled = [Stratum(s.year.with_load(scales), s.probability) for s in strata]
        sampler.extend([scaled], SAMPLES)
        hours = tally.node_hours(expected(scaled).mean, count)
        excess = np.log(hours / HOURS + 1e-3).clip(-1, 1)
        steps *= np.where(excess * before < 0, 0.6, 1.1)
        scales, before = scales - steps * excess, excess
    print("LOLE:", hours.round(1))
    return scales


def main() -> None:
    study = StudyYears(load_problem(api.load_scenario(SCENARIOS / "integrated.yaml")))
    plants, joined = built_for_target("isolated"), built_for_target("integrated")
    lines = {line.name: joined.get(line.name, 0.0) for line in study.structure.lines}
    apart = StudyYears(load_problem(api.load_scenario(SCENARIOS / "isolated.yaml")))
    firm = FirmPower(apart, Fleet(apart.years[-1], plants))
    with Sampling().workers() as workers:
        sampler = Sampler(workers, 1, Effort.by_kind(has_stores=True), no_progress)
        alone = carried(apart, plants, sampler)
        linked = carried(study, {**plants, **lines}, sampler)
    print("lines:", {name: round(mw) for name, mw in lines.items()})
    print("|  |", " | ".join(study.clock.nodes), "| all |")
    for name, scales in (("alone", alone), ("with the lines", linked)):
        peaks = firm.peaks_mw * scales
        margins = (*(firm.firm_mw / peaks - 1), firm.firm_mw.sum() / peaks.sum() - 1)
        print(f"| {name} |", " | ".join(f"{margin:.1%}" for margin in margins), "|")


if __name__ == "__main__":
    main()
