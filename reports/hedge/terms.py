"""The words of the report of `hedge`."""

from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.study.futures import HEDGED
from reports.glossary import Glossary, Tables, rows

terms = Glossary(
    {
        "future": ("Future", "Futuro"),
        "start": ("First works", "Primeras obras"),
        "probability": ("Probability", "Probabilidad", "%"),
        "settings": ("How it differs", "En qué difiere"),
        "cost_million": ("Cost", "Costo", "million", 1),
        "own_cost_million": ("Cost of its own plan", "Costo de su plan propio", "million", 1),
        "regret_million": ("Regret", "Arrepentimiento", "million", 1),
        "expected_cost_million": ("Expected cost", "Costo esperado", "million", 1),
        "worst_regret_million": ("Worst regret", "Mayor arrepentimiento", "million", 1),
        "value_of_information_million": (
            "Value of information",
            "Valor de la información",
            "million",
            1,
        ),
        "value_of_hedging_million": ("Value of hedging", "Valor de la cobertura", "million", 1),
        "outlay_million": ("Investment", "Inversión", "million", 1),
    }
)


def future_names(tables: Tables) -> dict[str, str]:
    """Each one's title; or its name, if it has none or shares it."""
    given = dict(rows(tables["futures"], "future", "title"))
    titles = [title if isinstance(title, str) else name for name, title in given.items()]
    return dict(zip(given, titles if len(set(titles)) == len(titles) else given, strict=True))


def start_names(tables: Tables) -> dict[str, str]:
    names = future_names(tables).items()
    own = {
        name: tr(f"Made for {quoted(title)}", f"Hechas para {quoted(title)}")
        for name, title in names
    }
    return {HEDGED: tr("Hedged", "Con cobertura"), **own}
