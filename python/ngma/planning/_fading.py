# SPDX-License-Identifier: GPL-3.0-or-later
"""How much a frame can carry through fading, from the mutual information of many draws."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from ._demands import Demands

DRAWS, INSTANTS, CARRIERS, PATHS = 800, 40, 16, 8
# The instants lie this many Doppler cycles apart.
STEP_CYCLES = 0.3
# The receiver's own errors: the pulse's cut tails, and the data that leaks into the pilots.
CEILING_DB = 33


@functools.lru_cache(maxsize=8)
def _gains(delay_periods: float, moves: bool, antennas: int, streams: int) -> NDArray[np.float32]:
    """Each stream's power gain (draws, instants, carriers, streams). Streams share the power.

    The paths' power falls exponentially by 18 dB over the delay, much as EVA's does.
    """
    if not (delay_periods or moves):
        return np.full((1, 1, 1, streams), antennas / streams, np.float32)
    rng = np.random.default_rng(0)
    places = np.linspace(0, 1, PATHS) ** 1.7
    amplitudes = 10 ** (-18 / 20 * places)
    carriers = np.linspace(-0.5, 0.5, CARRIERS, endpoint=False)
    echoes = np.exp(2j * np.pi * delay_periods * places[:, None] * carriers)
    echoes *= amplitudes[:, None] / np.linalg.norm(amplitudes)

    from scipy.special import j0

    # Jakes's correlation over time.
    cycles = STEP_CYCLES * np.arange(INSTANTS if moves else 1)
    variances, courses = np.linalg.eigh(j0(2 * np.pi * np.subtract.outer(cycles, cycles)))
    white = rng.standard_normal((DRAWS, antennas, streams, len(cycles), 2 * PATHS)).view(complex)
    paths = courses * np.sqrt(np.maximum(variances, 0) / 2) @ white
    matrices = (paths.astype(np.complex64) @ echoes.astype(np.complex64)).transpose(0, 3, 4, 1, 2)
    powers = np.sum(abs(matrices) ** 2, axis=-2)
    if streams == 2:
        # The eigenvalues of H^H H.
        shared = abs(np.sum(matrices[..., 0].conj() * matrices[..., 1], axis=-1))
        apart = np.hypot((powers[..., 0] - powers[..., 1]) / 2, shared)
        powers = np.maximum(powers.mean(axis=-1, keepdims=True) + apart[..., None] * [1, -1], 0)
    return np.asarray(powers / streams, np.float32)


class Fading:
    """Rayleigh fading within a plan's demands. Without delay and Doppler, it is a cable."""

    def __init__(self, demands: Demands, symbol_rate: float) -> None:
        self._doppler = demands.doppler_hz / symbol_rate
        streams = demands.scheme.streams
        delay_periods = round(demands.max_delay_s * symbol_rate, 3)
        gains = _gains(delay_periods, self._doppler > 0, demands.antennas, streams)
        self._snrs = gains / (10 ** (-demands.snr_db / 10) + 10 ** (-CEILING_DB / 10))
        self._sums: dict[tuple[float, float], NDArray[np.float32]] = {}

    def preamble_snrs(self) -> NDArray[np.float32]:
        return np.asarray(self._snrs[:, 0].sum(axis=-1).mean(axis=-1))

    def information(self, bits: float, gap_db: float, periods: float) -> NDArray[np.float32]:
        """For each draw: the mean bits that a cell of this many bits carries, over so long a time.

        C is Shannon's capacity at an SNR that is the gap lower. A constellation of B bits bends
        that towards B; the exponent is fitted to the mutual information of QAM.
        """
        key = bits, math.ceil(4 * gap_db) / 4
        if key not in self._sums:
            capacity = np.log2(1 + self._snrs * np.float32(10 ** (-key[1] / 10))).mean(axis=-1)
            exponent = np.float32(2.25 * bits)
            bent = capacity / (1 + (capacity / np.float32(bits)) ** exponent) ** (1 / exponent)
            self._sums[key] = np.cumsum(bent.mean(axis=-1), axis=1)
        sums = self._sums[key]
        instants = max(round(periods * self._doppler / STEP_CYCLES), 1)
        drawn = min(instants, sums.shape[1])
        means = sums[:, drawn - 1] / drawn
        # Over a longer time than was drawn, the spread falls as that of any mean.
        return np.asarray(means.mean() + (means - means.mean()) * math.sqrt(drawn / instants))
