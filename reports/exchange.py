"""What the terminal says of a year that was exported to PyPSA."""

from preprocess.common.language import number, tr
from preprocess.common.names import quoted
from reports.glossary import Summary


def exported_words(summary: Summary, is_changed: bool) -> str:
    year, name, cost = summary["year"], quoted(summary["hydrology"]), summary["running_cost"]
    steps = tr("hours", "horas") if summary["has_hours"] else tr("blocks", "bloques")
    words = [
        tr(
            f"network.nc has the {steps} of {year}, in the hydrology {name}. Its objective is the "
            "year's running cost.",
            f"network.nc tiene {year} por {steps}, en la hidrología {name}. Su objetivo es el "
            "costo de operación del año.",
        )
    ]
    if summary["has_hours"]:
        ours = tr(
            "`dispatch --set dispatch.window_days=all` solves the same year here.",
            "`dispatch --set dispatch.window_days=all` resuelve aquí el mismo año.",
        )
    elif cost is None:
        ours = tr(
            "It has no solution: these plants cannot serve its load, or keep its limits.",
            "No tiene solución: estas centrales no pueden servir su carga, o cumplir sus límites.",
        )
    else:
        ours = tr(
            f"Solved here, that is {number(cost)}, and prices.csv has its prices.",
            f"Resuelto aquí, es de {number(cost)}, y prices.csv tiene sus precios.",
        )
    changed = tr(
        "It lacks what the first warnings name, so other commands may find another cost.",
        "Le falta lo que nombran los primeros avisos, y otros comandos pueden hallar otro costo.",
    )
    return " ".join([*words, ours, *[changed] * is_changed])
