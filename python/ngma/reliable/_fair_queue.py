# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets that wait for a station, so that no flow of them can hold up the others."""

from collections import OrderedDict, deque
from collections.abc import Hashable


class FairQueue:
    """The flows take turns, a packet each.

    Beyond `max_bytes`, the longest flow loses its oldest packet. That is how TCP learns to send
    more slowly, while a ping or a keystroke beside it waits for next to nothing. It is the idea of
    stochastic fair queueing (McKenney, 1990).
    """

    def __init__(self, max_bytes: int) -> None:
        self.waiting = self.dropped = 0  # In packets.
        self._max_bytes = max_bytes
        self._flows: OrderedDict[Hashable, deque[bytes]] = OrderedDict()
        self._bytes: dict[Hashable, int] = {}
        self._total_bytes = 0

    @property
    def flows(self) -> int:
        """How many have packets waiting."""
        return len(self._flows)

    def add(self, packet: bytes, flow: Hashable) -> None:
        self._flows.setdefault(flow, deque()).append(packet)
        self._bytes[flow] = self._bytes.get(flow, 0) + len(packet)
        self._total_bytes += len(packet)
        self.waiting += 1
        while self._total_bytes > self._max_bytes and self.waiting > 1:
            self._take(max(self._bytes, key=self._bytes.__getitem__))
            self.dropped += 1

    def pop(self) -> bytes:
        flow = next(iter(self._flows))
        self._flows.move_to_end(flow)
        return self._take(flow)

    def _take(self, flow: Hashable) -> bytes:
        packet = self._flows[flow].popleft()
        self._bytes[flow] -= len(packet)
        self._total_bytes -= len(packet)
        self.waiting -= 1
        if not self._flows[flow]:
            del self._flows[flow], self._bytes[flow]
        return packet
