# SPDX-License-Identifier: GPL-3.0-or-later
"""Maximum-ratio combining: each sent sample's echoes are weighted by their taps, and added.

Rounds of that on what is left (Richardson's iteration) approach the LMMSE estimate:
s += (H^H (r - H s) - N0 s) / bound, where the bound exceeds every eigenvalue of H^H H + N0.
"""

import numpy as np
from gnuradio import ngma
from numpy.typing import ArrayLike


class MrcDetector(ngma.parts.Detector):
    rounds = 20

    def detect(self, seen: ngma.parts.Reception) -> ArrayLike:
        """For one transmitter, and a waveform whose prefix is cyclic."""
        waveform, codewords = seen.alphabet.waveform, seen.alphabet.codewords
        samples = seen.samples[..., waveform.prefix :]
        taps = np.moveaxis(seen.taps[:, 0, :, waveform.prefix :], -1, 0)  # The tap axis first.
        power = np.mean(abs(codewords) ** 2) * codewords.shape[2]
        noise = seen.noise.mean(axis=0)[:, None] / power
        # The channel's power gain at some frequencies and instants of each symbol.
        spectra = np.sum(abs(np.fft.fft(taps[..., ::32], 128, axis=0)) ** 2, axis=1)
        gains = np.hstack(list(spectra)) + 1e-12
        bound = gains.max(axis=1, keepdims=True) + noise
        sent = np.zeros_like(samples[0])
        for _ in range(self.rounds):
            left = samples - sum(h * np.roll(sent, delay, -1) for delay, h in enumerate(taps))
            combined = sum(np.roll(h.conj() * left, -delay, -1) for delay, h in enumerate(taps))
            sent += (np.sum(combined, axis=0) - noise * sent) / bound
        # So much of the signal has passed at each; the mean is a cell's gain, the rest its error.
        passed = gains / (gains + noise) * (1 - (1 - (gains + noise) / bound) ** self.rounds)
        gain = np.maximum(passed.mean(axis=1, keepdims=True), 1e-9)
        error = passed.var(axis=1) + np.mean(noise * passed**2 / gains, axis=1)
        return seen.demap(waveform.to_cells(sent) / gain, power * error[:, None] / gain**2)
