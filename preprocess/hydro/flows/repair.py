"""Duplicates, spikes and gaps: finding them, and doing what the planner chose."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from preprocess.common.errors import InputError, Notice
from preprocess.common.language import number, tr
from preprocess.common.names import listing, suggest
from preprocess.hydro.flows.options import option_name
from preprocess.hydro.flows.record import Finding, FlowRecord
from preprocess.study.tables import TABLES

# A slipped decimal mark multiplies by 10 or more. A flood rises as fast, but takes days to fall.
_SPIKE_RATIO = 7.0
_SPIKE_QUANTILE = 0.99


@dataclass(frozen=True)
class Policy:
    """The columns of flow_records. "report" finds faults and neither refuses nor mends them."""

    gaps: str = "refuse"
    duplicates: str = "refuse"
    spikes: str = "keep"
    mean_m3s: float | None = None

    def __post_init__(self) -> None:
        for name in ("gaps", "duplicates", "spikes"):
            known = [
                "report",
                *(choice.en for choice in TABLES["flow_records"].column(name).choices),
            ]
            if (value := getattr(self, name)) not in known:
                why = tr("There is no such policy.", "No existe esa política.")
                raise InputError.at(name, why, suggest(value, known))


def repair(raw: FlowRecord, policy: Policy) -> FlowRecord:
    """From values as read (NaN where missing, dates perhaps repeated) to a usable record."""
    if raw.flows.isna().all():
        raise InputError.at(
            raw.where, tr("The series has no values.", "La serie no tiene valores.")
        )
    refusals: list[Notice] = []
    record = raw
    for step in (_duplicates, _spikes, _negatives, _gaps):
        record = step(record, policy, refusals)
    if refusals:
        raise InputError(*refusals)
    if policy.mean_m3s is None:
        return record
    if not record.mean_m3s > 0:
        why = tr("The series has no mean to scale.", "La serie no tiene una media que escalar.")
        raise InputError.at(raw.where, why)
    before, after = number(record.mean_m3s, 2), number(policy.mean_m3s, 2)
    why = tr(
        f"Flows are scaled from a mean of {before} to {after} m3/s.",
        f"Los caudales se escalan de una media de {before} a {after} m3/s.",
    )
    return _noted(record, record.flows * policy.mean_m3s / record.mean_m3s, [], why)


def _noted(
    record: FlowRecord, flows: pd.Series, findings: list[Finding], why: str, fix: str = ""
) -> FlowRecord:
    notices = record.notices + ((Notice(record.where, why, fix),) if why else ())
    return replace(record, flows=flows, findings=(*record.findings, *findings), notices=notices)


def _day(stamp: pd.Timestamp) -> str:
    return str(stamp.date())


def _choose(column: str, spanish: str, options: str) -> str:
    return tr(
        f"Choose a policy under {column} in flow_records (or --{column}): {options}.",
        f"Elija una política en {spanish}, en registros_caudal (o --{column}): {options}.",
    )


def _duplicates(record: FlowRecord, policy: Policy, refusals: list[Notice]) -> FlowRecord:
    flows = record.flows.dropna()
    by_date = flows.groupby(level=0)
    merged = by_date.agg(policy.duplicates if policy.duplicates in ("last", "mean") else "first")
    merged = merged.reindex(record.flows.index.unique().sort_values())
    findings, clashes = [], []
    for stamp, values in flows[flows.index.duplicated(keep=False)].groupby(level=0):
        differ = values.nunique() > 1
        clashes += [_day(stamp)] * differ
        action = policy.duplicates if differ else "same_value"
        shown = listing((f"{value:g}" for value in values), 5)
        findings.append(Finding("duplicate", _day(stamp), _day(stamp), len(values), shown, action))
    dates = listing(clashes or (finding.first_date for finding in findings), 5)
    if clashes:
        why = tr(
            f"Duplicate dates have different values: {dates}.",
            f"Hay fechas duplicadas con valores distintos: {dates}.",
        )
        if policy.duplicates == "refuse":
            refusals.append(
                Notice(record.where, why, _choose("duplicates", "duplicados", "first, last, mean"))
            )
        done = {
            "last": tr("The last value is used.", "Se usa el último valor."),
            "mean": tr("Their mean is used.", "Se usa su media."),
        }.get(policy.duplicates, tr("The first value is used.", "Se usa el primer valor."))
        return _noted(record, merged, findings, f"{why} {done}")
    why = tr(
        f"Duplicate dates with equal values count once: {dates}.",
        f"Las fechas duplicadas con igual valor cuentan una vez: {dates}.",
    )
    return _noted(record, merged, findings, why * bool(findings))


def _spikes(record: FlowRecord, policy: Policy, refusals: list[Notice]) -> FlowRecord:
    flows = record.flows.dropna()
    neighbours = pd.concat([flows.shift(1), flows.shift(-1)], axis=1)
    high = flows > _SPIKE_RATIO * neighbours.max(axis=1)
    if record.daily:  # two slips side by side
        around = np.maximum(flows.shift(1), flows.shift(-2))
        pair = np.minimum(flows, flows.shift(-1)) > _SPIKE_RATIO * around
        high |= pair | pair.shift(1, fill_value=False)
    high &= flows >= flows.quantile(_SPIKE_QUANTILE if record.daily else 0.9)
    low = (
        (flows * _SPIKE_RATIO < neighbours.min(axis=1, skipna=False)) & (flows >= 0) & record.daily
    )
    suspect = flows[(high & (flows > 0)) | low]
    if suspect.empty:
        return record
    findings = [
        Finding("spike", _day(d), _day(d), 1, f"{v:g}", policy.spikes) for d, v in suspect.items()
    ]
    worst = listing(
        (f"{value:g} ({_day(d)})" for d, value in suspect.sort_values(ascending=False).items()), 4
    )
    why = tr(f"Suspect spikes, in m3/s: {worst}.", f"Picos sospechosos, en m3/s: {worst}.")
    fix = _choose("spikes", "picos", "keep, as_gaps")
    if policy.spikes == "refuse":
        refusals.append(Notice(record.where, why, fix))
    if policy.spikes == "as_gaps":
        done = tr("They are taken as gaps.", "Se toman como huecos.")
        return _noted(
            record,
            record.flows.mask(record.flows.index.isin(suspect.index)),
            findings,
            f"{why} {done}",
        )
    return _noted(
        record, record.flows, findings, f"{why} {tr('They are kept.', 'Se conservan.')}", fix
    )


def _negatives(record: FlowRecord, policy: Policy, refusals: list[Notice]) -> FlowRecord:
    """An inflow computed from a reservoir's balance may be negative, but only by a little."""
    below = record.flows[record.flows < 0]
    if below.empty:
        return record
    findings = [
        Finding("negative", _day(d), _day(d), 1, f"{v:g}", "keep") for d, v in below.items()
    ]
    worst = listing((f"{value:g} ({_day(d)})" for d, value in below.sort_values().items()), 4)
    why = tr(
        f"Negative flows, in m3/s: {worst}. They are kept, as water that the river loses.",
        f"Caudales negativos, en m3/s: {worst}. Se conservan, como agua que pierde el río.",
    )
    fix = tr(
        f"If one stands for a missing value, say so with {option_name('missing_code')}.",
        f"Si alguno representa un dato faltante, indíquelo con {option_name('missing_code')}.",
    )
    if -below.min() > record.flows.max():
        why = tr(
            f"Negative flows, in m3/s: {worst}. The first is larger than any flow, and looks like a code.",
            f"Caudales negativos, en m3/s: {worst}. El primero supera a todo caudal, y parece un código.",
        )
        refusals.append(Notice(record.where, why, fix))
    return _noted(record, record.flows, findings, why, fix)


