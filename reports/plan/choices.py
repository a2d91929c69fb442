"""The projects that a scenario forces in, rules out or reprices, for a first screen."""

from preprocess.common.language import tr
from reports.answers import megawatts, some
from reports.glossary import Summary, Tables, rows
from reports.labels import label


def choice_doubts(summary: Summary, tables: Tables) -> list[str]:
    choices = some(_choice(choice, tables) for choice in summary["choices"])
    text = tr(
        f"The scenario imposes {choices}.", f"El escenario fija estas condiciones: {choices}."
    )
    return [text] if choices else []


def _choice(choice: Summary, tables: Tables) -> str:
    names = dict(rows(tables["technologies"], "technology", "name"))
    name, value = choice["name"], choice["value"]
    name = label(tables, "asset", name) if choice["is_project"] else names[name]
    if choice["key"] == "force_out":
        return tr(f"a ban on building {name}", f"no construir {name}")
    if choice["key"] == "force_in_mw":
        when = tr(f" by {year}", f" para {year}") if (year := choice.get("year")) else ""
        mw = megawatts(value)
        return tr(f"at least {mw} of {name}", f"al menos {mw} de {name}") + when
    share = f"{100 * value:g}%"
    return tr(f"{name} at {share} of its investment", f"{name} al {share} de su costo de inversión")
