"""One readable name and one colour for each technology, the same in every report."""

import re
from collections import Counter
from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any

import pandas as pd

from preprocess.common.language import Text, tr
from preprocess.common.names import fold, fold_header

# Within a family, shades differ in lightness, which readers with any kind of colour blindness see.
_SHADES = {
    "water": ("#1F6FC4", "#9CCBF0", "#0B3568", "#5C9FE0"),
    "sun": ("#F7D038", "#FCEBA6", "#D9A400"),
    "wind": ("#2BB5A8", "#0B6B66", "#A5E3DC"),
    "earth": ("#A83A1C", "#E08A66"),
    "plants": ("#86B33E", "#3F6B1C", "#CBE3A0"),
    "storage": ("#5A2394", "#B98AE0", "#8A56C2"),
    "atom": ("#D1669E",),
    "fossil": ("#74747A", "#B58C5A", "#D9D4CC", "#5C4433", "#262626", "#9E9B94", "#8A6A4A"),
    "line": ("#44546A", "#8A99AD"),
    "other": ("#E69F00", "#CC79A7", "#7F8F3A", "#882255"),
}
# Words in a technology's name that give its family, and the shade that it takes if that is free.
_WORDS = (
    ("solar|photovolt|fotovolt|pv$|fv$|sun$|sol$|csp$", "sun", 0),
    ("wind|eolic|viento", "wind", 0),
    ("geot", "earth", 0),
    ("bio|bagas|bagaz|wood|lena$|waste|residuo", "plants", 0),
    ("nuclear", "atom", 0),
    ("coal|carbon|lignit", "fossil", 4),
    ("combin|ccgt|cc$", "fossil", 0),
    ("steam|vapor", "fossil", 0),
    ("diesel|engine|motor", "fossil", 1),
    ("oil|bunker|petrol|fuel", "fossil", 3),
    ("hydro$|hydroel|hidro$|hidroel|hidraul", "water", 0),
    ("gas|turbin|ocgt|lng|gnl", "fossil", 2),
)
_FAMILY_OF_KIND = {"hydro": "water", "storage": "storage", "line": "line"}
# English, Spanish, and other spellings.
_COMMON = (
    ("Hydro", "Hidroeléctrica", "hidro", "hydropower"),
    ("Small hydro", "Hidroeléctrica pequeña", "minihidro"),
    ("Run-of-river hydro", "Hidroeléctrica de pasada", "run of river", "pasada"),
    ("Pumped storage", "Bombeo", "pumped", "pumped hydro"),
    ("Battery", "Batería", "batteries", "baterías"),
    ("Storage", "Almacenamiento"),
    ("Solar", "Solar"),
    ("Wind", "Eólica", "eólico", "viento"),
    ("Geothermal", "Geotérmica", "geotermia"),
    ("Biomass", "Biomasa"),
    ("Bagasse", "Bagazo"),
    ("Nuclear", "Nuclear"),
    ("Coal", "Carbón"),
    ("Oil", "Petróleo"),
    ("Diesel", "Diésel"),
    ("Steam", "Vapor"),
    ("Engine", "Motor"),
    ("Thermal", "Térmica"),
    ("Turbine", "Turbina"),
    ("Gas turbine", "Turbina de gas", "turbina gas"),
    ("Combined cycle", "Ciclo combinado"),
    ("Line", "Línea"),
)
_NAMES = {fold_header(word): Text(*words[:2]) for words in _COMMON for word in words}

# What charts show beside the technologies.
DEMAND = Text("Demand", "Demanda")
PEAK = Text("Peak demand", "Demanda de punta")
REQUIREMENT = Text("Peak plus reserve", "Punta más reserva")
IMPORTS = Text("Net imports", "Importación neta")
LOSSES = Text("Line losses", "Pérdidas en líneas")
MARKETS = Text("Outside markets", "Mercados externos")
DEFICIT = Text("Deficit", "Déficit")
_BESIDE = {IMPORTS: "#F3B6CF", LOSSES: "#F3B6CF", MARKETS: "#F29A4A", DEFICIT: "#E4002B"}


def named_technologies(table: pd.DataFrame) -> pd.DataFrame:
    """The results' `technologies`, with a name and a colour in every row."""
    rows = [
        SimpleNamespace(**dict(zip(table, row, strict=True))) for row in table.to_numpy().tolist()
    ]
    names = _names(rows)
    colours: dict[str, str] = {}
    for name, row in zip(names, rows, strict=True):
        if isinstance(row.colour, str):
            colours.setdefault(name, row.colour)
    wanted = {name: _usual_shade(row) for name, row in zip(names[::-1], rows[::-1], strict=True)}
    waiting = [name for name in dict.fromkeys(names) if name not in colours]
    for name in waiting:  # first those whose own shade is free, so that no other takes it
        family, shade = wanted[name]
        if shade is not None and _SHADES[family][shade] not in colours.values():
            colours[name] = _SHADES[family][shade]
    for name in (name for name in waiting if name not in colours):
        uses = Counter(colours.values())
        colours[name] = min(_SHADES[wanted[name][0]], key=uses.__getitem__)
    families = list(_SHADES)
    return table.assign(
        name=names,
        colour=[colours[name] for name in names],
        order=[families.index(wanted[name][0]) for name in names],
    )


def _names(rows: list[Any]) -> list[str]:
    """Two technologies share a name only if the planner gives it to them."""
    names = [
        row.name if isinstance(row.name, str) else readable_name(row.technology) for row in rows
    ]
    counts = Counter(names)
    names = [
        name if isinstance(row.name, str) or counts[name] == 1 else row.technology
        for name, row in zip(names, rows, strict=True)
    ]
    taken = {str(word) for word in (DEMAND, PEAK, REQUIREMENT, *_BESIDE)}
    return [name + tr(" (plants)", " (centrales)") * (name in taken) for name in names]


def readable_name(technology: str) -> str:
    if usual := _NAMES.get(fold_header(technology)):
        return str(usual)
    words = technology.replace("_", " ").strip() or technology
    return words[0].upper() + words[1:] if words.islower() else words


def _usual_shade(row: Any) -> tuple[str, int | None]:
    """Its family, and the shade in it that its name asks for."""
    if row.kind in _FAMILY_OF_KIND:
        return _FAMILY_OF_KIND[row.kind], 0 if readable_name(row.technology) in _firsts() else None
    texts = (word for word in (row.technology, row.name) if isinstance(word, str))
    words = [word for text in texts for word in re.split(r"[\W_]+", fold(text))]
    for pattern, family, shade in _WORDS:
        if any(re.match(pattern, word) for word in words):
            return family, shade
    return ("fossil" if row.burns_fuel else "other"), None


def _firsts() -> list[str]:
    return [readable_name(name) for name in ("hydro", "battery", "line")]


def technology_colours(tables: dict[str, pd.DataFrame]) -> dict[str, str]:
    """By readable name, in the order of a stack: water at the bottom, and fuel on top."""
    listed: Iterable[tuple[str, str]] = ()
    if "technologies" in tables:
        table = tables["technologies"]
        rows = zip(table.order.tolist(), table["name"].tolist(), table.colour.tolist(), strict=True)
        listed = (row[1:] for row in sorted(rows, key=lambda row: row[0]))
    return dict(listed) | {str(name): colour for name, colour in _BESIDE.items()}
