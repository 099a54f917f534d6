# SPDX-License-Identifier: GPL-3.0-or-later
"""Each user's data, cut into packets and fed to a transmitter."""

import hashlib
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

from ..blocks._links import transmitter
from ..io._port_reports import ReportFiles
from ..io._streams import STANDARD, Stream
from ..link._config import LinkConfig
from ..link._sequences import FIRST_OF_A_COPY, MODULUS, sealed
from ..support._values import within
from ._running import POLL_S

# Far more packets than a flowgraph's buffers hold.
MAX_UNCHECKED = 1 << 16
DEFAULT_PACKET_BYTES = 100


def packet_size(given: int | None, most: int) -> int:
    size = DEFAULT_PACKET_BYTES if given is None else given
    return int(within("packet_bytes", size, (1, most), whole=True))


class Message:
    """One user's packets. `total` is their number, unless they come from a pipe."""

    def __init__(
        self,
        packets: Iterator[bytes],
        total: int | None,
        is_ready: Callable[[], bool] = lambda: True,
    ) -> None:
        """`is_ready` says whether take() would return at once."""
        self.total, self.is_ready = total, is_ready
        self.packets_taken = self.bytes_taken = self.seal = 0
        self._packets = packets
        self._digests: deque[int] = deque(maxlen=MAX_UNCHECKED)
        self._lock = threading.Lock()
        # One ahead, since a packet says whether more follow.
        self.upcoming = next(packets, None)

    def take(self) -> bytes | None:
        if (packet := self.upcoming) is not None:
            self.upcoming = next(self._packets, None)
            self.seal = sealed(self.seal, self.packets_taken, packet)
            with self._lock:
                self._digests.append(hash(packet))
                self.packets_taken += 1
            self.bytes_taken += len(packet)
        return packet

    def matches(self, index: int, data: bytes) -> bool:
        """Whether this is the packet that was taken there."""
        with self._lock:
            age = (self.packets_taken - index) % MODULUS
            return 0 < age <= len(self._digests) and self._digests[-age] == hash(data)


def random_message(seed: int, user: int, packets: int, packet_bytes: int) -> Message:
    def packet(index: int) -> bytes:
        return hashlib.shake_128(f"{seed} {user} {index}".encode()).digest(packet_bytes)

    return Message(map(packet, range(packets)), packets)


def _stream_message(stream: Stream, packet_bytes: int) -> Message:
    size = stream.size()

    def packets() -> Iterator[bytes]:
        count = 0
        while packet := stream.read(packet_bytes):
            count += len(packet)
            yield packet
        if size and count < size and stream.name != "standard input":
            raise ValueError(
                f"{stream.name} became shorter while it was sent; it must stay as it is"
            )

    total = None if size is None else -(-size // packet_bytes)
    return Message(packets(), total, lambda: stream.has(packet_bytes))


def file_messages(
    paths: Sequence[Path],
    users: int,
    packet_bytes: int,
    stopping: threading.Event,
    stack: ExitStack,
) -> list[Message]:
    """A file or a pipe for each user. Users without one stay silent."""
    if len(paths) > users:
        hint = "; --access scma carries more" if users == 1 else ""
        raise ValueError(f"{len(paths)} files are given; this link takes at most {users}{hint}")
    if list(map(str, paths)).count(STANDARD) > 1:
        raise ValueError("- is given twice; only one user's data can be standard input")
    streams = [stack.enter_context(Stream.reading(path, stopping)) for path in paths]
    messages = [_stream_message(stream, packet_bytes) for stream in streams]
    if not any(message.upcoming for message in messages):
        names = ", ".join(stream.name for stream in streams)
        raise ValueError(f"{names}: 0 bytes; there must be data to send")
    return messages + [Message(iter(()), 0) for _ in range(users - len(paths))]


class Sender:
    """A frame takes up to `rounds` packets of each user, as far as they are at hand."""

    def __init__(
        self,
        messages: Sequence[Message],
        link: LinkConfig,
        packet_bytes: int,
        stopping: threading.Event,
        reports: ReportFiles | None = None,
        copies: Iterable[Sequence[Message]] = (),
        seals: bool = False,
    ) -> None:
        """`copies` of the messages follow them, numbered so that a receiver can fill its holes.

        With `seals`, a message of several packets ends in a check over all of them.
        """
        self.frames_sent = self._rounds_sent = self._earlier_packets = self._earlier_frames = 0
        self._copies, self._seals = copies, seals
        self.packet_bytes, self.rounds = packet_bytes, link.packets_in_a_frame(packet_bytes)
        self.stopping = stopping
        self._messages, self._reports = messages, reports

    def packets_sent(self) -> int:
        now = (min(message.packets_taken, self._rounds_sent) for message in self._messages)
        return self._earlier_packets + sum(now)

    def progress(self) -> str:
        totals = [message.total for message in self._messages]
        known = [-(-total // self.rounds) for total in totals if total is not None]
        return f"frame {self.frames_sent - self._earlier_frames}" + (
            "" if None in totals else f" of {max(known)}"
        )

    def _next_frame(self, messages: Sequence[Message]) -> tuple[list[bytes | None], list[bool]]:
        packets: list[bytes | None] = []
        more: list[bool] = []
        for _ in range(self.rounds):
            packets += [message.take() for message in messages]
            more += [message.upcoming is not None for message in messages]
            going_on = [message for message in messages if message.upcoming]
            if not (going_on and all(message.is_ready() for message in going_on)):
                break
        return packets, more

    def _seals_of(
        self, messages: Sequence[Message], packets: list[bytes | None], more: list[bool]
    ) -> list[int | None]:
        """A frame seals all the messages that end in it, or none. A lone packet needs no seal."""
        ending = [
            messages[at % len(messages)] if packet and not more[at] else None
            for at, packet in enumerate(packets)
        ]
        is_sealed = self._seals and any(own and own.packets_taken > 1 for own in ending)
        return [own.seal if own and is_sealed else None for own in ending]

    def send(
        self,
        sinks: Sequence[transmitter],
        time_of_frame: Callable[[int], float | None] = lambda _: None,
    ) -> None:
        """One transmitter takes every message, or each takes one."""
        self._send_once(sinks, time_of_frame, None)
        for messages in self._copies:
            if self.stopping.is_set():
                return
            self._earlier_packets, self._earlier_frames = self.packets_sent(), self.frames_sent
            self._messages, self._rounds_sent = messages, 0
            self._send_once(sinks, time_of_frame, FIRST_OF_A_COPY)

    def _send_once(
        self,
        sinks: Sequence[transmitter],
        time_of_frame: Callable[[int], float | None],
        sequence: int | None,
    ) -> None:
        share = len(self._messages) // len(sinks)
        while any(message.upcoming for message in self._messages):
            for user, gains in self._reports.news() if self._reports else ():
                sinks[0].steer(gains, user)
            for index, sink in enumerate(sinks):
                messages = self._messages[index * share : (index + 1) * share]
                packets, more = self._next_frame(messages)
                seals = self._seals_of(messages, packets, more)
                start_s = time_of_frame(self.frames_sent)
                while self.stopping.is_set() or not sink._framer._send_sealed(
                    packets, more, POLL_S, start_s, sequence, seals
                ):
                    if self.stopping.is_set():
                        return
            self.frames_sent += 1
            self._rounds_sent += len(packets) // share
            sequence = None
