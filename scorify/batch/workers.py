"""Run jobs in processes of this machine. A dead worker loses no file."""

import multiprocessing
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass

from scorify.api.transcription import transcribe_with
from scorify.batch.plan import BatchJob
from scorify.core.errors import ScorifyError, collected_warnings
from scorify.core.faults import explain_fault
from scorify.core.processes import first_finished, new_pool
from scorify.core.settings import Settings

TRIES = 2
DIED = "Its worker died on every try, perhaps for lack of memory; run it alone."


@dataclass(frozen=True)
class BatchOutcome:
    job: BatchJob
    error: str | None = None
    warnings: tuple[str, ...] = ()


def work(job: BatchJob, settings: Settings) -> BatchOutcome:
    with collected_warnings() as warnings:
        try:
            transcribe_with(job.source, settings, job.given).save(*job.outputs)
        except ScorifyError as error:
            return BatchOutcome(job, str(error))
        except Exception as error:  # a fault of ours must not stop the other files
            return BatchOutcome(job, explain_fault(error))
    return BatchOutcome(job, None, tuple(warnings))


def run_here(jobs: Sequence[BatchJob], settings: Settings, workers: int) -> Iterator[BatchOutcome]:
    """Run the jobs in processes on this computer.

    Each worker is a pool of its own, so that a death costs only the file that it was on.
    """
    waiting = deque((job, 1) for job in jobs)
    idle = [new_pool(1) for _ in range(min(workers, len(jobs)))]
    running: dict[Future[BatchOutcome], tuple[ProcessPoolExecutor, BatchJob, int]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                worker, (job, attempt) = idle.pop(), waiting.popleft()
                running[_submit(worker, job, settings)] = worker, job, attempt
            for future in first_finished(running):
                worker, job, attempt = running.pop(future)
                died = future.exception() is not None
                idle.append(new_pool(1) if died else worker)
                if died and attempt < TRIES:
                    waiting.append((job, attempt + 1))
                else:
                    yield BatchOutcome(job, DIED) if died else future.result()
    except BaseException:
        for child in multiprocessing.active_children():
            child.terminate()
        raise
    finally:
        for worker in [*idle, *(entry[0] for entry in running.values())]:
            worker.shutdown(cancel_futures=True)


def _submit(worker: ProcessPoolExecutor, job: BatchJob, settings: Settings) -> Future[BatchOutcome]:
    try:
        return worker.submit(work, job, settings)
    except BrokenProcessPool as error:  # it died while idle
        failed: Future[BatchOutcome] = Future()
        failed.set_exception(error)
        return failed
