"""scorify transcribe with --out-dir"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import typer

from scorify.api.outputs import check_format
from scorify.batch.cluster import run_on_cluster
from scorify.batch.ledger import Ledger
from scorify.batch.plan import BatchJob, plan
from scorify.batch.workers import BatchOutcome, run_here
from scorify.cli.terminal import complain, progress_bar
from scorify.core.errors import ScorifyError
from scorify.core.settings import Settings
from scorify.formats.files import check_outputs


def transcribe_many(
    inputs: Sequence[Path],
    out_dir: Path,
    formats: Sequence[str],
    settings: Settings,
    given: frozenset[str],
    workers: int,
    scheduler: str | None,
) -> None:
    """Writes what is not yet finished, and prints a count. A failed file stops no other."""
    extensions = ["." + name.lower().lstrip(".") for name in formats]
    for extension in extensions:
        check_format(Path(f"score{extension}"))
    if workers < 1:
        raise ScorifyError(f"Bad jobs: {workers} is not a number of 1 or more.")
    check_outputs([out_dir / ".score"], ())
    settings = replace(settings, model=settings.model and settings.model.resolve())
    ledger = Ledger(out_dir.resolve(), settings, given)
    planned = plan(inputs, out_dir.resolve(), extensions, ledger)
    _check_inputs_stay(planned)
    jobs = [replace(job, given=given) for job in _unfinished(planned, ledger)]
    outcomes = (
        run_on_cluster(jobs, settings, scheduler)
        if scheduler
        else run_here(jobs, settings, workers)
    )
    failed = _followed(outcomes, len(jobs), ledger)
    print(
        f"{len(jobs) - failed} transcribed, {len(planned) - len(jobs)} already finished, "
        f"{failed} failed; results are in {out_dir}"
    )
    if failed:
        raise typer.Exit(1)


def _check_inputs_stay(jobs: Sequence[BatchJob]) -> None:
    sources = {job.source for job in jobs}
    if clash := next((path for job in jobs for path in job.outputs if path in sources), None):
        raise ScorifyError(f"{clash} is an input; choose another --out-dir.")


def _unfinished(planned: Sequence[BatchJob], ledger: Ledger) -> list[BatchJob]:
    """Each with only the outputs that it still lacks."""
    jobs = (
        replace(j, outputs=tuple(o for o in j.outputs if not ledger.is_finished(j.source, o)))
        for j in planned
    )
    return [job for job in jobs if job.outputs]


def _followed(outcomes: Iterable[BatchOutcome], count: int, ledger: Ledger) -> int:
    """Reports or records each outcome as it comes. Returns how many have failed."""
    failed = 0
    with progress_bar() as progress:
        for done, outcome in enumerate(outcomes, 1):
            for warning in outcome.warnings:
                complain(f"Warning: {outcome.job.source.name}: {warning}")
            if outcome.error:
                failed += 1
                complain(f"Failed: {outcome.job.source}: {outcome.error}")
            else:
                ledger.record(outcome.job.source, outcome.job.outputs)
            progress(f"{done} of {count} files", done / count)
    return failed
