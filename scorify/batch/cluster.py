"""Run jobs on a Dask cluster. Its workers need Scorify, and the same paths to all files."""

import pickle
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from scorify.batch.plan import BatchJob
from scorify.batch.workers import DIED, BatchOutcome, work
from scorify.core.errors import ScorifyError, warn
from scorify.core.settings import Settings

if TYPE_CHECKING:
    from distributed import Client

CONNECTING_S = 10
POLL_S = 1
GLANCE_S = 0.02
SILENT_WAIT_S = 5  # With no worker for so long, the user is warned.
LONGEST_WAIT_S = 300


@dataclass(frozen=True)
class _Call:
    """Unpickling this does the job. So the scheduler sees only bytes, and needs no Scorify."""

    job: BatchJob
    settings: Settings

    def __reduce__(self) -> tuple[Any, ...]:
        return _pickled_work, (self.job, self.settings)


def _pickled_work(job: BatchJob, settings: Settings) -> bytes:
    """The outcome passes through the scheduler too."""
    return pickle.dumps(work(job, settings))


def run_on_cluster(
    jobs: Sequence[BatchJob], settings: Settings, address: str
) -> Iterator[BatchOutcome]:
    """Run the jobs on a Dask cluster.

    Dask blames every job of a worker that dies, so those jobs are tried again one at a time.
    """
    try:
        from distributed import Client
    except ImportError:
        raise ScorifyError("--scheduler needs Dask; run `pip install distributed`.") from None
    try:
        client = Client(address, timeout=CONNECTING_S, set_as_default=False)
    except (OSError, ValueError):
        raise ScorifyError(f"No Dask scheduler answers at {address}; check the address.") from None
    with client:
        suspects = []
        for outcome in _outcomes(client, jobs, settings):
            if outcome.error == DIED and len(jobs) > 1:
                suspects.append(outcome.job)
            else:
                yield outcome
        for job in suspects:
            yield from _outcomes(client, [job], settings)


def _outcomes(
    client: "Client", jobs: Sequence[BatchJob], settings: Settings
) -> Iterator[BatchOutcome]:
    """A finished job is released at once; otherwise Dask would do it again after a death."""
    waiting = deque(jobs)
    running: dict[Any, BatchJob] = {}
    while waiting or running:
        threads = _threads(client)
        while waiting and len(running) < threads:
            job = waiting.popleft()
            running[client.submit(pickle.loads, pickle.dumps(_Call(job, settings)), pure=False)] = (
                job
            )
        _wait_for_one(list(running))
        for future in [future for future in running if future.done()]:
            with suppress(TimeoutError):  # The worker died with the result, which Dask makes again.
                outcome = _outcome(future, running[future])
                future.release()
                del running[future]
                yield outcome


def _wait_for_one(futures: Sequence[Any]) -> None:
    """For at most POLL_S. Dask's own `wait` needs a default client, which is the user's to set."""
    deadline_s = time.monotonic() + POLL_S
    while not any(future.done() for future in futures) and time.monotonic() < deadline_s:
        time.sleep(GLANCE_S)


def _outcome(future: Any, job: BatchJob) -> BatchOutcome:
    from distributed import KilledWorker

    try:
        outcome: BatchOutcome = pickle.loads(future.result(CONNECTING_S))
    except KilledWorker:
        return BatchOutcome(job, DIED)
    except ImportError as error:
        return BatchOutcome(
            job, f"A worker cannot load Scorify ({error}); install this version on each."
        )
    except TimeoutError:
        raise
    except Exception as error:
        return BatchOutcome(job, f"The cluster could not finish it ({error!r}); run it again.")
    return outcome


def _threads(client: "Client") -> int:
    """How many jobs can run at once. With no worker, this waits a while for one."""
    began_s = time.monotonic()
    warned = False
    try:
        while not (threads := sum(client.nthreads().values())):
            waited_s = time.monotonic() - began_s
            if waited_s > LONGEST_WAIT_S:
                raise ScorifyError("The cluster has no workers; start one, and run this again.")
            if waited_s > SILENT_WAIT_S and not warned:
                warn(f"The cluster has no workers; waiting up to {LONGEST_WAIT_S} s for one.")
                warned = True
            time.sleep(POLL_S)
    except (OSError, AttributeError):  # A client that has lost its scheduler raises either.
        raise ScorifyError(
            "The Dask scheduler stopped answering; start it, and run this again."
        ) from None
    return int(threads)
