"""The study that a network is becoming: its rows so far, and the names that they have taken."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from preprocess.common.language import tr
from preprocess.common.names import fold, tidy
from preprocess.common.units import KW_PER_MW
from preprocess.exchange.reader import NetworkReader
from preprocess.exchange.snapshots import Snapshots
from preprocess.study.layout import could_mislead
from preprocess.study.tables import TABLES

HYDROLOGY = "mean"
LIFE_YEARS = 25  # with no discounting, an investment is so many years of capital cost
_HEADED = ("nodes", "hourly_load", "hourly_availability")  # where a name could pass for a header
_LARGEST_MW = 1e7  # for a size with no limit


class Size(NamedTuple):
    """Of one member, in PyPSA's own unit."""

    amount: float
    is_extendable: bool
    cost: float  # of a unit, for the study's year
    least: float
    most: float

    def scaled(self, units: float) -> "Size":
        """Where each of its units is so many of ours."""
        return Size(
            self.amount * units,
            self.is_extendable,
            self.cost / units,
            self.least * units,
            self.most * units,
        )

    @property
    def cost_per_kw(self) -> float:
        return self.cost * LIFE_YEARS / KW_PER_MW


class Draft:
    def __init__(self, read: NetworkReader, time: Snapshots) -> None:
        self.read, self.time = read, time
        self.rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self.keys: dict[str, Any] = {}  # of the scenario
        self.nodes: dict[str, str] = {}  # by bus
        self.max_factors: dict[
            str, np.ndarray
        ] = {}  # by plant and snapshot, where they go by the hour
        self.lowest_factors: dict[str | None, float] = {}  # by plant
        self._taken: dict[str, set[str]] = defaultdict(set)
        self._renamed: dict[str, list[str]] = defaultdict(list)

    def name(self, kind: str, typed: str, among: str = "assets") -> str:
        """Its own, unless a study would take it for a header or a remark, or another has it but for case,
        accents or spaces.
        """
        name = tidy(str(typed)) or kind
        if could_mislead(name, map(TABLES.__getitem__, _HEADED)):
            name = f"{kind} {name}"
        if fold(name) in self._taken[among]:
            name = f"{name} ({kind})"
        while fold(name) in self._taken[among]:
            name += " *"
        self._taken[among].add(fold(name))
        if name != typed:
            self._renamed[kind].append(name)
        return name

    def tell_names(self) -> None:
        done = tr(
            "A study could not tell these names from others, so they are now",
            "Un estudio no distinguiría estos nombres de otros, y ahora son",
        )
        for kind, names in self._renamed.items():
            self.read.tell(kind, "name", names, done)

    def add(self, table: str, **cells: Any) -> None:
        self.rows[table].append(cells)

    def name_technologies(self) -> None:
        """Once every asset has its name. A row for a plant would else serve all of a technology so called.

        A technology's credit at the peak is the lowest availability of its plants.
        """
        colours, by_carrier = self.read.static("Carrier", "color"), defaultdict(list)
        for table in ("existing_plants", "candidate_plants", "hydro_plants", "lines"):
            for row in self.rows.get(table, ()):
                by_carrier[row["technology"]].append(row)
        for carrier, rows in by_carrier.items():
            names = [row.get("plant") for row in rows]
            name = carrier if names == [carrier] else self.name("Carrier", carrier)
            credit = min(self.lowest_factors.get(plant, 1.0) for plant in names)
            cells = {"capacity_credit": round(credit, 3), "colour": _hex(colours.get(carrier, ""))}
            self.add("technologies", technology=name, life_years=LIFE_YEARS, fixed_om=0, **cells)
            for row in rows:
                row["technology"] = name

    def sizes(self, kind: str, nominal: str) -> dict[str, Size]:
        read, component = self.read, self.read.network.components[kind]
        amount, extendable = read.static(kind, nominal), read.static(kind, f"{nominal}_extendable")
        read.use(kind, "capital_cost", "overnight_cost", "discount_rate", "fom_cost")
        cost = component.periodized_cost.to_pandas()[amount.index]
        least, most = (read.static(kind, f"{nominal}_{side}") for side in ("min", "max"))
        fixed = tr(
            "They cannot grow, so it is not counted, as in PyPSA",
            "No pueden crecer, y no se cuenta, como en PyPSA",
        )
        read.tell(kind, "capital_cost", ~extendable & (cost != 0), fixed)
        anew = tr(
            "They can grow, so the plan chooses and pays for all of their size, as in PyPSA's total cost",
            "Pueden crecer, y el plan elige y paga todo su tamaño, como en el costo total de PyPSA",
        )
        read.tell(kind, nominal, extendable & (amount > 0), anew)
        cost = read.within(kind, "capital_cost", cost * extendable, 0) * self.time.repeats
        amount = read.within(kind, nominal, amount, 0, _LARGEST_MW)
        return dict(
            zip(
                amount.index,
                map(Size, amount, extendable, cost, least.clip(lower=0), most),
                strict=True,
            )
        )

    def add_plant(self, name: str, bus: str, carrier: str, size: Size, **cells: Any) -> None:
        cells |= {"plant": name, "node": self.nodes[bus], "technology": carrier}
        if not size.is_extendable:
            self.add("existing_plants", capacity_mw=size.amount, **cells)
            return
        self.add("candidate_plants", investment_per_kw=size.cost_per_kw, **cells)
        self.add_least(name, size)
        if np.isfinite(size.most):
            self.add("build_limits", plant=name, year=self.time.year, added_mw=size.most)

    def add_least(self, name: str, size: Size) -> None:
        if size.least:
            self.add(
                "constraints",
                constraint=name,
                asset=name,
                coefficient=1,
                sense=">=",
                limit=size.least,
            )

    def carriers(self, kind: str) -> pd.Series:
        return self.read.static(kind, "carrier").replace("", kind)


def _hex(colour: str) -> str | None:
    from matplotlib import colors  # which comes with PyPSA

    return colors.to_hex(colour).upper() if colour and colors.is_color_like(colour) else None
