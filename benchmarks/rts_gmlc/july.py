"""`python -m benchmarks.rts_gmlc.july DATA` runs 5 to 18 July with whole units, beside PLEXOS's run."""

import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.rts_gmlc.data import Rts
from benchmarks.rts_gmlc.study import YEAR, write_study
from model import api

_KEYS = {"dispatch.first_day": 187, "dispatch.days": 14}


def part_load_million(rts: Rts, results: api.Results) -> float:
    """What the units' own curves of heat add to the cost at full load."""
    output, online, extra = results.tables["hourly_output"], results.tables["hourly_online"], 0.0
    for plant in rts.thermal.itertuples():
        mw, running = output[plant.plant].to_numpy(), online[plant.plant].to_numpy()
        by_curve = (
            running / plant.unit_mw * rts.hourly_cost(plant.plant, mw / running.clip(min=1e-9))
        )
        extra += (by_curve - mw * plant.cost_mwh).sum()
    return extra / 1e6


def main() -> None:
    rts = Rts(Path(sys.argv[1]))
    published = pd.read_csv(rts.folder / "plexos_day_ahead_solution.csv", encoding="utf-8").drop(
        columns=["time", "mean_bus_price"]
    )
    print((published.groupby("case").sum() / 1000).round(1).to_string())
    with TemporaryDirectory() as scratch:
        scenario = api.load_scenario(write_study(rts, Path(scratch), with_reserves=True), _KEYS)
        for whole_units in (False, True):
            started = time.perf_counter()
            results = api.dispatch(scenario, YEAR, programme=True, whole_units=whole_units)
            starts = results.tables["costs"].set_index("kind").running_million["starts"]
            print(
                f"whole units {whole_units}: {results.summary['running_million']:.3f} million, with "
                f"{starts:.3f} of starts; "
                f"part loads would add {part_load_million(rts, results):.3f}; "
                f"{time.perf_counter() - started:.0f} s"
            )
            print(
                results.tables["generation"].set_index("technology").energy_gwh.round(1).to_dict(),
                flush=True,
            )


if __name__ == "__main__":
    main()
