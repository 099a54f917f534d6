# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps a scenario over the SNR. The numbers depend on the seed alone."""

import copy
import hashlib
import json
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..codebook._codebook import warn_of_collisions
from ..codebook._formats import to_pairs
from ..support._values import require, within
from ._checkpoint import Checkpoint, CheckpointFolder, code_fingerprint
from ._choices import Choices, common_remarks
from ._job import Job
from ._outputs import metric_named
from ._point import Point
from ._result import Result
from ._scenario import Scenario
from ._tally import METRICS
from ._workers import Workers, open_workers

DEFAULT_ERRORS, DEFAULT_FRAMES = 100, 100_000
# Why a system may not run the value that it was given.
WHY_CHANGED = {
    "code_rate": "but whole frames always have a code; theirs has the rate {code_rate:.3g}",
    "code_n": "which does not fill whole symbols beside the pilot; "
    "the code is ({code_k}, {code_n})",
    "prefix": "but later taps would alias on the pilot's comb; it runs with {prefix}",
}


@dataclass(frozen=True)
class Limits:
    """The seed, and when a point and a curve end."""

    frames: int
    errors: int | None
    seed: int
    down_to: float | None
    metric: str

    @classmethod
    def take(cls, keywords: dict[str, Any]) -> tuple["Limits", dict[str, Any]]:
        """From among these keywords of `run`. Returns the others too."""
        keys = dict(keywords)
        frames, errors = (
            None
            if (value := keys.pop(name, None)) is None
            else within(name, value, (1, 1e12), True)
            for name in ("frames", "errors")
        )
        if (down_to := keys.pop("down_to", None)) is not None:
            down_to = within("down_to", down_to, (1e-15, 1))
        return cls(
            frames or DEFAULT_FRAMES,
            errors if frames or errors else DEFAULT_ERRORS,
            within("seed", keys.pop("seed", 0), (0, 2**63), True),
            down_to,
            metric_named(keys.pop("metric", "ber"), METRICS),
        ), keys


class Sweep:
    """Once it is built, its scenario is known to run."""

    def __init__(
        self, scenario: str | Path | Scenario, keys: dict[str, Any], limits: Limits
    ) -> None:
        self.choices = choices = Choices(scenario, keys)
        self.limits = limits
        chosen, experiment = choices.scenario, choices.experiment
        ends = limits.seed, limits.frames, limits.errors
        described = json.dumps([repr(chosen), sorted(chosen._stated()), ends, choices.parts.token])
        key = hashlib.sha256(described.encode() + experiment.codebook.codewords.tobytes())
        self.job = Job(experiment, *ends, key.hexdigest())
        system = self.job.system()
        if experiment.scheme.adds_codewords:
            warn_of_collisions(experiment.codebook)
        self._frame = system.frame
        settled = choices.resolved | system.settled
        self._settled = {k: v for k, v in settled.items() if k not in choices.idle}
        for name in WHY_CHANGED.keys() & chosen._stated() & self._settled.keys():
            if (given := getattr(chosen, name)) != self._settled[name]:
                cause = WHY_CHANGED[name].format(**self._settled)
                warnings.warn(f"{name} is {given:g}, {cause}", stacklevel=3)
        from_snrs = tuple(snr_db - self._frame.snr_over_ebn0_db for snr_db in chosen.snr_db)
        self.ebn0s_db = from_snrs or chosen.ebn0_db
        for ebn0_db in self.ebn0s_db:
            require("ebn0_db", ebn0_db, (-50, 200))

    def run(self, checkpoint: Checkpoint, workers: Workers, progress: bool) -> None:
        for index, ebn0_db in enumerate(self.ebn0s_db):
            label = f"{(self.choices.scenario.snr_db or self.ebn0s_db)[index]:g} dB"
            _run_point(self.job, index, ebn0_db, checkpoint, workers, label * progress)
            if self._ends_at(checkpoint, index):
                break
        checkpoint.save()

    def _ends_at(self, checkpoint: Checkpoint, index: int) -> bool:
        floor = self.limits.down_to
        return floor is not None and checkpoint.tallies[index].rate(self.limits.metric) <= floor

    def result(self, checkpoint: Checkpoint, complete: bool) -> Result:
        points = []
        for index, tally in enumerate(checkpoint.tallies):
            if tally.frames:
                points.append(Point._of(self.ebn0s_db[index], tally, self._frame))
                if self._ends_at(checkpoint, index):
                    break
        scenario = self.choices.scenario._settled(ebn0_db=self.ebn0s_db, **self._settled)
        codewords = to_pairs(self.job.experiment.codebook.codewords)
        return Result(
            scenario, self.job.seed, points, complete, codewords, unused=sorted(self.choices.idle)
        )


