"""What the words over a column say that it holds."""

import re
from enum import IntEnum
from functools import lru_cache
from typing import Any

from preprocess.common.names import fold, fold_header
from preprocess.hydro.flows.units import FlowUnit, Foreign, title_units
from preprocess.study.dates import read_month

_ROLES = {
    "date": r"(date|fecha|data|datum|dato)(time|hora|yhora|zeit|uhrzeit)?([dmya]{4,8})?"
    r"|timestamp|yyyymm(dd)?|dd?mm?(yyyy|aaaa)",
    "time": r"time|hora|hour|hhmm(ss)?|uhrzeit|heure",
    "year": r"years?(nu)?|an+i?os?|anho|yr|agno|jahr|annee|yyyy|aaaa",
    "month": r"month(nu)?|mes|meses|mon|monat|mois",
    "day": r"day(nu)?|dias?|tag|jour|dd",
    "day_of_year": r"day0|doy|[yj]day|dayofyear|julian(day)?|diajuliano|diadelano",
    "station": r".*(estacion|estacao|station|messstelle).*|siteno|site|series?|posto",
    "quality": r"nivelconsistencia",
    "parameter": r"(id)?param(etro|eter)?(cd|code|name)?|sensortype|variable|variavel|metrica?|magnitud",
    "unit": r"units?(ofmeasure|name|symbol)?|unidade?s?(de)?(medida)?|einheit|uom",
    "skip": r"skip|omitir",
}
# These name a station only where the column holds names: "Río" may stand over flows as well.
PLACE = re.compile(
    r"(nombre|name|codigo|id)?(del?)?(rio|river|gau?ge|embalse|reservoir|planta?|central|usina|"
    r"presa|dam|sitio|lugar|location|cuenca|basin|nombre|name|nome)(name|id|code|no)?"
)
STATION_LINE = re.compile(r"\b(estacion|estacao|station|messstelle|posto|site)\b")
SUMMARY = re.compile(
    r"(m[aá]x|m[ií]n|m[eé]d|mean|aver|avg|prom|total|sum|desv|std|dev|mlt|normal|coef|mittel)", re.I
)
_FLOW = re.compile(
    r"caudal|vaz(ao|oes)|flow|discharge|descarga|gasto|aport[ea]|afluen|ingreso|entrada|abfluss|"
    r"durchfluss|zufluss|debit|portata|pretok|prutok|przeplyw|vannforing|runoff|escurrimiento|"
    r"\b00060\b|\bq(\d+|obs|sim|nat|in|m|m[dmj]|med\w*|mean|max|min)?\b"
)
_SIDE_FLOW = re.compile(
    r"\b(q?m(ax|in)(im\w+)?|mx|mn|peak|pico|0000[12])\b|out ?flow|release|spill|verti|turbin|"
    r"defluen|salida|egreso|ecologic"
)
_VALUE = re.compile(r"\b(val(or|ue|eur)\w*|\w*werte?|mean|medi[ao]|promedio|original|calculated)\b")
LEVEL = re.compile(
    r"\b(levels?|stage|nivel(es)?|niveau|cotas?|wasserstand|vodostaj|vannstand|00065|gau?ge height|"
    r"rain(fall)?|lluvia|chuva|precip\w*|temp(eratur\w*)?)(\d+)?\b"
)
_OTHER = re.compile(
    r"\b(elev(ation|acion)?|height|altura|alt(itude?)?|hohe|lat(itude?)?|lon(g|gitude?)?|area|"
    r"depth|veloc\w+|evap\w*|sedim\w+|turbid\w+|energ\w+|genera[ct]ion)\b"
)
_STORAGE = re.compile(r"storage|contents?\b|almacen|embalsad|capaci|volumen? (util|vivo|muerto)")
_CODE = re.compile(
    r"cd|q?code|codigo|\w*status|estado|flags?|qualifiers?|quality|qual|qc|qf|calidad|qualidade|"
    r"calificador|grade|grado|sym(bol)?s?|approval|aprobacion|type|tipo|id|count|index|unnamed"
)


class Content(IntEnum):
    """What a column holds, from the likeliest to be the river's flow to the least."""

    FLOW = 0
    VALUE = 1  # "Value", "Mean", or a name with a unit of flow
    UNKNOWN = 2
    SIDE_FLOW = 3  # a release, a spill, the day's highest flow
    OTHER = 4  # a level, a storage, an energy
    CODE = 5


def role(cell: Any) -> str | None:
    """The part that a column plays if it holds no flows: date, year, station, unit, …"""
    if not isinstance(cell, str):
        return None
    word = fold_header(re.sub(r"[(\[].*[)\]]", "", cell[:60]))
    return next((name for name, pattern in _ROLES.items() if re.fullmatch(pattern, word)), None)


def is_header(cell: str) -> bool:
    is_month_name = cell.strip().isalpha() and read_month(cell) is not None
    return len(cell) < 40 and (role(cell) is not None or is_month_name)


def spaced(text: str) -> str:
    """Folded words with spaces between them: CotaMol and cota_mol are both "cota mol"."""
    return " ".join(re.findall(r"[^\W_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))))


def speaks_of_flow(text: str) -> bool:
    return bool(_FLOW.search(spaced(text)))


@lru_cache(maxsize=1024)
def content(title: str) -> Content:
    words = spaced(title)
    outside = spaced(re.sub(r"[(\[].*?[)\]]", " ", title)).split() or [""]
    units = title_units(title)
    is_rate = any(isinstance(unit, FlowUnit) and unit.per for unit in units)
    if _CODE.fullmatch(outside[-1]) or (_CODE.fullmatch(outside[0]) and not is_rate):
        return Content.CODE
    if any(isinstance(unit, Foreign) and unit.is_known for unit in units):
        return Content.OTHER
    is_flow = _FLOW.search(words)
    if other := LEVEL.search(words) or _OTHER.search(words):
        # "Caudal La Cota" is a flow at a place; "Nivel de descarga" and "Flow depth" are not flows.
        is_place = is_flow and is_flow.start() < other.start() and len(outside) > 2
        if not is_place and not (is_flow and is_rate):
            return Content.SIDE_FLOW if is_rate else Content.OTHER
    if _STORAGE.search(words) and not is_flow:
        return Content.OTHER
    if _SIDE_FLOW.search(spaced(re.sub(r"/ ?min\b", "", title))):
        return Content.SIDE_FLOW
    if is_flow:
        return Content.FLOW
    return Content.VALUE if is_rate or _VALUE.search(words) else Content.UNKNOWN
