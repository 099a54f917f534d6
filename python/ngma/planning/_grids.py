# SPDX-License-Identifier: GPL-3.0-or-later
"""The sizes of symbol, prefix and pilot that cover a channel."""

import functools
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from .._native import MAX_CHANNEL_TAPS, MAX_DOPPLER, MAX_ECHO_CELLS, PULSE_TAPS
from ..link._config import LinkConfig, quiet_link
from ._demands import Demands

MAX_CELLS = 4096
# The error of the carrier that the preamble gives, in cycles per symbol period.
CARRIER_ERROR = 1.5e-4
# An uplink's users, unless they are stated: in symbol periods, and in cycles of one.
USER_DELAYS, USER_CFO = (10, 5, 2), 1000 / 1.92e6
OVERSAMPLINGS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
# Products of small primes, for which an FFT is quick.
SMOOTH = [n for n in range(32, MAX_CELLS + 1) if 210**12 % n == 0]


@dataclass(frozen=True)
class Grid:
    link: LinkConfig  # With the longest symbol that covers the Doppler.
    settings: dict[str, Any]
    sizes: list[int]  # The values of n that would do.
    user_delay_s: float
    user_cfo_hz: float

    @property
    def is_sparse(self) -> bool:
        return bool(self.settings.get("pilots") == "sparse")

    @functools.cached_property
    def data_power(self) -> float:
        """Of a data cell, over the symbol's mean."""
        return (self.link.waveform.n - self.link._pilot_energy) / len(self.link.data_cells)

    def periods(self, n: int) -> int:
        """Of a symbol with its prefix."""
        return self.link.waveform.n + self.link.waveform.prefix + n - self.sizes[-1]

    def data_cells(self, n: int) -> int:
        return len(self.link.data_cells) + n - self.sizes[-1]


def _spacings(bins: int, pilots: str) -> float:
    """The Doppler shift that a pilot covers, as docs/link.md has it."""
    return 0.36 * bins if pilots == "sparse" else min(bins / 4, max(bins / 2 - 1, 0.2))


def _pilots_of(demands: Demands) -> tuple[str, ...]:
    waveform = demands.settings["waveform"]
    if demands.scheme.has_layers or waveform == "gfdm":
        return demands.options("pilots", "auto")
    # OTFS's own pilot would cost 5 dB of peak power.
    usual = "embedded" if waveform in ("afdm", "ofdm") and "c1" not in demands.fixed else "inserted"
    # Sparse ones need long frames from one transmitter.
    is_long = demands.is_lean and demands.waiting and demands.scheme.streams == 1
    return demands.options("pilots", usual, *["sparse"] * is_long)


def _unit(demands: Demands, bins: int, taps: int) -> int:
    """What n must be a multiple of."""
    settings = demands.settings
    if demands.scheme.has_layers:
        return 2 * bins
    resources = settings["codebook"].resources if demands.scheme.reads("codebook") else 1
    own = {"otfs": bins, "gfdm": taps * settings["subsymbols"]}.get(settings["waveform"], 1)
    return math.lcm(resources, own, settings["dft_size"] or 1)