def run_sweeps(
    sweeps: Sequence[Sweep],
    workers: int | None,
    scheduler: str | None,
    checkpoints: str | Path | CheckpointFolder | None,
    progress: bool,
) -> list[Result]:
    """Every sweep keeps its checkpoint until the last one is done."""
    for remark in common_remarks([sweep.choices for sweep in sweeps]):
        warnings.warn(remark, stacklevel=3)
    count = None if workers is None else within("workers", workers, (1, 4096), True)
    if checkpoints and any(sweep.choices.parts.objects for sweep in sweeps):
        warnings.warn(
            "checkpoints has no effect on a curve with a part of your own, which may change unseen",
            stacklevel=3,
        )
    code = code_fingerprint() if checkpoints else ""
    is_callers = isinstance(checkpoints, CheckpointFolder)
    folder: Any = checkpoints if is_callers else CheckpointFolder(Path(str(checkpoints or "")))
    kept = [
        Checkpoint(
            folder.path if checkpoints and not sweep.choices.parts.objects else None,
            sweep.job.key,
            code,
            len(sweep.ebn0s_db),
        )
        for sweep in sweeps
    ]
    done = 0
    try:
        with open_workers(count, scheduler) as pool:
            for sweep, checkpoint in zip(sweeps, kept, strict=True):
                sweep.run(checkpoint, pool, progress)
                done += 1
        folder.finished += kept
        if not is_callers:
            folder.clear()
    except KeyboardInterrupt:
        kept[min(done, len(kept) - 1)].save()
    return [sweep.result(kept[index], index < done) for index, sweep in enumerate(sweeps)]


def run(
    scenario: str | Path | Scenario,
    *,
    frames: int | None = None,
    errors: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoints: str | Path | CheckpointFolder | None = None,
    progress: bool = False,
    down_to: float | None = None,
    metric: str = "ber",
    **keys: Any,
) -> Result:
    """Error rates at each of the scenario's `ebn0_db` or `snr_db`. Keywords change its keys.

    `codebook` may be a Codebook, `response` a MeasuredChannel and `interference` samples.
    `waveform`, `pilots`, `estimator` and `receiver` may be parts of your own.

    A point ends after `frames` frames, or once `errors` frames have failed. With neither, that is
    100000 and 100. The sweep ends early at a point whose `metric` is `down_to` or less. With a
    folder for `checkpoints`, the same call goes on where it was cut off. Ctrl-C returns the points
    so far. `scheduler` is the address of a Dask cluster.
    """
    ends = {"frames": frames, "errors": errors, "down_to": down_to, "metric": metric}
    sweep = Sweep(scenario, keys, Limits.take(ends | {"seed": seed})[0])
    return run_sweeps([sweep], workers, scheduler, checkpoints, progress)[0]


def _run_point(
    job: Job, index: int, ebn0_db: float, checkpoint: Checkpoint, workers: Workers, label: str
) -> None:
    """Without a label, it shows no progress."""
    tally = checkpoint.tallies[index]
    if job.is_done(tally):
        return
    with tqdm(
        desc=label,
        total=job.max_frames,
        initial=tally.frames,
        unit=" frames",
        leave=False,
        disable=None if label else True,
    ) as bar:
        for batch in workers.batches(job, ebn0_db, tally.batches):
            # On a copy, so that Ctrl-C cannot leave half a batch counted.
            tally = copy.deepcopy(tally)
            tally.add(batch)
            checkpoint.tallies[index] = tally
            checkpoint.save(at_most_every_s=1)
            bar.set_postfix_str(f"{tally.frames_in_error} failed", refresh=False)
            bar.update(len(batch.bits))
            if job.is_done(tally):
                break
