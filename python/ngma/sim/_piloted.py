# SPDX-License-Identifier: GPL-3.0-or-later
"""An experiment with a link's pilots, estimator and detector."""

import numpy as np
from numpy.typing import NDArray

from .._native import Detection, LinkDetector, map_symbols
from ..support._types import Samples
from ..support._values import require
from ._experiment import Experiment, choices_of
from ._system import MAX_FRAME_SAMPLES, Bits, System
from ._tally import misfit_of


class PilotedSystem(System):
    """A frame's symbols follow each other in time, over one draw of the paths."""

    def __init__(self, experiment: Experiment) -> None:
        self.link, symbols = experiment.config(), experiment.run.symbols
        self._transmitters = self.link.transmitters * self.link.ports
        self.waveform = self.link.waveform
        require("symbols", symbols, (1, min(256, MAX_FRAME_SAMPLES // self.waveform.n)))
        self._size_frames(experiment, len(self.link.data_cells), symbols)
        self.settled |= choices_of(self.link)
        self._receiver = LinkDetector(self.link, self.code, self.interleaver.tolist())

    def noise(self, ebn0_db: float) -> float:
        """Each transmitter's symbol has unit power. The pilot's energy counts; the prefix's not."""
        return self._transmitters * self.frame.noise(ebn0_db)

    def draw_taps(self, rng: np.random.Generator, frames: int) -> Samples:
        return self.channel.antennas.draw(
            rng, lambda: self.channel.draw_run(rng, frames, self._transmitters, self.symbols)
        )

    def modulate(self, sent: Bits) -> Samples:
        cells = [map_symbols(self.link, sent, own) for own in range(self._transmitters)]
        return self.waveform.modulate(np.stack(cells, axis=1))

    def receive(
        self, rng: np.random.Generator, samples: Samples, taps: Samples, noise: float
    ) -> tuple[Detection, NDArray[np.float64] | None]:
        received = self.channel.carry(rng, samples, taps, noise, transmitters=True)
        if not self.experiment.estimates:
            given = taps if self.uplink else taps[..., 0, :, :, :]
            return self._receiver.detect(received, given, noise), None
        found, estimate = self._receiver.estimate_and_detect(received)
        body = slice(self.waveform.prefix, None)
        return found, misfit_of(estimate[..., body, :], taps[..., body, :])
