"""The session's state as the parts of the live page."""

from typing import Any

from model.explore import controls
from model.explore.cases import Case
from model.explore.controls import COST, FORCED_MW, FREE, OUT, SLIDERS, Inputs
from model.explore.source import Source
from model.plan.tables.inputs import label_tables
from preprocess.common.language import tr
from reports import live
from reports.glossary import in_readers_words
from reports.labels import label
from reports.plan.changes import Pinned


def _labels(source: Source) -> dict[str, str]:
    """What the page calls each project and technology that can be chosen."""
    tables = in_readers_words(label_tables(source.structure.system))
    named = tables["technologies"]
    names = dict(zip(named.technology, named["name"], strict=True))
    shared = {name for name in names.values() if list(names.values()).count(name) > 1}
    return {
        name: label(tables, "asset", name)
        if kind != "technology"
        else names[name] + f" ({name})" * (names[name] in shared)
        for name, (kind, _) in controls.choices(source.structure).items()
    }


class Panel:
    """The controls for one reading of the study."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.choices = controls.choices(source.structure)
        self.labels = _labels(source)

    def html(self) -> str:
        structure, scenario = self.source.structure, self.source.scenario
        idle = controls.idle_sliders(structure)
        sliders = [
            live.Control(
                slider.key,
                str(slider.label),
                slider.unit,
                *controls.slider_range(slider, structure, getattr(scenario, slider.key, None)),
                idle.get(slider.key, ""),
            )
            for slider in (*SLIDERS.values(), COST)
        ]
        projects = [(kind, name, self.labels[name]) for name, (kind, _) in self.choices.items()]
        return live.controls_html(sliders[:-1], sliders[-1], projects)

    def values(self, inputs: Inputs) -> dict[str, Any]:
        """What each control holds, and whether it has been moved."""
        scenario = self.source.scenario
        sliders = {}
        for key, slider in SLIDERS.items():
            value = inputs.get((key, ""), getattr(scenario, key))
            blank = tr("varies", "varía") if isinstance(value, dict) else slider.in_words(value)
            sliders[key] = {
                "text": slider.shown(value),
                "blank": "" if slider.shown(value) else blank,
                "several": slider.several(value),
                "moved": (key, "") in inputs,
            }
        chosen = controls.project_inputs(scenario, self.source.structure.system.candidates) | dict(
            inputs
        )
        projects = []
        for name in dict.fromkeys([*self.choices, *(name for _, name in inputs if name)]):
            cost, force = chosen.get((COST.key, name), 1.0), chosen.get(("force", name), FREE)
            is_forced_in = force not in (FREE, OUT)
            words = [controls.project_words(COST.key, cost)] * (cost != 1)
            words += [controls.project_words("force", force)] * (force != FREE)
            technology = self.source.structure.system.candidates.get(name)
            usual_mw = self.choices.get(name, ("", 0.0))[1]
            projects.append(
                {
                    "name": name,
                    "cost": COST.shown(cost),
                    "force": "in" if is_forced_in else force,
                    "mw": FORCED_MW.shown(force if is_forced_in else usual_mw),
                    "barred": technology != name and chosen.get(("force", technology or "")) == OUT,
                    "moved": (COST.key, name) in inputs or ("force", name) in inputs,
                    "words": f"{self.labels.get(name, name)}: {', '.join(words)}" if words else "",
                }
            )
        return {"sliders": sliders, "projects": projects}

    def plan_html(self, case: Case, pinned: Case) -> str:
        candidates = self.source.structure.system.candidates
        differences = controls.differences(pinned.scenario, case.scenario, candidates, self.labels)
        if pinned.results.summary["study_hash"] != case.results.summary["study_hash"]:
            differences.append(tr("the study's data", "los datos del estudio"))
        before = Pinned(pinned.results.summary, pinned.tables, pinned.overview.figures, differences)
        return live.plan_html(case.overview, case.results.summary, case.tables, before)
