"""Plants for the hydro tests."""

import pandas as pd

from preprocess.hydro.plant_study import with_rows
from preprocess.hydro.site import read_site
from preprocess.study.study import Study
from tests.support import ROOT, validation

EXAMPLE = ROOT / "data" / "reservoir-example"
# With this efficiency, 1 m3/s through 100 m gives 0.9 MW, and 1 hm3 gives 0.25 GWh.
EFFICIENCY = 0.9 / 0.981


def site(live_hm3=0.0, fill=None, upper=1.0, evaporation_mm=0.0, **columns):
    """A plant 100 m above its tailwater. A reservoir is a prism, by default so wide that its head is constant."""
    row = {
        "plant": "Dam",
        "tailwater_m": 0,
        "min_level_m": 100 - 1e-9,
        "max_level_m": 100,
        "efficiency": EFFICIENCY,
    } | columns
    study = with_rows(
        Study(ROOT, {}), "hydro_plants", **{name: [value] for name, value in row.items()}
    )
    levels = [row["min_level_m"], row["max_level_m"]] if live_hm3 else [row["max_level_m"]]
    count, months = len(levels), {"plant": ["Dam"] * 12, "month": list(range(1, 13))}
    study = with_rows(
        study,
        "reservoir_curves",
        plant=["Dam"] * count,
        level_m=levels,
        volume_hm3=[0, live_hm3][:count],
        area_km2=[10] * count,
    )
    study = with_rows(study, "evaporation", **months, evaporation_mm=[evaporation_mm] * 12)
    if fill is not None:
        study = with_rows(
            study,
            "rule_curves",
            **months,
            fill=list(fill),
            upper_fill=[max(level, upper) for level in fill],
        )
    return read_site(study, study.rows("hydro_plants")[0])


def series(flows, step, start="2019-01-01"):
    return pd.Series(flows, pd.date_range(start, periods=len(flows), freq=step), dtype=float)


def brazilian(*folders):
    """The tables of real plants, each below the one before, and their observed mean MW in 2006-2016."""
    tables, observed = (
        {name: [] for name in ("hydro_plants", "inflows", "reservoir_curves", "evaporation")},
        {},
    )
    for number, parts in enumerate(folders):
        folder, name = validation(*parts), parts[-1]
        facts = pd.read_csv(folder / "plant.csv").set_index("key").value
        plant = {
            "plant": name,
            "node": "A",
            "inflow": name,
            "existing_mw": facts.installed_capacity,
            "tailwater_m": facts.tailwater_mean,
            "min_level_m": facts.level_min,
            "max_level_m": facts.level_max,
            "design_head_m": facts.rated_head_unit_set_1,
            "efficiency": facts.efficiency_derived,
            "head_loss_m": facts.head_loss,
            "downstream": folders[number + 1][-1] if number + 1 < len(folders) else None,
        }
        tables["hydro_plants"].append(pd.DataFrame([plant]))
        tables["inflows"].append(
            pd.read_csv(folder / ("inflow_incremental.csv" if number else "inflow.csv")).assign(
                series=name
            )
        )
        tables["reservoir_curves"].append(pd.read_csv(folder / "curve.csv").assign(plant=name))
        tables["evaporation"].append(pd.read_csv(folder / "evaporation.csv").assign(plant=name))
        record = pd.read_csv(
            folder / "observed_generation_monthly.csv", parse_dates=["date"]
        ).query("2006 <= date.dt.year <= 2016")
        observed[name] = record.assign(hours=record.date.dt.days_in_month * 24)
    return {
        name: pd.concat(frames).to_csv(index=False) for name, frames in tables.items()
    }, observed
