"""Choosing, among a file's columns and areas, the series that the planner means."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeVar

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.names import find, fold, fold_header, listing, quoted, suggest
from preprocess.study.files.grid import column_letter
from preprocess.study.hourly import words
from preprocess.study.hourly.areas import Area
from preprocess.study.hourly.options import HourlyOptions
from preprocess.study.hourly.readings import Readings

_Found = TypeVar("_Found")


@dataclass(frozen=True)
class Pick:
    """The sum of these columns over these areas."""

    titles: tuple[str, ...]
    areas: tuple[Area, ...]


@dataclass(frozen=True, eq=False)
class Chooser:
    readings: Readings
    areas: list[Area]
    options: HourlyOptions

    @property
    def titles(self) -> list[str]:
        return list(self.readings.titles)

    def one(self, names: Sequence[str], is_load: bool, others: Collection[str] = ()) -> Pick:
        """A single series. `names` are the planner's for it, and `others` for what it is not."""
        column, area = self.options.column, self.options.area
        pick = Pick(
            self._stated_titles(column) if column else (self._title(names, is_load),),
            self._stated_areas(area) if area else (self._area(names),),
        )
        title = pick.titles[0]
        for option, said in (
            ("column", () if column else (words.node_of(title) or words.without_unit(title),)),
            ("area", () if area else pick.areas[0].names),
        ):
            other = next(filter(None, (find(name, others) for name in said if name)), None)
            if other and not any(find(name, names) for name in said):
                raise self._of_another(other, names[0], option)
        return pick

    def loads(self, nodes: Collection[str]) -> dict[str, Pick]:
        """By node; under a blank name, a load that names none. `nodes` are those known from elsewhere."""
        column, area = self.options.column, self.options.area
        if column:
            by_title = self._list(
                column, self._stated_titles, lambda found: self._node(found, nodes)
            )
        else:
            by_title = self._load_titles(nodes)
        if area:
            by_area = self._list(
                area, self._stated_areas, lambda found: self._node_of_area(found, nodes)
            )
        else:
            by_area = [(self._node_of_area((found,), nodes), (found,)) for found in self.areas]
        if len(by_title) > 1 and len(by_area) > 1:
            raise self._several("column", self.titles)
        for (of_title, _), (of_area, _) in product(by_title, by_area):
            is_other = of_title != of_area and of_title in nodes and of_area in nodes
            if is_other and not column and not area:
                raise self._of_another(of_area, of_title, "area")
        pairs = [
            (of_title if len(by_title) > 1 else of_area or of_title, Pick(titles, areas))
            for of_title, titles in by_title
            for of_area, areas in by_area
        ]
        names = [fold_header(name) for name, _ in pairs]
        if len(set(names)) < len(names):
            typed = listing(" + ".join(pick.titles) for _, pick in pairs)
            why = tr(
                f"Each node needs one column of its own, and these are: {typed}.",
                f"Cada nodo necesita una sola columna propia, y estas son: {typed}.",
            )
            raise InputError.at(self._where, why, self._name_it("column"))
        return dict(pairs)

    @property
    def _where(self) -> str:
        return self.readings.sheet.place.at()

    def _name_it(self, option: str) -> str:
        name = self.options.name(option)
        return tr(f"Say which with {name}.", f"Indique cuál con {name}.")

    def _of_another(self, other: str, wanted: str, option: str) -> InputError:
        why = tr(
            f"The series is that of {quoted(other)}, and not of {quoted(wanted)}.",
            f"La serie es la de {quoted(other)}, y no la de {quoted(wanted)}.",
        )
        name = self.options.name(option)
        fix = tr(
            f"To use it all the same, name it with {name}.",
            f"Para usarla de todos modos, indíquela con {name}.",
        )
        return InputError.at(self._where, why, fix)

    def _several(self, option: str, names: Sequence[str]) -> InputError:
        listed = listing(map(quoted, names))
        why = (
            tr(
                f"It has rows for several areas: {listed}.",
                f"Tiene filas de varias áreas: {listed}.",
            )
            if option == "area"
            else tr(
                f"Nothing shows which column holds the series. Those with numbers are: {listed}.",
                f"Nada indica qué columna tiene la serie. Las que tienen números son: {listed}.",
            )
        )
        return InputError.at(self._where, why, self._name_it(option))

    def _title(self, names: Sequence[str], is_load: bool) -> str:
        titles = self.titles
        tests: list[Callable[[str], object]] = [
            lambda title: find(words.without_unit(title), names)
        ]
        if is_load:
            tests.insert(0, lambda title: find(words.node_of(title) or "", names))
            tests.append(
                lambda title: words.node_of(title) == "" and "pu" not in words.words(title)
            )
            tests.append(lambda title: words.says_load(title) and not words.is_other_load(title))
        else:
            tests.append(lambda title: fold_header(title) in ("maxfactor", "factormaximo"))
        for test in tests:
            if len(found := list(filter(test, titles))) == 1:
                return found[0]
        if len(titles) > 1 or self._is_of_other_kind(titles[0], is_load):
            raise self._several("column", titles)
        return titles[0]

    @staticmethod
    def _is_of_other_kind(title: str, is_load: bool) -> bool:
        is_weather = words.is_sun(title) or words.is_wind(title)
        return is_weather and not words.says_load(title) if is_load else words.says_load(title)

    def _area(self, names: Sequence[str]) -> Area:
        found = self.areas
        for name in names:
            found = [area for area in found if find(name, area.names)] or found
        if len(found) > 1:
            raise self._several("area", [area.name for area in self.areas])
        return found[0]

    def _load_titles(self, nodes: Collection[str]) -> list[tuple[str, tuple[str, ...]]]:
        named = {title: node for title in self.titles if (node := words.node_of(title)) is not None}
        named = {
            t: node for t, node in named.items() if node or "pu" not in words.words(t)
        } or named
        if len(self.titles) > 1 and any(
            words.is_other_load(node) and not find(node, nodes) for node in named.values()
        ):
            raise self._several("column", self.titles)
        plain = {
            title: node for title in self.titles if (node := find(words.without_unit(title), nodes))
        }
        if not named and len(self.titles) > 1 and len(self.areas) == 1:
            named = {
                title: node
                for title in self.titles
                if words.says_load(title) and (node := self._node((title,), nodes))
            }
        if named and all(named.values()):
            named |= {
                title: node for title, node in plain.items() if not find(node, named.values())
            }
        if found := named or plain:
            return [(node, (title,)) for title, node in found.items()]
        return [("", (self._title((), is_load=True),))]

    @staticmethod
    def _node(titles: tuple[str, ...], nodes: Collection[str]) -> str:
        """That which a header names: load_North, North, or North load."""
        if len(titles) > 1:
            return ""
        title = words.without_unit(titles[0])
        before = title[: -len("_load")] if fold(title)[-5:] in ("_load", " load") else title
        return words.node_of(title) or find(title, nodes) or find(before, nodes) or ""

    def _node_of_area(self, areas: tuple[Area, ...], nodes: Collection[str]) -> str:
        known = next((node for name in areas[0].names if (node := find(name, nodes))), None)
        return "" if len(areas) > 1 else known or areas[0].name

    @staticmethod
    def _list(
        stated: str, read: Callable[[str], _Found], node_of: Callable[[_Found], str]
    ) -> list[tuple[str, _Found]]:
        """From "A, B" or "North=A+B, South=C". A header may itself hold a comma."""
        try:
            return [(node_of(found := read(stated)), found)]
        except InputError:
            if "," not in stated and "=" not in stated:
                raise
        entries = [entry.rpartition("=") for entry in stated.split(",")]
        return [
            (node.strip() or node_of(read(name)) or name.strip(), read(name))
            for node, _, name in entries
        ]

    def _stated_titles(self, stated: str) -> tuple[str, ...]:
        titles, positions = self.titles, self.readings.titles
        if self.readings.positions is not None:
            why = tr(
                "Its columns are hours or days, so there is none to choose.",
                "Sus columnas son horas o días, y no hay ninguna que elegir.",
            )
            raise InputError.at(
                self._where, why, tr("Leave out ", "Quite ") + self.options.name("column") + "."
            )
        for spelt in (
            fold,
            lambda t: fold_header(words.without_unit(t)),
            lambda t: fold(words.node_of(t) or t),
        ):
            if (
                len(found := [title for title in titles if spelt(title) == spelt(stated.strip())])
                == 1
            ):
                return (found[0],)
        found = [title for title in titles if column_letter(positions[title]) == stated.strip()]
        if found and not any(
            len(title) in (1, 2) and title.isalpha() and title.lower() != "mw"
            for title in self.readings.sheet.titles
        ):
            return (found[0],)  # a column's letter, where no header could be taken for one
        if "+" in stated:
            return tuple(title for part in stated.split("+") for title in self._stated_titles(part))
        why = tr(
            f"It has no column of numbers {quoted(stated.strip())}.",
            f"No tiene una columna de números {quoted(stated.strip())}.",
        )
        raise InputError.at(self._where, why, suggest(stated, titles))

    def _stated_areas(self, stated: str) -> tuple[Area, ...]:
        found = [area for area in self.areas if find(stated, (area.name, *area.names))]
        if len(found) > 1:
            raise self._several("area", [area.name for area in found])
        if found:
            return (found[0],)
        if "+" in stated:
            return tuple(area for part in stated.split("+") for area in self._stated_areas(part))
        why = tr(
            f"It has no rows of {quoted(stated.strip())}.",
            f"No tiene filas de {quoted(stated.strip())}.",
        )
        if known := [
            name for area in self.areas for name in ([area.name] if area.name else area.names)
        ]:
            raise InputError.at(self._where, why, suggest(stated, known))
        option = self.options.name("column")
        fix = tr(
            f"If it is a header, give it as {option}.",
            f"Si es un encabezado, indíquelo como {option}.",
        )
        raise InputError.at(self._where, why, fix)
