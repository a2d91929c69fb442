"""Studies kept as they were typed, to make the systems of many scenarios without reading again."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from preprocess.common.errors import Notice, refuse
from preprocess.study.checks.scenario import scenario_doubts, scenario_faults
from preprocess.study.files.open import require_file
from preprocess.study.limits import HOURLY_BYTES
from preprocess.study.load import validate
from preprocess.study.reader import read_sheets
from preprocess.study.scenario import Scenario
from preprocess.study.study import FILE_TABLES, Study
from preprocess.system.system import System, build_system


class PackedStudies:
    """Studies with the outside files that they name, for a machine that cannot see those files."""

    def __init__(self, paths: Iterable[Path], other_files: Iterable[Any]) -> None:
        """`other_files` holds values that a change might put in place of a file's name."""
        self._studies: dict[Path, Study] = {}
        self.named_files: list[Path] = []  # whether they are there or not
        files = {}
        others = list(other_files)
        for path in paths:
            study, faults = read_sheets(path)
            refuse(faults)
            self._studies[path] = study
            typed = study.named_files
            self.named_files += map(study.outside_file, typed)
            names = (*typed, *others)
            for name in {name for name in names if isinstance(name, str)}:
                if (
                    study.sheets.keys() & FILE_TABLES
                    and (file := study.outside_file(name)).is_file()
                ):
                    require_file(file, HOURLY_BYTES)
                    self.named_files.append(file)
                    files[path, name] = file.read_bytes()
        self._files = dict(sorted(files.items()))

    def digests(self) -> list[str]:
        return [study.digest() for study in self._studies.values()]

    def add_files_to(self, digest: "hashlib._Hash") -> None:
        for content in self._files.values():
            digest.update(content)

    def unpacked(self) -> "StudyShelf":
        return StudyShelf(self._studies, self._files)


class StudyShelf:
    def __init__(self, studies: dict[Path, Study], files: dict[tuple[Path, str], bytes]) -> None:
        self._studies = dict(studies)
        self._hydro_memo: dict[Any, Any] = {}
        self._scratch = TemporaryDirectory() if files else None
        for number, ((path, name), content) in enumerate(files.items()):
            assert self._scratch is not None
            copy = Path(self._scratch.name, str(number), Path(name.replace("\\", "/")).name)
            copy.parent.mkdir()
            copy.write_bytes(content)
            study = self._studies[path]
            self._studies[path] = replace(study, copies={**study.copies, name: copy})

    def system(self, scenario: Scenario) -> "ShelvedSystem":
        """It depends only on the scenario's `system_keys`."""
        study = validate(self._studies[scenario.study], scenario.system_only())
        return ShelvedSystem(study, build_system(study, scenario, self._hydro_memo))


class ShelvedSystem:
    def __init__(self, study: Study, system: System) -> None:
        self._study = study
        self.system = system

    def check_keys(self, scenario: Scenario) -> tuple[Notice, ...]:
        """Refuses keys that name what the study lacks, and returns the warnings about the rest."""
        refuse(scenario_faults(self._study, scenario))
        return tuple(scenario_doubts(self._study, scenario))
