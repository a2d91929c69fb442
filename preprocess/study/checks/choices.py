"""The names in the keys that reprice a project, or force it in or out."""

from collections.abc import Iterator

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted, suggest
from preprocess.study.members import Member, Members, project_or_technology
from preprocess.study.scenario import PROJECT_KEYS, Scenario
from preprocess.study.study import Study

_TABLES = ("technologies", "candidate_plants", "hydro_plants", "hydro_sizes", "lines")


def _named(
    study: Study, scenario: Scenario
) -> Iterator[tuple[str, str, list[Member], list[Member]]]:
    """Each key and name in it, with the candidates that it stands for, and all candidates."""
    names = [(key, name) for key in PROJECT_KEYS for name in getattr(scenario, key) or ()]
    if not names or not all(study.sheet(table).sound for table in _TABLES):
        return
    candidates = [member for member in Members(study).all if "added_mw" in member.quantities]
    technologies = {candidate.name: candidate.technology for candidate in candidates}
    for key, name in names:
        meant = project_or_technology(name, technologies)[1]
        yield (
            key,
            name,
            [candidate for candidate in candidates if candidate.name in meant],
            candidates,
        )


def choice_faults(study: Study, scenario: Scenario) -> Iterator[Notice]:
    seen: dict[tuple[str, str], str] = {}
    for key, name, meant, candidates in _named(study, scenario):
        where = scenario.where(f"{key}.{name}")
        technologies = {candidate.name: candidate.technology for candidate in candidates}
        spelt = project_or_technology(name, technologies)[0]
        if not meant:
            why = tr(
                f"{quoted(name)} is not a plant, line or technology that the plan can build.",
                f"{quoted(name)} no es una central, línea o tecnología que el plan pueda construir.",
            )
            known = dict.fromkeys([*technologies.values(), *technologies])
            yield Notice(where, why, suggest(name, known))
        elif (key, spelt) in seen:
            other = quoted(seen[key, spelt])
            yield Notice(where, tr(f"It repeats {other}.", f"Repite a {other}."))
        elif key == "force_out" and ("force_in_mw", spelt) in seen:
            yield Notice(where, tr("It is in force_in_mw too.", "También está en force_in_mw."))
        elif key == "force_by_year" and ("force_in_mw", spelt) not in seen:
            fix = tr("Give its MW there.", "Indique allí sus MW.")
            yield Notice(where, tr("It is not in force_in_mw.", "No está en force_in_mw."), fix)
        seen[key, spelt] = name


def choice_doubts(study: Study, scenario: Scenario) -> Iterator[Notice]:
    for key, name, meant, candidates in _named(study, scenario):
        where = scenario.where(f"{key}.{name}")
        inside = [
            member
            for member in meant
            if all(map(scenario.covers, member.nodes))
            and (member.is_plant or scenario.interconnected)
        ]
        if meant and not inside:
            why = tr(
                "It has no effect: it is outside this scenario's nodes or lines.",
                "No tiene efecto: queda fuera de los nodos o las líneas de este escenario.",
            )
            yield Notice(where, why)
        others = (candidate for candidate in candidates if candidate not in meant)
        namesakes = [
            member.name
            for member in others
            if project_or_technology(name, {"": member.technology})[1]
        ]
        if left := listing(namesakes):
            why = tr(
                f"{quoted(name)} is a project, and also the technology of {left}. It is taken as "
                "the project alone.",
                f"{quoted(name)} es un proyecto, y también la tecnología de {left}. Se toma solo "
                "como el proyecto.",
            )
            yield Notice(where, why, tr("Rename one of the two.", "Cambie el nombre de uno."))
