"""`check`: what any command would refuse in a study, and not only `solve`."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from model.analysis.sweep.grid import read_grid
from model.operation.deficit_cost import deficit_faults
from model.operation.record import common_years, no_record, record_key_faults
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import find
from preprocess.common.progress import no_progress
from preprocess.problem.assumptions import study_warnings
from preprocess.problem.chronology import Chronology
from preprocess.problem.flexibility_checks import commitment_faults
from preprocess.problem.load_curves import LoadModel
from preprocess.problem.problem import Problem, load_problem
from preprocess.problem.unit_checks import not_a_project, outage_faults, unit_faults
from preprocess.study.futures_keys import FuturesKeys
from preprocess.study.scenario import Scenario


@dataclass(frozen=True)
class Checked:
    warnings: tuple[Notice, ...]
    notes: list[str]  # what was done to hourly files, and what other commands would still need


def check_study(scenario: Scenario) -> Checked:
    """A value that some command refuses is a fault. An input that is only absent gets a note."""
    problem = load_problem(scenario)
    warnings = tuple(dict.fromkeys(study_warnings(problem.structure)))
    if faults := list(
        dict.fromkeys((*commitment_faults(problem.structure, scenario), *_faults(problem)))
    ):
        raise InputError(*faults, warnings=warnings)
    return Checked(warnings, [*problem.system.info.notes, *_lacks(problem)])


def _faults(problem: Problem) -> Iterator[Notice]:
    system, structure = problem.system, problem.structure
    hourly = "`plan`, `adequacy`, `simulate`, `expand`, `reliability`"
    shapes = [fault for node in structure.nodes for fault in system.demands[node].shape_faults]
    yield from _for(
        hourly, [*shapes, *(fault for plant in structure.plants for fault in plant.units.faults)]
    )
    if not shapes:
        yield from _for("`plan`, `adequacy`", _refusals(lambda: Chronology(problem)))
    if system.programme:
        from model.schedule.own_programme import own_programme  # it brings in Pyomo

        yield from _for(
            "`--programme`", _refusals(lambda: own_programme(structure, system.programme))
        )
    yield from _for("`expand`", _unknown_projects(problem))
    if problem.scenario.sweep:
        yield from _for("`sweep`", _refusals(lambda: read_grid(problem.scenario)))
    if problem.scenario.futures != FuturesKeys():
        from model.hedge.futures import Futures  # it brings in Pyomo
        from model.plan.warm import WarmModels

        yield from _for(
            "`hedge`", _refusals(lambda: Futures(problem.scenario, WarmModels(no_progress)))
        )
    if problem.scenario.yearly.grid_mw and not shapes:
        from model.wasp.grid import refuse_fine_grid  # it brings in numba

        def grid() -> None:
            refuse_fine_grid(problem.scenario, max(map(LoadModel(problem).peak_mw, system.years)))

        yield from _for("`simulate`, `expand`, `reliability`", _refusals(grid))
    years = common_years(
        [hydro for hydro in structure.hydros if hydro.existing_mw] or structure.hydros
    )
    yield from _for("`operate`", record_key_faults(problem, years))
    if problem.scenario.operate.inflows == "persistent":
        yield from _for("`operate`", _without_record(problem))


def _refusals(attempt: Callable[[], object]) -> tuple[Notice, ...]:
    try:
        attempt()
    except InputError as error:
        return error.notices
    return ()


def _for(commands: str, faults: Iterable[Notice]) -> Iterator[Notice]:
    stops = tr(
        f"It stops {commands}, though not `solve`.", f"Detiene {commands}, aunque no `solve`."
    )
    return (replace(fault, fix=f"{fault.fix} {stops}".strip()) for fault in faults)


def _unknown_projects(problem: Problem) -> Iterator[Notice]:
    known = [hydro.name for hydro in problem.structure.hydros if hydro.investments]
    for typed in problem.scenario.yearly.hydro_order or ():
        if (found := find(typed, known)) is None:
            yield not_a_project(problem.scenario, typed, known)
        else:
            known.remove(found)


def _without_record(problem: Problem) -> Iterator[Notice]:
    """A project needs a record only if the plan builds it, which is not known yet."""
    hydros = problem.structure.hydros
    existing = [hydro for hydro in hydros if any(map(hydro.standing_mw, problem.system.years))]
    if not hydros or (existing and not common_years(existing)):
        yield no_record(problem.scenario, existing)


def _lacks(problem: Problem) -> Iterator[str]:
    no_cost = problem.scenario.yearly.unserved_cost is None
    cost = tr("It needs yearly.unserved_cost.", "Necesita yearly.unserved_cost.")
    structure = problem.structure
    is_apart = len(structure.nodes) > 1 and not structure.interconnected
    apart = tr(
        "They put all nodes on one bus, and the scenario keeps them apart.",
        "Ponen todos los nodos en una barra, y el escenario los separa.",
    )
    needs = {
        "`plan`, `adequacy`": [fault.why for fault in outage_faults(problem.structure)],
        "`simulate`, `expand`, `reliability`": [
            fault.why for fault in unit_faults(problem.structure)
        ]
        + [apart] * is_apart,
        "`operate`": [fault.why for fault in deficit_faults(problem)],
        "`expand`": [cost] * no_cost,
    }
    for commands, lacks in needs.items():
        if lacks:
            yield tr(f"Not ready for {commands}: ", f"Aún no sirve para {commands}: ") + " ".join(
                lacks
            )
