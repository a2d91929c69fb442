"""A sweep's axes and their values, in a reader's words."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import yaml

from preprocess.common.language import tr
from reports.document import Heading
from reports.glossary import joined
from reports.key_values import key_label, key_unit, value_words
from reports.settings import setting_text

_SPELT = {"none": None, "true": True, "false": False}


class Axes:
    def __init__(self, names: list[str], points: pd.DataFrame) -> None:
        self.names = names
        self.points = points
        self._by_point = points.set_index("point")
        # The longest runs along the charts.
        self.along, *self.others = sorted(names, key=lambda axis: -points[axis].nunique())
        self._words = {
            axis: _distinct_words(axis, points[axis].unique().tolist()) for axis in names
        }

    def heading(self, axis: str) -> Heading:
        """Of its column of numbers. A column of words has its units in them."""
        label, values = self.label(axis), self.points[axis]
        if not self.is_numeric(axis):
            return Heading(label)
        unit = key_unit(axis)
        return Heading(label, unit, _decimals(values * (100 if unit == "%" else 1)))

    @staticmethod
    def label(axis: str) -> str:
        words = key_label(axis)
        return words[0].upper() + words[1:]

    def is_numeric(self, axis: str) -> bool:
        return self.points[axis].dtype.kind in "fi"

    def worded(self, frame: pd.DataFrame, axes: list[str]) -> pd.DataFrame:
        return frame.assign(**{axis: frame[axis].map(self._words[axis]) for axis in axes})

    def value(self, axis: str, point: int) -> str:
        return self._words[axis][self._by_point[axis].loc[point]]

    def at(self, point: int) -> str:
        """A point's values, to follow "with"."""
        return joined(
            [
                key_label(axis)
                + (tr(" at ", " de ") if self.is_numeric(axis) else ": ")
                + self.value(axis, point)
                for axis in self.names
            ]
        )


def _distinct_words(axis: str, labels: list[Any]) -> dict[Any, str]:
    words = {label: value_words(axis, _value(label)) for label in labels}
    is_distinct = len(set(words.values())) == len(words)
    return words if is_distinct else {label: setting_text(label) for label in labels}


def _value(label: Any) -> Any:
    """An axis that is not all numbers has text in its column."""
    if not isinstance(label, str):
        return label
    with suppress(ValueError):
        return float(label)
    if label.startswith(("[", "{")):
        with suppress(yaml.YAMLError):
            if isinstance(by_name := yaml.load(label, yaml.BaseLoader), dict):
                return _by_name(by_name)
        return label[1:-1] or None
    return _SPELT.get(label.lower(), label)


def _by_name(values: dict[str, Any]) -> dict[str, Any]:
    return {
        name: _by_name(each) if isinstance(each, dict) else _value(each)
        for name, each in values.items()
    }


def _decimals(values: pd.Series) -> int:
    """Enough to tell an axis's values apart."""
    distinct = values.unique()
    return next(
        (d for d in range(9) if np.allclose(distinct, distinct.round(d), rtol=1e-12, atol=0)), 9
    )
