"""The keys under `yearly:` in a scenario."""

from typing import Annotated, Literal

from pydantic import Field

from preprocess.study.commands import (
    DISPATCH,
    EXPAND,
    OPERATE,
    OUTAGES,
    SCREENING,
    YEARLY,
    YEARLY_COSTS,
)
from preprocess.study.keys import Amount, Keys, Number, Share, key

Rate = Annotated[Number, Field(gt=-1, lt=1)]
Rates = Rate | dict[int, Rate]  # by year, each value holds until the next
Amounts = Amount | dict[int, Amount]


class YearlyKeys(Keys):
    """Settings of reliability, simulate, expand and screening."""

    parts: Literal["seasons", "months"] = key(
        "seasons",
        "The parts of the year that are simulated.",
        "Las partes del año que se simulan.",
        OUTAGES | SCREENING,
    )
    grid_mw: Number | None = key(
        None,
        "Step of the MW grid, where it is to be finer than the one chosen from the units.",
        "Paso de la malla de MW, si ha de ser más fino que el elegido según las unidades.",
        YEARLY,
        gt=0,
    )
    spinning_reserve_mw: Amount = key(
        0.0,
        "Reserve that running units must hold.",
        "Reserva que deben mantener las unidades en marcha.",
        YEARLY_COSTS,
    )
    target_lole_hours: Number = key(
        24.0,
        "Hours a year of lost load that `reliability` aims for, and above which `simulate` and "
        "`adequacy` warn.",
        "Horas al año de pérdida de carga que busca `reliability`, y sobre las que avisan `simulate` "
        "y `adequacy`.",
        OUTAGES,
        gt=0,
        lt=8760,
    )
    lolp_limit: Share | None = key(
        None,
        "Most loss-of-load probability in a year.",
        "Máxima probabilidad de pérdida de carga en un año.",
        YEARLY,
    )
    part_lolp_limit: Share | None = key(
        None, "The same in any part of a year.", "Lo mismo en cualquier parte del año.", YEARLY
    )
    dry_unserved_limit: Share = key(
        0.001,
        "Most unserved energy in a hydrology of probability 0, as a share of demand.",
        "Máxima energía no servida en una hidrología de probabilidad 0, como fracción de la demanda.",
        YEARLY,
    )
    max_reserve_margin: Amount | None = key(
        None, "Most reserve that `expand` allows.", "Máxima reserva que admite `expand`.", EXPAND
    )
    unserved_cost: Amounts | None = key(
        None,
        "Cost of the first unserved MWh, a: one number, or by year.",
        "Costo del primer MWh no servido, a: un número, o por año.",
        YEARLY_COSTS | OPERATE | DISPATCH,
    )
    unserved_cost_b: Amounts = key(
        0.0,
        "b in a + b x + c x^2, x being the share unserved.",
        "b en a + b x + c x^2, donde x es la fracción no servida.",
        YEARLY_COSTS,
    )
    unserved_cost_c: Amounts = key(0.0, "c in the same.", "c en la misma expresión.", YEARLY_COSTS)
    local_discount_rate: Rates | None = key(
        None,
        "For local costs: one, or by year; else `discount_rate`.",
        "Para costos locales: una, o por año; si falta, `discount_rate`.",
        YEARLY_COSTS,
    )
    foreign_discount_rate: Rates | None = key(
        None, "The same for foreign costs.", "Lo mismo para costos externos.", YEARLY_COSTS
    )
    local_escalation: Rates = key(
        0.0,
        "Real yearly rise of local costs: one, or by year.",
        "Aumento real anual de los costos locales: uno, o por año.",
        YEARLY_COSTS,
    )
    foreign_escalation: Rates = key(
        0.0, "The same for foreign costs.", "Lo mismo para costos externos.", YEARLY_COSTS
    )
    salvage: Literal["linear", "sinking_fund"] = key(
        "sinking_fund",
        "How a plant loses its value.",
        "Cómo pierde su valor una central.",
        YEARLY_COSTS,
    )
    hydro_order: tuple[str, ...] | None = key(
        None,
        "The only order in which `expand` may build hydro projects; else it searches the orders.",
        "El único orden en que `expand` puede construir los proyectos; si falta, busca el orden.",
        EXPAND,
    )
    tunnel_width: int = key(
        2,
        "Units each way in the first tunnel.",
        "Unidades hacia cada lado en el primer túnel.",
        EXPAND,
        ge=1,
        le=1000,
    )
    max_states: int = key(
        20_000_000,
        "Most configurations in a tunnel, over all years.",
        "Máximo de configuraciones de un túnel, en todos los años.",
        EXPAND,
        ge=1,
        le=200_000_000,
    )
