"""The unit that a piece of text states: a flow, a volume, or something that is neither."""

import re
from dataclasses import dataclass
from typing import Literal

from preprocess.common.names import fold
from preprocess.common.units import (
    M3_PER_ACRE_FOOT,
    M3_PER_CUBIC_FOOT,
    M3_PER_HM3,
    SECONDS_PER_HOUR,
)

Span = Literal["s", "min", "h", "day", "week", "month", "year"]


@dataclass(frozen=True)
class FlowUnit:
    """So many cubic metres in a span of time. With no span, in the day or month of each row."""

    name: str
    m3: float
    per: Span | None = None

    def same_as(self, other: "FlowUnit") -> bool:
        return (self.m3, self.per) == (other.m3, other.per)


# A record in energy is read as one of water is, with a MW for a m3/s.
IN_ENERGY = {
    "MW": FlowUnit("MW", 1.0, "s"),
    **{
        name: FlowUnit(name, mwh * SECONDS_PER_HOUR)
        for name, mwh in (("GWh", 1e3), ("MWh", 1.0), ("kWh", 1e-3))
    },
}


@dataclass(frozen=True)
class Foreign:
    """A stated unit that gives no flow. `is_known` if it is that of a level, an energy or the like."""

    name: str
    is_known: bool


_CUBED = r"(?:\^|\*\*|a)?3"  # "a3" is what is left of ³ read in the wrong encoding
_LOST_CUBE = r"[?\ufffd]+(?= ?/)"
_VOLUMES = (
    ("hm3", M3_PER_HM3, rf"hm{_CUBED}|hm{_LOST_CUBE}|hectometros? cubicos?|cubic hectomet(?:re|er)s?"),
    ("million m3", M3_PER_HM3, rf"m?mm{_CUBED}|mmc|mcm|mio\.? ?m{_CUBED}"),
    ("km3", 1e9, rf"km{_CUBED}|bcm"),
    ("dam3", 1e3, rf"dam{_CUBED}|decametros? cubicos?|cubic de[ck]amet(?:re|er)s?"),
    ("GL", 1e6, r"gl|gigalit(?:re|er|ro)s?"),
    ("ML", 1e3, r"ml|megalit(?:re|er|ro)s?"),
    ("m3", 1.0, rf"(?:m|mts?\.? ?){_CUBED}|m{_LOST_CUBE}|metros? cubicos?|cubic met(?:re|er)s?"),
    ("thousand acre-feet", 1e3 * M3_PER_ACRE_FOOT, r"kaf|taf"),
    ("million acre-feet", 1e6 * M3_PER_ACRE_FOOT, r"maf"),
    ("acre-feet", M3_PER_ACRE_FOOT, r"ac(?:re)?s?[-. ]*(?:feet|foot|ft|pies?)|af"),
    ("ft3", M3_PER_CUBIC_FOOT, rf"(?:ft|pies?){_CUBED}|cubic f(?:ee|oo)t|cu\.? ?ft\.?|pies cubicos"),
    ("l", 1e-3, r"lit(?:re|er|ro)s?|(?:lts?|l)(?= ?/| s\b|[ .·]?s\^?-1)"),
)  # fmt: skip
_RATES = (
    (FlowUnit("m3/s", 1.0, "s"), r"cumecs?|cms|mcs"),
    (FlowUnit("kcfs", 1e3 * M3_PER_CUBIC_FOOT, "s"), r"kcfs"),
    (FlowUnit("cfs", M3_PER_CUBIC_FOOT, "s"), r"cfs|cusecs?|(?<!\d)00060"),
    (FlowUnit("l/s", 1e-3, "s"), r"lps|(?<= )ls$"),
    (FlowUnit("ML/day", 1e3, "day"), r"mld"),
)
_SPANS: dict[Span, str] = {
    "s": r"se[cg](?:onde?|undo)?s?|sek(?:unde)?|sg?",
    "min": r"min(?:ut[eo])?",
    "h": r"hour|hora|hr?",
    "day": r"day|daily|diarios?|dia|tag|jour|d",
    "week": r"week|semana|wk",
    "month": r"month(?:ly)?|mensual(?:es)?|mes|monat|mois|mon?",
    "year": r"year|ano|anio|jahr|yr|a(?! )",
}
_THOUSANDS = (
    r"1[,. ]?000|'?000s?(?: of)?|10(?:\^|\*\*)?3|"
    r"miles de|millares de|milhares de|mil|thousands?(?: of)?"
)
_MILLIONS = r"10(?:\^|\*\*)?6|mill(?:ones|\.)?(?: de)?|milhoes de|millions?(?: of)?"
_UNIT = re.compile(
    rf"(?<![a-z])(?:(?<![\d.,])(?:(?P<thousands>{_THOUSANDS})|(?P<millions>{_MILLIONS}))[ x*]*)?(?:"
    + "|".join(f"(?P<rate{n}>{pattern})" for n, (_, pattern) in enumerate(_RATES))
    + "|(?:"
    + "|".join(f"(?P<volume{n}>{pattern})" for n, (*_, pattern) in enumerate(_VOLUMES))
    + r")(?:(?: ?/ ?| (?:per|por|pro|par|al|a|each|cada) |[ .·*]?)(?:"
    + "|".join(f"(?P<{span}>{pattern})" for span, pattern in _SPANS.items())
    + r")(?:\^?-1)?)?)(?![a-z\d])"
)
# What turns a unit into another one: kg/m3, 0.1 m3/s, l/s/km2, cfs-days, m3 x 10^4.
_SPOILS_BEFORE = re.compile(
    r"(?:\b(?:[mk]?g|t|kwh|usd) ?/ ?|(?<![\w.,])(?:0[.,]0*1|10+|10(?:\^|\*\*|e)?-?\d|1e-?\d)[ x*]*"
    r"|\b(?:tens|tenths|hundreds?|billions?|decenas|decimas|cientos|miles de)(?: of| de)? )$"
)
_SPOILS_AFTER = re.compile(
    r" ?/ ?[a-z\d]+| (?:per|por) (?!(?:day|dia|month|mes)\b)[a-z\d]+|[ .]?km\^?-2|[- ]days?\b"
    r"|[)\]]? ?[x*] ?10[\d^,.]*|[)\]]? ?[(\[] ?(?:en |in )?(?:miles|millones|thousands|millions|'?000s?)\b"
)
_OTHER_ANYWHERE = r"mm|[gmk]wh|mw|mwmed|msnm|m\.s\.n\.m\.?|masl|mg/l|kg/s|g/m3|km2|ppm|ntu"
_OTHER_ALONE = (
    r"m|cm|ft|feet|in|inch(?:es)?|met(?:re|er|ro)s?|pies|pulgadas|%|°? ?[cf]|deg ?[cf]|m .+"
)
_UNREAD_WORDS = r"gal|gallons?|galones|mgd|gp[mdh]|tmc|sfd|barrels?|bbl|cubic \w+|\w+ cubicos?"
_ANY_RATE = r"[\w^]+ ?/ ?(?:s|seg|sec|min|h|hr|d|day|month)"
_DESCRIPTIONS = re.compile(
    r"obs|sim|est|calc|natur|mean|avg|aver|med|prom|dai|diar|month|mens|total|net|brut|raw|real|max"
    r"|min|prov|corr|adj|aj|hist|orig|fill|rell|comp|unreg|reg|incr|aflu|in\b|out|gaug|meas|afor"
)


