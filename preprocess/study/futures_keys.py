"""The keys under `futures:` in a scenario."""

from typing import Any, Literal

from preprocess.study.commands import HEDGE
from preprocess.study.keys import Keys, Whole, key


class FuturesKeys(Keys):
    """Settings of hedge."""

    decide_until: Whole | None = key(
        None,
        "The works up to this year are decided before the future is known, and so are the same in all.",
        "Las obras hasta este año se deciden sin conocer el futuro, y por eso son las mismas en todos.",
        HEDGE,
    )
    criterion: Literal["expected", "regret"] = key(
        "expected",
        "What is made least: the `expected` cost, or the worst `regret`.",
        "Lo que se minimiza: el costo esperado (`expected`) o el mayor arrepentimiento (`regret`).",
        HEDGE,
    )
    cases: dict[str, dict[str, Any] | None] | None = key(
        None,
        "Each future by its name, with its `probability` and the keys or `changes` in which it differs.",
        "Cada futuro por su nombre, con su `probability` y las claves o `changes` en que difiere.",
        HEDGE,
    )
