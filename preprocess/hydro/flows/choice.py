"""Which of a file's series are read: its flows, or the one that the planner names."""

from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import fold, listing, quoted, suggest
from preprocess.hydro.flows.options import FileOptions, option_name
from preprocess.hydro.flows.raw_series import RawSeries
from preprocess.hydro.flows.words import Content


def choose_series(
    found: list[RawSeries], options: FileOptions, file: str, just_one: bool
) -> list[RawSeries]:
    if options.station:
        chosen = _named(found, options.station, file)
    else:
        chosen = [series for series in found if series.is_main]
        chosen = (
            chosen
            or [candidate for candidate in found if candidate.content != Content.OTHER]
            or found
        )
        _mention_others(chosen, found, file)
    for series in chosen:
        _refuse_levels(series, options, file)
    if just_one and len(chosen) > 1:
        names = listing(series.name for series in chosen)
        why = tr(f"It has several series: {names}.", f"Tiene varias series: {names}.")
        raise InputError.at(file, why, _name_one())
    return chosen


def _name_one() -> str:
    name = option_name("station")
    return tr(f"Name one under {name}.", f"Nombre una con {name}.")


def _named(found: list[RawSeries], station: str, file: str) -> list[RawSeries]:
    """Those with this name, or else with it in their name; and of those, the flows."""

    def plain(name: str) -> str:
        return fold(name).lstrip("0")

    wanted = plain(station)
    exact = [s for s in found if wanted in map(plain, (*s.names, s.name, s.title))]
    matches = exact or [series for series in found if wanted in plain(series.name)]
    if not matches:
        why = tr(f"It has no series {quoted(station)}.", f"No tiene la serie {quoted(station)}.")
        flows = [series.name for series in found if series.content != Content.OTHER]
        raise InputError.at(file, why, suggest(station, flows))
    best = min(series.content for series in matches)
    return [s for s in matches if s.is_main] or [s for s in matches if s.content == best]


def _mention_others(chosen: list[RawSeries], found: list[RawSeries], file: str) -> None:
    others = [s.name for s in found if not s.is_main and s.content != Content.OTHER]
    others = [name for name in others if name not in (series.name for series in chosen)]
    if others:
        why = tr(
            f"These series may be flows too, and are not read: {listing(others, 6)}.",
            f"Estas series también pueden ser caudales, y no se leen: {listing(others, 6)}.",
        )
        chosen[0].notices.append(Notice(file, why, _name_one()))
    for series in chosen:
        if series.content == Content.SIDE_FLOW:
            why = tr(
                f"By its name, {quoted(series.label)} is a release or an extreme, "
                "and not the river's mean flow.",
                f"Por su nombre, {quoted(series.label)} es una salida o un extremo, "
                "y no el caudal medio del río.",
            )
            series.notices.append(Notice(file, why))


def _refuse_levels(series: RawSeries, options: FileOptions, file: str) -> None:
    """Stating a unit of flow is how the planner says that a doubtful series is one."""
    if options.unit:
        return
    if series.content == Content.OTHER:
        name = quoted(series.label)
        why = tr(
            f"{name} is no flow, by its name or its unit.",
            f"{name} no es un caudal, por su nombre o su unidad.",
        )
    elif series.doubt and not options.columns:
        why = tr(
            f"The file speaks of {quoted(series.doubt)}, and not of flows.",
            f"El archivo habla de {quoted(series.doubt)}, y no de caudales.",
        )
    else:
        return
    name = option_name("unit")
    fix = tr(
        f"If the values are flows, state their unit under {name}.",
        f"Si los valores son caudales, indique su unidad con {name}.",
    )
    raise InputError.at(file, why, fix)
