"""One year of Brazil's four subsystems, as an ordinary study and its scenario."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import yaml

from benchmarks.brazil.record import GWH_PER_MW_MONTH, SUBSYSTEMS, Record, gwh_per_mw, months_of

_MONTHS = range(1, 13)
_SEASONS = [f"{month:02}" for month in _MONTHS]
# The deck's own figures.
_DEFICIT_COST, _DISCOUNT_RATE, _RISK_WEIGHT, _RISK_TAIL = 8327.76, 0.12, 0.4, 0.15
# Estimates of the least levels that the operator keeps. Falling below costs what its dearest plant does.
_MIN_FILL = {"SE": 0.2, "S": 0.3, "NE": 0.235, "N": 0.2}
_YEARS_AFTER = 4  # the official study spans five years
_ROOFTOPS_FROM = "2023-05"
_KINDS = {
    "hydro": "hydro",
    "thermal": "dispatchable",
    "small hydro": "variable",
    "wind": "variable",
    "solar": "variable",
}
Tables = dict[str, pd.DataFrame]


def write_study(record: Record, year: int, folder: Path) -> Path:
    """Returns the scenario. Nothing of the year's outcome is in it."""
    (folder / "study").mkdir(parents=True, exist_ok=True)
    plants, availability = zip(*_thermal(record), *_given_output(record, year), strict=True)
    hydro = _hydro(record, year)
    tables = (
        _system(record, year)
        | hydro
        | {
            "existing_plants": pd.DataFrame(plants),
            "availability": pd.concat([*availability, hydro["availability"]]),
        }
    )
    for name, table in tables.items():
        table.round(6).to_csv(folder / "study" / f"{name}.csv", index=False, encoding="utf-8")
    scenario = {
        "study": "study",
        "title": f"Brazil, {year}",
        "currency": "BRL",
        "discount_rate": _DISCOUNT_RATE,
        "reserve_margin": 0,
        "solver": {"gap": 0.01},
        "operate": {
            "years_after": _YEARS_AFTER,
            "risk_weight": _RISK_WEIGHT,
            "risk_tail": _RISK_TAIL,
            "last_drawn_year": year - 1,
            "replay": [year],
            "samples": 200,
        },
    }
    (folder / "scenario.yaml").write_text(
        yaml.safe_dump(scenario, sort_keys=False), encoding="utf-8"
    )
    return folder / "scenario.yaml"


def _system(record: Record, year: int) -> Tables:
    months = months_of(year)
    load_mw = record.monthly("load_mw").loc[months]
    gwh = load_mw.mul(
        gwh_per_mw(months_of(2025)).to_numpy(), axis=0
    )  # a study's year has no leap day
    shape = (
        (gwh / gwh.sum()).set_axis(_MONTHS).rename_axis(index="first_month", columns="node").stack()
    )
    return {
        "nodes": pd.DataFrame({"node": [*SUBSYSTEMS, "HUB"]}),
        "periods": pd.DataFrame({"period": [year], "first_year": year, "last_year": year}),
        "seasons": pd.DataFrame(
            {"season": _SEASONS, "first_month": _MONTHS, "last_month": _MONTHS}
        ),
        "hydrologies": pd.DataFrame(
            {"hydrology": ["mean"], "probability": 1, "net_factor": record.losses[0]}
        ),
        "demand": pd.DataFrame(
            {"node": SUBSYSTEMS, "year": year, "peak_mw": load_mw.max(), "energy_gwh": gwh.sum()}
        ),
        "demand_shape": shape.rename("share")
        .reset_index()
        .assign(last_month=lambda rows: rows.first_month),
        "technologies": pd.DataFrame(
            {
                "technology": list(_KINDS),
                "kind": list(_KINDS.values()),
                "life_years": 30,
                "fixed_om": 0,
            }
        ),
        "deficit": pd.DataFrame({"depth": [1], "cost_mwh": _DEFICIT_COST}),
        "lines": _lines(record),
    }


def _lines(record: Record) -> pd.DataFrame:
    """Each limit is its mean over the year."""
    limits = (
        record.deck[record.deck.kind == "transfer_limit"]
        .groupby(["subsystem", "to_or_what"])
        .mw.mean()
    )
    rows = [(f"{a}-{b}", a, b, mw, limits[b, a]) for (a, b), mw in limits.items() if a < b]
    return pd.DataFrame(rows, columns=["line", "from_node", "to_node", "existing_mw", "reverse_mw"])


