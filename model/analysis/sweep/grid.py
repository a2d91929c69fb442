"""A scenario's `sweep` key as a grid of points."""

import json
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.names import fold_header, quoted
from preprocess.study import limits
from preprocess.study.keys import signed_percent, typed_number
from preprocess.study.scenario import COMMAND_GROUPS, WORDING_KEYS, Scenario
from preprocess.study.scenario_file import override

_NOT_AXES = ("sweep", "extends", *WORDING_KEYS, *COMMAND_GROUPS)


@dataclass(frozen=True)
class Grid:
    base: Scenario
    axes: dict[str, list[Any]]  # the last one changes fastest

    @property
    def sizes(self) -> list[int]:
        return [len(values) for values in self.axes.values()]

    def __len__(self) -> int:
        return prod(self.sizes)

    def position(self, point: int) -> tuple[int, ...]:
        return tuple(map(int, np.unravel_index(point, self.sizes)))

    def rising(self, name: str) -> list[int]:
        """The positions of an axis's values from the least, or else as typed. No limit comes last."""
        ranks = {"none": np.inf, "false": 0, "true": 1}
        typed = [ranks.get(str(value).lower(), typed_number(value)) for value in self.axes[name]]
        is_numeric = all(isinstance(value, float | int) for value in typed)
        return sorted(range(len(typed)), key=lambda at: typed[at] if is_numeric else at)

    def scenario(self, point: int) -> Scenario:
        values = {
            name: values[at]
            for (name, values), at in zip(self.axes.items(), self.position(point), strict=True)
        }
        return override(self.base, values, self.base.where("sweep"))

    def labels(self, name: str) -> list[Any]:
        """An axis's values as its result column shows them: all numbers, or all text."""
        typed = [typed_number(value) for value in self.axes[name]]
        if all(isinstance(value, float | int) for value in typed):
            return typed
        texts = (
            value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
            for value in self.axes[name]
        )
        return [text.replace('"', "").replace("null", "none") for text in texts]


def read_grid(scenario: Scenario) -> Grid:
    where = scenario.where("sweep")
    if not scenario.sweep:
        why = tr("The scenario has no sweep.", "El escenario no tiene barrido.")
        raise InputError.at(
            where,
            why,
            tr("Add, for example:", "Agregue, por ejemplo:")
            + " sweep: {reserve_margin: [0.1, 0.2, 0.3]}",
        )
    axes = {
        name: _values(name, given, scenario.where(f"sweep.{name}"))
        for name, given in scenario.sweep.items()
    }
    limits.enforce(
        where,
        prod(map(len, axes.values())),
        limits.SWEEP_POINTS,
        tr("sweep points", "puntos de barrido"),
    )
    base = override(scenario, {"sweep": None}, where)
    for name, values in axes.items():
        if name == "study":
            values[:] = [
                (scenario.study.parent / str(value).replace("\\", "/")).as_posix()
                for value in values
            ]
        for value in values:  # a bad value is refused now, not hours in
            override(base, {name: value}, where)
    return Grid(base, axes)


def _values(name: str, given: Any, where: str) -> list[Any]:
    if fold_header(name.split(".")[0]) in _NOT_AXES:
        raise InputError.at(
            where, tr(f"{quoted(name)} cannot be an axis.", f"{quoted(name)} no puede ser un eje.")
        )
    if isinstance(given, dict) and set(given) == {"from", "to", "step"}:
        signed = [given[end] for end in ("from", "to") if signed_percent(given[end]) is not None]
        if signed and name.endswith("scale"):
            return signed  # which the key refuses, saying what to write
        first, last, step = (typed_number(given[key]) for key in ("from", "to", "step"))
        if (
            all(isinstance(end, float | int) for end in (first, last, step))
            and step
            and (last - first) / step >= 0
        ):
            steps = (last - first) / step + 1e-9
            limits.enforce(
                where, steps, limits.SWEEP_POINTS, tr("sweep points", "puntos de barrido")
            )
            return [
                float(f"{round(first + n * step, 12):.12g}") + 0.0 for n in range(int(steps) + 1)
            ]
    elif isinstance(given, list | tuple | range | np.ndarray) and len(given):
        values = np.asarray(given).tolist() if isinstance(given, np.ndarray) else list(given)
        if len({repr(typed_number(value)) for value in values}) == len(values):
            return values
    why = tr(
        "An axis is a list of different values, or a range whose step leads from `from` to `to`.",
        "Un eje es una lista de valores distintos, o un rango cuyo paso lleva de `from` a `to`.",
    )
    raise InputError.at(
        where, why, tr("For example:", "Por ejemplo:") + " [0.1, 0.2], {from: 0, to: 500, step: 50}"
    )