def _grids_at(demands: Demands, oversampling: float, lateness_s: float) -> Iterator[Grid]:
    rate = demands.settings["sample_rate"] / oversampling
    cfo_hz = demands.user_cfo_hz
    cfo_hz = (
        min(USER_CFO * rate, 1000) * demands.scheme.has_own_radios if cfo_hz is None else cfo_hz
    )
    # The receiver follows a user's carrier as long as the pilots can tell it from its alias. It
    # starts from the preamble's, which may be that of a user on the other side.
    doppler = max(demands.doppler_hz, (demands.doppler_hz + 1.6 * cfo_hz) / 2) / rate
    # At a high SNR, the pulse's further tails stand above the noise.
    tails = 0 if demands.scheme.has_own_radios else min(max(round((demands.snr_db - 12) / 4), 0), 4)
    fewest = math.ceil((demands.max_delay_s + lateness_s) * rate - 1e-9) + 1 + PULSE_TAPS
    (taps,) = demands.options("channel_taps", max(min(fewest + tails, MAX_CHANNEL_TAPS), fewest))
    if doppler > MAX_DOPPLER or not fewest <= taps <= MAX_CHANNEL_TAPS:
        return
    blocks = 1 + (demands.users if demands.scheme.has_own_radios else demands.scheme.streams)
    for pilots in _pilots_of(demands):
        usual_bins = (6, 8, 12) if pilots == "sparse" else (2, 3, 4, 5, 6, 8, 12, 16)
        for bins in demands.options("doppler_bins", *usual_bins):
            longest = _spacings(bins, pilots) / max(
                doppler, CARRIER_ERROR * ("n" not in demands.fixed), 1e-12
            )
            longest -= (pilots in ("inserted", "sparse")) * bins * blocks * taps
            unit = _unit(demands, bins, taps)
            every = [n for n in SMOOTH if n % unit == 0] or range(unit, MAX_CELLS + 1, unit)
            sizes = [n for n in demands.options("n", *every) if n <= longest * (1 + 1e-9)]
            if not sizes or bins * taps > MAX_ECHO_CELLS:
                continue
            settings = {"samples_per_symbol": oversampling, "channel_taps": taps}
            settings |= {"doppler_bins": bins} | ({} if pilots == "auto" else {"pilots": pilots})
            if pilots in ("inserted", "sparse") and blocks == 2:
                # Half of each block is its guard.
                settings["pilot_boost_db"] = 2
            elif demands.scheme.streams > 1:
                # From the quarter of the power that several pilots each have, to about their share.
                share = min(blocks * bins * taps / sizes[-1], 0.25)
                settings["pilot_boost_db"] = round(10 * math.log10(4 * share))
            with suppress(ValueError):
                link = quiet_link(**settings | demands.fixed | {"n": sizes[-1]})
                if link.max_doppler_hz >= doppler * rate * (1 - 1e-9):
                    sizes = [n for n in sizes if n >= min(sizes[-1] / 8, sizes[-1])]
                    yield Grid(link, settings, sizes, lateness_s, cfo_hz)


def grids_for(demands: Demands) -> list[Grid]:
    """At the highest symbol rate that leaves a fair share of the cells for data."""
    poor: list[Grid] = []
    for oversampling in demands.options("samples_per_symbol", *OVERSAMPLINGS):
        period_s = oversampling / demands.settings["sample_rate"]
        latenesses = [own * period_s * demands.scheme.has_own_radios for own in USER_DELAYS]
        if demands.user_delay_s is not None:
            latenesses = [demands.user_delay_s]
        for lateness_s in dict.fromkeys(latenesses):
            grids = list(_grids_at(demands, oversampling, lateness_s))
            shares = [len(own.link.data_cells) / own.link.waveform.n for own in grids]
            if max(shares, default=0) > 1 / 3:
                # Sparse pilots are worth their risk only where the others are dear.
                usual = [own for own in grids if not own.is_sparse]
                is_cheap = any(
                    len(own.link.data_cells) > 0.9 * own.link.waveform.n for own in usual
                )
                return usual if is_cheap else grids
            poor = grids or poor
        if poor:
            return poor
    raise ValueError(_obstacle(demands))


def _obstacle(demands: Demands) -> str:
    rates = [
        demands.settings["sample_rate"] / own
        for own in demands.options("samples_per_symbol", *OVERSAMPLINGS)
    ]
    delay_s = demands.max_delay_s + (demands.user_delay_s or 0)
    if demands.doppler_hz > MAX_DOPPLER * rates[0]:
        return (
            f"doppler_hz is {demands.doppler_hz:g}; at this sample rate it must be at most "
            f"{MAX_DOPPLER * rates[0]:.4g}, so raise the rate"
        )
    if delay_s > (longest_s := (MAX_CHANNEL_TAPS - 1 - PULSE_TAPS) / rates[-1]):
        return (
            f"max_delay_s is {demands.max_delay_s:g}; at this sample rate it must be at most "
            f"{longest_s:.3g}, so lower the rate"
        )
    # A fixed setting that no link can have is the cause, whatever the channel.
    sized = ("n", "channel_taps", "doppler_bins", "samples_per_symbol", "pilots", "guard", "c1")
    quiet_link(**{"n": 4096, "channel_taps": 4} | demands.fixed)
    fixed = ", ".join(f"{name} {demands.fixed[name]}" for name in sized if name in demands.fixed)
    offsets = f" and user_cfo_hz {demands.user_cfo_hz:g}" if demands.user_cfo_hz else ""
    return (
        f"no link covers a delay of {delay_s:g} s together with doppler_hz "
        f"{demands.doppler_hz:g}{offsets}: the pilots of {demands.scheme.name} access would not "
        "fit. "
        + (f"Leave {fixed} to the planner, or lower" if fixed else "Lower")
        + " one of these demands"
    )
