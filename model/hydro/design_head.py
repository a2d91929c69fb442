"""hydro design-head: the four methods, on a table of heads or on a simulated plant."""

import numpy as np
import pandas as pd

from model.results import Results, make_results
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.units import YEAR_HOURS
from preprocess.hydro.design_head import RATIOS, Heads
from preprocess.study.scenario import Scenario
from preprocess.system.hydro_study import HydroStudy

_CURVE_POINTS = 200


def heads_from_simulation(
    scenario: Scenario, plant: str | None
) -> tuple[pd.DataFrame, str | None, list[Notice]]:
    """Each month's net head and turbined flow, with the plant as it exists or else fully built."""
    from preprocess.hydro.kernels import HM3_PER_M3S_HOUR

    study = HydroStudy(scenario)
    run = study.run_as_it_stands(study.one_plant(plant, simulated=True))
    heads = {
        "head_m": run.best("head_m")[0],
        "duration": run.hours * 12 / YEAR_HOURS,  # months
        "flow_m3s": run.best("turbined_hm3")[0] / run.hours / HM3_PER_M3S_HOUR,
    }
    return pd.DataFrame(heads), run.site.turbine, [*study.warnings, *run.notices]


def choose_design_head(
    source: tuple[pd.DataFrame, str | None, list[Notice]],
    turbine: str | None = None,
    min_ratio: float | None = None,
    max_ratio: float | None = None,
    by_flow: bool = False,
    classes: int = 12,
) -> Results:
    frame, own_turbine, warnings = source
    if (turbine or own_turbine) is None and None in (min_ratio, max_ratio):
        why = tr(
            "No turbine is named; a Francis turbine's range of heads is used.",
            "No se indica la turbina; se usa el rango de caídas de una Francis.",
        )
        warnings = [*warnings, Notice("--turbine", why)]
    usual = RATIOS[turbine or own_turbine or "francis"]
    low = usual[0] if min_ratio is None else min_ratio
    high = usual[1] if max_ratio is None else max_ratio
    if not 0 < low <= 1 <= high < 10:
        why = tr(
            f"The ratios are {low:g} and {high:g}, and must lie on either side of 1, like 0.7 and 1.2.",
            f"Las razones son {low:g} y {high:g}, y deben quedar a ambos lados de 1, como 0.7 y 1.2.",
        )
        raise InputError.at("--min-ratio, --max-ratio", why)
    weight = (frame.duration * (frame.flow_m3s if by_flow else 1)).to_numpy()
    if not weight.sum() > 0:
        why = tr(
            "It must be given in every row, and not be 0 in all.",
            "Debe indicarse en todas las filas, y no ser 0 en todas.",
        )
        raise InputError.at("flow_m3s" if by_flow else "duration", why)
    heads = Heads(frame.head_m.to_numpy(), weight, low, high)
    time = frame.duration.to_numpy()
    histogram = heads.histogram(classes)
    found = {
        "mean": heads.mean_m,
        "histogram": histogram.best_m(),
        "duration_curve": heads.best_trial_m(),
        "exact": heads.best_m(),
    }
    designs = np.array(list(found.values()))
    methods = pd.DataFrame({"method": list(found), "design_head_m": designs})
    methods["head_time_sum"] = heads.head_time(designs)
    methods["usable_time"] = heads.usable(designs, time)
    methods["usable_share"] = methods.usable_time / time.sum()
    trials = np.union1d(
        np.linspace(heads.head_m.min() / high, heads.head_m.max() / low, _CURVE_POINTS), designs
    )
    sorted_heads, exceeded = heads.duration_curve()
    figures = {
        **methods.iloc[-1].drop("method").to_dict(),
        "mean_head_m": heads.mean_m,
        **dict(
            zip(("design_head_low_m", "design_head_high_m"), heads.best_interval(), strict=True)
        ),
        "min_ratio": low,
        "max_ratio": high,
        "weighted_by": "flow" if by_flow else "time",
    }
    tables = {
        "methods": methods,
        "curve": pd.DataFrame({"design_head_m": trials, "head_time_sum": heads.head_time(trials)}),
        "histogram": pd.DataFrame({"head_m": histogram.head_m, "weight": histogram.weight}),
        "duration_curve": pd.DataFrame({"exceeded": exceeded, "head_m": sorted_heads}),
    }
    return make_results("hydro design-head", figures, tables, warnings)
