# SPDX-License-Identifier: GPL-3.0-or-later
"""What a two-way frame's header says for the protocol. docs/frame-format.md has the layout."""

import struct
from dataclasses import dataclass
from typing import Self

# Blocks and turns count modulo this. So many blocks may be under way.
MODULUS, WINDOW = 256, 16
# A block's state: 0 is nothing heard, and each next one has at least this share of its information.
SHARES, DECODED = (0, 1e-9, 0.4, 0.62, 0.78, 0.89, 0.97), 7
_LAYOUT, _STATE_BITS = struct.Struct(">HBBBBB6s"), 3
_LOWEST_SNR_DB, _SNR_STEP_DB, _POLL = -10, 0.4, 0x80


def ahead(number: int, of: int) -> int:
    """How far a number that wraps is ahead of another. Negative if it is behind."""
    return (number - of + MODULUS // 2) % MODULUS - MODULUS // 2


@dataclass(frozen=True)
class Control:
    token: int  # Names the sender in this session.
    peer: int  # The token that it answers, or 0.
    poll: bool  # It wants an answer, though it carries no block.
    # Of the sender's own blocks.
    block: int
    turn: int  # Counts the transmissions of blocks.
    oldest: int  # No earlier block will be sent again.
    # Of the blocks that come to it.
    heard_turn: int  # What it says here takes in all transmissions up to this one.
    base: int  # It is done with all earlier blocks.
    states: tuple[int, ...]  # From the base on.
    snr_db: float | None  # What it expects of the next frames.

    def to_header(self) -> tuple[int, bytes]:
        """The sequence number, which the block's CRC covers too, and the control bytes."""
        snr = 0
        if self.snr_db is not None:
            snr = round(min(max((self.snr_db - _LOWEST_SNR_DB) / _SNR_STEP_DB, 1), _POLL - 1))
        states = sum(state << _STATE_BITS * index for index, state in enumerate(self.states))
        counts = (own % MODULUS for own in (self.turn, self.oldest, self.heard_turn, self.base))
        fields = _LAYOUT.pack(self.peer, *counts, snr | _POLL * self.poll, states.to_bytes(6))
        return self.token * MODULUS + self.block % MODULUS, fields

    @classmethod
    def from_header(cls, sequence: int, fields: bytes) -> Self:
        peer, turn, oldest, heard_turn, base, snr, packed = _LAYOUT.unpack(fields)
        token, block = divmod(sequence, MODULUS)
        poll, snr = divmod(snr, _POLL)
        states = tuple(
            int.from_bytes(packed) >> _STATE_BITS * own & DECODED for own in range(WINDOW)
        )
        snr_db = _LOWEST_SNR_DB + _SNR_STEP_DB * snr if snr else None
        return cls(token, peer, bool(poll), block, turn, oldest, heard_turn, base, states, snr_db)
