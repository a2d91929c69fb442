"""import: a PyPSA network as a workbook and a scenario."""

import textwrap
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import yaml

from preprocess.common.errors import InputError, Notice, refuse
from preprocess.common.language import tr
from preprocess.common.names import guard_formula, listing, quoted
from preprocess.common.units import MWH_PER_GWH
from preprocess.exchange.branches import Links, add_passive_branches
from preprocess.exchange.draft import HYDROLOGY, Draft
from preprocess.exchange.generators import add_co2_limit, add_generators
from preprocess.exchange.library import Network, quiet_pypsa, read_network
from preprocess.exchange.reader import NetworkReader
from preprocess.exchange.snapshots import Snapshots
from preprocess.exchange.storage import Stores, add_storage_units, chains_of
from preprocess.study.reader import read_sheets
from preprocess.study.writer import write_study

# PyPSA counts one year, and has no peak to cover.
_KEYS = {"discount_rate": 0, "years_after": 0, "reserve_margin": -1}
_PORTS = {"bus": ("Generator", "Load", "StorageUnit", "Store")} | dict.fromkeys(
    ("bus0", "bus1"), ("Line", "Transformer", "Link")
)


def import_network(source: Path, workbook: Path, spanish_names: bool, force: bool) -> list[Notice]:
    """The scenario goes beside the workbook, with the warnings as its comments."""
    scenario = workbook.with_suffix(".yaml")
    why, fix = (
        tr("It already exists.", "Ya existe."),
        tr("Choose another name, or add --force.", "Elija otro nombre, o agregue --force."),
    )
    refuse(
        Notice(str(path), why, fix) for path in (workbook, scenario) if path.exists() and not force
    )
    network = read_network(source)
    with quiet_pypsa():
        tables, keys, notices = study_of(network)
    with TemporaryDirectory() as scratch:
        for name, table in tables.items():
            cells = table.map(lambda cell: guard_formula(cell) if isinstance(cell, str) else cell)
            header = [guard_formula(column) for column in table]
            cells.to_csv(
                Path(scratch, f"{name}.csv"),
                header=header,
                index=False,
                encoding="utf-8",
                float_format="%.15e",
            )
        study, faults = read_sheets(Path(scratch))
    refuse(Notice(f"{source}: {fault.where}", fault.why) for fault in faults)
    write_study(study, workbook, spanish_names, force)
    keys = {"study": workbook.name, **keys, **({"language": "es"} if spanish_names else {})}
    comments = (
        line
        for notice in notices
        for line in textwrap.wrap(str(notice), 110, subsequent_indent="  ")
    )
    text = yaml.safe_dump(keys, allow_unicode=True, sort_keys=False)
    scenario.write_text(text + "".join(f"# {line}\n" for line in comments), encoding="utf-8")
    return notices


def study_of(network: Network) -> tuple[dict[str, pd.DataFrame], dict[str, object], list[Notice]]:
    """Its tables, its scenario's keys, and all that was changed or left out."""
    read = NetworkReader(network)
    _refuse_unknown_buses(read)
    draft, chains = Draft(read, Snapshots(network)), chains_of(read)
    _add_nodes(draft, {chain.bus for chain in chains.values()})
    links = Links(draft)
    add_generators(draft)
    add_storage_units(draft)
    Stores(draft, links.sizes, links.efficiencies, links.costs).add(chains)
    add_passive_branches(draft)
    links.add({link for chain in chains.values() for link in chain[1:]})
    add_co2_limit(draft)
    draft.name_technologies()
    draft.tell_names()
    _tell_of_turns(draft)
    has_storage = bool(len(read.names("Store")) or len(read.names("StorageUnit")))
    tables = _time_and_load(draft, has_storage)
    tables |= {
        name: pd.DataFrame(rows).dropna(axis=1, how="all")
        for name, rows in draft.rows.items()
        if rows
    }
    notices = [
        *draft.time.notices(has_storage, "co2_cap_mt" in draft.keys),
        *read.notices,
        *read.unused(),
    ]
    return tables, _KEYS | draft.keys, notices


