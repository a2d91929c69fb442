"""What the headers of an hourly file say, in English, Spanish or Portuguese."""

import re

from preprocess.common.names import fold, fold_header, tidy

_PARTS = {
    "year": "year yr yyyy ano anio",
    "month": "month mo mes",
    "day": "day dy dia doy dayofyear dayofmonth diadelano diadelmes",
    "minute": "minute minutes min minuto minutos",
}
_HOUR = {"hour", "hours", "hr", "h", "he", "hb", "hora", "horas", "time", "tiempo", "horario", "t"}
_PERIOD = {"period", "periodo", "interval", "intervalo", "sp", "quarter", "cuarto", "step", "paso"}
_DATE = {"date", "dt", "fecha", "data", "datetime", "timestamp", "stamp", "fechahora", "instante"}
_END = {"ending", "end", "ends", "he", "fin", "final", "hasta", "to", "fim", "termino"}
_START = {"beginning", "begin", "start", "starting", "hb", "inicio", "inicial", "desde", "from"}
_UTC = {"utc", "gmt", "zulu"}
_FILLERS = {
    "of",
    "the",
    "de",
    "del",
    "la",
    "y",
    "day",
    "dia",
    "year",
    "ano",
    "local",
    "number",
    "no",
}
_FILLERS |= {"delivery", "settlement", "trading", "opr", "operating", "operacion", "id", "index"}
_AREA = {
    "area",
    "node",
    "nodo",
    "zone",
    "zona",
    "region",
    "regionid",
    "subsystem",
    "subsistema",
    "name",
}
_AREA |= {"nombre", "system", "sistema", "country", "pais", "bus", "barra", "plant", "central"}
_COUNTERS = {"week", "semana", "weekday", "dayofweek", "diasemana", "diadelasemana", "note", "nota"}
_COUNTERS |= {"notes", "notas", "index", "indice", "unnamed0", "id", "no", "n", "row", "fila"}
_LOAD = {"load", "demand", "demanda", "carga", "consumo", "consumption", "consommation"}
_FORECAST = re.compile(r"forecast|pronost|program|previs|proyec|schedul|ahead|predespacho")
_NOT_THE_LOAD = re.compile(
    r"unserved|not served|no servid|residual|(?<![a-z])(load ?)?shed|(?<![a-z])(racion|(net[ao]?|factor)\b)"
)
_STORED_SUN = re.compile(
    r"t[eh]+rmo ?solar|solar[ _-]?thermal|concentra[tcd]|bat+er[yi]|storage|almacenamiento|h[yi]brid"
    r"|(?<![a-z])(csp|bess)(?![a-z])"
)
_SUMMARY = re.compile(
    r"((sub|grand? ?)?total(es|s)?|suma?|m[ai][xn](im(um|[oa]))?|mean|average|avg|media|promedio|peak|pico)\b"
)
_SUN = re.compile(r"solar|[fp]h?otovolt|(?<![a-z])(r?t?pv|fv|sun|sol)(?![a-z])")
_WIND = re.compile(r"wind|eolic|viento")
_UNIT = r"[mkg]wh?(?:/h|med)?|p\.?u\.?|cf|%"
_ENDS_IN_UNIT = re.compile(rf"(?:[\s_]+(?:{_UNIT})|\s*[(\[](?:{_UNIT})[)\]])$", re.IGNORECASE)
_LOAD_OF = re.compile(r"(?:load|demanda?|carga)(?:[ _]mw)?(?:[\W_]+(.+))?", re.IGNORECASE)
_HOUR_NUMBER = re.compile(
    r"(?:[a-z_]*(?:hour|hora|hr|periodo?)|he?|hb|p|sp)?[\s_.]*(\d{1,5}(?:[.,]\d+)?)\s?(?:h|hs|hrs?|[abx*])?"
)


