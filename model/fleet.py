"""A fleet: the plants and lines of one year. It is the only source of installed and of firm MW."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from preprocess.common.units import Array
from preprocess.system.assets import Asset, Hydro, Line, Plant

Expression = Any  # a number, an array with one for each of many fleets, or an expression of Pyomo's
SOME_MW = 1e-6  # less than this is rounding


@dataclass(frozen=True, eq=False)
class HydroPlantYear:
    """A hydro plant in one year, at the size that it has then."""

    hydro: Hydro
    capacity_mw: float
    firm_mw: Array  # by season, after the capacity credit, which stands for its outages
    energy_gwh: Array  # gross, by hydrology and season
    dam_share: float = 1.0  # below 1 only in a relaxation, which builds a share of the whole plant


@dataclass(frozen=True, eq=False)
class Fleet:
    year: int
    built_mw: Mapping[str, Expression] = field(default_factory=dict)  # and still standing, by asset
    closed_mw: Mapping[str, float] = field(default_factory=dict)  # of the plants that exist

    def existing(self, asset: Asset) -> Expression:
        """What the study says is there, less what has been closed."""
        return max(asset.standing_mw(self.year) - self.closed_mw.get(asset.name, 0.0), 0.0)

    def built(self, asset: Asset) -> Expression:
        """An enlargement serves only while its plant does."""
        return self.built_mw.get(asset.name, 0.0) if asset.can_run(self.year) else 0.0

    def installed(self, asset: Asset) -> Expression:
        return self.existing(asset) + self.built(asset)

    def serves(self, asset: Asset) -> bool:
        """Whether it has capacity in service, or the model may give it some."""
        return bool(asset.existing_mw or asset.name in self.built_mw) and asset.can_run(self.year)

    def stages(self, asset: Asset) -> Sequence[Expression]:
        """`built`, by investment. It is empty where nothing is built."""
        is_built = asset.name in self.built_mw and asset.can_run(self.year)
        return self._stages(asset) if is_built else ()

    def _stages(self, asset: Asset) -> Sequence[Expression]:
        return asset.in_stages(self.built_mw[asset.name])

    def dam_share(self, hydro: Hydro) -> Expression:
        """y: 1 for a plant that exists, and else the built share of its first stage."""
        if hydro.existing_mw or not hydro.investments:
            return 1
        return sum(self.stages(hydro)[:1]) / hydro.investments[0].width_mw

    def firm(self, plant: Plant | Hydro) -> Expression:
        """Before its capacity credit."""
        if isinstance(plant, Plant):
            return self.installed(plant)
        existing = float(plant.curve.firm_mw[0]) * bool(plant.standing_mw(self.year))
        return existing + over_stages(plant.stage_firm_per_mw.tolist(), self.stages(plant))

    def credited(self, plant: Plant | Hydro, peaks: int | None = None) -> Array:
        """Its firm MW as they count by season, or at so many of `System.peaks`."""
        return np.asarray(self.firm(plant) * plant.credit.at(self.year)[:peaks])

    def holds_mwh(self, storage: Plant) -> Expression:
        part = storage.part("mwh")
        return self.installed(part) if part else storage.storage_hours * self.installed(storage)

    def charge_mw(self, storage: Plant) -> Expression:
        part = storage.part("charge_mw")
        return self.installed(part) if part else storage.charge_share * self.installed(storage)

    def ratings(self, line: Line) -> list[Expression]:
        """From from_node, and from to_node."""
        return [mw * (self.year in line.service) + self.built(line) for mw in line.ratings_mw]

    def new_circuits(self, line: Line) -> Sequence[Expression]:
        """For each that the model decides: 1 if it is built."""
        return ()

    def hydro_plant(self, hydro: Hydro) -> HydroPlantYear:
        mw, curve = self.installed(hydro), hydro.curve
        if not mw:
            return HydroPlantYear(
                hydro, mw, self.credited(hydro), np.zeros_like(curve.energy_gwh[0])
            )
        share = float(self.dam_share(hydro))
        share = share if 0 < share < 1 - SOME_MW else 1.0
        energy = share * curve.at_size(curve.energy_gwh, mw / share)
        return HydroPlantYear(hydro, mw, self.credited(hydro), energy, share)


@dataclass(frozen=True, eq=False, kw_only=True)
class PlannedFleet(Fleet):
    """As the LP decides it: a share of each stage of a dam, and the MW that it keeps of what may close."""

    stages_mw: Mapping[str, Sequence[Expression]]
    kept_mw: Mapping[str, Expression]
    circuits: Mapping[str, Sequence[Expression]]

    @staticmethod
    def of(
        year: int,
        stages: Mapping[str, Sequence[Expression]],
        kept: Mapping[str, Expression],
        circuits: Mapping[str, Sequence[Expression]] | None = None,
    ) -> "PlannedFleet":
        built = {name: sum(mw) for name, mw in stages.items()}
        return PlannedFleet(year, built, stages_mw=stages, kept_mw=kept, circuits=circuits or {})

    def existing(self, asset: Asset) -> Expression:
        return self.kept_mw.get(asset.name, asset.standing_mw(self.year))

    def _stages(self, asset: Asset) -> Sequence[Expression]:
        return self.stages_mw[asset.name]

    def new_circuits(self, line: Line) -> Sequence[Expression]:
        return self.circuits.get(line.name, ())


def over_stages(coefficients: Sequence[Expression], stages: Sequence[Expression]) -> Expression:
    """A sum of products over the stages that are built, which may be none."""
    return sum(c * x for c, x in zip(coefficients, stages, strict=False))
