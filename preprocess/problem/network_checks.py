"""What a run must say of its transfer limits and of its DC power flow."""

from collections.abc import Iterable, Iterator

import numpy as np

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.problem.circuits import MOST_NEW_CIRCUITS
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure
from preprocess.study.commands import ADEQUACY, LINES, NETWORK, PLAN, SOLVE, Commands
from preprocess.system.assets import Line


def _names(lines: Iterable[Line]) -> str:
    return listing((quoted(line.name) for line in lines), 6)


def network_doubts(structure: ModelStructure) -> Iterator[Notice]:
    system = structure.system
    for limit in system.transfer_limits:
        name = quoted(limit.name)
        if not any(map(limit.sign, system.lines)):
            why = tr(
                f"No line joins the two sides of {name}, so it limits nothing.",
                f"Ninguna línea une los dos lados de {name}, así que no limita nada.",
            )
            yield limit.origin.notice("from_nodes", why)
        elif not np.isfinite(list(limit.max_mw.values())).any():
            why = tr(
                f"{name} applies in none of the study's years.",
                f"{name} no rige en ninguno de los años del estudio.",
            )
            yield limit.origin.notice("from_year", why)
    in_circuits = [line for line in structure.ac_lines.values() if line.unit_mw]
    counts = {line: line.circuits(line.existing_mw) for line in in_circuits}
    if uneven := [line for line, count in counts.items() if abs(count - round(count)) > 0.01]:
        why = tr(
            "What exists is not a whole number of circuits, and its reactance goes by the "
            f"fraction: {_names(uneven)}.",
            "Lo existente no es un número entero de circuitos, y su reactancia va con la "
            f"fracción: {_names(uneven)}.",
        )
        yield uneven[0].origin.notice("existing_mw", why)


def growth_doubts(structure: ModelStructure, is_whole: bool) -> Iterator[Notice]:
    """Of a model that decides the lines. With `is_whole`, it builds whole circuits."""
    growing = [line for line in structure.ac_lines.values() if line.investments]
    whole = [line for line in growing if line.unit_mw and is_whole]
    if rated := [line for line in growing if line not in whole]:
        why = tr(
            f"What is built on these lines adds to their rating and leaves their reactance: {_names(rated)}.",
            "Lo que se construye en estas líneas suma a su capacidad y no cambia su reactancia: "
            f"{_names(rated)}.",
        )
        fix = tr(
            "With unit_mw and whole_units, each new circuit changes the flows.",
            "Con unidad_mw y whole_units, cada circuito nuevo cambia los flujos.",
        )
        yield rated[0].origin.notice("reactance", why, fix)
    if unbounded := [line for line in whole if line.max_mw == np.inf]:
        why = tr(
            f"With no max_mw, these lines gain {MOST_NEW_CIRCUITS} circuits at most: {_names(unbounded)}.",
            f"Sin máximo_mw, estas líneas ganan {MOST_NEW_CIRCUITS} circuitos como máximo: "
            f"{_names(unbounded)}.",
        )
        fix = tr(
            "Give it; fewer are also quicker to solve.", "Indíquelo; con menos se resuelve antes."
        )
        yield unbounded[0].origin.notice("max_mw", why, fix)


def _limits_within_periods(structure: ModelStructure) -> Iterator[Notice]:
    for limit in structure.transfer_limits:
        spans = (
            f"{period.first_year}–{period.last_year}"
            for period in structure.system.periods
            if any(
                not np.array_equal(limit.max_mw[year], limit.max_mw[period.last_year])
                for year in range(period.first_year, period.last_year)
            )
        )
        if periods := listing(spans):
            why = tr(
                f"{quoted(limit.name)} changes within {periods}. The LP takes the limit of a "
                "period's last year for all its years.",
                f"{quoted(limit.name)} cambia dentro de {periods}. El modelo lineal toma para "
                "todo un período el límite de su último año.",
            )
            fix = tr(
                "Split the period there, or use `plan`.", "Divida allí el período, o use `plan`."
            )
            yield limit.origin.notice("from_year", why, fix)


def scenario_network_doubts(problem: Problem, commands: Commands) -> Iterator[Notice]:
    scenario, structure = problem.scenario, problem.structure
    if commands & SOLVE and not commands & PLAN:
        yield from _limits_within_periods(structure)
    if scenario.network != "dc" or not commands & LINES:
        return
    if not structure.power_flow and commands & NETWORK:
        why = tr(
            "No line of this scenario has a reactance, so all of them are pipes.",
            "Ninguna línea de este escenario tiene reactancia, y todas son de transporte.",
        )
        fix = tr("Fill that column of lines.", "Llene esa columna de líneas.")
        yield Notice(scenario.where("network"), why, fix)
    elif structure.power_flow and commands & (SOLVE | PLAN | ADEQUACY):
        why = tr(
            "At the peak, and in the simulation of outages, the lines stay pipes: power takes "
            "any way that has room.",
            "En la punta y en la simulación de fallas no cuentan las reactancias: la potencia toma cualquier "
            "camino con espacio.",
        )
        yield Notice(scenario.where("network"), why)
