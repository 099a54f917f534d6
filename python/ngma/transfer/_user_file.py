# SPDX-License-Identifier: GPL-3.0-or-later
"""The file or the pipe that gets one user's bytes."""

import os
import threading
from pathlib import Path

from ..io._streams import Stream
from ..support._text import naming


def user_path(folder: Path, user: int) -> Path:
    return folder / f"user{user}.bin"


class UserFile:
    """Opened only when there is something to write, so that an earlier file outlives a failure."""

    def __init__(self, path: Path, stopping: threading.Event) -> None:
        self.path, self._stopping = path, stopping
        self._stream: Stream | None = None
        self._size = 0
        self._unwritten: list[bytes] = []  # They end at the size.

    def _opened(self) -> Stream:
        self._stream = self._stream or Stream.writing(self.path, self._stopping)
        return self._stream

    def extend_to(self, size: int) -> None:
        """With zeros."""
        self.flush()
        stream = self._opened()
        if size > self._size and stream.seekable():
            with naming(self.path):
                os.ftruncate(stream.fileno(), size)
            self._size = size
        while size > self._size:
            stream.write_all(zeros := bytes(min(size - self._size, 1 << 16)))
            self._size += len(zeros)

    def write_at(self, offset: int, data: bytes) -> bool:
        """False where a pipe has passed that place."""
        if offset == self._size:
            self._unwritten.append(data)
            self._size += len(data)
            return True
        self.extend_to(offset)
        stream = self._opened()
        if stream.seekable():
            stream.seek(offset)
        elif offset < self._size:
            return False
        stream.write_all(data)
        self._size = max(self._size, offset + len(data))
        return True

    def flush(self) -> None:
        if data := b"".join(self._unwritten):
            self._unwritten.clear()
            if (stream := self._opened()).seekable():
                stream.seek(self._size - len(data))
            stream.write_all(data)

    def close(self) -> None:
        if self._stream:
            self._stream.close()
