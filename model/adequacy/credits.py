"""Each asset's marginal credit, from the slopes of one simulation.

A credit is the fall in a node's unserved energy for one more MW of the asset, over that for a perfect MW at
the node. It is also called the marginal ELCC, or the marginal reliability impact (MRI).
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from model.adequacy.monte_carlo import tally
from model.adequacy.monte_carlo.sampling import Stratum
from model.adequacy.monte_carlo.slopes import Slopes
from model.adequacy.monte_carlo.system import PROBE_MW, Store, SystemYear
from model.adequacy.years import StudyYears
from model.fleet import Fleet, PlannedFleet
from preprocess.common.units import Array
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Hydro, Line, Plant

Item = tuple[str, int]  # an asset's name, and which of its investments; or EXISTING
EXISTING = -1


@dataclass(frozen=True, eq=False)
class Falls:
    """In unserved MWh a year, for one more MW. The last axis is the node that would lose them."""

    perfect: Array  # by the node at which the MW is
    of_items: Array  # by item
    of_items_se: Array  # by item: that of its fall over all nodes, as a share of a perfect MW's
    eens_mwh: Array  # in the same samples


def credited_items(structure: ModelStructure) -> list[Item]:
    """Each investment in the structure's order, and then every plant and line that exists."""
    items = [(name, k) for name, at in structure.investments_of.items() for k in range(len(at))]
    return items + [
        (name, EXISTING) for name, asset in structure.assets.items() if asset.existing_mw
    ]


def with_probes(structure: ModelStructure, fleet: Fleet) -> Fleet:
    """With a little of all that it could have and has not, so that every credit can be measured."""
    stages = {}
    for name, positions in structure.investments_of.items():
        asset = structure.assets[name]
        built = [max(mw, 0.0) for mw in fleet.stages(asset)]
        stages[name] = built if sum(built) > PROBE_MW else [0.0] * len(positions)
        if not any(stages[name]) and not asset.standing_mw(fleet.year) and can_be_simulated(asset):
            stages[name][0] = PROBE_MW
    kept = {
        plant.name: max(fleet.existing(plant), min(PROBE_MW, plant.standing_mw(fleet.year)))
        for plant in structure.plants
        if plant.existing_mw
    }
    return PlannedFleet.of(fleet.year, stages, kept)


def can_be_simulated(asset: object) -> bool:
    if isinstance(asset, Plant) and asset.kind == "dispatchable":
        return bool(asset.unit_mw and not asset.units.missing)
    return True


def measured_falls(study: StudyYears, fleet: Fleet, strata: Sequence[Stratum]) -> Falls:
    """`strata` were made from this fleet."""
    items, nodes = credited_items(study.structure), len(study.clock.nodes)
    batches = []
    for stratum in strata:
        counts, tallies, slopes = zip(*stratum.slopes, strict=True)
        stacked = Slopes(*(np.stack(arrays, axis=-1) for arrays in zip(*slopes, strict=True)))
        falls = _Reader(study, fleet, stratum.hydrology, stratum.year, stacked).by_item(items)
        weight = stratum.probability / sum(counts)
        lost = np.array([tally.node_mwh(sums, nodes) for sums in tallies]).T
        batches.append([weight * sums for sums in (stacked.perfect.sum(axis=0), falls, lost)])
    perfect, falls, lost = (
        np.concatenate(arrays, axis=-1) for arrays in zip(*batches, strict=True)
    )
    errors = _ratio_errors(falls.sum(axis=1), perfect.sum(axis=1)[_homes(study, items, perfect)])
    return Falls(perfect.sum(axis=-1), falls.sum(axis=-1), errors, lost.sum(axis=-1))


def home_nodes(study: StudyYears, falls: Falls) -> list[int]:
    """By item: its node; or for a line, the end at which a MW is worth more."""
    return _homes(study, credited_items(study.structure), falls.perfect)


def _homes(study: StudyYears, items: Sequence[Item], perfect: Array) -> list[int]:
    worth, homes = perfect.reshape(len(perfect), -1).sum(axis=1), []
    for asset in (study.structure.assets[name] for name, _ in items):
        ends = (
            (asset.from_node, asset.to_node)
            if isinstance(asset, Line)
            else (getattr(asset, "node", ""),)
        )
        homes.append(max(map(study.clock.nodes.index, ends), key=worth.__getitem__))
    return homes


