"""A seeded generator of invented studies: `python -m benchmarks.generate FOLDER --nodes 12`."""

import argparse
from collections import defaultdict
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from preprocess.common.calendar import month_range
from preprocess.common.units import MONTH_HOURS

Tables = dict[str, list[dict[str, Any]]]
_FIRST_YEAR, _PERIOD_YEARS = 2025, 3


@dataclass(frozen=True)
class Size:
    nodes: int = 12
    periods: int = 8
    seasons: int = 4
    blocks: int = 3
    hydrologies: int = 3
    hydro_per_node: int = 6
    seed: int = 1


def generate(size: Size) -> Tables:
    return _Generator(size).tables


def write(tables: Tables, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        if rows:
            pd.DataFrame(rows).to_csv(folder / f"{name}.csv", index=False, encoding="utf-8")
    return folder


class _Generator:
    def __init__(self, size: Size) -> None:
        self.size, self.random = size, np.random.default_rng(size.seed)
        self.tables: Tables = defaultdict(list)
        self.last_year = _FIRST_YEAR + _PERIOD_YEARS * size.periods - 1
        self.calendar()
        self.technologies()
        for n in range(size.nodes):
            peak = self.demand(node := f"N{n + 1}")
            self.plants(node, peak)
            for k in range(size.hydro_per_node):
                self.hydro(node, f"Hydro {n + 1}.{k + 1}", peak, is_project=k % 3 > 0)
        self.lines()

    def add(self, table: str, **row: Any) -> None:
        self.tables[table].append(row)

    def between(self, low: float, high: float) -> float:
        return round(float(self.random.uniform(low, high)), 3)

    def calendar(self) -> None:
        size = self.size
        for p in range(size.periods):
            first = _FIRST_YEAR + _PERIOD_YEARS * p
            self.add(
                "periods", period=f"P{p + 1}", first_year=first, last_year=first + _PERIOD_YEARS - 1
            )
        edges = np.linspace(0, 12, size.seasons + 1).round().astype(int) + 4
        for s in range(size.seasons):
            months = {"first_month": edges[s] % 12 + 1, "last_month": (edges[s + 1] - 1) % 12 + 1}
            self.add("seasons", season=f"S{s + 1}", **months, min_hydro_hours=100 * (s == 0))
        weights = np.arange(1, size.blocks + 1) ** 1.5
        for b, duration in enumerate(weights / weights.sum()):
            self.add("blocks", block=f"B{b + 1}", duration=duration)
            self.add(
                "block_loads",
                block=f"B{b + 1}",
                relative_load=1 - 0.4 * b / max(size.blocks - 1, 1),
            )
            self.add(
                "availability",
                name="solar",
                block=f"B{b + 1}",
                max_factor=(0.15, 0.55, 0.1)[b % 3],
                min_factor=0,
            )
        for h in range(size.hydrologies):  # the last of several is a dry year that must be served
            is_dry = h > 0 and h == size.hydrologies - 1
            chance = 0 if is_dry else 1 / max(size.hydrologies - 1, 1)
            self.add(
                "hydrologies",
                hydrology=f"H{h + 1}",
                probability=chance,
                net_factor=0.98 if is_dry else 0.95,
            )

    def technologies(self) -> None:
        self.add(
            "fuels", fuel="coal", price=90, gcal_per_unit=6, escalation=0.01, co2_t_per_unit=2.4
        )
        self.add(
            "fuels",
            fuel="gas",
            price=9,
            gcal_per_unit=0.252,
            escalation=0.015,
            co2_t_per_unit=0.053,
        )
        for name, life, fixed, credit in (
            ("hydro", 50, 0.015, 0.95),
            ("steam", 30, 0.02, 0.92),
            ("turbine", 20, 0.015, 0.96),
            ("geothermal", 30, 0.03, 0.95),
            ("solar", 25, 0.015, 0.1),
            ("line", 40, 0.015, 1),
        ):
            self.add(
                "technologies",
                technology=name,
                life_years=life,
                fixed_om=fixed,
                capacity_credit=credit,
            )
        for name, most, least in (
            ("steam", 0.85, 0.2),
            ("turbine", 0.9, 0.03),
            ("geothermal", 0.9, 0),
        ):
            self.add("availability", name=name, max_factor=most, min_factor=least)

    def demand(self, node: str) -> float:
        self.add("nodes", node=node, coincidence=self.between(0.9, 1))
        peak, growth, factor = (
            self.between(600, 2500),
            self.between(1.02, 1.055),
            self.between(0.58, 0.68),
        )
        for year in (_FIRST_YEAR, self.last_year + 1):
            peak_mw = peak * growth ** (year - _FIRST_YEAR)
            self.add(
                "demand", node=node, year=year, peak_mw=peak_mw, energy_gwh=peak_mw * factor * 8.76
            )
        return peak

    def plants(self, node: str, peak: float) -> None:
        def plant(table: str, label: str, technology: str, **more: Any) -> None:
            fuel, heat = {"steam": ("coal", 2300), "turbine": ("gas", 2700)}.get(
                technology, (None, 0)
            )
            running = {"fuel": fuel, "heat_rate_kcal_kwh": heat * self.between(0.95, 1.15) or None}
            self.add(
                table,
                plant=f"{label} {technology} {node}",
                node=node,
                technology=technology,
                **running,
                variable_cost_mwh=self.between(0, 4),
                **more,
            )

        for technology in ("steam", "turbine"):
            retires = int(self.random.integers(_FIRST_YEAR + 2, self.last_year + 10))
            plant(
                "existing_plants",
                "Old",
                technology,
                capacity_mw=peak * self.between(0.15, 0.3),
                last_year=retires,
            )
        for technology, cost in (
            ("steam", 1900),
            ("turbine", 750),
            ("geothermal", 3900),
            ("solar", 800),
        ):
            plant(
                "candidate_plants",
                "New",
                technology,
                investment_per_kw=cost * self.between(0.9, 1.15),
                unit_mw=50,
            )
        for year in range(_FIRST_YEAR, self.last_year, 6):
            self.add(
                "build_limits",
                plant=f"New geothermal {node}",
                year=year,
                added_mw=self.between(0, 120),
            )

    def hydro(self, node: str, name: str, peak: float, is_project: bool) -> None:
        river = peak * self.between(0.06, 0.2)  # its mean flow, in MW
        sizes = river * np.array([0.45, 1.1, 2.0] if is_project else [1.6])
        storage = river * 8.76 * self.random.choice([0, 0.05, 0.2, 0.4])
        earliest = _FIRST_YEAR + int(self.random.integers(0, 7)) if is_project else None
        self.add(
            "hydro_plants",
            plant=name,
            node=node,
            existing_mw=0 if is_project else sizes[0],
            storage_gwh=storage,
            earliest_year=earliest,
        )
        costs = river * self.between(1.8, 5) + sizes * self.between(0.7, 1.1)
        for size, cost in zip(sizes, costs, strict=True) if is_project else ():
            self.add("hydro_sizes", plant=name, capacity_mw=size, cost_million=cost)
        months = 1 + self.between(0.4, 0.8) * np.cos(
            2 * np.pi * (np.arange(12) - self.between(7, 10)) / 12
        )
        wetness = np.linspace(1.1, self.between(0.6, 0.8), self.size.hydrologies)
        for hydrology, wet in zip(self.tables["hydrologies"], wetness, strict=True):
            for season in self.tables["seasons"]:
                positions = np.array(month_range(season["first_month"], season["last_month"])) - 1
                for size in sizes:
                    energy = (
                        size
                        * np.tanh(river * wet * months[positions] / size)
                        @ MONTH_HOURS[positions]
                        / 1000
                    )
                    self.add(
                        "hydro_energy",
                        plant=name,
                        capacity_mw=size,
                        hydrology=hydrology["hydrology"],
                        season=season["season"],
                        energy_gwh=energy,
                    )

    def lines(self) -> None:
        count = self.size.nodes
        pairs = [(n, n + 1) for n in range(1, count)] + [(n, n + 3) for n in range(1, count - 2, 3)]
        for a, b in pairs:
            costs = {"investment_per_kw": self.between(150, 450), "loss": self.between(0.01, 0.05)}
            self.add(
                "lines",
                line=f"N{a}-N{b}",
                from_node=f"N{a}",
                to_node=f"N{b}",
                existing_mw=self.between(0, 150),
                **costs,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    for field in fields(Size):
        parser.add_argument(f"--{field.name.replace('_', '-')}", type=int, default=field.default)
    arguments = vars(parser.parse_args())
    folder = arguments.pop("folder")
    write(generate(Size(**arguments)), folder)


if __name__ == "__main__":
    main()
