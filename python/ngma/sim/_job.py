# SPDX-License-Identifier: GPL-3.0-or-later
"""One experiment's batches of frames, each with a seed of its own."""

import threading
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ._cooperation import CooperativeSystem
from ._experiment import Experiment
from ._frames import FramedSystem
from ._piloted import PilotedSystem
from ._rsma import RsmaSystem
from ._system import System
from ._tally import Errors, Tally

AnySystem = System | RsmaSystem | FramedSystem
# A batch of whole frames is larger, since it has a synchroniser to set up.
BATCH_CELLS, FRAMED_BATCH_CELLS = 8192, 65536
# The PAPR does not depend on the SNR, and is measured on a point's first cells only.
PEAK_CELLS = 1 << 20
_built = threading.local()


@dataclass(frozen=True)
class Job:
    """All that a worker needs, without any file."""

    experiment: Experiment
    seed: int
    max_frames: int
    max_errors: int | None
    key: str  # Differs between any two jobs whose numbers may differ.

    def _build(self) -> AnySystem:
        experiment, run = self.experiment, self.experiment.run
        if run.realism == "frames":
            return FramedSystem(experiment)
        if run.cooperation != "none":
            return CooperativeSystem(experiment)
        if experiment.scheme.has_layers:
            return RsmaSystem(experiment)
        return (PilotedSystem if run.realism == "pilots" else System)(experiment)

    def system(self) -> AnySystem:
        if getattr(_built, "key", None) != self.key:
            _built.system = self._build()
            _built.key = self.key
        system: AnySystem = _built.system
        return system

    @cached_property
    def batch_frames(self) -> int:
        cells = FRAMED_BATCH_CELLS if self.experiment.run.realism == "frames" else BATCH_CELLS
        return max(int(cells // self.system().frame.cells), 1)

    def run_batch(self, ebn0_db: float, batch: int) -> Errors:
        # Every point and receiver sees the same draws, which makes comparisons sharper.
        rng, system = np.random.default_rng([self.seed, batch]), self.system()
        done = batch * self.batch_frames
        frames = min(self.batch_frames, self.max_frames - done)
        return system.run(rng, ebn0_db, frames, done * system.frame.cells < PEAK_CELLS)

    def is_done(self, tally: Tally) -> bool:
        return tally.frames >= self.max_frames or tally.frames_in_error >= (
            self.max_errors or np.inf
        )