def units_in(text: str, is_prose: bool = False) -> list[FlowUnit | Foreign]:
    """Each unit of flow or volume in the text. In prose, "a dam of 500 hm3" states no unit."""
    plain = fold(text).replace("_", " ").replace("−", "-")
    found: list[FlowUnit | Foreign] = []
    for match in _UNIT.finditer(plain):
        before, after = plain[: match.start()], plain[match.end() :]
        is_figure = re.search(r"(?<![\^\d])\d[\d.,]*,? ?$", before) or (
            match[0][0].isdigit() and not re.search(r"(?:[(\[x,]|\b[ei]n|\b1;) ?$|^$", before)
        )
        if is_prose and is_figure and match[0] != "00060":
            continue
        start, end = _SPOILS_BEFORE.search(before), _SPOILS_AFTER.match(after)
        if start or end:
            name = (start[0] if start else "") + match[0] + (end[0] if end else "")
            found.append(Foreign(name, is_known=bool(re.search(r"km|g ?/", name))))
        else:
            found.append(_unit(match))
    return found


def _unit(match: re.Match[str]) -> FlowUnit:
    unit = next((rate for n, (rate, _) in enumerate(_RATES) if match[f"rate{n}"]), None)
    if unit is None:
        name, m3, _ = next(row for n, row in enumerate(_VOLUMES) if match[f"volume{n}"])
        per = next((span for span in _SPANS if match[span]), None)
        name = f"{name}/{per}" if per else name
        unit = FlowUnit("cfs" if name == "ft3/s" else name, m3, per)
    if match["thousands"]:
        return FlowUnit(f"1000 {unit.name}", unit.m3 * 1e3, unit.per)
    if match["millions"]:
        return FlowUnit(f"million {unit.name}", unit.m3 * 1e6, unit.per)
    return unit


def title_units(title: str) -> list[FlowUnit | Foreign]:
    """The units in a column's title, where whatever looks like a unit is taken for one."""
    if found := units_in(title):
        return found
    plain = fold(title)
    if other := re.search(rf"(?<![a-z])(?:{_OTHER_ANYWHERE})(?![a-z])(?:/\w+)?", plain):
        return [Foreign(other[0], is_known=True)]
    if suffix := re.search(r"_(c?m|ft)$", plain):
        return [Foreign(suffix[1], is_known=True)]
    if unread := re.search(rf"(?<![a-z])(?:{_ANY_RATE}|{_UNREAD_WORDS})(?![a-z])", plain):
        return [Foreign(unread[0], is_known=False)]
    for bracket in re.findall(r"[(\[] *([^()\[\]]+?) *[)\]]", title):
        word = fold(bracket)
        if re.fullmatch(_OTHER_ALONE, word):
            return [Foreign(bracket, is_known=True)]
        is_name = bracket.istitle() and len(bracket) > 3
        is_symbol = re.fullmatch(r"[^\W\d][\w^.·-]*|.*[^\W\d].*(/| per | por ).*", word)
        if is_symbol and not is_name and not _DESCRIPTIONS.match(word):
            return [Foreign(bracket, is_known=False)]
    return []


def cell_units(text: str) -> list[FlowUnit | Foreign]:
    """The units in a cell that is meant to hold one, such as those of a column named FlowUnit."""
    if not re.search(r"[^\W\d]|%", text):
        return []
    return title_units(f"({text.strip('()[] ')})") or [Foreign(text, is_known=False)]
