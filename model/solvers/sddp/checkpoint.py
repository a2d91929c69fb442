"""The cuts on disk, so that a run that is killed or stopped can go on."""

import zipfile
from pathlib import Path

import numpy as np

from model.solvers.sddp.chain import fingerprint
from model.solvers.sddp.training import Training
from preprocess.common.files import scratch_folder


class Checkpoint:
    def __init__(self, path: Path, training: Training) -> None:
        self.path = path
        self.training = training
        self._futures = [own for stage in training.policy.futures for own in stage]
        policy = training.policy
        self._problem = fingerprint(policy.stages, policy.risk) + training.start.tobytes().hex()

    def save(self) -> None:
        cuts = [np.column_stack([own.intercepts, own.slopes]) for own in self._futures]
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with scratch_folder(self.path.parent) as scratch:
            np.savez(
                scratch / "cuts.npz", *cuts, problem=self._problem, bounds=self.training.bounds
            )
            (scratch / "cuts.npz").replace(self.path)

    def load(self) -> bool:
        """False if the file is damaged, or is of another problem."""
        try:
            with self.path.open("rb") as file, np.load(file) as saved:
                if saved["problem"] != self._problem:
                    return False
                cuts = [saved[f"arr_{index}"] for index in range(len(self._futures))]
                bounds = saved["bounds"].tolist()
        except (ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile):
            return False
        for future, own in zip(self._futures, cuts, strict=True):
            future.intercepts, future.slopes = own[:, 0].copy(), own[:, 1:].copy()
        self.training.bounds = bounds
        return True
