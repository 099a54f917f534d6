# SPDX-License-Identifier: GPL-3.0-or-later
"""What preambles show of the channel. They are the same for every link, and need no header."""

import math
from dataclasses import dataclass

import numpy as np

from .._native import PREAMBLE_LENGTH, PULSE_HALF_SPAN, Modem, Synchronizer
from ..link._config import LinkConfig
from ..support._types import Samples
from ._inspector import margin_of, path_finder

# Weaker paths than this do not stop a frame. In cycles per symbol period, the preamble cannot tell
# a larger shift from a delay.
COUNTED_DB, REACH = -12, 0.014
SEGMENT = 32  # The symbol periods after which the preamble repeats.


@dataclass(frozen=True)
class Sounded:
    snr_db: float
    delay_s: float  # From the first strong path to the last.
    doppler_hz: float  # The largest shift of a Jakes spectrum that is as wide.
    linewidth_hz: float  # Of the oscillators together; 0 where noise hides it.


def _linewidth_hz(link: LinkConfig, samples: Samples, burst: Samples) -> float:
    """From a preamble's repeats. Both start where the burst does.

    Noise changes a repeat's amplitude as much as its phase. An oscillator changes only the phase,
    whose variance grows by 2 pi times the linewidth in a second.
    """
    oversampling = link.sample_rate / link.symbol_rate
    start = PULSE_HALF_SPAN + SEGMENT * np.arange(PREAMBLE_LENGTH // SEGMENT)[:, None]
    # Early and late in a segment, echoes of its neighbours spoil the repetition.
    instants = oversampling * (start + np.arange(10, 28)).ravel()
    count = round((PREAMBLE_LENGTH + 2 * PULSE_HALF_SPAN) * oversampling)
    cycles = np.fft.fftfreq(count)
    inside = abs(cycles) * oversampling < 0.75
    at_instants = np.exp(2j * np.pi * np.outer(cycles[inside], instants))
    heard, sent = (
        np.fft.fft([own[:count] for own in (samples, burst)])[:, inside] @ at_instants
    ).reshape(2, len(start), -1)
    signs = np.sign(np.sum(sent[1:] * sent[:-1].conj(), axis=1, keepdims=True).real)
    turns = signs * heard[1:] * heard[:-1].conj()
    power = np.mean(abs(turns)) + 1e-30
    in_phase = np.mean(abs(turns) * np.angle(turns * turns.sum().conj()) ** 2) / power
    in_amplitude = np.mean(np.diff(abs(heard), axis=0) ** 2) / power
    if in_phase < 8 * in_amplitude:
        return 0.0
    return float(in_phase / (2 * np.pi) * link.symbol_rate / SEGMENT)


def sounded(link: LinkConfig, samples: Samples) -> Sounded | None:
    """Typical of the last few preambles at the first antenna. None without a clear one."""
    synchronizer, margin = Synchronizer(link), margin_of(link)
    synchronizer.process(samples, last=True)
    padded = np.pad(np.atleast_2d(samples)[0], (2 * margin, 4 * margin))
    # A frame of nothing at all would get no preamble.
    burst = Modem(link).shape(np.full((1, link.waveform.prefix + link.waveform.n), 1e-9))
    known, reach_hz = PULSE_HALF_SPAN + PREAMBLE_LENGTH, REACH * link.symbol_rate
    snrs_db, delays_s, shifts_hz, powers, linewidths_hz = [], [], [], [], []
    for position, cfo_hz in synchronizer._recent_preambles():
        own = padded[max(round(position) + margin, 0) :]
        earliest = margin * link.symbol_rate / link.sample_rate
        finder = path_finder(link, own, burst, known, cfo_hz, earliest, reach_hz)
        paths = [path for path in finder.find(1e-4) if path.power_db > COUNTED_DB]
        # Other signals match the preamble now and then, but never well.
        if finder.snr_db() > -7:
            snrs_db.append(finder.snr_db())
            linewidths_hz.append(_linewidth_hz(link, np.pad(own[margin:], (0, len(burst))), burst))
            delays_s.append(np.ptp([path.delay_s for path in paths]))
            shifts_hz += [cfo_hz + finder.strongest_shift_hz() + path.doppler_hz for path in paths]
            powers += [10 ** (path.power_db / 10) for path in paths]
    if not snrs_db:
        return None
    # Quartiles, since one wrong path must not count. A Jakes spectrum's are its edges over root 2.
    order = np.argsort(shifts_hz)
    shares = np.cumsum(np.array(powers)[order]) / np.sum(powers)
    low_hz, high_hz = np.array(shifts_hz)[order][np.searchsorted(shares, [0.25, 0.75])]
    spread_hz = float(high_hz - low_hz) / math.sqrt(2)
    snr_db, delay_s, linewidth_hz = map(
        float, np.median([snrs_db, delays_s, linewidths_hz], axis=1)
    )
    return Sounded(snr_db, delay_s, spread_hz, linewidth_hz)
