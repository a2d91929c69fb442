"""The search for the policy: its progress, its time limit, and its cuts on disk."""

import time
from pathlib import Path

from model.solvers.sddp.checkpoint import Checkpoint
from model.solvers.sddp.training import Training
from preprocess.common.language import number, tr
from preprocess.common.progress import News, Progress

_SAVE_SECONDS = 3.0
_USUAL_SAVE_SECONDS = 0.1  # a file that takes longer to write is written less often


class PolicySearch:
    def __init__(
        self,
        training: Training,
        time_limit: float | None,
        cuts: Path | None,
        progress: Progress,
        settings: object,
    ) -> None:
        """Cuts that were sought with other `settings` would lead to another result, and are not used."""
        self.training = training
        self.progress = progress
        self.is_stopped = False
        self._checkpoint = Checkpoint(cuts, training, settings) if cuts else None
        self._limit = time_limit or float("inf")
        if self._checkpoint and self._checkpoint.path.exists():
            if self._checkpoint.load():
                count = len(training.bounds)
                news = tr(
                    f"Resuming from iteration {count}.", f"Se reanuda desde la iteración {count}."
                )
            else:
                news = tr(
                    "The cuts that an earlier run left do not fit this one, which starts afresh.",
                    "Los cortes que dejó una corrida anterior no sirven para esta, que empieza de nuevo.",
                )
            progress(News(news), 0, None)
        self.resumed = len(training.bounds)
        self._started = time.monotonic()
        self._next_save = self._started + _SAVE_SECONDS

    def goes_on(self) -> bool:
        count, bound = len(self.training.bounds), number(self.training.bounds[-1], 2)
        task = tr(
            f"Iteration {count}: the cost is at least {bound} million",
            f"Iteración {count}: el costo es de al menos {bound} millones",
        )
        self.progress(task, 0, None)
        now = time.monotonic()
        self.is_stopped = now - self._started >= self._limit
        if self._checkpoint and (self.is_stopped or now >= self._next_save):
            self._checkpoint.save()
            slowness = max((time.monotonic() - now) / _USUAL_SAVE_SECONDS, 1)
            self._next_save = now + _SAVE_SECONDS * slowness
        return not self.is_stopped