def _ratio_errors(above: Array, below: Array) -> Array:
    """The standard error of each row's sum(above) / sum(below), from its batches."""
    count, total = above.shape[1], np.maximum(below.sum(axis=1), 1e-300)
    residuals = above - below * (above.sum(axis=1) / total)[:, None]
    return np.asarray(np.sqrt((residuals**2).sum(axis=1) * count / max(count - 1, 1)) / total)


class _Reader:
    """One hydrology's slopes. Each has the batches as its last axis."""

    def __init__(
        self, study: StudyYears, fleet: Fleet, h: int, year: SystemYear, slopes: Slopes
    ) -> None:
        self.study, self.fleet, self.h, self.year, self.slopes = study, fleet, h, year, slopes
        self._stores = {name: s for s, name in enumerate(sorted(s.name for s in year.stores))}
        self._none = 0 * slopes.perfect[0, 0]

    def by_item(self, items: Sequence[Item]) -> Array:
        assets, per_mw = self.study.structure.assets, self._per_mw()
        falls = []
        for name, stage in items:
            asset = assets[name]
            if isinstance(asset, Hydro) and stage != EXISTING and name in per_mw:
                falls.append(self._of_stage(asset, stage))
            else:
                falls.append(per_mw.get(name, self._none))
        return np.reshape(falls, (len(items), *self._none.shape))

    def _per_mw(self) -> dict[str, Array]:
        """By asset, for more of what it is now. A new unit or circuit fails apart from the others."""
        year, slopes, assets = self.year, self.slopes, self.study.structure.assets
        whole: dict[str, Array] = defaultdict(lambda: self._none)
        for unit in year.units:
            up = unit.outages.availability * (
                1 - (0 if unit.maintenance is None else unit.maintenance)
            )
            whole[unit.plant] = whole[unit.plant] + self._at_node(unit.node, unit.mw * up)
        for profile, slope in zip(year.profiles, slopes.profile, strict=True):
            whole[profile.name] = profile.mw * slope
        for store in year.stores:
            name = store.name.rpartition("/")[0] if store.is_unit else store.name
            whole[name] = whole[name] + self._of_store(store)
            for part in getattr(assets.get(name), "parts", ()):
                whole[part.name] = self._of_part(store, part.quantity)
                whole[name] = whole[name] - whole[part.name]
        per_mw = {
            n: worth / self.fleet.installed(assets[n]) for n, worth in whole.items() if n in assets
        }
        for tie, slope in zip(
            sorted(year.ties, key=lambda tie: tie.name), slopes.line, strict=True
        ):
            by_circuits = slope[1] * tie.outages.availability
            per_mw[tie.name] = (1 - tie.loss) * (
                by_circuits if assets[tie.name].unit_mw else slope[0]
            )
        return per_mw

    def _at_node(self, node: str, mw_by_part: Array) -> Array:
        return np.tensordot(mw_by_part, self.slopes.perfect[:, self.year.nodes.index(node)], 1)

    def _of_store(self, store: Store) -> Array:
        """The worth of its power, inflow and size at the slopes. A river with no store has only power."""
        if (s := self._stores.get(store.name)) is None:
            return self._at_node(store.node, np.minimum(store.mw, np.asarray(store.inflow_mw)))
        worth = np.tensordot(store.mw, self.slopes.power[:, s], 1)
        if store.inflow_mw is not None:
            worth += np.tensordot(store.inflow_mw, self.slopes.inflow[:, s], 1)
        return np.asarray(worth + self._of_part(store, "mwh") + self._of_part(store, "charge_mw"))

    def _of_part(self, store: Store, quantity: str) -> Array:
        s = self._stores[store.name]
        if quantity == "mwh":
            return np.asarray(store.size_mwh * self.slopes.size[s])
        return np.tensordot(store.charge_share * store.mw, self.slopes.charge[:, s], 1)

    def _of_stage(self, hydro: Hydro, stage: int) -> Array:
        """Over its whole width."""
        fleet, worths = self.fleet, []
        running = {
            name: fleet.hydro_plant(self.study.structure.hydros_by_name[name])
            for name in hydro.above
            if name in self.study.structure.hydros_by_name
        }
        for mw in hydro.curve.sizes_mw[stage : stage + 2]:
            plant = Fleet(fleet.year, {hydro.name: mw - hydro.existing_mw}).hydro_plant(hydro)
            store = self.study.hydro_store(plant, running, fleet.year, self.h)
            worths.append(self._of_store(store if mw else replace(store, size_mwh=0.0)))
        return np.asarray((worths[1] - worths[0]) / hydro.widths_mw[stage])
