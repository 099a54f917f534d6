# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that come to a station, until their packets can go out in order."""

import bisect
from dataclasses import dataclass
from typing import Any

from ._control import DECODED, SHARES, WINDOW, Control, ahead
from ._segments import Delivery, Joiner


@dataclass
class Arriving:
    size_bytes: int
    state: int = 0
    data: bytes | None = None
    soft: Any = None  # What the physical layer has heard of it so far.


class Inbound:
    def __init__(self) -> None:
        self.base = self.heard_turn = 0
        self._blocks: dict[int, Arriving] = {}
        self._joiner = Joiner()

    def states(self) -> tuple[int, ...]:
        found = (self._blocks.get(self.base + place) for place in range(WINDOW))
        return tuple(own.state if own else 0 for own in found)

    def wanted(self, control: Control, size_bytes: int) -> Arriving | None:
        """The frame's block, unless it is here already or this transmission has been heard."""
        place = ahead(control.block, self.base)
        if not (size_bytes and ahead(control.turn, self.heard_turn) > 0 and 0 <= place < WINDOW):
            return None
        block = self._blocks.setdefault(self.base + place, Arriving(size_bytes))
        return block if block.data is None and block.size_bytes == size_bytes else None

    def finish(
        self, control: Control, block: Arriving | None, data: bytes | None, share: float
    ) -> list[Delivery]:
        if block and data is not None:
            block.state, block.data, block.soft = DECODED, data, None
        elif block:
            block.state = max(block.state, bisect.bisect(SHARES, share) - 1)
        self.heard_turn += max(ahead(control.turn, self.heard_turn), 0)
        return self.release(min(ahead(control.oldest, self.base), WINDOW))

    def release(self, skipped: int = WINDOW) -> list[Delivery]:
        """The packets that are in order, if so many blocks from the base on are not waited for."""
        found, end = [], self.base + skipped
        while (
            (block := self._blocks.get(self.base)) and block.data is not None
        ) or self.base < end:
            if block and block.data is not None:
                found += self._joiner.add(block.data)
            else:
                self._joiner.skip()
            self._blocks.pop(self.base, None)
            self.base += 1
        return found
