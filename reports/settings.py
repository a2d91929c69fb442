"""A scenario's keys and values in a reader's words."""

import json
from typing import Any

from preprocess.common.language import Text, tr

_KEYS = {
    "study": Text("the study", "el estudio"),
    "discount_rate": Text("the discount rate", "la tasa de descuento"),
    "years_after": Text("the years counted after the study", "los años contados tras el estudio"),
    "renewal": Text("the renewal of plants", "la reposición de las centrales"),
    "periods": Text("the periods", "los períodos"),
    "period_years": Text("the length of the periods", "la duración de los períodos"),
    "first_year_apart": Text("the first year as its own period", "el primer año como período propio"),
    "typical_days": Text("the number of typical days", "el número de días típicos"),
    "step_hours": Text("the hours in each step", "las horas de cada paso"),
    "link_days": Text("storage across days", "el almacenamiento entre días"),
    "commitment": Text("unit commitment", "el compromiso de unidades"),
    "reserve_margin": Text("the reserve margin", "el margen de reserva"),
    "interconnected": Text("the interconnection", "la interconexión"),
    "network": Text("the model of the network", "el modelo de la red"),
    "nodes": Text("the nodes planned", "los nodos planificados"),
    "transmission_limit_mw": Text("the transmission limit in MW", "el límite de transmisión en MW"),
    "self_supply": Text("the self-supply required", "el autoabastecimiento exigido"),
    "demand_scale": Text("the multiplier of demand", "el multiplicador de la demanda"),
    "fuel_price_scale": Text("the multiplier of fuel prices", "el multiplicador del precio del combustible"),
    "investment_scale": Text("the multiplier of investment", "el multiplicador de la inversión"),
    "force_in_mw": Text("the MW forced into the plan", "los MW obligatorios"),
    "force_by_year": Text("the year by which a project must stand", "el año exigido a un proyecto"),
    "hydro_energy_scale": Text("the share of hydro energy", "la fracción de la energía hidroeléctrica"),
    "force_out": Text("the projects ruled out", "los proyectos excluidos"),
    "usable_storage": Text("the usable share of reservoirs", "la fracción útil de los embalses"),
    "reservoir_by_share": Text("the storage of part-built dams", "el embalse de las presas parciales"),
    "ramp_from_zero": Text("the first period's cost rising from zero",
                           "el costo del primer período creciente desde cero"),
    "shared_transfer": Text("the same reservoir levels in every hydrology",
                            "los mismos niveles de embalse en toda hidrología"),
    "own_peak_cover": Text("the cover of each node's own peak", "la cobertura de la punta propia de cada nodo"),
    "whole_projects": Text("the rule of whole dams", "la exigencia de presas completas"),
    "whole_units": Text("the rule of whole units", "la exigencia de unidades enteras"),
    "co2_cap_mt": Text("the cap on CO2 in Mt", "el tope de CO2 en Mt"),
    "co2_price": Text("the price of CO2", "el precio del CO2"),
    "currency": Text("the currency", "la moneda"),
    "changes": Text("the changes to the study's data", "los cambios a los datos del estudio"),
    "solver": Text("the solver's options", "las opciones del optimizador"),
}  # fmt: skip


def key_words(key: str) -> str:
    """For a sentence. One that has no words, such as the address of a cell, stays as it is typed."""
    head, _, part = key.partition(".")
    if head not in _KEYS or (part and head in ("solver", "nodes")):
        return key
    return str(_KEYS[head]) + (tr(f" for {part}", f" para {part}") if part else "")


def setting_text(value: Any) -> str:
    """A scenario's value as it would be typed."""
    if isinstance(value, float):
        return f"{value:.12g}"
    text = (
        value
        if isinstance(value, str)
        else json.dumps(value, ensure_ascii=False, default=str).replace('"', "")
    )
    return "none" if value is None or value == [] else text
