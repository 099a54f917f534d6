# SPDX-License-Identifier: GPL-3.0-or-later
"""Files and pipes of bytes, behind one interface that never waits past a request to stop."""

import fcntl
import io
import os
import select
import stat
import sys
import termios
import threading
from pathlib import Path
from typing import Self

from ..support._text import naming

STANDARD = "-"
POLL_S = 0.05


def is_pipe(path: str | Path) -> bool:
    """Standard input or output, a FIFO, or what the shell's <(...) names."""
    if str(path) == STANDARD:
        return True
    return Path(path).is_fifo() or Path(path).is_socket()


class Stream(io.RawIOBase):
    """Errors carry its `name`. Once `stopping` is set, a pipe reads as ended and takes anything."""

    def __init__(self, descriptor: int, name: str, stopping: threading.Event | None) -> None:
        self.name = name
        self._descriptor = descriptor
        self._stopping = stopping or threading.Event()
        self._is_file = stat.S_ISREG(os.fstat(descriptor).st_mode)
        self._peeked = b""

    @classmethod
    def reading(cls, path: str | Path, stopping: threading.Event | None = None) -> Self:
        if str(path) == STANDARD:
            with naming("standard input"):
                descriptor = os.dup(0)
            if os.isatty(descriptor):
                os.close(descriptor)
                raise ValueError("standard input is a terminal; it must be a file or a pipe")
            return cls(descriptor, "standard input", stopping)
        if Path(path).exists() and not (Path(path).is_file() or is_pipe(path)):
            raise ValueError(f"{path} is a folder or a device; it must be a plain file or a pipe")
        # Without waiting for a FIFO's writer, who may open several in another order.
        return cls(os.open(path, os.O_RDONLY | os.O_NONBLOCK), str(path), stopping)

    @classmethod
    def writing(cls, path: Path, stopping: threading.Event | None = None) -> Self:
        return cls(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666), str(path), stopping)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._is_file

    def fileno(self) -> int:
        return self._descriptor

    def close(self) -> None:
        if not self.closed:
            super().close()
            with naming(self.name):
                os.close(self._descriptor)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        unread, self._peeked = len(self._peeked), b""
        return os.lseek(self._descriptor, offset - unread * (whence == os.SEEK_CUR), whence)

    def size(self) -> int | None:
        """In bytes; None for a pipe."""
        return os.fstat(self._descriptor).st_size if self._is_file else None

    def _is_ready(self, event: int) -> bool:
        waiting = select.poll()
        waiting.register(self._descriptor, event)
        while not (self._is_file or waiting.poll(1000 * POLL_S)):
            if self._stopping.is_set():
                return False
        return True

    def has(self, count: int) -> bool:
        """Whether reading this many bytes would return at once."""
        if self._is_file:
            return True
        waiting = select.poll()
        waiting.register(self._descriptor, select.POLLIN)
        if not (events := waiting.poll(0)) or events[0][1] != select.POLLIN:
            return bool(events)  # Nothing yet; or the end, which has no count.
        try:
            ready = fcntl.ioctl(self._descriptor, termios.FIONREAD, bytes(4))
        except OSError:
            return True
        return len(self._peeked) + int.from_bytes(ready, sys.byteorder) >= count

    def read_some(self, count: int) -> bytes:
        """What is at hand, up to `count` bytes. Nothing only at the end."""
        if self._peeked:
            data, self._peeked = self._peeked[:count], self._peeked[count:]
            return data
        with naming(self.name):
            return os.read(self._descriptor, count) if self._is_ready(select.POLLIN) else b""

    def read(self, count: int = -1) -> bytes:
        """Fewer than `count` bytes only at the end."""
        data = bytearray()
        while len(data) != count:
            if not (
                more := self.read_some(1 << 20 if count < 0 else min(count - len(data), 1 << 20))
            ):
                break
            data += more
        return bytes(data)

    def peek(self, count: int) -> bytes:
        head = self.read(count)
        self._peeked = head + self._peeked
        return head

    def write_all(self, data: bytes | memoryview) -> None:
        unwritten = memoryview(data)
        with naming(self.name):
            while unwritten and self._is_ready(select.POLLOUT):
                # A pipe that is ready takes this much without blocking.
                piece = unwritten if self._is_file else unwritten[: select.PIPE_BUF]
                unwritten = unwritten[os.write(self._descriptor, piece) :]
