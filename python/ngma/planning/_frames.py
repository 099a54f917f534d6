# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames that a grid can carry, and what each would deliver."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._native import (
    BURST_PERIODS,
    CRC_BYTES,
    MAX_FRAME_BYTES,
    MAX_FRAME_PERIODS,
    MAX_PACKETS,
    RATE_STEPS,
    SLOT_OVERHEAD_BYTES,
    Modem,
    Qam,
)
from ..link._config import quiet_link
from ._demands import Demands
from ._fading import Fading
from ._grids import Grid

# The longest frame for waiting packets: in symbol periods, and in seconds.
LONG_FRAME, LONGEST_FRAME_S = 39000, 2.0
MIN_RATE, MAX_RATE = 0.2, 0.87
# Below these rates, the next smaller constellation is better.
LEAST_RATES = {"qpsk": 0, "16qam": 0.36, "64qam": 0.5, "256qam": 0.6}

# What adds to a scheme's distance from capacity, in dB: measured on the live link, and rounded up.
PILOT_GAPS_DB = {"sparse": 0.6, "superimposed": 2.5}
GAPS_BY_BITS_DB = {2: 0, 4: 1.4, 6: 2.0, 8: 3.1}
GFDM_GAP_DB = 2.2
# A preamble and a plain header for one user are read from about this SNR.
SYNC_DB = -3.5


@dataclass(frozen=True)
class Choice:
    grid: Grid
    settings: dict[str, Any]
    periods: int  # Of a burst.
    bits: int  # Of its packets.
    loss: float

    @property
    def goodput(self) -> float:
        return self.bits * (1 - self.loss) / self.periods