def _gaps(record: FlowRecord, policy: Policy, refusals: list[Notice]) -> FlowRecord:
    flows = record.flows
    first = flows.first_valid_index()
    last = flows.last_valid_index()
    if ends := int(((flows.index < first) | (flows.index > last)).sum()):
        why = tr(
            f"The values run from {_day(first)} to {_day(last)}; {ends} empty dates outside are left out.",
            f"Los valores van de {_day(first)} a {_day(last)}; se omiten {ends} fechas vacías "
            "fuera de ese lapso.",
        )
        record = _noted(record, flows, [], why)
    flows = flows.reindex(pd.date_range(first, last, freq="D" if record.daily else "MS"))
    missing = flows.isna().to_numpy()
    if not missing.any():
        return replace(record, flows=flows)
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
    findings = [
        Finding("gap", _day(flows.index[a]), _day(flows.index[b - 1]), int(b - a), "", policy.gaps)
        for a, b in edges
    ]
    steps = tr("days", "días") if record.daily else tr("months", "meses")
    longest = max(findings, key=lambda finding: finding.values)
    why = tr(
        f"Gaps: {missing.sum()} {steps} are missing, in {len(findings)} runs; the longest is "
        f"{longest.first_date} to {longest.last_date}.",
        f"Huecos: faltan {missing.sum()} {steps}, en {len(findings)} tramos; el más largo va de "
        f"{longest.first_date} a {longest.last_date}.",
    )
    fix = _choose("gaps", "huecos", "interpolate, monthly_mean, drop_years")
    if policy.gaps == "report":
        return _noted(record, flows.dropna(), findings, why, fix)
    if policy.gaps == "interpolate":
        flows = flows.interpolate()
        done = tr("They are interpolated.", "Se interpolan.")
    elif policy.gaps == "monthly_mean":
        flows = flows.fillna(flows.groupby(flows.index.month).transform("mean"))
        done = tr("They take their calendar month's mean.", "Toman la media de su mes calendario.")
    else:
        years = flows.index.year[missing].unique()
        flows = flows[~flows.index.year.isin(years)]
        done = tr(
            f"These years are left out: {listing(years, 30)}.",
            f"Se omiten estos años: {listing(years, 30)}.",
        )
    if policy.gaps == "refuse" or flows.empty or flows.isna().any():
        useless = tr(
            " The chosen policy leaves no whole record.",
            " La política elegida no deja un registro completo.",
        )
        refusals.append(Notice(record.where, why + useless * (policy.gaps != "refuse"), fix))
    return _noted(record, flows, findings, f"{why} {done}")
