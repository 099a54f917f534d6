# SPDX-License-Identifier: GPL-3.0-or-later
"""What preambles show of the channel. They are the same for every link, and need no header."""

import math
from dataclasses import dataclass

import numpy as np

from .._link_config import LinkConfig
from .._native import PREAMBLE_LENGTH, PULSE_HALF_SPAN, Modem, Synchronizer
from .._types import Samples
from ._inspector import margin_of, path_finder

# Weaker paths than this do not stop a frame. In cycles per symbol period, the preamble cannot tell
# a larger shift from a delay.
COUNTED_DB, REACH = -12, 0.014


@dataclass(frozen=True)
class Sounded:
    snr_db: float
    delay_s: float  # From the first strong path to the last.
    doppler_hz: float  # The largest shift of a Jakes spectrum that is as wide.


def sounded(link: LinkConfig, samples: Samples) -> Sounded | None:
    """Typical of the last few preambles at the first antenna. None without a clear one."""
    synchronizer, margin = Synchronizer(link), margin_of(link)
    synchronizer.process(samples, last=True)
    padded = np.pad(np.atleast_2d(samples)[0], (2 * margin, 4 * margin))
    # A frame of nothing at all would get no preamble.
    burst = Modem(link).shape(np.full((1, link.waveform.prefix + link.waveform.n), 1e-9))
    known, reach_hz = PULSE_HALF_SPAN + PREAMBLE_LENGTH, REACH * link.symbol_rate
    snrs_db, delays_s, shifts_hz, powers = [], [], [], []
    for position, cfo_hz in synchronizer._recent_preambles():
        own = padded[max(round(position) + margin, 0) :]
        earliest = margin * link.symbol_rate / link.sample_rate
        finder = path_finder(link, own, burst, known, cfo_hz, earliest, reach_hz)
        paths = [path for path in finder.find(1e-4) if path.power_db > COUNTED_DB]
        # Other signals match the preamble now and then, but never well.
        if finder.snr_db() > -7:
            snrs_db.append(finder.snr_db())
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
    return Sounded(float(np.median(snrs_db)), float(np.median(delays_s)), spread_hz)
