# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs batches on threads or a cluster. They count in order, whoever ran them."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ._job import Job
from ._own_parts import RECORDED
from ._tally import Errors


@dataclass(frozen=True)
class Workers:
    executor: Executor
    count: int
    share: Callable[[Job], Any] = lambda job: job  # Gives what stands for a job in each task.

    def batches(self, job: Job, ebn0_db: float, first: int) -> Iterator[Errors]:
        pending: deque[Future[Errors]] = deque()
        batches, shared = -(-job.max_frames // job.batch_frames), self.share(job)
        try:
            for batch in range(first, batches):
                pending.append(self.executor.submit(Job.run_batch, shared, ebn0_db, batch))
                if len(pending) >= 2 * self.count:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()


@contextmanager
def open_workers(count: int | None, scheduler: str | None) -> Iterator[Workers]:
    if scheduler is None:
        count = count or len(os.sched_getaffinity(0))
        with ThreadPoolExecutor(count) as threads:
            yield Workers(threads, count)
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("a scheduler needs Dask: install python3-distributed") from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler answers at {scheduler!r} ({error})") from None

    def share(job: Job) -> Any:
        """Recordings are too large to go with every batch."""
        is_large = job.experiment.channel.keys() & RECORDED
        return client.submit(lambda: job, pure=False) if is_large else job

    with client:
        count = count or max(sum(client.nthreads().values()), 2)
        yield Workers(client.get_executor(pure=False), count, share)
