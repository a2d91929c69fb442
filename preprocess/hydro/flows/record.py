"""A flow series, with an account of everything that was found in it and done to it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr


class Finding(NamedTuple):
    kind: str  # gap, duplicate, spike, negative, unreadable, impossible_date, superseded
    first_date: str
    last_date: str
    values: int
    found: str
    action: str


@dataclass(frozen=True, eq=False)
class FlowRecord:
    name: str
    where: str
    flows: pd.Series  # m3/s by date, in order; a month is dated its 1st
    daily: bool
    findings: tuple[Finding, ...] = ()
    notices: tuple[Notice, ...] = ()

    def monthly(self) -> "FlowRecord":
        """Means of the complete months."""
        if not self.daily:
            return self
        months = self.flows.groupby(self.flows.index.to_period("M").to_timestamp())
        complete = months.size() == months.size().index.days_in_month
        if not complete.any():
            why = tr("The record has no complete month.", "El registro no tiene un mes completo.")
            raise InputError.at(self.where, why)
        left_out = ", ".join(complete.index[~complete].strftime("%Y-%m"))
        why = tr(
            f"Incomplete months are left out: {left_out}.",
            f"Se omiten los meses incompletos: {left_out}.",
        )
        notices = self.notices + ((Notice(self.where, why),) if left_out else ())
        return replace(self, flows=months.mean()[complete], daily=False, notices=notices)

    @property
    def mean_m3s(self) -> float:
        weights = None if self.daily else self.flows.index.days_in_month
        return float(np.average(self.flows, weights=weights))