class Frames:
    def __init__(self, demands: Demands, symbol_rate: float) -> None:
        self._demands, self._symbol_rate = demands, symbol_rate
        self._is_fixed = bool({"modulation", "code_rate"} & set(demands.fixed))
        self._fading = Fading(demands, symbol_rate)

    def on(self, grid: Grid) -> Iterator[Choice]:
        if self._demands.scheme.has_layers:
            return self._split_frames(grid)
        return self._codeword_frames(grid)

    def _losses(
        self, grid: Grid, cell_bits: float, rates: list[float], periods: int, block_bits: int
    ) -> list[float]:
        """At each code rate."""
        demands = self._demands
        # Each unknown of the channel adds its share of the noise to the estimate.
        unknowns = 2 * demands.doppler_hz / self._symbol_rate * grid.settings["channel_taps"]
        unknowns *= grid.link.transmitters * grid.link.ports
        gap_db = demands.scheme.capacity_gap_db + 10 * math.log10(1 + 3 * unknowns)
        gap_db += float(np.interp(cell_bits, list(GAPS_BY_BITS_DB), list(GAPS_BY_BITS_DB.values())))
        gap_db += min(2.5 * 10 ** (-demands.snr_db / 5), 1.5)
        # Data leaks into embedded pilots, which the densest QAM notices.
        gap_db += 18 * unknowns * (cell_bits > 6 and grid.settings.get("pilots") == "embedded")
        gap_db -= 10 * math.log10(grid.data_power)
        # A short code is further from capacity.
        gap_db += 30 / math.sqrt(min(block_bits, 8448)) - 0.3
        gap_db += PILOT_GAPS_DB.get(grid.settings.get("pilots", ""), 0)
        gap_db += GFDM_GAP_DB * (demands.settings["waveform"] == "gfdm")
        # The estimate of a short frame rests on few pilots.
        gap_db += (0.3 * cell_bits + 1) * min(2000 / periods, 1)
        gap_db += 0.5 * (cell_bits - 2) * (grid.settings["doppler_bins"] == 2)

        sync_db = SYNC_DB + 0.6 * (demands.users - 1) * (
            demands.scheme.has_layers or not demands.is_lean
        )
        is_found = self._fading.preamble_snrs() > 10 ** (sync_db / 10)
        carried = self._fading.information(cell_bits, gap_db, periods) * is_found
        return [float(np.mean(carried < rate * cell_bits)) for rate in rates]

    def _alphabets(self) -> Iterator[tuple[dict[str, Any], float, float]]:
        """Each one's settings, and a cell's coded bits: of one user, and of all who share it."""
        demands = self._demands
        if demands.scheme.reads("codebook"):
            codebook = demands.settings["codebook"]
            own = math.log2(codebook.size) / codebook.resources
            yield {}, own, own * codebook.users
            return
        for name in demands.options("modulation", *LEAST_RATES):
            yield {"modulation": name}, Qam(name).bits_per_symbol, Qam(name).bits_per_symbol

    def _header_rate(self, rate: float, cell_bits: float) -> float:
        """A third of the payload's load, as the header sees only the fading of one symbol."""
        most = 0.2 if self._demands.scheme.adds_codewords else 0.3
        own = rate / 3.5 if self._demands.scheme.adds_codewords else rate * cell_bits / 6
        (chosen,) = self._demands.options("header_rate", round(min(max(own, 0.07), most), 2))
        return float(chosen)

    def _codeword_frames(self, grid: Grid) -> Iterator[Choice]:
        demands = self._demands
        aggregates = demands.is_lean and demands.waiting
        # A long frame is filled by its packets, and a short one by the size of its symbols.
        sizes = grid.sizes[::-1][: 2 if aggregates else None : 1 if aggregates else 2]
        aims = demands.options("code_rate", *np.arange(MIN_RATE, MAX_RATE, 0.015))
        for settings, own_bits, cell_bits in self._alphabets():
            for n in (own for own in sizes if grid.data_cells(own) >= own / 8 + 8):
                frames: dict[tuple[int, int], dict[float, dict[str, Any]]] = {}
                least = 0 if self._is_fixed else LEAST_RATES.get(settings.get("modulation", ""), 0)
                for aim in (own for own in aims if own >= least):
                    found = self._filled(grid, n, own_bits, cell_bits, aim)
                    if found and found[2] >= least:
                        packets, periods, rate, more = found
                        frames.setdefault((packets, periods), {})[rate] = more
                for (packets, periods), rates in frames.items():
                    bits = 8 * packets * demands.packet_bytes
                    losses = self._losses(grid, cell_bits, list(rates), periods, bits + 32)
                    for more, loss in zip(rates.values(), losses, strict=True):
                        chosen = grid.settings | settings | more | {"n": n}
                        yield Choice(grid, chosen, periods, bits * demands.users, loss)

    def _filled(
        self, grid: Grid, n: int, own_bits: float, cell_bits: float, aim: float
    ) -> tuple[int, int, float, dict[str, Any]] | None:
        """The frame at about this rate: its packets, periods, true rate and settings."""
        demands, size = self._demands, self._demands.packet_bytes
        symbol_bits, length = int(grid.data_cells(n) * own_bits), grid.periods(n)
        settings: dict[str, Any] = {}
        header_bits, header_symbols, packets = 0.0, 0, 1
        if demands.is_lean:
            settings = {"framing": "lean", "header_rate": self._header_rate(aim, cell_bits)}
            header_bits = 8 * (6 / demands.users + 9) / settings["header_rate"] * 1.02 + 4
        elif not demands.scheme.has_header:
            settings = {"slot_bytes": size}
        else:
            header_symbols = math.ceil(10 * (6 + 5 * demands.users) / grid.data_cells(n))
        each = 8 * (size + (CRC_BYTES if demands.scheme.has_header else SLOT_OVERHEAD_BYTES))
        if demands.is_lean:
            longest = min(LONG_FRAME, LONGEST_FRAME_S * self._symbol_rate) * demands.waiting
            (most,) = demands.options("frame_bytes", MAX_FRAME_BYTES)
            fitting = (longest // length * symbol_bits - header_bits) * aim // each
            packets = int(max(min(fitting, MAX_PACKETS, most // size), 1))
            settings["frame_bytes"] = packets * size
        # Where the header is wider than the payload's strong bits, it sets the least length.
        fewest = header_bits / min(own_bits, 2) / grid.data_cells(n)
        symbols = math.ceil(max((packets * each / aim + header_bits) / symbol_bits, fewest))
        rate = packets * each / (symbols * symbol_bits - header_bits)
        settings["code_rate"] = max(math.ceil(rate * RATE_STEPS) / RATE_STEPS, MIN_RATE)
        periods = (header_symbols + symbols) * length + BURST_PERIODS
        return (packets, periods, rate, settings) if periods < MAX_FRAME_PERIODS else None

    def _split_frames(self, grid: Grid) -> Iterator[Choice]:
        """Rate splitting has a planner of its own, which is tried with several margins."""
        demands, size = self._demands, self._demands.packet_bytes
        sizes = {min(grid.sizes, key=lambda n: abs(n - wanted)) for wanted in (384, 1024)}
        levels = np.clip(demands.snr_db + np.array([2, -2, -6, -11, -18]), 0, 40).tolist()
        for n in sizes if grid.settings["doppler_bins"] % 4 == 0 else ():
            for level in demands.options("plan_snr_db", *dict.fromkeys(levels)):
                settings = grid.settings | {"n": n, "plan_snr_db": level}
                try:
                    link = quiet_link(**settings | demands.fixed)
                    symbols = Modem(link).encode([bytes(size)] * link.users)[0].symbols
                except ValueError:
                    continue
                periods, bits = symbols * grid.periods(n) + BURST_PERIODS, 8 * size * link.users
                load = (bits + 32 * link.users) / ((symbols - 1) * len(link.data_cells))
                cell_bits = sum(
                    Qam(link.settings[name]).bits_per_symbol
                    for name in ("modulation", "common_modulation")
                )
                (loss,) = self._losses(grid, cell_bits, [load / cell_bits], periods, 4 * size)
                if not (link.plan and link.plan.warning):
                    yield Choice(grid, settings, periods, bits, loss)
