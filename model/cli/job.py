"""A command that works on a file, saves its results and prints its report."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from model.cli import common
from preprocess.common.language import tr

if TYPE_CHECKING:
    from model.results import Results
    from preprocess.study.scenario import Scenario
    from reports.document import Document


@dataclass
class Job:
    path: Path
    settings: Sequence[str]
    out: Path | None
    no_report: bool
    subfolder: str

    @cached_property
    def scenario(self) -> Scenario:
        return common.open_scenario(self.path, self.settings)

    @cached_property
    def folder(self) -> Path:
        return common.out_folder(self.out, self.path, self.subfolder)

    def run(self, work: Callable[..., Results], **options: Any) -> Results:
        """`work` is given the scenario, `progress` and the options, once the folder is known to be ours."""
        from reports import terminal

        scenario, _ = self.scenario, self.folder
        with terminal.progress() as progress:
            return work(scenario, progress=progress, **options)

    def checkpoint(self, name: str, restart: bool) -> Path:
        """The file in which an unfinished run keeps its work."""
        _, path = self.scenario, self.folder / name
        if restart:
            path.unlink(missing_ok=True)
        return path

    def run_and_resume(
        self, work: Callable[..., Results], describe: Callable[..., Document], checkpoint: Path
    ) -> None:
        """The checkpoint stays until a run has ended and its results are saved."""
        from reports import terminal

        try:
            results = self.run(work)
        except KeyboardInterrupt:
            if checkpoint.exists():
                terminal.say(str(common.RUN_AGAIN))
            raise

        def when_saved() -> None:
            if results.summary["is_stopped"]:
                terminal.say(str(common.RUN_AGAIN))
            else:
                checkpoint.unlink(missing_ok=True)

        self.finish(results, describe, when_saved=when_saved)

    def finish(
        self,
        results: Results,
        describe: Callable[..., Document],
        files: Mapping[str, Path] | None = None,
        when_saved: Callable[[], None] = lambda: None,
    ) -> None:
        """Save results with the report that `describe` makes of them, print it, and set the status.

        `files` are further files to copy in, by their name in the folder.
        """
        from preprocess.common.saved_results import has_results
        from reports import terminal
        from reports.folder import save_results
        from reports.glossary import in_readers_words

        started = time.perf_counter()
        summary, tables, folder = results.summary, results.tables, self.folder
        shown = in_readers_words(tables)
        if summary.get("no_plan"):
            from reports.no_plan import describe_no_plan, explanation

            terminal.print_warnings(summary["warnings"])
            terminal.say("\n".join(explanation(summary, shown, most=40)))
            if has_results(folder):
                left = tr(
                    f"The earlier results in {folder} are left as they were.",
                    f"Los resultados anteriores en {folder} quedan como estaban.",
                )
                terminal.say(left)
            else:
                document = _with_origin(describe_no_plan(summary, shown), summary, folder)
                save_results(folder, summary, tables, None if self.no_report else document, started)
        else:
            currency = summary.get("scenario", {}).get("currency")
            document = _with_origin(describe(summary, shown).in_currency(currency), summary, folder)
            page = None if self.no_report else document
            saved = save_results(folder, summary, tables, page, started, files)
            when_saved()
            terminal.print_document(document)
            terminal.print_notes(summary.get("notes", ()))
            common.report_saved(saved)
        if results.status in common.EXIT_STATUS:
            click.get_current_context().exit(common.EXIT_STATUS[results.status])


def job_command(
    name: str,
    english: str,
    spanish: str,
    source: Any = common.scenario_argument,
    takes_keys: bool = True,
) -> Callable[[Any], click.Command]:
    """A subcommand that saves results. Its function is given a `Job`, and then its own options.

    `source` declares its argument, which is named "path". With `takes_keys`, it has `--set`.
    """

    def decorate(function: Any) -> click.Command:
        @wraps(function)
        def start(path: Any, out: Any, no_report: bool, settings: Any = (), **options: Any) -> None:
            function(Job(path, settings, out, no_report, name.replace(" ", "-")), **options)

        for add in (
            common.no_report_option,
            common.out_option,
            *[common.set_option] * takes_keys,
            source,
        ):
            add(start)
        return common.subcommand(name.split()[-1], english, spanish)(start)

    return decorate


def _with_origin(document: Document, summary: dict[str, Any], folder: Path) -> Document:
    """With what the command was given, and links to the pages of the same case."""
    from reports.neighbours import linked
    from reports.stamp import stamped

    ctx = click.get_current_context()
    given = (value for name, value in ctx.params.items() if name not in ("out", "from_results"))
    files = [path.resolve().name for path in given if isinstance(path, Path)]
    return linked(stamped(document, ctx.meta.get("scenario"), files), summary, folder)
