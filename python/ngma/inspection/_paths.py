# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the paths over which a known burst came, as a radar does."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..link._config import LinkConfig

LIGHT_M_S = 299_792_458.0
MAX_PATHS, RANGE_DB, MAP_COLUMNS, MAP_FLOOR_DB = 12, 45, 128, -50
# A fainter path before the strongest may be a fault of the filters, and is not taken as the first.
FIRST_PATH_RANGE_DB = 30
# In symbol periods: to either side of a burst, and of a map before its strongest path.
MARGIN, MAP_LEAD = 32, 4


@dataclass(frozen=True)
class Path:
    """One echo of a frame. Its three numbers are relative to the strongest path.

    Its range and speed count from the first path, which is the direct one.
    """

    delay_s: float  # How much later it arrives.
    doppler_hz: float  # Its Doppler shift, which is positive for a path that gets shorter.
    power_db: float  # Its power, which is 0 or less.
    first_delay_s: float = 0.0  # The first path's delay_s.
    first_doppler_hz: float = 0.0  # The first path's doppler_hz.

    def range_m(self, wave_speed_m_s: float = LIGHT_M_S) -> float:
        """Half the extra length: a reflector's distance, if the two antennas stand together."""
        return (self.delay_s - self.first_delay_s) * wave_speed_m_s / 2

    def speed_m_s(self, carrier_hz: float, wave_speed_m_s: float = LIGHT_M_S) -> float:
        """How fast that range shrinks."""
        if not 0 < carrier_hz < math.inf:
            raise ValueError(f"carrier_hz is {carrier_hz}; it must be above 0")
        return (self.doppler_hz - self.first_doppler_hz) / carrier_hz * wave_speed_m_s / 2


@dataclass(frozen=True)
class DelayDopplerMap:
    """A frame's echoes as a radar would show them, relative to the strongest path."""

    power_db: NDArray[np.float32]  # (delays, shifts): the power at each place.
    delay_s: NDArray[np.float64]  # (delays,): the delay of each row.
    doppler_hz: NDArray[np.float64]  # (shifts,): the Doppler shift of each column.


def map_axes(link: LinkConfig) -> tuple[NDArray[Any], NDArray[Any]]:
    periods = np.arange(-MAP_LEAD, link.channel_taps, 0.5)
    shifts = np.linspace(-1, 1, MAP_COLUMNS, endpoint=False)
    return periods / link.symbol_rate, shifts * link.max_doppler_hz


def _threshold(cells: float, false_alarm: float) -> float:
    """The level u over the noise that a map of so many resolution cells passes so seldom.

    Its peaks lie off the grid, so there are (pi / 6) cells (2 u - 1) exp(-u) above u: the Euler
    characteristic of a chi-squared field (Worsley, 1994), for flat spectra and envelopes.
    """
    level = 10.0
    for _ in range(6):
        level = max(math.log(math.pi / 6 * cells * (2 * level - 1) / false_alarm), 2)
    return level