def _tell_of_turns(draft: Draft) -> None:
    plants = (*draft.rows["existing_plants"], *draft.rows["candidate_plants"])
    lossy = [row["plant"] for row in plants if row.get("round_trip", 1) < 1]
    done = tr(
        "They charge and generate by turns, and not at once. That matters only at a negative price",
        "Recargan y generan por turnos, no a la vez. Eso solo importa con precio negativo",
    )
    draft.read.tell("StorageUnit", "p_store", lossy * ("network" in draft.keys), done)


def _refuse_unknown_buses(read: NetworkReader) -> None:
    buses = read.names("Bus")
    for port, kinds in _PORTS.items():
        for kind in kinds:
            at = read.static(kind, port)
            if names := listing(map(quoted, at.index[~at.isin(buses)])):
                why = tr(
                    f"It names no bus of the network: {names}.",
                    f"No nombra una barra de la red: {names}.",
                )
                raise InputError.at(f"{kind}.{port}", why)


def _add_nodes(draft: Draft, of_stores: set[str]) -> None:
    read = draft.read
    east, north = read.static("Bus", "x"), read.static("Bus", "y")
    is_placed = (east.any() or north.any()) and east.abs().max() <= 180 and north.abs().max() <= 90
    if not is_placed:
        done = tr("They are not in degrees, and are left out", "No están en grados, y se omiten")
        read.tell("Bus", "x", (east != 0) | (north != 0), done)
    for bus in (bus for bus in read.names("Bus") if bus not in of_stores):
        draft.nodes[bus] = node = draft.name("Bus", bus, "nodes")
        place = {"latitude": north[bus], "longitude": east[bus]} if is_placed else {}
        draft.add("nodes", node=node, **place)


def _load_mw(draft: Draft) -> pd.DataFrame:
    """By snapshot and node."""
    read = draft.read
    read.use("Load", "carrier")
    by_load = read.series("Load", "p_set") * -read.static("Load", "sign")
    by_bus = (
        by_load.T.groupby(read.static("Load", "bus"))
        .sum()
        .T.reindex(columns=list(draft.nodes), fill_value=0.0)
    )
    done = tr(
        "A study has no load below 0, so 0 is taken where these buses have one",
        "Un estudio no admite carga negativa, y se toma 0 donde la tienen estas barras",
    )
    read.tell("Load", "p_set", by_bus.min() < 0, done)
    return by_bus.clip(lower=0).rename(columns=draft.nodes)


def _time_and_load(draft: Draft, has_storage: bool) -> dict[str, pd.DataFrame]:
    time, load = draft.time, _load_mw(draft)
    year, loaded, months = time.year, load.loc[:, load.any()], np.arange(1, 13)
    seasons = {"season": ["year"], "first_month": 1, "last_month": 12}
    if time.is_hourly and draft.rows["hydro_plants"]:
        seasons = {"season": months, "first_month": months, "last_month": months}
    tables = {
        "periods": {"period": [year], "first_year": year, "last_year": year},
        "seasons": seasons,
        "hydrologies": {"hydrology": [HYDROLOGY], "probability": 1},
        "demand": {
            "node": load.columns,
            "year": year,
            "peak_mw": load.max(),
            "energy_gwh": time.mwh(load) / MWH_PER_GWH,
        },
    }
    if time.is_hourly:
        draft.keys |= {"typical_days": "all", "step_hours": time.step_hours}
        tables["hourly_load"] = time.hours(loaded).reset_index()
        if draft.max_factors:
            tables["hourly_availability"] = time.hours(
                pd.DataFrame(draft.max_factors)
            ).reset_index()
    else:
        day = {"day": "day"} if has_storage else {}
        tables["blocks"] = {
            "block": time.blocks,
            "duration": time.weights / time.weights.sum(),
            **day,
        }
        shapes = loaded.loc[:, loaded.max() > loaded.min()].set_axis(
            pd.Index(time.blocks, name="block")
        )
        if not shapes.empty:
            tables["block_loads"] = _long(shapes, "node", "relative_load")
    return {name: pd.DataFrame(table) for name, table in tables.items()}


def _long(wide: pd.DataFrame, name: str, value: str) -> pd.DataFrame:
    return wide.T.rename_axis(index=name).stack().rename(value).reset_index()
