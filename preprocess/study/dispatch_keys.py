"""The keys under `dispatch:` in a scenario."""

from typing import Annotated

from pydantic import Field

from preprocess.study.commands import DISPATCH
from preprocess.study.keys import All, Keys, Number, Whole, key


class DispatchKeys(Keys):
    """Settings of dispatch."""

    window_days: Annotated[Whole, Field(ge=1, le=366)] | All = key(
        1,
        "Days that each window decides. With `all`, the whole year is one LP.",
        "Días que decide cada ventana. Con `all`, todo el año es un solo modelo lineal.",
        DISPATCH,
    )
    look_ahead_days: Whole = key(
        1,
        "Days that a window sees beyond those that it decides.",
        "Días que una ventana ve más allá de los que decide.",
        DISPATCH,
        ge=0,
        le=366,
    )
    gap: Number = key(
        1e-3,
        "With --whole-units: the relative gap at which the search of a window stops.",
        "Con --whole-units: la brecha relativa con la que termina la búsqueda de una ventana.",
        DISPATCH,
        ge=0,
        lt=1,
    )
    first_day: Whole = key(
        1,
        "The day of the planning year on which the run starts.",
        "El día del año de planificación en que empieza la corrida.",
        DISPATCH,
        ge=1,
        le=366,
    )
    days: Whole | None = key(
        None,
        "How many days are run; if not given, to the year's end.",
        "Cuántos días se operan; si falta, hasta el fin del año.",
        DISPATCH,
        ge=1,
        le=366,
    )
