# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses each frame's modulation and length."""

import math
from dataclasses import dataclass

from .._native import CRC_BYTES, MAX_FRAME_PERIODS, Qam
from ..link._config import LinkConfig
from ._adaptation import Adaptation, modulation_for
from ._outbound import Block

MAX_BLOCK_BYTES, MAX_SYMBOLS = 32767, 16383
MIN_RATE, MAX_RATE = 0.2, 0.9
# A long frame lasts this long, but within these many symbol periods.
LONG_FRAME_S, LONG_PERIODS = 0.02, (12000, 39000)
# A frame in a hurry is so much of a long one: enough to still count as long.
HURRIED_SHARE = 0.55
# A short frame meets one fade where a long one meets the mean. This is for one of no length.
SHORT_MARGIN_DB = 4
# The information that a block needs in all, in the measure of a receiver's share.
ENOUGH_SHARE = 1.08


@dataclass(frozen=True)
class Shape:
    modulation: str
    symbols: int
    first_rate: float
    is_long: bool = False


class Shapes:
    """Without an adaptation, new blocks have the link's modulation and code rate."""

    def __init__(self, link: LinkConfig, header_cells: int, adaptation: Adaptation | None) -> None:
        self._adaptation, self._header_cells = adaptation, header_cells
        self._symbol_cells, length = len(link.data_cells), link.waveform.prefix + link.waveform.n
        self._fixed = link.settings["modulation"], Qam(link.settings["modulation"]).bits_per_symbol
        self._fixed_bits = self._fixed[1] * link.settings["code_rate"]
        self.fewest = math.ceil(header_cells / self._symbol_cells)
        self._most = min(MAX_FRAME_PERIODS // length, MAX_SYMBOLS)
        periods = min(max(LONG_FRAME_S * link.symbol_rate, LONG_PERIODS[0]), LONG_PERIODS[1])
        self.long = min(max(int(periods // length), 4 * self.fewest), self._most)

    def cell_bits(self, margin_db: float = 0) -> float:
        return self._adaptation.cell_bits(margin_db) if self._adaptation else self._fixed_bits

    def _modulation(self, cell_bits: float) -> tuple[str, int]:
        return modulation_for(cell_bits) if self._adaptation else self._fixed

    def _coded_bits(self, symbols: int, bits: int) -> int:
        return symbols * self._symbol_cells * bits - 2 * self._header_cells

    def _carried_bits(self, symbols: int, cell_bits: float) -> float:
        bits = self._modulation(cell_bits)[1]
        return self._coded_bits(symbols, bits) * min(cell_bits / bits, MAX_RATE)

    def _symbols_for(self, wanted_bits: float, cell_bits: float) -> int:
        bits = self._modulation(cell_bits)[1]
        coded = wanted_bits / min(cell_bits / bits, MAX_RATE) + 2 * self._header_cells
        return min(
            max(math.ceil(coded / bits / self._symbol_cells - 1e-9), self.fewest), self._most
        )

    def block_bytes(self, is_hurried: bool = False) -> int:
        """What fills a long frame now. Shorter ones are answered sooner, and carry less in all."""
        symbols = math.ceil(HURRIED_SHARE * self.long) if is_hurried else self.long
        return min(
            int(self._carried_bits(symbols, self.cell_bits()) / 8) - CRC_BYTES, MAX_BLOCK_BYTES
        )

    def without_block(self) -> Shape:
        return Shape("qpsk", self.fewest, MIN_RATE)

    def of(self, block: Block) -> Shape:
        bits = 8 * (len(block.data) + CRC_BYTES)
        wanted = bits * (ENOUGH_SHARE - block.share_heard) / ENOUGH_SHARE if block.state else bits
        # Each try that fails shows that the next should be more careful.
        wanted *= 1 + 0.25 * max(block.tries - 2, 0)
        symbols = self._symbols_for(wanted, self.cell_bits())
        margin_db = SHORT_MARGIN_DB * max(1 - symbols / self.long, 0) ** 3 * (not block.state)
        cell_bits = self.cell_bits(margin_db)
        symbols = self._symbols_for(wanted, cell_bits)
        if not block.state:
            # Whole symbols may leave room for a sturdier modulation.
            cell_bits = min(
                cell_bits, 1.05 * wanted / (symbols * self._symbol_cells - self._header_cells + 1)
            )
        name, width = self._modulation(cell_bits)
        rate = min(max(bits / self._coded_bits(symbols, width), MIN_RATE), MAX_RATE)
        return Shape(name, symbols, rate, 2 * symbols > self.long)
