"""One planner's exploring: the controls that they moved, and the work that follows them.

One thread solves, always the newest request, and another watches the files. Whatever they find goes
to the board, from which the page takes it.
"""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from model.explore.board import Board
from model.explore.cases import Asked, Case, CaseSolver
from model.explore.controls import PROJECT_CONTROLS, read_control
from model.explore.files import SaveWatch
from model.explore.questions import QUESTIONS
from model.explore.slider import PAGE
from model.explore.source import read_source
from model.explore.view import Panel
from model.plan.method import Method
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import language, set_language, tr
from preprocess.common.names import tidy
from preprocess.common.system_errors import explain_refusal
from preprocess.study.scenario import Scenario
from reports import live

_LOOK_SECONDS = 0.2  # between looks at the files
# Quicker work is finished even if a newer request waits, so that the plan follows a moving hand.
_SLOW_SECONDS = 0.6
_MOST_KEPT, _LONGEST_NAME = 12, 60


class Session:
    def __init__(
        self, path: Path, settings: Mapping[str, Any], method: Method | None = None
    ) -> None:
        self.path = path
        self.settings = settings
        self.name = path.resolve().stem
        self.language = language()
        self.board = Board()
        method = method or Method(self._progress)
        method.progress = self._progress
        self._solver = CaseSolver(self.name, self._progress, method)
        self._watch = SaveWatch()
        self._lock = threading.Condition()  # over all that follows
        self._panel: Panel | None = None  # of the last sound reading
        self._inputs: dict[tuple[str, str], Any] = {}
        self._must_read = True
        self._is_read = False  # whether the panel is of the files as they stand
        self._request = 1  # the number of the newest
        self._answered = 0  # the number of the last that was answered or cancelled
        self._working_on = 0
        self._started = 0.0
        self._task = ""
        self._outcome = "solving"
        self._case: Case | None = None  # of the last request solved, with a plan or without
        self._shown: Asked | None = None  # the last with a plan
        self._pinned: Asked | None = None
        self._kept: dict[str, Asked] = {}  # by the name that the planner gave each
        self._closed = threading.Event()

    def start(self) -> None:
        for loop in (self._solve_requests, self._watch_files):
            threading.Thread(target=self._run, args=(loop,), daemon=True).start()

    def close(self) -> None:
        self._closed.set()
        self.board.close()
        with self._lock:
            self._lock.notify_all()

    # What the page asks for. Each change gives the number of the request that will answer it.

    def move(self, control: str, name: str, text: str) -> int:
        """A bad value raises InputError and changes nothing. An empty box takes a question back."""
        if control in QUESTIONS and not text.strip():
            return self.reset(control, name)
        with self._lock:
            panel = self._ready_panel()
            value = read_control(control, name, text, panel.source.structure, panel.choices)
            inputs = self._inputs | {(control, name): value}
            panel.scenario(inputs)
            return self._ask(inputs)

    def reset(self, control: str | None, name: str) -> int:
        """Gives one control back to the scenario; or a project's; or, with neither, all."""
        with self._lock:
            is_project = name and control not in QUESTIONS
            gone = {(key, name) for key in (PROJECT_CONTROLS if is_project else [control])}
            kept = {key: value for key, value in self._inputs.items() if key not in gone}
            return self._ask(kept if control or name else {})

    def keep(self, name: str) -> int:
        """Names the present case. It takes the place of any other of that name."""
        with self._lock:
            case, name = self.case(), tidy(name)
            if not 0 < len(name) <= _LONGEST_NAME:
                why = tr(
                    f"Give it a name of up to {_LONGEST_NAME} characters.",
                    f"Dele un nombre de hasta {_LONGEST_NAME} caracteres.",
                )
                raise InputError.at("", why)
            if name not in self._kept and len(self._kept) >= _MOST_KEPT:
                why = tr(
                    f"{_MOST_KEPT} cases are kept already. Remove one.",
                    f"Ya hay {_MOST_KEPT} casos guardados. Quite uno.",
                )
                raise InputError.at("", why)
            self._kept[name] = Asked(case, self._inputs)
            self._post()
            return self._request

    def return_to(self, name: str) -> int:
        with self._lock:
            return self._ask(dict(self._kept[name].inputs)) if name in self._kept else self._request

    def forget(self, name: str) -> int:
        with self._lock:
            self._kept.pop(name, None)
            self._post()
            return self._request

    def kept(self) -> dict[str, Asked]:
        with self._lock:
            return dict(self._kept)

    def solve_again(self) -> int:
        with self._lock:
            return self._ask(self._inputs)

    def cancel(self) -> int:
        with self._lock:
            if self._answered < self._request:
                self._answered, self._outcome = self._request, "cancelled"
                self._post(notice="")
            return self._request

    def pin(self) -> int:
        with self._lock:
            if self._panel and self._shown:
                self._pinned = self._shown
                self._post(plan=self._panel.plan_html(self._shown, self._shown))
            return self._request

    def scenario(self) -> Scenario:
        """That of the controls as they stand."""
        with self._lock:
            if not self._is_read:
                raise _not_ready()
            return self._ready_panel().scenario(self._inputs)

    def case(self) -> Case:
        """That of the controls as they stand, if it has been solved."""
        with self._lock:
            if self._case is None or self._status() not in ("ready", "no_plan"):
                raise _not_ready()
            return self._case

    def _ready_panel(self) -> Panel:
        if self._panel is None:
            raise _not_ready()
        return self._panel

    def _ask(self, inputs: dict[tuple[str, str], Any]) -> int:
        self._inputs = inputs
        self._request += 1
        self._lock.notify_all()
        return self._request

    def _status(self) -> str:
        if self._watch.waiting_for:
            return "waiting"
        return "solving" if self._answered < self._request else self._outcome

    def _post(self, **parts: Any) -> None:
        status = self._status()
        seconds = time.monotonic() - self._started
        about = {"waiting": self._watch.waiting_for, "solving": self._task}.get(status)
        parts["status"] = {
            "name": status,
            "text": live.status_text(status, about or "", seconds, self._shown is not None),
            "request": self._request,
            "slow": status == "solving" and seconds > _SLOW_SECONDS,
            "read": self._is_read,
        }
        if self._panel:
            parts["values"] = self._panel.values(self._inputs)
            parts["kept"] = self._panel.kept(self._kept, self._inputs)
        self.board.post(**parts)

    # The two threads.

    def _run(self, loop: Callable[[], None]) -> None:
        set_language(self.language)
        loop()

    def _watch_files(self) -> None:
        while not self._closed.wait(_LOOK_SECONDS):
            waited_for = self._watch.waiting_for
            is_saved = self._watch.has_new_version()
            with self._lock:
                if is_saved:
                    self._must_read, self._is_read = True, False
                    self._ask(self._inputs)
                if self._status() == "solving" and self._is_slow():
                    self._post(notice="")  # it was about an earlier case
                elif waited_for != self._watch.waiting_for:
                    self._post()

    def _is_slow(self) -> bool:
        return bool(self._working_on) and time.monotonic() - self._started > _SLOW_SECONDS

    def _progress(self, task: str, done: float, total: float | None) -> None:
        """Also where work that is no longer wanted is stopped, as Ctrl-C would stop it."""
        self._task = f"{task}: {done:.0f}/{total:.0f}" if total else task
        is_outdated = self._working_on < self._request and self._is_slow()
        if is_outdated or self._working_on <= self._answered or self._closed.is_set():
            raise KeyboardInterrupt

    def _solve_requests(self) -> None:
        while True:
            with self._lock:
                self._working_on = 0
                self._lock.wait_for(lambda: self._answered < self._request or self._closed.is_set())
                if self._closed.is_set():
                    return
                self._working_on, self._started = self._request, time.monotonic()
                inputs, must_read = self._inputs, self._must_read or not self._is_read
                self._must_read = False
            try:
                self._answer(self._read() if must_read else self._ready_panel(), inputs)
            except KeyboardInterrupt:
                continue
            except Exception as error:  # the page must hear of it, and the next request be tried
                self._finish("faults", notice=live.faults_html(_notices(error)))

    def _read(self) -> Panel:
        self._task = tr("Reading the study", "Leyendo el estudio")
        source = read_source(self.path, self.settings, self._solver.warm, self._watch)
        panel = Panel(source)
        with self._lock:
            self._panel, self._is_read = panel, not self._must_read
            self._post(controls=panel.html())
        return panel

    def _answer(self, panel: Panel, inputs: Mapping[tuple[str, str], Any]) -> None:
        scenario = panel.scenario(inputs)
        with self._lock:
            known = [asked.case for asked in (self._pinned, *self._kept.values()) if asked]
        same = (
            case
            for case in known
            if case.source is panel.source and repr(case.scenario) == repr(scenario)
        )
        case = next(same, None) or self._solver.solve(panel.source, scenario)
        asked = Asked(case, inputs)
        with self._lock:
            self._kept |= {
                name: asked for name, kept in self._kept.items() if kept.inputs == inputs
            }
            if case.plan is None:
                notice = live.no_plan_html(case.results.summary, case.tables)
                self._finish("no_plan", case, notice=notice)
            elif self._working_on > self._answered:
                self._shown, self._pinned = asked, self._pinned or asked
                self._finish("ready", case, notice="", plan=panel.plan_html(asked, self._pinned))

    def _finish(self, outcome: str, case: Case | None = None, **parts: str) -> None:
        with self._lock:
            if self._working_on > self._answered:  # or else it was cancelled
                self._answered, self._outcome, self._case = self._working_on, outcome, case
                self._post(**parts)


def _not_ready() -> InputError:
    why = tr("The case is not ready yet.", "El caso todavía no está listo.")
    return InputError.at("", why)


def _notices(error: Exception) -> list[Notice]:
    if isinstance(error, InputError):
        undo = tr(
            "Click ↺ beside it, under the controls.", "Pulse ↺ a su lado, bajo los controles."
        )
        return [
            replace(notice, fix=undo) if notice.where.startswith(f"{PAGE} (") else notice
            for notice in error.notices
        ]
    if refusal := explain_refusal(error):
        return [refusal]
    logging.getLogger(__name__).error("explore", exc_info=error)
    why = tr(
        "This is a fault of the program. The terminal has its details.",
        "Esto es un defecto del programa. La terminal tiene sus detalles.",
    )
    return [Notice("", why)]
