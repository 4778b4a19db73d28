"""What `run`, `reproduce` and `report` share: their flags, their progress and what they print."""

import json
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from ..runs.encoding import encoded
from ..runs.studies import Study, Summary, run_study
from .output import say, show, show_json
from .progress import ProgressBar

Jobs = Annotated[
    int | None, typer.Option(metavar="N", help="Local workers. Default: as many as the cores allow.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
RetryErrors = Annotated[
    bool, typer.Option("--retry-errors", help="Make the runs again that ended in an error.")
]
Rerun = Annotated[
    list[str] | None, typer.Option(metavar="METHOD", help="Make this method's runs again. May be repeated.")
]


class _Stages(ExitStack):
    """A progress bar for each stage of a study."""

    def stage(self, label: str, total: int) -> None:
        self.close()
        self._progress = self.enter_context(ProgressBar(total))
        self._progress.begin(label)

    def step(self, label: str) -> None:
        self._progress.begin(label)
        self._progress.advance()


def run_and_report(studies: Sequence[Study], out: Path, as_json: bool, **how: Any) -> None:
    try:
        with _Stages() as stages:
            summary = run_study(studies, out, watcher=stages, **how)
        report(out, as_json, summary, [study.name for study in studies])
    except KeyboardInterrupt:
        say(f"interrupted; the finished runs are kept in {out}, and the same command goes on from there")
        raise


def report(folder: Path, as_json: bool, summary: Summary | None = None, studies: Sequence[str] = ()) -> None:
    """The report covers the whole folder; the terminal shows `studies`, or else all."""
    with ProgressBar(1) as progress:
        progress.begin("writing the report")
        from ..analysis.report.writing import write_report
        from .headline import show_headline

        written = write_report(folder)
    for note in written.notes:
        say(f"warning: {note}")
    for fault in written.faults:
        say(f"error: {fault}")
    if as_json:
        claims = [
            {"study": study} | asdict(claim) | {"interval": claim.interval._asdict()}
            for study, claim in written.claims
        ]
        table = written.headline.frame.reset_index().rename(columns=lambda name: name.replace(" ", "_"))
        document = {"report": str(written.path), "summary": table.to_dict("records"), "claims": claims}
        show_json(json.loads(encoded(document | (asdict(summary) if summary else {}))))
    else:
        show_headline(written, studies or list(written.contents))
        if summary:
            failed = f"; {summary.errors:,} ended in an error" if summary.errors else ""
            show(f"{summary.performed:,} runs made, {summary.reused:,} already stored{failed}")
        show(f"report: {written.path}")
    raise typer.Exit(int(bool(written.faults or (summary and (summary.errors or summary.faults)))))
