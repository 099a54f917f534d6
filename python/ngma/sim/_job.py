# SPDX-License-Identifier: GPL-3.0-or-later
"""One scenario's batches of frames, each with a seed of its own."""

import hashlib
import json
import threading
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..codebook import Codebook
from ._cooperation import CooperativeSystem
from ._frames import FramedSystem
from ._own_parts import NO_PARTS, OwnParts
from ._piloted import PilotedSystem
from ._rsma import RsmaSystem
from ._scenario import Scenario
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

    scenario: Scenario
    codewords: NDArray[np.complex128]
    seed: int
    max_frames: int
    max_errors: int | None
    parts: OwnParts = NO_PARTS

    @cached_property
    def key(self) -> str:
        described = [
            repr(self.scenario),
            sorted(self.scenario._stated()),
            self.seed,
            self.max_frames,
            self.max_errors,
            self.parts.token,
        ]
        return hashlib.sha256(json.dumps(described).encode() + self.codewords.tobytes()).hexdigest()

    def _build(self) -> AnySystem:
        codebook = Codebook(self.codewords)
        if self.scenario._level == "frames":
            return FramedSystem(self.scenario, codebook, self.parts)
        if self.scenario.cooperation != "none":
            return CooperativeSystem(self.scenario, codebook, self.parts)
        if self.scenario.access == "rsma":
            return RsmaSystem(self.scenario, self.parts)
        kind = PilotedSystem if self.scenario._has_pilots else System
        return kind(self.scenario, codebook, self.parts)

    def system(self) -> AnySystem:
        if getattr(_built, "key", None) != self.key:
            _built.system = self._build()
            _built.key = self.key
        system: AnySystem = _built.system
        return system

    @cached_property
    def batch_frames(self) -> int:
        cells = FRAMED_BATCH_CELLS if self.scenario._level == "frames" else BATCH_CELLS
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
