"""Which plants and lines a target counts, or a name in a scenario stands for."""

from collections.abc import Mapping
from dataclasses import dataclass

from preprocess.common.names import find, fold, joined_names, tidy
from preprocess.study.study import Record, Study
from preprocess.study.tables.common import SYNONYMS
from preprocess.study.yearly_values import PLANT_TABLES, YearlyValues


@dataclass(frozen=True)
class Member:
    name: str
    technology: str
    is_plant: bool
    names: frozenset[str]  # its own, its technology's and its fuel's
    nodes: frozenset[str]
    fuel: str | None
    quantities: frozenset[str]  # those that it has


def project_or_technology(name: str, technologies: Mapping[str, str]) -> tuple[str, list[str]]:
    """The study's spelling of a name, and what it stands for: a project, or else all of a technology.

    `technologies` gives the technology of each project.
    """
    if project := find(name, technologies):
        return project, [project]
    words = next((words for words in SYNONYMS if fold(name) in words), ())
    spellings = (find(word, technologies.values()) for word in (name, *words))
    spelt = next(filter(None, spellings), name)
    return spelt, [
        project for project, its_technology in technologies.items() if its_technology == spelt
    ]


class Members:
    def __init__(self, study: Study) -> None:
        self.study = study
        self._values = YearlyValues(study)
        self._sized = study.grouped("hydro_sizes", "plant")
        self._fuels = study.named("fuels")
        self.all = [
            self._member(table, name, row)
            for table in (*PLANT_TABLES, "lines")
            for name, row in study.named(table).items()
        ]
        self.known = list(
            dict.fromkeys([*study.named("technologies"), *self._fuels, *(m.name for m in self.all)])
        )
        self.known += sorted(
            {name for member in self.all for name in member.names} - set(self.known)
        )

    def _member(self, table: str, name: str, row: Record) -> Member:
        is_plant = table != "lines"
        fuel = self._fuels.get(getattr(row, "fuel", None) or "")
        can_grow = name in self._sized or table == "candidate_plants"
        can_grow |= not is_plant and self._values.of(table, row, "investment_per_kw") is not None
        makes_energy = is_plant and not self._values.is_storage(table, row)
        has = {
            "capacity_mw": True,
            "added_mw": can_grow,
            "investment_million": can_grow,
            "energy_gwh": makes_energy,
            "energy_share": makes_energy,
            "fuel_units": fuel,
            "co2_mt": fuel and fuel.co2_t_per_unit,
        }
        return Member(
            name,
            row.technology,
            is_plant,
            frozenset(filter(None, (name, row.technology, fuel.fuel if fuel else None))),
            frozenset([row.node] if is_plant else [row.from_node, row.to_node]),
            fuel.fuel if fuel else None,
            frozenset(quantity for quantity, value in has.items() if value),
        )

    def parts(self, text: str | None) -> list[str]:
        """The names in a target's `of`, spelt as they are defined."""
        return joined_names(text, self._spelling)

    def _spelling(self, typed: str) -> str | None:
        if (typed := tidy(typed)) in self.known:
            return typed
        words = next((words for words in SYNONYMS if fold(typed) in words), (fold(typed),))
        alike = [name for name in self.known if fold(name) == fold(typed)]
        alike = alike or [name for name in self.known if fold(name) in words]
        return alike[0] if len(alike) == 1 else None

    def in_scope(self, target: Record) -> list[Member]:
        """Everything at the target's node that has its quantity."""
        return [
            member
            for member in self.all
            if target.quantity in member.quantities and target.node in (None, *member.nodes)
        ]

    def of(self, target: Record) -> list[Member]:
        parts = set(self.parts(target.of))
        return [
            member
            for member in self.in_scope(target)
            if (member.names & parts if parts else member.is_plant)
        ]
