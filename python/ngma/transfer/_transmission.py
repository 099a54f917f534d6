# SPDX-License-Identifier: GPL-3.0-or-later
"""What a receiver knows of one run of a transmitter, by which it tells the next run from it."""

import zlib
from array import array

from .._native import Packet
from ..link._sequences import MAX_COPIED_PACKETS, sealed

DIGEST_BITS = 32


def _mark_of(packet: Packet) -> int:
    """What its header says, above a digest of its bytes and its seal. That is 0 if it failed."""
    data = packet.data
    digest = 0 if data is None else zlib.crc32(data, packet._seal or 0) or 1
    return (2 * packet.length + packet.more) << DIGEST_BITS | digest


class Transmission:
    """A packet's *place* is its number in the first copy.

    `first_packet` counts the packets, lost ones too, of the transmissions before.
    """

    def __init__(self, first_packet: int) -> None:
        self.first_packet = first_packet
        self.lost_packets = 0
        self.end_missing = False
        self._marks = array("Q")  # By place; 0 where nothing was heard.
        self._full_bytes: int | None = None
        self._has_copies = False
        self._seal_so_far = 0
        self._stated_seal: int | None = None

    @property
    def is_mixed(self) -> bool:
        """Whether it has every packet, and they are not those that its sender sealed."""
        return not self.lost_packets and self._stated_seal not in (None, self._seal_so_far)

    def excludes(self, place: int, packet: Packet, is_of_a_copy: bool) -> bool:
        """Whether this packet must be another transmission's."""
        is_a_file = is_of_a_copy or self._stated_seal is not None
        if self._has_copies and not is_of_a_copy:
            return True
        if not (is_a_file and self._marks and place < MAX_COPIED_PACKETS):
            return False
        # A file's packets are all of one size, but for the last, after which none follows.
        if place >= len(self._marks) and not self.end_missing:
            return True
        if place < len(self._marks) and (known := self._marks[place]):
            mark = _mark_of(packet)
            has_digests = known % (1 << DIGEST_BITS) and packet.data is not None
            return mark != known if has_digests else (mark ^ known) >> DIGEST_BITS != 0
        if packet.more:
            return self._full_bytes not in (None, packet.length)
        return place < len(self._marks)

    def note(self, place: int, packet: Packet, is_of_a_copy: bool) -> None:
        """Any packet that was heard, failed or not."""
        self._has_copies |= is_of_a_copy
        self._full_bytes = packet.length if packet.more else self._full_bytes
        if place < MAX_COPIED_PACKETS:
            self._marks.frombytes(bytes(8 * max(place + 1 - len(self._marks), 0)))
            self._marks[place] = max(self._marks[place], _mark_of(packet))

    def count(self, place: int, data: bytes, seal: int | None) -> None:
        """A packet that was written, once for each place."""
        self._seal_so_far = sealed(self._seal_so_far, place, data)
        self._stated_seal = self._stated_seal if seal is None else seal