class PathFinder:
    """`received` and `template` are at the link's rate, with the strongest path nearly in time.

    `inside` is the part in which all that was sent is known. Echoes are looked for from the first
    to the second of `delays_s`, and within `doppler_hz`.
    """

    def __init__(
        self,
        link: LinkConfig,
        received: NDArray[Any],
        template: NDArray[Any],
        inside: slice,
        delays_s: tuple[float, float],
        doppler_hz: float,
    ) -> None:
        from scipy import fft, signal

        from ._path_fit import PathFit

        # Two samples in a symbol period hold all of the signal.
        length = fft.next_fast_len(len(received))
        count = fft.next_fast_len(round(2 * length / link.settings["samples_per_symbol"]))
        rows = np.zeros((2, length), np.complex64)
        for row, own in zip(rows, (received, template), strict=True):
            row[: len(own)] = own / max(float(abs(own).max()), 1e-30)
        rows = rows if count == length else signal.resample(rows, count, axis=1)
        ratio = count / length
        self._link, self._rate = link, link.sample_rate * ratio
        self._fit = PathFit(
            rows[0], rows[1], slice(round(inside.start * ratio), round(inside.stop * ratio))
        )
        first, last = (round(own * self._rate) for own in delays_s)
        self._lags, self._reach = np.arange(first, last + 1), doppler_hz / self._rate
        self._echoes = self._fit.at(np.zeros(1), np.zeros(1), 0.0)
        self._noise = 0.0

    def _correlations(self, samples: NDArray[Any]) -> tuple[NDArray[Any], int]:
        """With the template, (blocks, lags), in blocks over which any shift holds still."""
        from scipy import fft

        lags, fit = self._lags, self._fit
        block = max(min(int(0.15 / self._reach), len(samples) // 8), 1)
        blocks = -(-len(samples) // block)
        size = fft.next_fast_len(block + len(lags))
        pieces = np.pad(samples, (0, blocks * block - len(samples))).reshape(blocks, block)
        padded = np.pad(fit.template, (lags[-1], 2 * size))[fit.inside.start :]
        sent = sliding_window_view(padded, size)[: blocks * block : block]
        found = fft.ifft(fft.fft(sent) * fft.fft(pieces, size).conj())
        return found[:, len(lags) - 1 :: -1].conj(), block

    def _search(self, residual: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        """The energy that one more path would explain, (shifts, lags), and those shifts."""
        from scipy import fft

        correlations, block = self._correlations(residual)
        count = fft.next_fast_len(3 * len(correlations))
        shifts = fft.fftfreq(count, block)
        wanted = abs(shifts) <= self._reach
        sent = self._fit.template[self._fit.inside]
        energies = abs(fft.fft(correlations, count, axis=0)[wanted]) ** 2 / np.vdot(sent, sent).real
        self._noise = float(np.median(energies)) / math.log(2)
        return energies, shifts[wanted]

    def _cells_apart(self, delays: Any, shifts: Any) -> Any:
        return np.hypot(delays / 2, shifts * len(self._fit.times))

    def find(self, false_alarm: float) -> list[Path]:
        """By falling power. Noise alone adds one with the probability `false_alarm`."""
        fit = self._fit
        cells = len(self._lags) / 2 * max(2 * self._reach * len(fit.times), 1)
        level = _threshold(cells, false_alarm)
        energies, shifts = self._search(fit.received)
        row, column = np.unravel_index(np.argmax(energies), energies.shape)
        echoes = fit.refined(fit.at(self._lags[[column]] * 1.0, shifts[[row]], 0.0), 8)
        # Below this, the faults of filters and oscillators would pass for paths.
        floor = energies.max() * 10 ** (-RANGE_DB / 10)
        refused: list[tuple[float, float]] = []
        while len(echoes.delays) < MAX_PATHS and len(refused) < 3:
            if not refused:
                energies, shifts = self._search(echoes.residual)
            for delay, shift in refused or zip(echoes.delays, echoes.shifts, strict=True):
                energies *= self._cells_apart(self._lags - delay, shifts[:, None] - shift) > 0.5
            row, column = np.unravel_index(np.argmax(energies), energies.shape)
            # The grid may miss a peak's top by 1.5 dB.
            if energies[row, column] <= max(0.6 * level * self._noise, floor):
                break
            places = (
                np.append(echoes.delays, self._lags[column]),
                np.append(echoes.shifts, shifts[row]),
            )
            more = fit.refined(fit.at(*places, echoes.clock_offset), 3)
            apart = self._cells_apart(
                *(np.subtract.outer(own, own) for own in (more.delays, more.shifts))
            )
            noise = self._noise * more.unexplained / echoes.unexplained
            # Two paths in one place fit anything, with huge gains of opposite sign.
            is_distinct = np.all(apart + np.eye(len(apart)) > 0.25)
            if is_distinct and echoes.unexplained - more.unexplained > level * noise:
                echoes, refused = more, []
            else:
                refused.append((self._lags[column], shifts[row]))
        self._echoes = echoes = fit.refined(echoes, 4)
        powers = abs(echoes.gains).astype(float) ** 2 + 1e-30
        order = np.argsort(-powers)
        delays_s = (echoes.delays - echoes.delays[order[0]]) / self._rate
        shifts_hz = (echoes.shifts - echoes.shifts[order[0]]) * self._rate
        powers_db = 10 * np.log10(powers / powers[order[0]])
        # A fading path shows as a few at one delay, and the strongest stands for it.
        limit_s = delays_s[powers_db > -FIRST_PATH_RANGE_DB].min() + 0.25 / self._link.symbol_rate
        first = next(own for own in order if delays_s[own] <= limit_s)
        return [
            Path(
                *map(
                    float,
                    (
                        delays_s[own],
                        shifts_hz[own],
                        powers_db[own],
                        delays_s[first],
                        shifts_hz[first],
                    ),
                )
            )
            for own in order
        ]

    def compression_db(self) -> float:
        """The power of what an amplifier's cubic term added, over the signal's; after find().

        Minus infinity where noise could explain it.
        """
        return self._fit.cubic_share_db(self._echoes)

    def strongest_shift_hz(self) -> float:
        return float(self._echoes.shifts[np.argmax(abs(self._echoes.gains))] * self._rate)

    def snr_db(self) -> float:
        """Of the paths that were found, within the symbol rate."""
        power = float(np.mean(abs(self._fit.received - self._echoes.residual) ** 2))
        return 10 * math.log10(max(2 * power, 1e-30) / max(self._noise, 1e-30))

    def map(self) -> DelayDopplerMap:
        """Of the samples themselves, after find(). A window keeps strong paths from hiding weak."""
        from scipy.interpolate import CubicSpline

        delay_s, doppler_hz = map_axes(self._link)
        own = int(np.argmax(abs(self._echoes.gains)))
        correlations, block = self._correlations(self._fit.received)
        shifts = doppler_hz / self._rate + self._echoes.shifts[own]
        turns = np.exp(-2j * np.pi * np.outer(shifts, block * np.arange(len(correlations))))
        found = turns * np.hanning(len(correlations) + 2)[1:-1] @ correlations
        lags = np.clip(delay_s * self._rate + self._echoes.delays[own], *self._lags[[0, -1]])
        power = abs(CubicSpline(self._lags, found.T)(lags)) ** 2 + 1e-30
        power_db = np.maximum(10 * np.log10(power / power.max()), MAP_FLOOR_DB)
        return DelayDopplerMap(power_db.astype(np.float32), delay_s, doppler_hz)
