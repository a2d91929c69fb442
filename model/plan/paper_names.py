"""The names of annex 5 of the 1976 paper, for a study of its shape.

Rows and columns that the paper has no counterpart for keep their readable names.
"""

from collections.abc import Iterable
from itertools import chain, combinations

from model.plan.export import plain
from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Plant

_STAGES = {"pasada": "PA", "intermedia": "IN", "sobreequipamiento": "SE"}
_PRODUCTS = (("PH", "PS"), ("GH", "GS"))  # by hydrology and season
_TYPES = {"ge": "GE", "st": "VA", "va": "VA", "ga": "TG", "tu": "TG"}  # by its first letters
_ARTICLES = ("EL", "LA", "LOS", "LAS")


def _codes(names: Iterable[str], length: int, drop_article: bool = False) -> list[str]:
    """A distinct code for each name: its first letters, or others if those are taken."""
    codes: list[str] = []
    for name in names:
        words = plain(name).upper().split("_")
        letters = "".join(words[drop_article and len(words) > 1 and words[0] in _ARTICLES :])
        letters = ("X" * letters[0].isdigit() + letters).ljust(length, "X")
        options = chain(
            map("".join, combinations(letters, length)), (f"{letters[0]}{n}" for n in range(10**6))
        )
        codes.append(next(option for option in options if option not in codes))
    return codes


class PaperNames:
    def __init__(self, structure: ModelStructure) -> None:
        system = structure.system
        if (len(system.seasons), len(system.timeline), len(system.hydrologies)) != (2, 2, 2):
            why = tr(
                "The paper's names need two seasons, one block and two hydrologies.",
                "Los nombres de 1976 requieren dos estaciones, un bloque y dos hidrologías.",
            )
            raise InputError.at("--names paper", why)
        self.structure = structure
        self.is_dry = [
            h.probability < max(o.probability for o in system.hydrologies)
            for h in system.hydrologies
        ]
        self.nodes = {
            size: dict(zip(structure.nodes, _codes(structure.nodes, size), strict=True))
            for size in (1, 2, 3)
        }
        hydros = sorted(
            structure.hydros, key=lambda hydro: not hydro.investments
        )  # projects choose first
        self.codes = dict(
            zip((h.name for h in hydros), _codes((h.name for h in hydros), 3, True), strict=True)
        )
        for plant in structure.plants:
            options = (kind + self.nodes[2][plant.node] for kind in self._types(plant))
            self.codes[plant.name] = next(
                (o for o in options if o not in self.codes.values()), plain(plant.name)
            )

    @staticmethod
    def _types(plant: Plant) -> list[str]:
        start = plain(plant.technology).lower().ljust(2, "x")[:2]
        kind = _TYPES.get(start, "X" * start[0].isdigit() + start.upper())
        spare = [kind[0] + letter for letter in ("BCDF" if plant.investments else "XYZW")]
        return ([kind] if plant.investments else []) + spare

    def _ends(self, j: int, direction: int = 0) -> str:
        line = self.structure.lines[j]
        return "".join(
            self.nodes[1][node] for node in (line.from_node, line.to_node)[:: 1 - 2 * direction]
        )

    def __call__(self, family: str, key: tuple[int, ...]) -> str | None:
        if len(key) < 2 or family.startswith(("cascade", "level_", "group_")):
            return None
        structure = self.structure
        if family in ("capacity_balance", "peak_flow", "line_peak_capacity"):
            if structure.system.has_seasonal_peaks:
                return None
            key = key[:2] + key[3:]
        first = key[0]
        period = key[1] + 1
        dry, season = (self.is_dry[key[2]], key[3]) if len(key) > 3 else (False, 0)
        product = _PRODUCTS[dry][season] if len(key) > 3 else "PO"
        if family in ("capacity_balance", "energy_balance"):
            return f"{self.nodes[3][structure.nodes[first]]}{product}{period}"
        if family in ("peak_flow", "flow"):
            return f"T{self._ends(first, key[-1])}{product}{period}"
        if family in ("line_peak_capacity", "line_capacity"):
            return f"R{self._ends(first)}{product}{period}"
        if family == "generation":
            return f"{self.codes[structure.plants[first].name]}{product}{period}"
        if family in ("max_generation", "min_generation"):
            number = 4 * (family == "min_generation") + 2 * dry + season
            return f"R{self.codes[structure.plants[first].name]}{period}{number}"
        if (family, dry, season) in (("hydro_duty", True, 0), ("hydro_machines", False, 1)):
            return f"R{self.codes[structure.hydros[first].name]}{period}{4 + season}"
        if family not in ("added", "stage_order"):
            return None
        item = structure.investments[first]
        if item.asset in structure.parts:
            return None
        if item.kind == "line":
            return f"CAT{self._ends([line.name for line in structure.lines].index(item.asset))}{period}"
        if family == "stage_order":
            return f"R{self.codes[item.asset]}{period}{structure.investments_of[item.asset].index(first)}"
        stage = _STAGES.get(item.stage, f"S{item.stage}") if item.stage else "PO"
        return f"{self.codes[item.asset]}{stage}{period}"