def _plant(
    name: str,
    node: str,
    technology: str,
    most_mw: pd.Series,
    least_mw: pd.Series,
    cost: float = 0.0,
) -> tuple[dict[str, object], pd.DataFrame]:
    """Its row of existing_plants, and those of availability."""
    mw = float(most_mw.max())
    row = {
        "plant": name,
        "node": node,
        "technology": technology,
        "capacity_mw": mw,
        "variable_cost_mwh": cost,
    }
    factors = {"max_factor": most_mw.to_numpy() / mw, "min_factor": least_mw.to_numpy() / mw}
    return row, pd.DataFrame({"name": name, "season": _SEASONS, **factors})


def _thermal(record: Record) -> Iterator[tuple[dict[str, object], pd.DataFrame]]:
    """The deck's fleet of 2025, whatever the year. A plant's cost is that of its median month."""
    for name, rows in record.read("deck_thermal_2025").groupby("plant"):
        rows = rows.set_index("month").reindex(months_of(2025))
        most = (
            rows.mw * rows.max_factor * (1 - rows.forced_outage) * (1 - rows.planned_outage)
        ).fillna(0)
        least = rows.must_run_mw.fillna(0)
        if (most := most.clip(lower=least)).any():
            yield _plant(
                str(name),
                rows.subsystem.dropna().iloc[0],
                "thermal",
                most,
                least,
                rows.cost_brl_mwh.median(),
            )


def _given_output(record: Record, year: int) -> Iterator[tuple[dict[str, object], pd.DataFrame]]:
    """Small plants run as the deck forecasts. Wind and sun are as observed, and shared out as in the deck."""
    months = months_of(year)
    national = record.generation_gwh.loc[months].div(gwh_per_mw(months), axis=0).set_axis(_MONTHS)
    sun = record.small_plants("UFV", with_rooftops=False)
    sun[months >= _ROOFTOPS_FROM] = record.small_plants("UFV")
    shared = {"wind": record.small_plants("EOL"), "solar": sun}
    for node in SUBSYSTEMS:
        for name, technology, source in (
            ("Small thermal", "thermal", "PCT"),
            ("Small hydro", "small hydro", "PCH"),
        ):
            mw = record.small_plants(source)[node]
            yield _plant(f"{name} {node}", node, technology, mw, mw)
        for source, deck in shared.items():
            mw = national[source] * deck[node] / deck.sum(axis=1)
            yield _plant(f"{source.title()} {node}", node, source, mw, mw)


def _hydro(record: Record, year: int) -> Tables:
    """One reservoir stands for each subsystem's plants."""
    names, (share, lost_mw) = [f"Hydro {node}" for node in SUBSYSTEMS], record.losses
    plants = record.read("deck_hydro_2025").query("status == 'EX'")
    mw = plants.groupby("subsystem").mw.sum()[SUBSYSTEMS]
    in_service = (
        (plants.mw * (1 - plants.forced_outage) * (1 - plants.planned_outage))
        .groupby(plants.subsystem)
        .sum()
    )
    room = record.monthly("storage_max_mwmonth").loc[f"{year}-01"]
    fill = record.monthly("stored_end_mwmonth").loc[f"{year - 1}-12"] / room
    storable = record.storable_mw.loc[: f"{year}-12"]
    # What is lost whatever the inflow, mostly to evaporation and other uses, goes by the reservoirs' sizes.
    inflow = (storable - lost_mw / share * room / room.sum()).clip(lower=0).set_axis(names, axis=1)
    series = (
        inflow.rename_axis(index="date", columns="series").stack().rename("flow_m3s").reset_index()
    )
    by_plant = {"plant": names, "node": SUBSYSTEMS, "existing_mw": mw, "inflow": names}
    return {
        "hydro_plants": pd.DataFrame(
            by_plant | {"storage_gwh": room * GWH_PER_MW_MONTH, "initial_fill": fill.clip(upper=1)}
        ),
        "flow_records": pd.DataFrame({"series": names, "unit": "MW"}),
        "inflows": series.assign(date=series.date + "-01"),
        "availability": pd.DataFrame(
            {
                "name": names,
                "max_factor": (in_service / mw)[SUBSYSTEMS],
                "min_factor": (_least_hydro_mw(record) / mw)[SUBSYSTEMS],
            }
        ),
        "reservoir_limits": pd.DataFrame(
            {
                "plant": names,
                "min_fill": [_MIN_FILL[node] for node in SUBSYSTEMS],
                "penalty_mwh": record.read("deck_thermal_2025").cost_brl_mwh.max(),
                "note": "estimated",
            }
        ),
    }


def _least_hydro_mw(record: Record) -> pd.Series:
    """What the rivers must pass: the output that 99 hours in 100 exceeded in 2023, less the small plants'."""
    hours = record.read("balance_hourly_2023")
    least = pd.Series({node: hours[f"{node}_hydro"].quantile(0.01) for node in SUBSYSTEMS})
    return (least - record.small_plants("PCH").min()).clip(lower=0)