def words(header: str) -> set[str]:
    return set(re.findall(r"[a-z]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))))


def time_part(header: str) -> str | None:
    """year, month, day, minute, hour, period or date."""
    for part, names in _PARTS.items():
        if fold_header(header) in names.split():
            return part
    if hour_number(header) is not None:
        return None
    said = words(re.sub(r"[(\[].*", "", header))
    if said & _DATE or re.fullmatch(r"y{2,4}mmdd\w*|settlementdate", fold_header(header)):
        return "date"
    if said <= _HOUR | _PERIOD | _END | _START | _UTC | _FILLERS:
        return "period" if said & _PERIOD else "hour" if said & _HOUR else None
    return None


def stamp_side(header: str) -> str | None:
    said = words(header)
    return "end" if said & _END else "start" if said & _START else None


def says_utc(header: str) -> bool:
    return bool(words(header) & _UTC) and not re.search(r"[+-]\s*0?[1-9]", header)


def offset_of(header: str) -> int | None:
    """Minutes ahead of UTC, from a header such as Time (UTC-6)."""
    found = re.search(
        r"(?:utc|gmt)\s*([+−-])\s*(1[0-4]|0?[1-9])(?::?([0-5]\d))?(?!\d)", header.lower()
    )
    if not found or len(re.findall(r"[+−-]\s*\d", header)) > 1:
        return None
    return (60 * int(found[2]) + int(found[3] or 0)) * (1 if found[1] == "+" else -1)


def may_name_a_series(header: str) -> bool:
    """N, NO, SP, HE or T may head a counter or a time, and also a region or a temperature."""
    return len(fold_header(header)) <= 3


def says_area(header: str) -> bool:
    return bool(words(header) & _AREA) and words(header) <= _AREA | _FILLERS | {
        "nom",
        "code",
        "load",
    }


def is_counter(header: str) -> bool:
    return fold_header(header) in _COUNTERS


def says_load(header: str) -> bool:
    return bool(words(header) & _LOAD) and not says_area(header)


def is_other_load(header: str) -> bool:
    """A forecast, load shed or net load, which may stand beside the load itself."""
    return bool(_FORECAST.search(fold(header)) or _NOT_THE_LOAD.search(fold(header)))


def is_summary(text: str) -> bool:
    return bool(_SUMMARY.match(fold(text)))


def is_sun(name: str) -> bool:
    return bool(_SUN.search(fold(name)))


def is_stored_sun(name: str) -> bool:
    return bool(_STORED_SUN.search(fold(name)))


def is_wind(name: str) -> bool:
    return bool(_WIND.search(fold(name)))


def is_known(header: str) -> bool:
    return len(header) < 100 and bool(time_part(header) or says_load(header) or says_area(header))


def is_unit(text: str) -> bool:
    return bool(re.fullmatch(rf"[(\[]?(?:{_UNIT}|h|hh:mm|-)[)\]]?", text, re.IGNORECASE))


def unit_of(header: str) -> str:
    """Such as "kwh", or nothing."""
    spaced = re.sub(r"(?<=[a-z])(?=(?:kW|[MG]W)h?\b)", " ", header).lower()
    found = re.search(r"(?<![a-z])[mkg]wh?(?![a-z]|/h)|(?<=[(\[])wh?(?=[)\]])", spaced)
    return found[0] if found else "%" * ("%" in header)


def unit_above(text: str) -> str:
    """The one unit that a file's titles name, other than that of a figure: 50 MW, or Total (GWh): 12."""
    unit = r"(?<![a-z\d/])(?<!\d )[mkg]wh?(?![a-z]|/h|[)\]]?\s*[:=]\s*\d)"
    units = set(re.findall(unit, text.lower()))
    return units.pop() if len(units) == 1 else ""


def without_unit(header: str) -> str:
    return _ENDS_IN_UNIT.sub("", tidy(header))


def node_of(header: str) -> str | None:
    """North for load_North, and blank for a plain load_mw. None for any other header."""
    found = _LOAD_OF.fullmatch(without_unit(header))
    is_plain = fold_header(header) in ("loadmw", "cargamw", "demandmw", "demandamw")
    return "" if is_plain else (found[1] or "") if found else None


def hour_number(text: str) -> float | None:
    """7 for 7, H07, HE 7 or hora 7."""
    found = _HOUR_NUMBER.fullmatch(text.lower())
    return float(found[1].replace(",", ".")) if found else None
