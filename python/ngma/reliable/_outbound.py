# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that a station has sent, and that its peer is not yet done with."""

from collections import deque
from dataclasses import dataclass, field
from typing import Any

from ._control import DECODED, SHARES, WINDOW, Control, ahead


@dataclass
class Block:
    number: int
    data: bytes
    packets: range
    tries: int = 0
    turn: int = 0  # Of its latest try.
    state: int = 0  # As the peer last told.
    is_awaited: bool = False  # The peer has not yet told of that try.
    is_given_up: bool = False
    # Whatever the physical layer wants to remember of it.
    notes: dict[str, Any] = field(default_factory=dict)

    @property
    def is_open(self) -> bool:
        return self.state != DECODED and not self.is_given_up

    @property
    def share_heard(self) -> float:
        return SHARES[self.state]


class Outbound:
    """Numbers here do not wrap. A block is sent again only when the peer says that it lacks it."""

    def __init__(self, max_tries: int) -> None:
        self.blocks: deque[Block] = deque()
        self.turn = 0
        self._max_tries, self._next_number, self._heard_turn = max_tries, 0, 0

    @property
    def oldest(self) -> int:
        return next((block.number for block in self.blocks if block.is_open), self._next_number)

    @property
    def has_room(self) -> bool:
        return len(self.blocks) < WINDOW

    def lacking(self) -> Block | None:
        return next((own for own in self.blocks if own.is_open and not own.is_awaited), None)

    def add(self, data: bytes, packets: range) -> Block:
        self.blocks.append(Block(self._next_number, data, packets))
        self._next_number += 1
        return self.blocks[-1]

    def note_sent(self, block: Block) -> None:
        self.turn += 1
        block.tries, block.turn, block.is_awaited = block.tries + 1, self.turn, True

    def hear(self, control: Control) -> tuple[list[Block], list[Block]]:
        """Returns the blocks whose latest try now has its answer, and those that are done with."""
        heard_turn = self.turn + ahead(control.heard_turn, self.turn)
        base = self._next_number + ahead(control.base, self._next_number)
        if not (self._heard_turn <= heard_turn <= self.turn and base <= self._next_number):
            return [], []
        self._heard_turn, answered = heard_turn, []
        for block in self.blocks:
            place = block.number - base
            if block.is_open and place < WINDOW:
                block.state = max(block.state, DECODED if place < 0 else control.states[place])
                if block.is_awaited and (block.turn <= heard_turn or block.state == DECODED):
                    block.is_awaited = False
                    block.is_given_up = block.state != DECODED and block.tries >= self._max_tries
                    answered.append(block)
        done = []
        while self.blocks and self.blocks[0].number < base:
            done.append(self.blocks.popleft())
        return answered, done
