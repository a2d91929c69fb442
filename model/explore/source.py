"""The scenario and its study, as they were last read."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from model.explore.files import SaveWatch, stamp
from model.plan.warm import WarmModels
from preprocess.problem.structure import ModelStructure
from preprocess.study.scenario import Scenario
from preprocess.study.scenario_file import load_scenario
from preprocess.system.shelf import PackedStudies, StudyShelf


@dataclass(frozen=True, eq=False)
class Source:
    scenario: Scenario
    shelf: StudyShelf
    structure: ModelStructure  # under the scenario's own keys


def read_source(
    path: Path, settings: Mapping[str, Any], warm: WarmModels, watch: SaveWatch
) -> Source:
    """Even if the reading fails, `watch` learns of every file that it came to."""
    files = [path]
    before = stamp([path, *watch.paths])
    try:
        scenario = load_scenario(path, settings, files.append)
        files.append(scenario.study)
        before = (*stamp(files), *before)
        studies = PackedStudies([scenario.study], [change.set for change in scenario.changes])
        files += studies.named_files
        shelf = studies.unpacked()
        return Source(scenario, shelf, warm.problem(shelf, scenario)[0].structure)
    finally:
        watch.mark_read(files, before)
