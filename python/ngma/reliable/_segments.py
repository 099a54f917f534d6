# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts packets into blocks of any size, and puts them together again.

A block is the number of its first packet, and then pieces: each a packet or a part of one.
"""

from collections import deque
from dataclasses import dataclass

from ..link._sequences import MODULUS

MAX_PACKET_BYTES = 65535
NUMBER_BYTES, PREFIX_BYTES = 3, 2
_STARTS, _ENDS, _MAX_PIECE_BYTES = 0x8000, 0x4000, 0x3FFF
SMALLEST_BLOCK_BYTES = NUMBER_BYTES + PREFIX_BYTES + 1


@dataclass(frozen=True)
class Delivery:
    """A packet that has arrived over a two-way link."""

    sequence: int  # Counts the peer's packets from 0, modulo 2^24.
    data: bytes  # The packet itself.
    missing: int  # How many packets just before this one will never come.


class Segmenter:
    """Packets are numbered from 0 as they are added."""

    def __init__(self) -> None:
        self.waiting_bytes = self.added = 0
        self._packets: deque[bytes] = deque()
        self._taken_bytes = 0  # Of the first.

    def add(self, packet: bytes) -> None:
        self._packets.append(packet)
        self.waiting_bytes += PREFIX_BYTES + len(packet)
        self.added += 1

    @property
    def first(self) -> int:
        return self.added - len(self._packets)

    def take(self, most_bytes: int) -> tuple[bytes, range]:
        """The next block, and the packets that have a piece in it."""
        first = end = self.first
        block = bytearray((first % MODULUS).to_bytes(NUMBER_BYTES))
        while self._packets and (room := most_bytes - len(block) - PREFIX_BYTES) > 0:
            packet, start = self._packets[0], self._taken_bytes
            piece = packet[start : start + min(room, _MAX_PIECE_BYTES)]
            ends = start + len(piece) == len(packet)
            block += (len(piece) | _STARTS * (start == 0) | _ENDS * ends).to_bytes(PREFIX_BYTES)
            block += piece
            end, self._taken_bytes = self.first + 1, start + len(piece)
            self.waiting_bytes -= len(piece)
            if ends:
                self._drop_first()
        return bytes(block), range(first, end)

    def _drop_first(self) -> None:
        self.waiting_bytes -= PREFIX_BYTES + len(self._packets.popleft()) - self._taken_bytes
        self._taken_bytes = 0

    def drop_begun(self) -> range:
        """Drops the packet of which a part has been taken, if there is one."""
        first = self.first
        if self._taken_bytes:
            self._drop_first()
        return range(first, self.first)

    def drop_all(self) -> range:
        first = self.first
        while self._packets:
            self._drop_first()
        return range(first, self.added)


class Joiner:
    def __init__(self) -> None:
        self._begun: bytearray | None = None
        self._expected: int | None = None

    def skip(self) -> None:
        """A block is missing here."""
        self._begun = None

    def add(self, block: bytes) -> list[Delivery]:
        number, at, found = int.from_bytes(block[:NUMBER_BYTES]), NUMBER_BYTES, []
        if self._expected is None:
            self._expected = number
        while at + PREFIX_BYTES < len(block):
            prefix = int.from_bytes(block[at : at + PREFIX_BYTES])
            start, at = at + PREFIX_BYTES, at + PREFIX_BYTES + (prefix & _MAX_PIECE_BYTES)
            if prefix & _STARTS:
                self._begun = bytearray()
            if self._begun is not None:
                self._begun += block[start:at]
                self._begun = self._begun if len(self._begun) <= MAX_PACKET_BYTES else None
            if prefix & _ENDS:
                if self._begun:
                    missing = (number - self._expected) % MODULUS
                    found.append(Delivery(number, bytes(self._begun), missing))
                    self._expected = number + 1
                number, self._begun = (number + 1) % MODULUS, None
        return found
