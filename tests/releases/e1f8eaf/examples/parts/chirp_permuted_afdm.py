# SPDX-License-Identifier: GPL-3.0-or-later
"""Chirp-permuted AFDM: AFDM whose second chirp is shuffled by a key.

s[t] = n^-1/2 sum_m x[m] exp(j 2 pi (c1 t^2 + c2 p[m]^2 + t m / n)), for a permutation p.
"""

import numpy as np
from gnuradio import ngma
from numpy.typing import NDArray

Array = NDArray[np.complex128]


class ChirpPermutedAfdm(ngma.Waveform):
    def __init__(self, n: int = 512, prefix: int = 16, key: int = 0) -> None:
        c1, c2 = 2 / n, 1 / (2 * np.pi * n)
        super().__init__(n, prefix, c1)
        self.time_chirp: Array = np.exp(2j * np.pi * c1 * np.arange(n) ** 2)
        order = np.random.default_rng(key).permutation(n)
        self.cell_chirp: Array = np.exp(2j * np.pi * c2 * order**2)

    def to_time(self, cells: Array) -> Array:
        return self.time_chirp * np.fft.ifft(self.cell_chirp * cells, norm="ortho")

    def to_cells(self, samples: Array) -> Array:
        return np.fft.fft(samples / self.time_chirp, norm="ortho") / self.cell_chirp
