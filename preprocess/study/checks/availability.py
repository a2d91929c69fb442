"""Wind and sun that nothing limits: where no row gives an availability, it is 1."""

from collections.abc import Iterator
from itertools import product

from preprocess.common.calendar import FLAT_BLOCK
from preprocess.common.errors import Caution, InputError
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.study.calendar import read_seasons, season_blocks
from preprocess.study.scenario import Scenario
from preprocess.study.specific import Governing
from preprocess.study.study import Record, Study

_Case = dict[str, str]  # a season, a block and a hydrology
_MOST_NAMED = 6


def is_variable(study: Study, plant: Record) -> bool:
    kind = getattr(study.named("technologies").get(plant.technology), "kind", None)
    return kind == "variable" and not plant.round_trip


def availability_cautions(study: Study, scenario: Scenario) -> Iterator[Caution]:
    """One for all the variable plants that have none, and one for those that have it only in part."""
    plants = [
        (table, plant)
        for table in ("existing_plants", "candidate_plants")
        for plant in study.rows(table)
        if is_variable(study, plant) and scenario.covers(plant.node)
    ]
    if not plants:
        return
    coverage = _Coverage(study)
    lacking = [(table, plant, gaps) for table, plant in plants if (gaps := coverage.gaps(plant))]
    if wholly := [found for found in lacking if len(found[2]) == len(coverage.cases)]:
        names = listing((quoted(plant.plant) for _, plant, _ in wholly), _MOST_NAMED)
        why = tr(
            f"These variable plants have no availability, so they can run at full power day and "
            f"night: {names}.",
            f"Estas centrales variables no tienen disponibilidad, y pueden generar a plena potencia "
            f"día y noche: {names}.",
        )
        fix = tr(
            "Give their max_factor in the table availability or hourly_availability.",
            "Indique su factor_máximo en la tabla disponibilidad o en disponibilidad_horaria.",
        )
        yield _caution(study, *wholly[0][:2], why, fix)
    if partly := [found for found in lacking if len(found[2]) < len(coverage.cases)]:
        names = listing(
            (f"{quoted(plant.plant)} ({coverage.in_words(gaps)})" for _, plant, gaps in partly),
            _MOST_NAMED,
        )
        why = tr(
            f"These variable plants have no availability for part of the time, and can run at "
            f"full power then: {names}.",
            f"A estas centrales variables les falta la disponibilidad de una parte del tiempo, y "
            f"entonces pueden generar a plena potencia: {names}.",
        )
        fix = tr(
            "Give the max_factor in the table availability, even if it is 0 or 1.",
            "Indique su factor_máximo en la tabla disponibilidad, aunque sea 0 o 1.",
        )
        yield _caution(study, *partly[0][:2], why, fix)


def _caution(study: Study, table: str, plant: Record, why: str, fix: str) -> Caution:
    return Caution(study.sheet(table).where(plant.at, "plant"), why, fix)


class _Coverage:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.rows = study.grouped("availability", "name")
        hourly = study.sheet("hourly_availability")
        self.series = set(zip(hourly.values("name"), hourly.values("node"), strict=True))
        self.cases = [
            {"season": season.name, "block": block, "hydrology": hydrology}
            for season in read_seasons(study)
            for block in [row.block for row in season_blocks(study, season.name)] or [FLAT_BLOCK]
            for hydrology in study.named("hydrologies")
        ]
        self._governing: dict[tuple[str, str], list[bool | None]] = {}

    def gaps(self, plant: Record) -> list[_Case]:
        """A plant with a max_factor of its own does not follow its technology's hours."""
        of_plant = self._stated(plant.plant, plant.node)
        names = [plant.plant] if any(of_plant) else [plant.plant, plant.technology]
        if self.series.intersection(product(names, (plant.node, None))):
            return []
        stated = zip(self.cases, of_plant, self._stated(plant.technology, plant.node), strict=True)
        return [case for case, first, second in stated if not (second if first is None else first)]

    def _stated(self, name: str, node: str) -> list[bool | None]:
        """By case: whether the row of that name gives a max_factor; None if no row applies."""
        if (name, node) not in self._governing:
            rows = [row for row in self.rows.get(name, ()) if row.node in (None, node)]
            governing = Governing(
                self.study, "availability", rows, [*next(iter(self.cases), ()), "node"]
            )
            self._governing[name, node] = [
                self._is_stated(governing, [*case.values(), node]) for case in self.cases
            ]
        return self._governing[name, node]

    def _is_stated(self, governing: Governing, case: list[str]) -> bool | None:
        try:
            row = governing.row(*case)
        except InputError:  # rows that disagree are refused when the system is built
            return True
        return not self.study.sheet("availability").is_blank(row, "max_factor") if row else None

    def in_words(self, gaps: list[_Case]) -> str:
        """The seasons, blocks or hydrologies that the gaps fill; failing that, the first gaps."""
        for key in ("season", "block", "hydrology"):
            names = dict.fromkeys(case[key] for case in gaps)
            if len(gaps) == sum(case[key] in names for case in self.cases):
                return listing(names, _MOST_NAMED)
        keys = [key for key in gaps[0] if len({case[key] for case in self.cases}) > 1]
        return listing(("/".join(case[key] for key in keys) for case in gaps), 3)
