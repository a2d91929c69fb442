"""What a planner must know of the inputs that operate cannot keep, and of how its search ended."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from model.operation.deficit_cost import BEYOND
from model.operation.simulation import SOME_GWH
from preprocess.common.errors import Caution, Notice
from preprocess.common.language import number, tr
from preprocess.common.names import listing, quoted
from preprocess.problem.problem import Problem

_SOME_MILLION = 1e-6


def limits_not_kept(
    problem: Problem, years: pd.DataFrame, command: str = "operate"
) -> Iterator[Notice]:
    """A stage or a window is part of a year, and these limits hold over a year."""
    caps = problem.co2_caps_mt[[problem.system.period_of(year) for year in years.year]]
    if np.isfinite(caps).any():
        why = tr(f"{command} does not keep this cap.", f"{command} no cumple este tope.")
        if over := listing(years.year[years.emissions_mt > caps * (1 + 1e-6) + 1e-9]):
            why += tr(
                f" Expected emissions pass it in {over}.",
                f" Las emisiones esperadas lo superan en {over}.",
            )
        fix = tr("co2_price does shape the operation.", "co2_price sí influye en la operación.")
        yield Notice(problem.scenario.where("co2_cap_mt"), why, fix)
    on_output: dict[str, dict[str, None]] = {}
    for limit in problem.structure.limits:
        if limit.is_on_output and limit.origin:
            on_output.setdefault(limit.origin.table, {})[quoted(limit.name)] = None
    for table, names in on_output.items():
        why = tr(
            f"{command} does not keep limits on a year's energy, fuel or emissions: {listing(names)}.",
            f"{command} no cumple los límites anuales de energía, combustible o emisiones: {listing(names)}.",
        )
        yield problem.system.info.notice(table, why)
    if any(condition for condition in problem.structure.self_supplied):
        why = tr(
            f"{command} lets a node import what it needs, whatever share of its energy this key asks for.",
            f"{command} deja que un nodo importe lo que necesite, sin importar la fracción de "
            "energía pedida aquí.",
        )
        yield Notice(problem.scenario.where("self_supply"), why)


def least_output_not_kept(problem: Problem, costs: pd.DataFrame) -> Iterator[Notice]:
    if (million := costs.cost_million[costs.kind == "least_output"].sum()) > _SOME_MILLION:
        why = tr(
            "In some sequences of inflow a reservoir is too low for its plant's min_factor. The expected "
            f"cost includes {number(million, 2)} million for that, priced as a shortage.",
            "En algunas secuencias de aportes un embalse no alcanza para el factor_mínimo de su central. "
            f"El costo esperado incluye {number(million, 2)} millones por ello, valorado como un déficit.",
        )
        yield problem.system.info.caution("availability", why)


def levels_not_kept(problem: Problem, costs: pd.DataFrame) -> Iterator[Notice]:
    if (million := costs.cost_million[costs.kind == "reservoir_limits"].sum()) > _SOME_MILLION:
        why = tr(
            "In some sequences of inflow a reservoir passes its limits. The expected cost includes "
            f"{number(million, 2)} million of penalty for that.",
            "En algunas secuencias de aportes un embalse sale de sus límites. El costo esperado incluye "
            f"{number(million, 2)} millones de penalización por ello.",
        )
        yield problem.system.info.notice("reservoir_limits", why)


def reserves_not_held(problem: Problem, costs: pd.DataFrame) -> Iterator[Notice]:
    names = listing(quoted(r.label) for r in problem.structure.reserves if r.shortage_cost is None)
    if (
        names
        and (million := costs.cost_million[costs.kind == "reserve_shortage"].sum()) > _SOME_MILLION
    ):
        why = tr(
            f"Reserve is sometimes lacking, at an expected cost of {number(million, 2)} million. In that, "
            f"a shortage of {names} costs twice the dearest deficit, since it has no shortage_cost.",
            f"A veces falta reserva, con un costo esperado de {number(million, 2)} millones. En él, un "
            f"faltante de {names} cuesta el doble del déficit más caro, pues no tiene costo_faltante.",
        )
        yield problem.system.info.caution("reserves", why)


def beyond_tiers(problem: Problem, deficit: pd.DataFrame) -> Iterator[Notice]:
    rows = deficit[deficit.node.notna() & (deficit.beyond_tiers_gwh > SOME_GWH)]
    if len(rows):
        gwh, nodes = number(rows.beyond_tiers_gwh.sum(), 2), listing(rows.node.unique())
        why = tr(
            f"The tiers do not reach all the load that goes unserved at {nodes}. The rest, {gwh} GWh expected "
            f"over all years, is priced at {BEYOND} times the last tier.",
            f"Los tramos no alcanzan toda la carga no servida en {nodes}. El resto, {gwh} GWh esperados en "
            f"todos los años, se valora a {BEYOND} veces el último tramo.",
        )
        yield problem.system.info.notice("deficit", why)


def under_bound(problem: Problem, million: float) -> Notice:
    """For a simulated cost that lacks more of the bound than its standard error explains."""
    short = number(million, max(1, 1 - int(np.floor(np.log10(million)))))
    why = tr(
        f"The expected cost is {short} million under its proven bound, and the true one is at least the bound.",
        f"El costo esperado queda {short} millones bajo su cota demostrada, y el real es al menos la cota.",
    )
    fix = tr(
        "The sample has probably missed rare and dear droughts, so its error and the risk of deficit "
        "may be too small. Raise operate.samples.",
        "Es probable que la muestra omita sequías raras y caras, y que subestime su error y el riesgo de "
        "déficit. Aumente operate.samples.",
    )
    return Caution(problem.scenario.where("operate.samples"), why, fix)


def search_doubts(problem: Problem, is_stopped: bool, agrees: bool) -> Iterator[Notice]:
    if is_stopped:
        why = tr(
            "The search was stopped, so these figures are of a policy that could still be improved.",
            "La búsqueda se detuvo, y estas cifras son de una política que aún se puede mejorar.",
        )
        yield Notice(problem.scenario.where("solver.time_limit"), why)
    elif not agrees:
        why = tr(
            "The bound has stalled below the simulated cost, so a better policy may exist.",
            "La cota se estancó bajo el costo simulado, y puede haber una política mejor.",
        )
        fix = tr("Try a smaller gap.", "Pruebe una brecha menor.")
        yield Caution(problem.scenario.where("solver.gap"), why, fix)


def lines_run_both_ways(problem: Problem, dumped_gwh: dict[int, float]) -> Iterator[Notice]:
    """A stage must stay linear, so it cannot hold a line to one way as the other commands do."""
    if years := listing(year for year, gwh in dumped_gwh.items() if gwh > SOME_GWH):
        gwh = f"{max(dumped_gwh.values()):.3g}"
        why = tr(
            f"The cost is too low in {years}: at negative prices the policy runs lossy lines both ways at "
            f"once, which no line can, and so is rid of up to {gwh} GWh a year.",
            f"El costo es demasiado bajo en {years}: con precios negativos la política usa líneas con "
            f"pérdidas en ambos sentidos a la vez, lo que es imposible, y bota así hasta {gwh} GWh al año.",
        )
        fix = tr(
            "Set the loss of the lines in loops to 0, or run those years with `dispatch`.",
            "Ponga en 0 la pérdida de las líneas en anillo, u opere esos años con `dispatch`.",
        )
        yield Caution(problem.scenario.where("network"), why, fix)
