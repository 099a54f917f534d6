# SPDX-License-Identifier: GPL-3.0-or-later
"""Pilots for OFDM with twice the usual power: evenly spaced tones, each among empty subcarriers."""

import numpy as np
from gnuradio import ngma
from numpy.typing import ArrayLike


class CombPilots(ngma.parts.Pilots):
    def lay(self, request: ngma.parts.Request) -> tuple[ArrayLike, ArrayLike]:
        n, taps, guard = request.waveform.n, request.taps, request.doppler_bins - 1
        tones = (2 * np.arange(taps) + 1) * n // (2 * taps)
        pilot = np.zeros(n, complex)
        # A chirp across the tones keeps the peak power low.
        pilot[tones] = np.sqrt(2 * (2 * guard + 1)) * np.exp(
            1j * np.pi * np.arange(taps) ** 2 / taps
        )
        empty = tones[:, None] + np.arange(-guard, guard + 1)
        return pilot, np.setdiff1d(np.arange(n), empty)
