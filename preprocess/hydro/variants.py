"""Variants of a plant's design: other sizes, levels and numbers of units."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.hydro.daily import standing_machines
from preprocess.hydro.site import Machines, Site, read_site
from preprocess.study.study import Record, Study


@dataclass(frozen=True)
class Variants:
    """Values to try; every combination is run. An empty list keeps the plant's own value."""

    sizes_mw: Sequence[float] = ()
    design_flows_m3s: Sequence[float] = ()
    min_levels_m: Sequence[float] = ()
    max_levels_m: Sequence[float] = ()
    units: Sequence[int] = ()

    @property
    def count(self) -> int:
        sizes = len(self.sizes_mw) + len(self.design_flows_m3s)
        return prod(
            max(n, 1)
            for n in (sizes, len(self.min_levels_m), len(self.max_levels_m), len(self.units))
        )


def design_grid(study: Study, name: str, variants: Variants) -> Iterator[tuple[Site, Machines]]:
    plant = study.named("hydro_plants")[name]
    levels = product(
        variants.min_levels_m or [plant.min_level_m], variants.max_levels_m or [plant.max_level_m]
    )
    for (low, high), units in product(levels, variants.units or [plant.units]):
        row = Record(**vars(plant) | {"min_level_m": low, "max_level_m": high, "units": units})
        if (low, high) != (plant.min_level_m, plant.max_level_m):
            _fit_levels(study, plant, row)
        site = read_site(study, row)
        machines = [
            *map(site.machines, variants.sizes_mw),
            *map(site.machines_for_flow, variants.design_flows_m3s),
        ]
        yield from ((site, size) for size in machines or [standing_machines(study, site)])


def _fit_levels(study: Study, plant: Record, row: Record) -> None:
    """Other levels keep the valley's own curve, and move the design head with the mean level."""
    base = read_site(study, plant)
    lowest = row.max_level_m if row.min_level_m is None else row.min_level_m
    if (
        plant.tailwater_m is None
        or plant.max_level_m is None
        or not base.base_m < lowest <= row.max_level_m
    ):
        why = tr(
            f"The levels {row.min_level_m} and {row.max_level_m} m must be in order, and above the "
            "plant's tailwater_m.",
            f"Los niveles {row.min_level_m} y {row.max_level_m} m deben ir en orden y sobre la "
            "restitución_m de la central.",
        )
        raise InputError.at("--min-level, --max-level", why)
    row.curve_origin_m = plant.min_level_m
    if plant.design_head_m:
        row.design_head_m += (
            read_site(study, row).reservoir.mean_level_m - base.reservoir.mean_level_m
        )
