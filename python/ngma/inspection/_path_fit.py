# SPDX-License-Identifier: GPL-3.0-or-later
"""Least squares for the echoes of a known signal, with delays and shifts off any grid.

The model is r(t) = sum_p a_p s(t - e t - d_p) exp(j 2 pi f_p t) + noise, where e is the offset of
the two sample clocks. Times are in samples, from the middle of the stretch that is fitted.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ..support._types import Samples

# A template that is this much finer can be read between its samples along straight lines.
FINE = 8
# A fitted term must explain the noise of this many samples.
BEYOND_CHANCE = 30


def phasors(cycles: NDArray[Any]) -> Samples:
    radians = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
    result = np.empty(cycles.shape, np.complex64)
    result.real, result.imag = np.cos(radians), np.sin(radians)
    return result


@dataclass(frozen=True)
class Echoes:
    delays: NDArray[np.float64]
    shifts: NDArray[np.float64]  # In cycles per sample.
    clock_offset: float
    gains: Samples
    residual: Samples
    # (paths, t): each at unit gain, and its derivative by delay.
    copies: Samples
    slopes: Samples

    @cached_property
    def unexplained(self) -> float:
        return float(np.sum(self.residual.view(np.float32).astype(float) ** 2))


class PathFit:
    """`received` and `template` are alike in length and timing. Only `inside` is fitted."""

    def __init__(self, received: Samples, template: Samples, inside: slice) -> None:
        self.received, self.inside = received[inside], inside
        self.template, self._unwarped, self._warp = template, template, 0.0
        self._spectrum = fft.fft(template)
        self._frequencies = fft.fftfreq(len(template))
        self.times = np.arange(len(self.received)) - len(self.received) / 2
        self._times = self.times.astype(np.float32)

    @cached_property
    def _fine(self) -> Samples:
        from scipy.signal import resample

        return np.asarray(resample(self._unwarped, FINE * len(self._unwarped)))

    def _follow_clock(self, offset: float) -> float:
        """Stretches the template if it must. Returns the rest, for which a slope is enough."""
        if abs(offset - self._warp) * self.times[-1] > 0.02:
            places = np.arange(len(self.template))
            places = FINE * (places - offset * (places - self.inside.start + self.times[0]))
            whole = np.clip(places.astype(int), 0, len(self._fine) - 2)
            part = np.clip(places - whole, 0, 1).astype(np.float32)
            self.template = self._fine[whole] * (1 - part) + self._fine[whole + 1] * part
            self._spectrum, self._warp = fft.fft(self.template), offset
        return offset - self._warp

    def at(self, delays: NDArray[Any], shifts: NDArray[Any], clock_offset: float) -> Echoes:
        """With the gains that fit best."""
        rest = np.float32(self._follow_clock(clock_offset))
        spectra = self._spectrum * phasors(np.outer(-delays, self._frequencies))
        tones = phasors(np.outer(shifts, self.times))
        by_delay = (-2j * np.pi * self._frequencies).astype(np.complex64)
        slopes = fft.ifft(spectra * by_delay)[:, self.inside] * tones
        copies = fft.ifft(spectra)[:, self.inside] * tones + rest * self._times * slopes
        adjoint = copies.conj()
        gains = np.linalg.lstsq(adjoint @ copies.T, adjoint @ self.received, 1e-6)[0]
        residual = self.received - gains @ copies
        return Echoes(delays, shifts, clock_offset, gains, residual, copies, slopes)

    def cubic_share_db(self, echoes: Echoes) -> float:
        """A saturating amplifier turns s into s - c s |s|^2, which then takes the same paths.

        This fits c to the residual, and gives that term's power over the signal's.
        """
        cubed = self.template * abs(self.template) ** 2
        own = self.template[self.inside]
        cubed -= np.vdot(own, cubed[self.inside]) / np.vdot(own, own) * self.template
        spectra = fft.fft(cubed) * phasors(np.outer(-echoes.delays, self._frequencies))
        tones = phasors(np.outer(echoes.shifts, self.times))
        term = echoes.gains @ (fft.ifft(spectra)[:, self.inside] * tones)
        # Only a loss of gain counts, and so only one sign of the real part.
        match = max(-float(np.vdot(term, echoes.residual).real), 0)
        explained = match**2 / (float(np.vdot(term, term).real) + 1e-30)
        if explained <= BEYOND_CHANCE * echoes.unexplained / len(term):
            return -np.inf
        return float(10 * np.log10(explained / np.sum(abs(self.received - echoes.residual) ** 2)))

    def _step(self, echoes: Echoes) -> NDArray[np.float64]:
        """Gauss-Newton's, for the delays, the shifts and the clock."""
        count, gains = len(echoes.delays), echoes.gains[:, None]
        by_delay = gains * echoes.slopes
        by_shift = np.complex64(2j * np.pi) * gains * self._times * echoes.copies
        rows = np.vstack([by_delay, by_shift, self._times * by_delay.sum(axis=0), echoes.copies])
        # A complex number is two real ones, so the gains have two rows each.
        rows = np.vstack([rows, np.complex64(1j) * echoes.copies]).view(np.float32)
        products = (rows @ rows.T).astype(float)
        scale = 1 / np.sqrt(products.diagonal() + 1e-30)
        normal = products * np.outer(scale, scale) + 1e-5 * np.eye(len(scale))
        step = scale * np.linalg.solve(normal, scale * (rows @ echoes.residual.view(np.float32)))
        return np.asarray(step[: 2 * count + 1])

    def refined(self, echoes: Echoes, steps: int) -> Echoes:
        # No step goes beyond the peak that it is on, and no two clocks are 1000 ppm apart.
        length, count = len(self.times), len(echoes.delays)
        most = np.array([0.7] * count + [0.3 / length] * count + [min(1 / length, 2e-4)])
        for _ in range(steps):
            step = np.clip(self._step(echoes), -most, most)
            for share in (1, 0.3):
                delays, shifts, (clock,) = np.split(share * step, [count, 2 * count])
                trial = self.at(
                    echoes.delays + delays, echoes.shifts + shifts, echoes.clock_offset + clock
                )
                if trial.unexplained < echoes.unexplained:
                    break
            else:
                break
            gained, echoes = echoes.unexplained - trial.unexplained, trial
            # Less than the noise of one sample is no gain.
            if gained < echoes.unexplained / length:
                break
        return echoes
