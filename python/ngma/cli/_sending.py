# SPDX-License-Identifier: GPL-3.0-or-later
"""Each user's data, cut into packets and fed to a transmitter."""

import hashlib
import os
import stat
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from .. import LinkConfig, transmitter
from ._running import POLL_S


@dataclass(frozen=True)
class Message:
    packets: int
    packet: Callable[[int], bytes]


def random_message(seed: int, user: int, packets: int, packet_bytes: int) -> Message:
    def packet(index: int) -> bytes:
        return hashlib.shake_128(f"{seed} {user} {index}".encode()).digest(packet_bytes)

    return Message(packets, packet)


def _file_message(path: Path, packet_bytes: int, stack: ExitStack) -> Message:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise ValueError(f"{path} is a folder, a pipe or a device; it must be a plain file")
    descriptor = stack.enter_context(path.open("rb")).fileno()

    def packet(index: int) -> bytes:
        size = min(packet_bytes, status.st_size - index * packet_bytes)
        data = os.pread(descriptor, size, index * packet_bytes)
        if len(data) < size:
            raise ValueError(f"{path} became shorter while it was sent; it must stay as it is")
        return data

    return Message(-(-status.st_size // packet_bytes), packet)


def file_messages(
    paths: Sequence[Path], config: LinkConfig, packet_bytes: int, stack: ExitStack
) -> list[Message]:
    """A file for each user. Users without one stay silent."""
    if len(paths) > config.users:
        hint = "; --access scma carries more" if config.users == 1 else ""
        raise ValueError(
            f"{len(paths)} files are given; this link takes at most {config.users}{hint}"
        )
    messages = [_file_message(path, packet_bytes, stack) for path in paths]
    if not any(message.packets for message in messages):
        raise ValueError(f"{', '.join(map(str, paths))}: 0 bytes; there must be data to send")
    return messages + [Message(0, bytes)] * (config.users - len(paths))


def refuse_to_overwrite(outputs: Sequence[Path], inputs: Sequence[Path]) -> None:
    for output in outputs:
        if output.exists() and any(output.samefile(path) for path in inputs):
            raise ValueError(f"{output} is both read and written; the output must go elsewhere")


class Sender:
    def __init__(self, messages: Sequence[Message]) -> None:
        self.frames = max(message.packets for message in messages)
        self.frames_sent = 0
        self._messages = messages

    def packets_sent(self) -> list[int]:
        return [min(message.packets, self.frames_sent) for message in self._messages]

    def send(
        self,
        sinks: Sequence[transmitter],
        stopping: threading.Event,
        time_of_frame: Callable[[int], float | None] = lambda _: None,
    ) -> None:
        """One transmitter takes every message, or each takes one."""
        share = len(self._messages) // len(sinks)
        for frame in range(self.frames):
            for index, sink in enumerate(sinks):
                own = self._messages[index * share : (index + 1) * share]
                packets = [m.packet(frame) if frame < m.packets else None for m in own]
                more = [frame + 1 < message.packets for message in own]
                while stopping.is_set() or not sink.send(
                    packets, more, POLL_S, time_of_frame(frame)
                ):
                    if stopping.is_set():
                        return
            self.frames_sent += 1
