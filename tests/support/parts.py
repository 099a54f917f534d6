# SPDX-License-Identifier: GPL-3.0-or-later
"""Parts of a user's own, sound and faulty."""

import numpy as np
from gnuradio import ngma
from mrc_detector import MrcDetector
from omp_estimator import OmpEstimator

FAULTS = {
    "raises": lambda _: 1 / 0,
    "nan": lambda result: np.full(np.shape(result), np.nan),
    "shape": lambda result: np.asarray(result)[..., None],
    "none": lambda _: None,
}


class Dense(ngma.Waveform):
    """A random unitary matrix, which no pilot design could know of."""

    def __init__(self, n, prefix):
        super().__init__(n, prefix)
        rng = np.random.default_rng(n)
        self.matrix = np.linalg.qr(rng.normal(size=(n, 2 * n)).view(complex))[0]

    def to_time(self, cells):
        return cells @ self.matrix

    def to_cells(self, samples):
        return samples @ self.matrix.conj().T


class Breakable:
    fault = None

    def spoil(self, result):
        return FAULTS[self.fault](result) if self.fault else result


class BadWaveform(ngma.Waveform, Breakable):
    def __init__(self):
        super().__init__(512, 16)

    def to_time(self, cells):
        return self.spoil(cells)

    to_cells = to_time


class BadEstimator(OmpEstimator, Breakable):
    def estimate(self, seen):
        taps, noise, error = super().estimate(seen)
        return self.spoil(taps), noise, error


class BadDetector(MrcDetector, Breakable):
    def detect(self, seen):
        return self.spoil(super().detect(seen))


BREAKABLE = {"waveform": BadWaveform, "estimator": BadEstimator, "receiver": BadDetector}
