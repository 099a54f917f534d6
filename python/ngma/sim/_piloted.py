# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario with a link's pilots, estimator and detector."""

import numpy as np

from .._link_config import quiet_link
from .._native import Detection, LinkDetector, map_symbols, pilot_cells
from ..codebook import Codebook
from ._channels import Samples, convolve, gaussian
from ._own_parts import OwnParts
from ._scenario import Scenario, require
from ._system import MAX_FRAME_SAMPLES, Bits, System

LINK_KEYS = (
    *("access", "n", "doppler_bins", "subsymbols", "gfdm_rolloff", "prototype", "modulation"),
    *("allocation", "quadrature_delay", "refinements", "iterations", "damping"),
    *("ldpc_iterations", "mpa_iterations", "mpa_algorithm", "hybrid_snr_db"),
)


class PilotedSystem(System):
    """A frame's symbols follow each other in time, over one draw of the paths."""

    def __init__(self, scenario: Scenario, codebook: Codebook, parts: OwnParts) -> None:
        self._is_known = scenario.estimator == "known"
        settings = {key: getattr(scenario, key) for key in LINK_KEYS} | scenario._added()
        settings |= {key: parts.choice(scenario, key) for key in ("waveform", "pilots", "receiver")}
        # The papers' chirp rates suit the papers' grid, so a link plans its own unless told.
        chirps = {key: getattr(scenario, key) for key in ("c1", "c2")}
        settings |= {key: rate for key, rate in chirps.items() if rate != getattr(Scenario, key)}
        try:
            self.link = quiet_link(
                channel_taps=scenario.prefix,
                codebook=codebook,
                estimator=None if self._is_known else parts.choice(scenario, "estimator"),
                **settings,
            )
        except ValueError as error:
            raise ValueError(
                f"{error}. With an estimator or pilots, the scenario must make a link, whose "
                "channel_taps is its prefix; embedded-pilot is such a scenario"
            ) from error
        self.waveform = self.link.waveform
        require("symbols", scenario.symbols, (1, min(256, MAX_FRAME_SAMPLES // self.waveform.n)))
        on_air = scenario.replace(n=self.waveform.n)
        self._size_frames(on_air, codebook, len(self.link.data_cells), scenario.symbols)
        self.channel.require_within(scenario.prefix)
        self._receiver = LinkDetector(self.link, self.code, self.interleaver.tolist())

    def noise(self, ebn0_db: float) -> float:
        """Each transmitter's symbol has unit power. The pilot's energy counts; the prefix's not."""
        require("ebn0_db", ebn0_db, (-50, 200))
        return float(self.link.transmitters * 10 ** (-(ebn0_db + self.snr_over_ebn0_db) / 10))

    def draw_taps(self, rng: np.random.Generator, frames: int) -> Samples:
        return self.channel.draw_run(rng, frames, self.link.transmitters, self.symbols)

    def _arrival(self, sent: Bits, taps: Samples) -> Samples:
        cells = [map_symbols(self.link, sent, own) for own in range(self.link.transmitters)]
        arrived: Samples = convolve(taps, self.waveform.modulate(np.stack(cells, axis=1))).sum(1)
        return arrived

    def carry(self, rng: np.random.Generator, sent: Bits, taps: Samples, noise: float) -> Detection:
        received = self._arrival(sent, taps)
        received += np.float32(np.sqrt(noise)) * gaussian(rng, *received.shape)
        if not self._is_known:
            return self._receiver.estimate_and_detect(received)
        pilots = self.waveform.modulate(pilot_cells(self.link))
        received -= convolve(taps, pilots[:, None]).sum(axis=1)
        return self._receiver.detect(received, taps if self.uplink else taps[:, 0], noise)
