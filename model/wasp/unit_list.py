"""Loss of load of a list of units against a series of loads."""

from pathlib import Path

import numpy as np
import pandas as pd

from model.results import Results, make_results
from model.wasp.convolution import common_step, distribution, round_step
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.units import HOURS_PER_DAY, Array
from preprocess.lists.hourly_files import check_scale, read_load
from preprocess.lists.unit_list import read_unit_list
from preprocess.study.hourly.options import HourlyOptions, Log

_MOST_POINTS = 2_000_000
_CURVE_POINTS = 200


class Adequacy:
    """`units` has a row for each kind: capacity, count, outage rate, derated rate and derating."""

    def __init__(self, units: Array) -> None:
        whole, out, partly, lost = np.repeat(
            units[:, [0, 2, 3, 4]], units[:, 1].astype(int), axis=0
        ).T
        finest = max(whole.sum(), 1.0) / _MOST_POINTS
        exact = common_step(np.append(whole, whole - lost))
        self.is_exact = exact >= finest or not whole.any()
        self.step = exact if exact >= finest else round_step(2.5 * finest)
        chances = distribution(
            whole / self.step, (whole - lost) / self.step, out.copy(), partly.copy()
        )
        # Entry k is about capacity below k steps: its chance, and its sum of chance x steps.
        self.below = np.append(0, chances.cumsum())
        self._moment = np.append(0, (chances * np.arange(len(chances))).cumsum())

    def _short_states(self, load_mw: Array) -> np.ndarray:
        """Load is lost when capacity is strictly below it; noise in the last digits is not."""
        return (
            np.minimum(np.ceil(load_mw / self.step - 1e-6 / self.step), len(self.below) - 1)
            .astype(int)
            .clip(min=0)
        )

    def chance_short(self, load_mw: Array) -> Array:
        return self.below[self._short_states(load_mw)]

    def indices(self, load_mw: Array, step_hours: float = 1.0) -> dict[str, float | None]:
        """Over the record as it is, however long."""
        states = self._short_states(load_mw)
        chance = self.below[states]
        rows_a_day = HOURS_PER_DAY / step_hours
        days = None
        if abs(rows_a_day - round(rows_a_day)) < 1e-9 and not len(load_mw) % round(rows_a_day):
            days = float(chance.reshape(-1, round(rows_a_day)).max(axis=1).sum())
        unserved = float(chance @ load_mw - self.step * self._moment[states].sum())
        return {
            "lolp": float(chance.mean()),
            "lole_hours": float(chance.sum()) * step_hours,
            "lole_days": days,
            "eens_mwh": unserved * step_hours,
        }


def unit_reliability(units_path: Path, load_path: Path, options: HourlyOptions) -> Results:
    kinds, warnings = read_unit_list(units_path)
    log = Log(warnings=warnings)
    series = read_load(load_path, options, log)
    load, step = series.mw, series.step_hours
    adequacy = Adequacy(kinds)
    installed = float(kinds[:, 0] @ kinds[:, 1])
    check_scale(load.max(), installed, load_path.name, log)
    hours = round(len(load) * step, 6)
    figures = adequacy.indices(load, step) | {
        "hours": int(hours) if hours.is_integer() else hours,
        "step_hours": step,
        "installed_mw": installed,
        "peak_mw": float(load.max()),
        "notes": log.sentences(),
        **({} if series.is_in_days else {"lole_days": None}),
    }
    if figures["lole_days"] is None:
        why = tr(
            f"{hours:g} hours are not whole days, so lole_days is left out.",
            f"{hours:g} horas no son días enteros; se omite lole_days.",
        )
        warnings.append(Notice(load_path.name, why))
    if not adequacy.is_exact:
        why = tr(
            f"Capacities are taken to the nearest {adequacy.step:g} MW, keeping their means.",
            f"Las capacidades se llevan a pasos de {adequacy.step:g} MW, conservando sus medias.",
        )
        warnings.append(Notice(units_path.name, why))
    figures["reserve_margin"] = installed / load.max() - 1 if load.any() else None
    shares = np.linspace(0, 1, _CURVE_POINTS + 1)
    scales = np.linspace(0.8, 1.2, 21)
    levels = np.quantile(load, 1 - shares)
    duration = {"exceeded": shares, "load_mw": levels, "lolp": adequacy.chance_short(levels)}
    peaks = [{"peak_mw": x * load.max(), **adequacy.indices(x * load, step)} for x in scales]
    tables = {"duration": pd.DataFrame(duration), "peaks": pd.DataFrame(peaks).astype(float)}
    return make_results("reliability", figures, tables, warnings)
