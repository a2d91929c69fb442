"""100 variants of a 40-year daily run, against pywr on the same reservoir."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
from pywr.core import Model
from pywr.nodes import Catchment, Link, Output, Storage
from pywr.parameters import ArrayIndexedParameter, InterpolatedVolumeParameter
from pywr.parameters.control_curves import ControlCurveParameter
from pywr.recorders import HydropowerRecorder, NumpyArrayNodeRecorder

from benchmarks import measure
from benchmarks.synthetic import daily_flows
from model import api
from preprocess.hydro.daily import HM3_PER_M3S_DAY, Feed
from preprocess.hydro.plant_study import load_plant_study
from preprocess.hydro.site import Site, read_site

VARIANTS = ("--design-flow", "110:200:10", "--max-level", "491:495:1", "--units", "2,3")


def with_record(folder: Path, years: int) -> tuple[Path, pd.Series]:
    study = shutil.copytree(measure.ROOT / "data" / "reservoir-example", folder / str(years))
    flows = daily_flows(1850, years, 81, seed=1).round(2)
    pd.DataFrame({"series": "synthetic", "date": flows.index, "flow_m3s": flows}).to_csv(
        study / "inflows.csv", index=False, encoding="utf-8"
    )
    return study, flows


def pywr_model(site: Site, flows: pd.Series) -> tuple[Any, Any]:
    """In hm3 a day. It is spared evaporation, head losses and the split into peak and base."""
    model, curve = Model(start=flows.index[0], end=flows.index[-1], timestep=1), site.reservoir
    river = Catchment(
        model, "river", flow=ArrayIndexedParameter(model, flows.to_numpy() * HM3_PER_M3S_DAY)
    )
    lake = Storage(
        model,
        "lake",
        max_volume=curve.live_hm3,
        initial_volume=site.rules[0].fill[0] * curve.live_hm3,
    )
    band = ArrayIndexedParameter(model, Feed(flows, flows).band(site.rules[0].fill))
    lake.cost = ControlCurveParameter(model, lake, [band], values=[-1.0, -50.0])
    sea, turbines = (
        Output(model, "sea"),
        Link(model, "turbines", max_flow=154 * HM3_PER_M3S_DAY, cost=-10),
    )
    river.connect(lake)
    for way in (
        turbines,
        Link(model, "ecological", max_flow=8.1 * HM3_PER_M3S_DAY, cost=-100),
        Link(model, "spill", cost=1),
    ):
        lake.connect(way)
        way.connect(sea)
    level = InterpolatedVolumeParameter(
        model,
        lake,
        curve.volume_hm3,
        curve.level_m,
        interp_kwargs={"fill_value": "extrapolate", "bounds_error": False},
    )
    HydropowerRecorder(model, turbines, level, turbine_elevation=360, efficiency=0.9016)
    return model, NumpyArrayNodeRecorder(model, turbines)


def main() -> None:
    measure.describe_machine()
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        study, flows = with_record(folder, 40)
        loaded = load_plant_study(api.load_scenario(study))
        model, turbined = pywr_model(read_site(loaded, loaded.rows("hydro_plants")[0]), flows)
        peer = measure.seconds(model.run, 3)
        ours = api.hydro_daily(study).tables["variants"].turbined_m3s[0]
        measure.agree(ours, turbined.data.mean() / HM3_PER_M3S_DAY, 0.02)
        print(
            f"pywr: {peer * 1e3:.0f} ms a run; turbined flow "
            f"{turbined.data.mean() / HM3_PER_M3S_DAY:.2f} against our {ours:.2f} m3/s"
        )

        def batch(path: Path) -> float:
            grid = {
                "design_flows_m3s": range(110, 201, 10),
                "max_levels_m": range(491, 496),
                "units": (2, 3),
            }
            return measure.seconds(lambda: api.hydro_daily(path, **grid), 3)  # type: ignore[arg-type]

        forty, long = batch(study), batch(with_record(folder, 400)[0])
        print(
            f"100 variants, with reading and tables: {forty * 10:.1f} ms each ({peer * 100 / forty:.0f}x)"
        )
        print(f"400 years take {long / forty:.1f} times as long as 40")
        cost = measure.process(
            "model", "hydro", "simulate", study, "--daily", *VARIANTS, "--out", folder / "out"
        )
        count = len(pd.read_csv(folder / "out" / "tables" / "variants.csv", encoding="utf-8"))
        print(
            f"The whole command for {count} variants, with reports: {cost.seconds:.1f} s, "
            f"{cost.megabytes:.0f} MB"
        )


if __name__ == "__main__":
    main()
