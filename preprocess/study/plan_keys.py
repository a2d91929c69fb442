"""The keys under `plan:` in a scenario."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from preprocess.common.names import fold
from preprocess.study.commands import ADEQUACY, PLAN
from preprocess.study.keys import Amount, Flag, Keys, Number, Whole, key


def _no_target(value: Any) -> Any:
    return (
        None if isinstance(value, str) and fold(value) in ("none", "ninguna", "ninguno") else value
    )


Hours = Annotated[Annotated[Amount, Field(gt=0, lt=8760)] | None, BeforeValidator(_no_target)]
Unserved = Annotated[Annotated[Number, Field(gt=0, lt=1)] | None, BeforeValidator(_no_target)]
Chance = Annotated[Annotated[Number, Field(ge=0, lt=1)] | None, BeforeValidator(_no_target)]


class PlanKeys(Keys):
    """Settings of plan."""

    lole_hours: Hours | dict[str, Hours] = key(
        {},
        "The most hours a year in which each node may lose load: one number, one by node, or `none`. A "
        "node that is not given one takes `yearly.target_lole_hours`.",
        "Máximo de horas al año en que cada nodo puede perder carga: un número, uno por nodo, o `none`. "
        "El nodo que no lo tenga toma `yearly.target_lole_hours`.",
        PLAN,
    )
    unserved_share: Unserved | dict[str, Unserved] = key(
        None,
        "The most expected unserved energy in a year, over the node's demand: one share, or one by node.",
        "Máxima energía no servida esperada en un año, sobre la demanda del nodo: una fracción, o una "
        "por nodo.",
        PLAN,
    )
    keep_reserve_margin: Flag = key(
        False,
        "`reserve_margin` holds too, as a rule of law may ask.",
        "También rige `reserve_margin`, como puede exigirlo una norma.",
        PLAN,
    )
    inflows: Literal["known", "uncertain"] = key(
        "known",
        "With `uncertain`, the running cost is that of `operate`: the rain is not known, and reservoirs carry "
        "water between years. The outages of `plan` and `adequacy` then start from that policy's levels.",
        "Con `uncertain`, el costo de operación es el de `operate`: no se conoce la lluvia, y los embalses "
        "guardan agua entre años. Las fallas de `plan` y `adequacy` parten de los niveles de esa política.",
        PLAN | ADEQUACY,
    )
    deficit_chance: Chance | dict[str, Chance] = key(
        None,
        "With uncertain inflows, the most chance of rationing in a node and year: one share, or one by node.",
        "Con aportes inciertos, la máxima probabilidad de racionar en un nodo y año: una fracción, o una por "
        "nodo.",
        PLAN,
    )
    seed: Whole = key(
        1,
        "One seed gives one programme, on any number of cores.",
        "Una semilla da un mismo programa, con cualquier número de núcleos.",
        PLAN,
        ge=0,
    )
