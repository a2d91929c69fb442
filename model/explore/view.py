"""The session's state as the parts of the live page."""

from collections.abc import Mapping
from typing import Any

from model.explore import controls
from model.explore.cases import Asked
from model.explore.controls import COST, DEADLINE, FORCED_MW, FREE, OUT, SLIDERS, Inputs
from model.explore.questions import QUESTIONS, Question, period_years, soonest_year, values_of
from model.explore.slider import Slider, slider_range
from model.explore.source import Source
from model.plan.tables.inputs import label_tables
from preprocess.common.errors import InputError
from preprocess.common.language import number, tr
from preprocess.study.scenario import Scenario
from reports import live
from reports.answers import megawatts
from reports.glossary import in_readers_words, joined, node_names, year_span
from reports.labels import label
from reports.plan.changes import Pinned


class Panel:
    """The controls for one reading of the study."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.choices = controls.choices(source.structure)
        self._tables = in_readers_words(label_tables(source.structure.system))
        named = self._tables["technologies"]
        self._technologies = dict(zip(named.technology, named["name"], strict=True))
        self.labels = self._project_labels()
        # By question, and then by name: what the page calls each option.
        self._options = {key: self._option_labels(question) for key, question in QUESTIONS.items()}

    def scenario(self, inputs: Inputs) -> Scenario:
        return controls.with_inputs(self.source.scenario, inputs, self.source.structure)

    def _project_labels(self) -> dict[str, str]:
        names = self._technologies
        shared = {name for name in names.values() if list(names.values()).count(name) > 1}
        return {
            name: label(self._tables, "asset", name)
            if kind != "technology"
            else names[name] + f" ({name})" * (names[name] in shared)
            for name, (kind, _) in self.choices.items()
        }

    def _option_labels(self, question: Question) -> dict[str, str]:
        structure, options = self.source.structure, question.options(self.source.structure)
        if question.about == "node":
            names = dict(
                zip(structure.system.nodes, node_names(self._tables).values(), strict=True)
            )
            return {node: names[node] for node in options}
        if question.about != "period":
            return {name: label(self._tables, question.about, name) for name in options}
        years = {name: period_years(structure, name) for name in options}
        if question.holds_on:
            return {
                name: tr(f"From {first}", f"Desde {first}") for name, (first, _) in years.items()
            }
        return {name: tr("In ", "En ") + year_span(*span) for name, span in years.items()}

    def _control(self, slider: Slider, why_idle: str = "", **more: Any) -> live.Control:
        value = getattr(self.source.scenario, slider.key, None)
        ends = slider_range(slider, self.source.structure, value)
        return live.Control(slider.key, str(slider.label), slider.unit, *ends, why_idle, **more)

    def _help(self, question: Question) -> str:
        if question.slider.key != "renewable_share":
            return str(question.help or "")
        names = joined(
            [self._technologies[name] for name in self.source.structure.renewable_technologies]
        )
        return tr(f"Of the demand. It counts: {names}.", f"De la demanda. Cuenta: {names}.")

    def html(self) -> str:
        idle = controls.idle_sliders(self.source.structure)
        sliders = [self._control(slider, idle.get(key, "")) for key, slider in SLIDERS.items()]
        questions: dict[str, list[live.Control]] = {}
        for key, question in QUESTIONS.items():
            if options := self._options[key]:
                control = self._control(question.slider, options=options, help=self._help(question))
                questions.setdefault(str(question.group), []).append(control)
        projects = [(kind, name, self.labels[name]) for name, (kind, _) in self.choices.items()]
        return live.controls_html(sliders, self._control(COST), projects, questions)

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
        answers = [
            {"control": key, "name": name, "words": words, "moved": True}
            for (key, name), words in self._answer_words(inputs).items()
        ]
        return {
            "sliders": sliders,
            "projects": self._projects(inputs),
            "questions": self._questions(inputs),
            "answers": answers,
        }

    def _questions(self, inputs: Inputs) -> dict[str, list[str]]:
        """The text of each one's box, by option."""
        try:
            scenario = self.scenario(inputs)
        except InputError:  # the study has changed under an answer
            scenario = self.source.scenario
        texts = {}
        for key, question in QUESTIONS.items():
            options = list(self._options[key])
            given = zip(options, values_of(question, scenario, self.source.structure), strict=True)
            texts[key] = [
                question.slider.shown(inputs.get((key, name), value)) for name, value in given
            ]
        return texts

    def _answer_words(self, inputs: Inputs) -> dict[tuple[str, str], str]:
        words = {}
        for (key, name), value in inputs.items():
            if key in QUESTIONS:
                slider = QUESTIONS[key].slider
                what = str(slider.label)
                what = what if what[1].isupper() else what[0].lower() + what[1:]
                words[key, name] = (
                    f"{self._options[key].get(name, name)}, {what}: {slider.in_words(value)}"
                )
                if key == "years_late" and name in self._options[key]:
                    year = soonest_year(self.source.structure, name) + value
                    words[key, name] += tr(f" (not before {year})", f" (no antes de {year})")
        return words

    def _projects(self, inputs: Inputs) -> list[dict[str, Any]]:
        structure, candidates = self.source.structure, self.source.structure.system.candidates
        chosen = controls.project_inputs(self.source.scenario, candidates) | dict(inputs)
        moved = [name for key, name in inputs if key in controls.PROJECT_CONTROLS]
        projects = []
        for name in dict.fromkeys([*self.choices, *moved]):
            cost, force = chosen.get((COST.key, name), 1.0), chosen.get(("force", name), FREE)
            is_forced_in, year = force not in (FREE, OUT), chosen.get((DEADLINE.key, name))
            words = [controls.project_words(COST.key, cost)] * (cost != 1)
            words += [controls.project_words("force", force)] * (force != FREE)
            words += [controls.project_words(DEADLINE.key, year)] * bool(year and is_forced_in)
            technology = candidates.get(name)
            mw = force if is_forced_in else self.choices.get(name, ("", 0.0))[1]
            sizes = controls.dam_sizes(structure, name)
            projects.append(
                {
                    "name": name,
                    "cost": COST.shown(cost),
                    "force": "in" if is_forced_in else force,
                    "mw": FORCED_MW.shown(mw),
                    "sizes": [
                        (FORCED_MW.shown(size), megawatts(size))
                        for size in sorted({*sizes, mw})
                        if sizes
                    ],
                    "year": DEADLINE.shown(year),
                    "barred": technology != name and chosen.get(("force", technology or "")) == OUT,
                    "moved": name in moved,
                    "words": f"{self.labels.get(name, name)}: {', '.join(words)}" if words else "",
                }
            )
        return projects

    def kept(self, cases: Mapping[str, Asked], inputs: Inputs) -> list[dict[str, Any]]:
        """The named cases. A total is that of the study as it stood when the case was last solved."""
        listed = []
        for name, asked in cases.items():
            total = asked.case.results.summary["total_cost_million"]
            words = tr("no plan", "sin plan") if total is None else number(total, 1)
            if asked.case.source is not self.source:
                words += tr(", on earlier data", ", con datos anteriores")
            listed.append({"name": name, "total": words, "current": asked.inputs == inputs})
        return listed

    def plan_html(self, shown: Asked, pinned: Asked) -> str:
        case, was = shown.case, pinned.case
        before = Pinned(
            was.results.summary, was.tables, was.overview, self._differences(shown, pinned)
        )
        return live.plan_html(case.overview, case.results.summary, case.tables, before)

    def _differences(self, shown: Asked, pinned: Asked) -> list[str]:
        """The questions are told in their own words, and not as the keys that they make."""
        was, now = (
            controls.with_inputs(
                asked.case.source.scenario,
                {key: value for key, value in asked.inputs.items() if key[0] not in QUESTIONS},
                asked.case.source.structure,
            )
            if any(key in QUESTIONS for key, _ in asked.inputs)
            else asked.case.scenario
            for asked in (pinned, shown)
        )
        found = controls.differences(was, now, self.source.structure.system.candidates, self.labels)
        olds, news = (self._answer_words(asked.inputs) for asked in (pinned, shown))
        found += [words for key, words in news.items() if olds.get(key) != words]
        found += [
            tr("no longer: ", "ya no: ") + words for key, words in olds.items() if key not in news
        ]
        hashes = {asked.case.source.structure.system.info.fingerprint for asked in (pinned, shown)}
        return found + [tr("the study's data", "los datos del estudio")] * (len(hashes) > 1)
