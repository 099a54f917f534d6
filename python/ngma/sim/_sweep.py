# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs batches of frames on threads or a cluster. Each batch has its own seed, and batches count
in order, so the numbers do not depend on who ran them."""

import copy
import dataclasses
import hashlib
import json
import os
import threading
import warnings
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from .._spelling import whole_number
from ..codebook import Codebook
from ..codebook._codebook import warn_of_collisions
from ..codebook._formats import to_pairs
from ._checkpoint import Checkpoint
from ._cooperation import CooperativeSystem
from ._idle import idle_keys, without_idle_changes
from ._own_parts import NO_PARTS, OwnParts
from ._piloted import PilotedSystem
from ._result import Point, Result
from ._rsma import RsmaSystem
from ._scenario import Scenario, require
from ._system import System, scenario_and_codebook
from ._tally import Errors, Tally

DEFAULT_ERRORS, DEFAULT_FRAMES = 100, 100_000
BATCH_SAMPLES = 8192

_built = threading.local()


@dataclass(frozen=True)
class Job:
    """All that a worker needs, without any file."""

    scenario: Scenario
    codewords: NDArray[np.complex128]
    seed: int
    max_frames: int
    max_errors: int | None
    parts: OwnParts = NO_PARTS

    def key(self) -> str:
        described = [
            repr(self.scenario),
            self.seed,
            self.max_frames,
            self.max_errors,
            self.parts.token,
        ]
        return hashlib.sha256(json.dumps(described).encode() + self.codewords.tobytes()).hexdigest()

    def _build(self) -> System | RsmaSystem:
        codebook = Codebook(self.codewords)
        if self.scenario.cooperation != "none":
            return CooperativeSystem(self.scenario, codebook, self.parts)
        if self.scenario.access == "rsma":
            return RsmaSystem(self.scenario, self.parts)
        kind = PilotedSystem if self.scenario._has_pilots else System
        return kind(self.scenario, codebook, self.parts)

    def system(self) -> System | RsmaSystem:
        if getattr(_built, "key", None) != self.key():
            _built.system = self._build()
            _built.key = self.key()
        system: System | RsmaSystem = _built.system
        return system

    def batch_frames(self) -> int:
        return max(BATCH_SAMPLES // (self.system().symbols * self.scenario.n), 1)

    def run_batch(self, ebn0_db: float, batch: int) -> Errors:
        # Every point and receiver sees the same draws, which makes comparisons sharper.
        rng = np.random.default_rng([self.seed, batch])
        frames = min(self.batch_frames(), self.max_frames - batch * self.batch_frames())
        return self.system().run(rng, ebn0_db, frames)

    def is_done(self, tally: Tally) -> bool:
        return tally.frames >= self.max_frames or tally.frames_in_error >= (
            self.max_errors or np.inf
        )


@contextmanager
def _workers(count: int | None, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    if scheduler is None:
        count = count or len(os.sched_getaffinity(0))
        with ThreadPoolExecutor(count) as threads:
            yield threads, count
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("a scheduler needs Dask: install python3-distributed") from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler answers at {scheduler!r} ({error})") from None
    with client:
        yield client.get_executor(pure=False), count or max(sum(client.nthreads().values()), 2)


def _batches(
    job: Job, executor: Executor, ahead: int, ebn0_db: float, first: int
) -> Iterator[Errors]:
    pending: deque[Future[Errors]] = deque()
    try:
        for batch in range(first, -(-job.max_frames // job.batch_frames())):
            pending.append(executor.submit(job.run_batch, ebn0_db, batch))
            if len(pending) >= ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def _count(name: str, value: object, least: int, most: float) -> int:
    if (count := whole_number(value)) is None:
        raise ValueError(f"{name} is {value!r}; it must be a whole number")
    require(name, count, (least, most))
    return count


def run(
    scenario: str | Path | Scenario,
    *,
    frames: int | None = None,
    errors: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoints: str | Path | None = None,
    progress: bool = False,
    **keys: Any,
) -> Result:
    """Error rates at each of the scenario's `ebn0_db` or `snr_db`. Keywords change its keys.
    `codebook` may be a Codebook, and `waveform`, `pilots`, `estimator` and `receiver` may be parts
    of your own.

    A point ends after `frames` frames, or once `errors` frames have failed. With neither, that is
    100000 and 100. With a folder for `checkpoints`, the same call goes on where it was cut off.
    Ctrl-C returns the points so far. `scheduler` is the address of a Dask cluster.
    """
    parts, keys = OwnParts.take(keys)
    chosen, codebook = scenario_and_codebook(scenario, keys)
    idle = idle_keys(chosen, codebook)
    chosen = without_idle_changes(chosen, idle)
    if checkpoints and parts.objects:
        warnings.warn(
            "checkpoints has no effect: a part of your own may change unseen", stacklevel=2
        )
        checkpoints = None
    frames, errors, workers = (
        None if value is None else _count(name, value, 1, most)
        for name, value, most in [
            ("frames", frames, 1e12),
            ("errors", errors, 1e12),
            ("workers", workers, 4096),
        ]
    )
    seed = _count("seed", seed, 0, 2**63)
    max_errors = errors if frames or errors else DEFAULT_ERRORS
    job = Job(chosen, codebook.codewords, seed, frames or DEFAULT_FRAMES, max_errors, parts)
    system = job.system()
    if chosen.access == "scma":
        warn_of_collisions(Codebook(job.codewords))
    if chosen.snr_db:
        ebn0s_db = tuple(snr_db - system.snr_over_ebn0_db for snr_db in chosen.snr_db)
        chosen = dataclasses.replace(chosen, ebn0_db=ebn0s_db)
        job = dataclasses.replace(job, scenario=chosen)
    for ebn0_db in chosen.ebn0_db:
        system.noise(ebn0_db)

    checkpoint = Checkpoint(
        Path(checkpoints) if checkpoints else None, job.key(), len(chosen.ebn0_db)
    )
    complete = False
    try:
        with _workers(workers, scheduler) as (executor, count):
            for index in range(len(chosen.ebn0_db)):
                _run_point(job, index, checkpoint, executor, count, progress)
        complete = True
        checkpoint.remove()
    except KeyboardInterrupt:
        checkpoint.save()
    tallies = zip(chosen.ebn0_db, checkpoint.tallies, strict=True)
    points = [Point._of(ebn0_db, tally, system) for ebn0_db, tally in tallies if tally.frames]
    if isinstance(system, PilotedSystem) and "c1" not in idle:
        chosen = chosen.replace(**{key: getattr(system.waveform, key) for key in ("c1", "c2")})
    return Result(chosen, seed, points, complete, to_pairs(job.codewords), unused=sorted(idle))


def _run_point(
    job: Job, index: int, checkpoint: Checkpoint, executor: Executor, workers: int, progress: bool
) -> None:
    ebn0_db, tally = job.scenario.ebn0_db[index], checkpoint.tallies[index]
    if job.is_done(tally):
        return
    with tqdm(
        desc=f"{(job.scenario.snr_db or job.scenario.ebn0_db)[index]:g} dB",
        total=job.max_frames,
        initial=tally.frames,
        unit=" frames",
        leave=False,
        disable=None if progress else True,
    ) as bar:
        for batch in _batches(job, executor, 2 * workers, ebn0_db, tally.batches):
            # On a copy, so that Ctrl-C cannot leave half a batch counted.
            tally = copy.deepcopy(tally)
            tally.add(batch)
            checkpoint.tallies[index] = tally
            checkpoint.save(at_most_every_s=1)
            bar.set_postfix_str(f"{tally.frames_in_error} failed", refresh=False)
            bar.update(len(batch.bits))
            if job.is_done(tally):
                break
