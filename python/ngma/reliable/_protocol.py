# SPDX-License-Identifier: GPL-3.0-or-later
"""Hybrid ARQ between two stations, as a state machine without a clock, a thread or any samples.

Each station names itself by a token, and a session is a pair of them. A token serves one session
only, so a frame from before a restart can never pass for a new one.
"""

import math
from dataclasses import dataclass

from ._control import Control
from ._inbound import Arriving, Inbound
from ._outbound import Block, Outbound
from ._segments import MAX_PACKET_BYTES, SMALLEST_BLOCK_BYTES, Delivery, Segmenter

TOKENS = (1 << 16) - 1


@dataclass(frozen=True)
class Rules:
    max_tries: int
    queue_bytes: int  # No packet is taken while so many wait.
    answer_s: float  # An answer waits so long for data to ride on.
    first_poll_s: float  # Without an answer, ask again after this, and then twice as late,
    last_poll_s: float  # up to this.
    patience_s: float  # After so long without any, the peer is taken to be gone.


@dataclass
class Counts:
    """Packets, and then blocks. An unconfirmed packet is most likely lost."""

    accepted: int = 0
    confirmed: int = 0
    unconfirmed: int = 0
    delivered: int = 0
    missing: int = 0
    transmissions: int = 0
    retransmissions: int = 0
    sessions: int = 0


@dataclass(frozen=True)
class Hearing:
    """A frame of this session, whose header has been taken in."""

    control: Control
    block: Arriving | None  # If it is to be decoded.
    answered: list[Block]
    is_asking: bool


