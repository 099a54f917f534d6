# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets' sequence numbers, which wrap."""

import zlib
from collections import OrderedDict

MODULUS = 1 << 24
REMEMBERED = 4096
# A later copy of a message counts its packets from here, and has at most so many.
FIRST_OF_A_COPY, MAX_COPIED_PACKETS = MODULUS // 2, MODULUS // 4


def sealed(seal: int, place: int, data: bytes) -> int:
    """A message's seal with one more of its packets counted in, in any order. It starts at 0."""
    return (seal + zlib.crc32(data, zlib.crc32((place % MODULUS).to_bytes(3, "big")))) & 0xFFFF


class SequenceTracker:
    """Follows one user's packets, and tells a gap from a repeat and from a new beginning."""

    def __init__(self) -> None:
        self.restarts = 0
        self._expected = 0
        self._digests: OrderedDict[int, int] = OrderedDict()

    def place_in_copy(self, sequence: int) -> int | None:
        """The number that this packet had in the first copy, if it is of a later one."""
        place = sequence - FIRST_OF_A_COPY
        # One message may also have counted this far.
        is_copy = 0 <= place < MAX_COPIED_PACKETS and self._expected <= MAX_COPIED_PACKETS
        return place if is_copy else None

    def begin_again(self) -> None:
        """The next packet is of another transmission, whatever its number."""
        self.restarts += 1
        self._expected = 0
        self._digests.clear()

    def behind(self, sequence: int) -> int:
        """How many packets have been passed since this one."""
        return (self._expected - 1 - sequence) % MODULUS

    def has_passed(self, place: int) -> bool:
        return place < self._expected

    def missing_before(self, sequence: int, data: bytes | None) -> int | None:
        """How many packets are missing before this one; None if its place has been passed.

        `data` is None for a packet that failed.
        """
        missing = (sequence - self._expected) % MODULUS
        behind = self.behind(sequence)
        has_wrapped = missing <= MODULUS // 256
        if self._expected and behind < REMEMBERED and self._is_repeat(sequence, behind, data):
            self._remember(sequence, data)
            return None
        if sequence < self._expected and not has_wrapped:
            self.begin_again()
            missing = sequence
        self._expected = sequence + 1
        self._remember(sequence, data)
        return missing

    def _is_repeat(self, sequence: int, behind: int, data: bytes | None) -> bool:
        """A transmitter that begins again counts from 0, and may send the same data again."""
        if data is not None and self._digests.get(sequence, hash(data)) != hash(data):
            return False
        return behind <= sequence

    def _remember(self, sequence: int, data: bytes | None) -> None:
        if data is not None:
            self._digests[sequence] = hash(data)
            if len(self._digests) > REMEMBERED:
                self._digests.popitem(last=False)
