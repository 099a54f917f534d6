# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of a two-way link, on NumPy arrays."""

import math
import secrets
import threading
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .._native import BURST_PERIODS, BlockDecoder, BlockSender, Frame, SoftBits, Synchronizer
from ..link._config import LinkConfig, quiet_link, sampled_at
from ..support._types import Samples
from ._adaptation import Adaptation, SnrForecast
from ._control import Control
from ._fair_queue import FairQueue
from ._outbound import Block
from ._protocol import Counts, Protocol, Rules
from ._segments import Delivery
from ._shapes import Shapes

DEFAULT_TRIES, DEFAULT_PATIENCE_S = 16, 10.0
# A header at this rate is read wherever the preamble is found.
HEADER_RATE = 0.15
QUEUE_BYTES = 1 << 16
# A quarter of a second's worth, at two bits in a symbol period.
BACKLOG_BYTES_IN_A_PERIOD = 0.25 * 2 / 8
# Frames stay short for so long after two flows have waited together.
SHARED_S = 2.0
# If the peer takes more long frames than this to answer, a probe that fails costs too long a wait.
PROBING_ROUND_TRIP = 3


def two_way(link: LinkConfig) -> LinkConfig:
    """The same waveform and pilots, with the frames of a two-way link."""
    if link.settings["framing"] == "two-way":
        return link
    changes = {"framing": "two-way", "header_rate": HEADER_RATE, "frame_bytes": None}
    return quiet_link(**link._given | changes)


