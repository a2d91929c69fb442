"""The keys under `operate:` in a scenario."""

from typing import Annotated, Literal

from pydantic import Field

from preprocess.study.commands import OPERATE
from preprocess.study.keys import Keys, Number, Share, Whole, key


class OperateKeys(Keys):
    """Settings of operate."""

    inflows: Literal["by_season", "by_year", "persistent"] | None = key(
        None,
        "How inflows are drawn; if not given, `persistent` with a common flow record, else `by_year`.",
        "Cómo se sortean los aportes; si falta, `persistent` con un registro común, y si no `by_year`.",
        OPERATE,
    )
    classes: Whole = key(
        3,
        "Classes from dry to wet into which `persistent` sorts the record.",
        "Clases de seco a húmedo en que `persistent` ordena el registro.",
        OPERATE,
        ge=1,
        le=20,
    )
    first_class: Literal["last", "any"] | Annotated[Whole, Field(ge=1, le=20)] = key(
        "last",
        "The class from which `persistent` starts: that of the record's `last` twelve months before the "
        "study, `any` by its chance, or a number, where 1 is the driest.",
        "La clase de la que parte `persistent`: `last`, la de los últimos doce meses del registro antes del "
        "estudio; `any`, cualquiera según su probabilidad; o un número, donde 1 es la más seca.",
        OPERATE,
    )
    last_drawn_year: Whole | None = key(
        None,
        "Later years of the flow record are only replayed, so that the policy knows nothing of them.",
        "Los años posteriores del registro solo se repiten, y así la política no sabe nada de ellos.",
        OPERATE,
    )
    replay: tuple[Whole, ...] = key(
        (),
        "Years of the flow record, which the study's years meet in this order under the policy.",
        "Años del registro de caudales, que los años del estudio reciben en este orden bajo la política.",
        OPERATE,
    )
    years_after: Whole = key(
        5,
        "How many times the last year repeats, so that reservoirs are not emptied at the end.",
        "Cuántas veces se repite el último año, para que los embalses no se vacíen al final.",
        OPERATE,
        ge=0,
        le=100,
    )
    risk_weight: Share = key(
        0.0,
        "Weight of each stage's dearest tail (CVaR) beside its mean.",
        "Peso de la cola más cara (CVaR) de cada etapa frente a su media.",
        OPERATE,
    )
    risk_tail: Annotated[Number, Field(gt=0, le=1)] = key(
        0.1,
        "The share of each stage's outcomes that makes that tail.",
        "La fracción de los casos de cada etapa que forma esa cola.",
        OPERATE,
    )
    samples: Whole | None = key(
        None,
        "Sequences of inflow that are simulated; if not given, chosen from the study's size.",
        "Secuencias de aportes que se simulan; si falta, se elige según el tamaño del estudio.",
        OPERATE,
        ge=2,
        le=100_000,
    )
    seed: Whole = key(
        1, "The seed of the random draws.", "La semilla de los sorteos.", OPERATE, ge=0
    )