class Protocol:
    """Times are seconds on any clock. `token` must differ from one start to the next."""

    def __init__(self, rules: Rules, token: int) -> None:
        self.rules, self.counts = rules, Counts()
        self.snr_db: float | None = None  # To be reported.
        self._token, self._peer, self._last_caller = token % TOKENS + 1, 0, 0
        self._queue = Segmenter()
        self._outbound, self._inbound = Outbound(rules.max_tries), Inbound()
        self._deliveries: list[Delivery] = []
        self._unconfirmed: list[int] = []
        self._settled = 0  # All packets before this one are confirmed, or not.
        self._answer_at = self._poll_at = self._give_up_at = math.inf
        self._poll_s = rules.first_poll_s

    @property
    def has_room(self) -> bool:
        return self._queue.waiting_bytes < self.rules.queue_bytes

    @property
    def is_idle(self) -> bool:
        """Whether nothing that it was given is waiting or under way."""
        return not (self._queue.waiting_bytes or self._outbound.blocks)

    @property
    def has_peer(self) -> bool:
        return bool(self._peer)

    @property
    def waiting_bytes(self) -> int:
        return self._queue.waiting_bytes

    @property
    def can_begin_block(self) -> bool:
        """Whether the next frame would carry packets that are waiting now."""
        return self.has_peer and self._outbound.has_room and not self._outbound.lacking()

    def call(self) -> None:
        """Asks whether a peer is there, though there may be nothing to send."""
        if not self._peer:
            self._answer_at = -math.inf

    def send(self, packet: bytes) -> bool:
        """False if the packet must wait."""
        if not 1 <= len(packet) <= MAX_PACKET_BYTES:
            raise ValueError(
                f"a packet has {len(packet)} bytes; it must have 1 to {MAX_PACKET_BYTES}"
            )
        if has_room := self.has_room:
            self._queue.add(packet)
            self.counts.accepted += 1
        return has_room

    def take_deliveries(self) -> list[Delivery]:
        found, self._deliveries = self._deliveries, []
        self.counts.delivered += len(found)
        self.counts.missing += sum(own.missing for own in found)
        return found

    def take_unconfirmed(self) -> list[int]:
        """The numbers of the packets that have been given up since the last call."""
        found, self._unconfirmed = self._unconfirmed, []
        return found

    def due_s(self) -> float:
        """When next_frame() has a frame, unless something is heard or sent before."""
        can_begin = self._peer and self._queue.waiting_bytes and self._outbound.has_room
        # Nothing is awaited yet, so there is nothing to wait for.
        must_call = not self.is_idle and self._give_up_at == math.inf
        if can_begin or must_call or self._outbound.lacking():
            return -math.inf
        return min(self._answer_at, self._poll_at, self._give_up_at)

    def next_frame(self, now_s: float, block_bytes: int) -> tuple[Control, Block | None] | None:
        """A new block has at most so many bytes. Call note_sent() for each frame."""
        if now_s >= self._give_up_at:
            self._end_session()
            self._give_up(self._queue.drop_all())
        if now_s < self.due_s():
            return None
        outbound, inbound = self._outbound, self._inbound
        block = outbound.lacking()
        if self.can_begin_block and self._queue.waiting_bytes:
            block = outbound.add(*self._queue.take(max(block_bytes, SMALLEST_BLOCK_BYTES)))
        if block:
            outbound.note_sent(block)
            self.counts.transmissions += 1
            self.counts.retransmissions += block.tries > 1
        poll = not block and (not self._peer or now_s >= self._poll_at)
        self._answer_at = math.inf
        if block or poll:
            self._poll_at = math.inf
        control = Control(
            token=self._token,
            peer=self._peer or self._last_caller,
            poll=poll,
            block=block.number if block else 0,
            turn=outbound.turn,
            oldest=outbound.oldest,
            heard_turn=inbound.heard_turn,
            base=inbound.base,
            states=inbound.states(),
            snr_db=self.snr_db,
        )
        return control, block

    def note_sent(self, end_s: float) -> None:
        """When the last frame ends."""
        if not self.is_idle and self._poll_at == math.inf:
            self._poll_at = end_s + self._poll_s
            self._poll_s = min(2 * self._poll_s, self.rules.last_poll_s)
            self._give_up_at = min(self._give_up_at, end_s + self.rules.patience_s)

    def hear(self, now_s: float, control: Control, block_bytes: int) -> Hearing | None:
        """Takes in a header. If it gives a Hearing, call finish() with that before the next."""
        if control.token in (self._token, 0) and control.peer != self._token:
            return None
        is_asking = control.poll or block_bytes > 0
        if control.peer != self._token or (self._peer and control.token != self._peer):
            # A stranger who knows this token is the peer after a restart.
            if control.peer == self._token:
                self._end_session()
            self._last_caller = control.token
            if is_asking or (not self._peer and not self.is_idle) or control.peer == self._token:
                self._answer_at = now_s
            return None
        if not self._peer:
            self._peer = control.token
            self.counts.sessions += 1
        answered, done = self._outbound.hear(control)
        self._settle(done)
        self._poll_s = self.rules.first_poll_s
        self._give_up_at = math.inf if self.is_idle else now_s + self.rules.patience_s
        if self.is_idle:
            self._poll_at = math.inf
        elif self._poll_at == math.inf or any(block.is_given_up for block in answered):
            self._poll_at = now_s
        return Hearing(control, self._inbound.wanted(control, block_bytes), answered, is_asking)

    def finish(self, now_s: float, hearing: Hearing, data: bytes | None, share: float) -> None:
        """With the block, or else the share of its information that has come so far."""
        if hearing.control.peer == self._token:
            self._deliveries += self._inbound.finish(hearing.control, hearing.block, data, share)
            if hearing.is_asking:
                self._answer_at = min(self._answer_at, now_s + self.rules.answer_s)

    def _settle(self, done: list[Block]) -> None:
        for block in done:
            if block.is_given_up:
                self._give_up(block.packets)
        blocks = self._outbound.blocks
        self._confirm_before(blocks[0].packets.start if blocks else self._queue.first)

    def _confirm_before(self, end: int) -> None:
        self.counts.confirmed += max(end - self._settled, 0)
        self._settled = max(self._settled, end)

    def _give_up(self, packets: range) -> None:
        self._confirm_before(packets.start)
        lost = range(self._settled, packets.stop)
        self._unconfirmed += lost
        self.counts.unconfirmed += len(lost)
        self._settled += len(lost)

    def _end_session(self) -> None:
        """What was under way may have arrived, so sending it again could double it."""
        for block in self._outbound.blocks:
            self._give_up(block.packets)
        self._give_up(self._queue.drop_begun())
        self._deliveries += self._inbound.release()
        self._outbound, self._inbound = Outbound(self.rules.max_tries), Inbound()
        self._token, self._peer = self._token % TOKENS + 1, 0
        self._poll_at = self._give_up_at = math.inf
        self._poll_s = self.rules.first_poll_s
