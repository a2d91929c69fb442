"""The search on disk, so that a run that is killed or stopped can go on to the same result."""

import zipfile
from pathlib import Path

import numpy as np

from model.solvers.sddp.chain import fingerprint
from model.solvers.sddp.training import RestartPoint, Training
from preprocess.common.files import scratch_folder

_FORMAT = 3


class Checkpoint:
    def __init__(self, path: Path, training: Training, settings: object = ()) -> None:
        """`settings` are whatever else steers the search."""
        self.path = path
        self.training = training
        problem = fingerprint(training.policy.stages, training.policy.risk)
        self._search = repr((_FORMAT, problem, training.start.tolist(), training.seed, settings))

    def save(self) -> None:
        point = self.training.restart_point
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with scratch_folder(self.path.parent) as scratch:
            np.savez(
                scratch / "cuts.npz",
                *point.arrays,
                problem=self._search,
                counters=point.counters,
                iterations=len(self.training.bounds),
            )
            (scratch / "cuts.npz").replace(self.path)

    def load(self) -> bool:
        """False if the file is damaged, or is of another search or an earlier format."""
        count = len(self.training.restart_point.arrays)
        try:
            with self.path.open("rb") as file, np.load(file) as saved:
                if saved["problem"] != self._search:
                    return False
                arrays = [saved[f"arr_{index}"] for index in range(count)]
                point = RestartPoint(str(saved["counters"]), arrays)
                iterations = int(saved["iterations"])
        except (ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile):
            return False
        self.training.resume(point, iterations)
        return True