class Station:
    """Packets given to send() come out of the peer's receive() once and in order.

    It has no clock: hear() and transmit() are told the time, in seconds. One thread may call each
    of those two, and any the rest. Without `adapt`, it keeps to the link's modulation and code
    rate. A block is given up after `tries`, and everything after `patience_s` without an answer.
    `heard_rate` is the sample rate of what it hears, where that is not the link's.
    """

    def __init__(
        self,
        config: LinkConfig,
        *,
        adapt: bool = True,
        tries: int = DEFAULT_TRIES,
        patience_s: float = DEFAULT_PATIENCE_S,
        seed: int | None = None,
        heard_rate: float | None = None,
    ) -> None:
        if tries not in range(1, 1001) or not 0 < patience_s <= 1e6:
            raise ValueError(
                f"tries is {tries} and patience_s {patience_s}; they must be from 1 to 1000, and "
                "above 0 up to 1e6"
            )
        self.link = link = two_way(config)
        self._sender, self._decoder = BlockSender(link), BlockDecoder(link)
        self._synchronizer = Synchronizer(
            link if heard_rate is None else sampled_at(link, heard_rate, "the receiver's")
        )
        self._backlog = FairQueue(
            max(round(BACKLOG_BYTES_IN_A_PERIOD * link.symbol_rate), QUEUE_BYTES)
        )
        self._forecast, self._adaptation, self._adapts = SnrForecast(), Adaptation(), adapt
        self._shapes = Shapes(link, self._sender.header_cells, self._adaptation if adapt else None)
        length = link.waveform.prefix + link.waveform.n
        shortest_s = (BURST_PERIODS + self._shapes.fewest * length) / link.symbol_rate
        self._long_s = self._shapes.long * length / link.symbol_rate
        first_poll_s = max(0.02, 6 * shortest_s)
        rules = Rules(
            max_tries=int(tries),
            queue_bytes=QUEUE_BYTES,
            answer_s=max(1e-3, shortest_s / 2),
            first_poll_s=first_poll_s,
            last_poll_s=max(0.15, 2 * first_poll_s),
            # On a slow link, the peer's longest frames may keep it from answering.
            patience_s=max(patience_s, 20 * self._long_s),
        )
        self.patience_s = rules.patience_s
        self._called_s, self._shared_until_s = math.inf, -math.inf
        self._protocol = Protocol(rules, secrets.randbits(32) if seed is None else seed)
        self.changed = threading.Condition()
        self.cfo_hz = 0.0

    @property
    def snr_db(self) -> float | None:
        """The SNR of the peer's latest frames, or None before the first."""
        return self._forecast.snr_db

    @property
    def cell_bits(self) -> float:
        """The packets' bits that each data cell of a long frame gets now."""
        return self._shapes.cell_bits()

    @property
    def has_room(self) -> bool:
        """Whether send() would take a packet at once."""
        return self._protocol.has_room

    @property
    def is_idle(self) -> bool:
        """Whether every packet that it took is confirmed or given up."""
        with self.changed:
            return self._protocol.is_idle and not self._backlog.waiting

    def counts(self) -> Counts:
        """Its packets and frames so far."""
        with self.changed:
            return replace(self._protocol.counts)

    def send(self, packet: bytes, timeout: float | None = 0) -> bool:
        """False if its queue stays full for `timeout` seconds. None waits for good."""
        data = memoryview(packet).tobytes()
        with self.changed:
            self.changed.wait_for(lambda: self.has_room, timeout)
            self.changed.notify_all()
            return self._protocol.send(data)

    def _offer(self, packet: bytes, flow: Hashable) -> None:
        """As send(), but it never waits. Packets of other flows may overtake it, or push it out."""
        with self.changed:
            self._backlog.add(packet, flow)
            self.changed.notify_all()

    def _take_from_backlog(self, wanted_bytes: int) -> None:
        """As late as can be, since a packet that has its number can no longer be overtaken."""
        # Without a peer they are all taken, to be given up together.
        wanted_bytes = wanted_bytes if self._protocol.has_peer else QUEUE_BYTES
        while self._backlog.waiting and self._protocol.waiting_bytes < wanted_bytes:
            self._protocol.send(self._backlog.pop())

    def _call(self) -> None:
        with self.changed:
            self._protocol.call()
            self.changed.notify_all()

    def receive(self) -> list[Delivery]:
        """The peer's packets that have come out since the last call."""
        with self.changed:
            return self._protocol.take_deliveries()

    def unconfirmed(self) -> list[int]:
        """The packets that have been given up since the last call, counted from 0 as sent."""
        with self.changed:
            return self._protocol.take_unconfirmed()

    def due_s(self) -> float:
        """When transmit() will next have a burst, unless it hears or is given something before."""
        with self.changed:
            self._take_from_backlog(1)
            return self._protocol.due_s()

    def _is_hurried(self, now_s: float) -> bool:
        """While the rate is sought, and while a flow may be stuck behind another one's frames."""
        if self._backlog.flows > 1:
            self._shared_until_s = now_s + SHARED_S
        return now_s < self._shared_until_s or (self._adapts and self._adaptation.is_probing)

    def transmit(self, now_s: float) -> Samples | None:
        """The burst that should start now, if any. Call it again when that has ended."""
        with self.changed:
            block_bytes = self._shapes.block_bytes(self._is_hurried(now_s))
            self._take_from_backlog(block_bytes if self._protocol.can_begin_block else 1)
            found = self._protocol.next_frame(now_s, block_bytes)
            self.changed.notify_all()
            if found is None:
                return None
            control, block = found
            self._called_s = min(self._called_s, now_s)
            shape = self._shapes.of(block) if block else self._shapes.without_block()
            notes = block.notes if block else {}
            notes.setdefault("shape", shape)
            notes.setdefault("offset_db", self._adaptation.offset_db)
            earlier = notes["sent"] if block and block.state else []
            length = self.link.waveform.prefix + self.link.waveform.n
            self._protocol.note_sent(
                now_s + (BURST_PERIODS + shape.symbols * length) / self.link.symbol_rate
            )
        burst, notes["sent"] = self._sender.send(
            block.data if block else b"",
            *control.to_header(),
            shape.modulation,
            notes["shape"].first_rate,
            shape.symbols,
            earlier,
        )
        return burst

    def hear(self, samples: ArrayLike, now_s: float, last: bool = False) -> None:
        """Takes the peer's next samples, as Synchronizer.process does. They end at `now_s`."""
        for frame in self._synchronizer.process(samples, last):
            self._take(frame, now_s)

    def _learn(self, control: Control, answered: list[Block]) -> None:
        if control.snr_db is not None:
            self._adaptation.reported_db = control.snr_db
        for block in answered:
            # A frame that was not even found says nothing of its rate.
            if block.tries == 1 and block.state and block.notes["shape"].is_long:
                self._adaptation.learn(
                    not block.is_open and not block.is_given_up, block.notes["offset_db"]
                )

    def _take(self, frame: Frame, now_s: float) -> None:
        sequence, fields, size = BlockDecoder.fields_of(frame)
        control = Control.from_header(sequence, fields)
        with self.changed:
            waited_s = now_s - self._called_s
            if not self._protocol.has_peer and waited_s > PROBING_ROUND_TRIP * self._long_s:
                self._adaptation.stop_probing()
            hearing = self._protocol.hear(now_s, control, size)
            if hearing:
                self._learn(control, hearing.answered)
                self.changed.notify_all()
        block = hearing.block if hearing else None
        data, share, snr_db = None, 0.0, np.nan
        if block or not size:
            soft = (block and block.soft) or SoftBits()
            data, share, snr_db, self.cfo_hz = self._decoder.receive(frame, soft)
            if block:
                block.soft = soft
        with self.changed:
            if np.isfinite(snr_db):
                self._forecast.add(snr_db, frame.format.symbols / self._shapes.long)
                self._protocol.snr_db = self._forecast.snr_db
            if hearing:
                self._protocol.finish(now_s, hearing, data, share)
            self.changed.notify_all()
