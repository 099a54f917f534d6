# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts each user's packets back together, with zeros where some were lost."""

import bisect
import os
import threading
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import Packet
from .._sequences import SequenceTracker
from .._text import naming
from ..io._streams import Stream
from ._arguments import can_write

MAX_LISTED_GAPS, MAX_HOLES = 1000, 1 << 20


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


@dataclass(frozen=True)
class Arrival:
    data: bytes
    snr_db: float
    cfo_hz: float


@dataclass(frozen=True)
class _Hole:
    """Consecutive lost packets, before which came `first` others."""

    first: int
    packets: int
    offset: int
    size: int


class _Means:
    def __init__(self) -> None:
        self._count, self._snr_db, self._cfo_hz = 0, 0.0, 0.0

    def add(self, packet: Packet | Arrival) -> None:
        self._count += 1
        self._snr_db += packet.snr_db
        self._cfo_hz += packet.cfo_hz

    def fields(self) -> dict[str, float | None]:
        sums = {"snr_db": self._snr_db, "cfo_hz": self._cfo_hz}
        return {name: total / self._count if self._count else None for name, total in sums.items()}


class Reassembler:
    """One user's packets, in order. `packet_bytes` sizes a gap until a packet shows better."""

    def __init__(self, file: UserFile | None, packet_bytes: int) -> None:
        self.packets_ok = self.packets_lost = self.bytes_lost = self.size = self.duplicates = 0
        self.end_missing = self.earlier_file_kept = False
        self._file, self._packet_bytes = file, packet_bytes
        self._tracker = SequenceTracker()
        self._holes: list[_Hole] = []
        self._restarted_at = 0  # In packets. Earlier holes are another transmission's.
        self._arrived, self._failed = _Means(), _Means()

    def add(self, packet: Packet) -> None:
        tracker, data, restarts = self._tracker, packet.data, self._tracker.restarts
        arrival = None if data is None else Arrival(data, packet.snr_db, packet.cfo_hz)
        place = tracker.place_in_copy(packet.sequence)
        sequence = packet.sequence if place is None else place
        is_again = place is not None and tracker.has_passed(place)
        missing = None if is_again else tracker.missing_before(sequence, data)
        if missing is None:
            index = self.packets - 1 - tracker.behind(sequence)
            self.duplicates += not (arrival and self._fill_hole(index, arrival))
            return
        if tracker.restarts > restarts:
            self._restarted_at = self.packets
        if packet.more:
            self._packet_bytes = packet.length
        if missing:
            self.skip(missing, missing * self._packet_bytes)
        self.end_missing = packet.more
        if arrival:
            self.append(arrival)
        else:
            self._failed.add(packet)
            self.skip(1, packet.length)

    def append(self, arrival: Arrival) -> None:
        if self._file:
            self._file.write_at(self.size, arrival.data)
        self.size += len(arrival.data)
        self.packets_ok += 1
        self._arrived.add(arrival)

    def skip(self, packets: int, size: int) -> None:
        if len(self._holes) < MAX_HOLES:
            self._holes.append(_Hole(self.packets, packets, self.size, size))
        self.packets_lost += packets
        self.bytes_lost += size
        self.size += size

    def skip_to(self, packets: int, size: int) -> None:
        """No later packet shows that the last ones are lost, so the sender gives its totals."""
        if packets > self.packets:
            self.skip(packets - self.packets, size - self.size)
            self.end_missing = False

    def _fill_hole(self, index: int, arrival: Arrival) -> bool:
        """With a packet that comes late, or again after it failed."""
        at = bisect.bisect(self._holes, index, key=lambda hole: hole.first) - 1
        if at < 0 or index < self._restarted_at:
            return False
        hole, size = self._holes[at], len(arrival.data)
        before, after = index - hole.first, hole.first + hole.packets - index - 1
        offset = hole.offset + before * size
        if after < 0 or hole.size != hole.packets * size:
            return False
        if self._file and not self._file.write_at(offset, arrival.data):
            return False
        parts = [
            _Hole(hole.first, before, hole.offset, before * size),
            _Hole(index + 1, after, offset + size, after * size),
        ]
        self._holes[at : at + 1] = [part for part in parts if part.packets]
        self.packets_ok += 1
        self.packets_lost -= 1
        self.bytes_lost -= size
        self._arrived.add(arrival)
        return True

    def _gaps(self) -> list[dict[str, int]]:
        gaps: list[dict[str, int]] = []
        for hole in self._holes:
            if gaps and sum(gaps[-1].values()) == hole.offset:
                gaps[-1]["bytes"] += hole.size
            elif len(gaps) < MAX_LISTED_GAPS:
                gaps.append({"offset": hole.offset, "bytes": hole.size})
        return gaps

    def flush(self) -> None:
        if self._file:
            self._file.flush()

    def finish(self, anything_arrived: bool) -> None:
        """An earlier file gives way only to data, or to the news that this user sent none."""
        if self._file:
            was_silent = anything_arrived and not self.packets_lost
            self.earlier_file_kept = (
                not (self.packets_ok or was_silent) and self._file.path.is_file()
            )
            if not self.earlier_file_kept:
                self._file.extend_to(self.size)

    @property
    def packets(self) -> int:
        return self.packets_ok + self.packets_lost

    def fields(self) -> dict[str, Any]:
        return {
            "packets_ok": self.packets_ok,
            "packets_lost": self.packets_lost,
            "bytes": self.size,
            "bytes_lost": self.bytes_lost,
            "gaps": self._gaps(),
            "end_missing": self.end_missing,
            "restarts": self._tracker.restarts,
            "duplicates": self.duplicates,
            "earlier_file_kept": self.earlier_file_kept,
            **(self._arrived if self.packets_ok else self._failed).fields(),
        }


def reassemblers(
    users: Iterable[int],
    folder: Path | None,
    packet_bytes: int,
    stopping: threading.Event,
    stack: ExitStack,
) -> dict[int, Reassembler]:
    if folder is None:
        return {user: Reassembler(None, packet_bytes) for user in users}
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"--out is {folder}, which is a file; it must be a folder")
    folder.mkdir(parents=True, exist_ok=True)
    files = {user: UserFile(user_path(folder, user), stopping) for user in users}
    for file in files.values():
        # Before the work: a radio's samples do not come again.
        if not can_write(file.path):
            raise ValueError(f"{file.path} cannot be written; --out must be a folder for files")
        stack.callback(file.close)
    return {user: Reassembler(file, packet_bytes) for user, file in files.items()}


def flush(arrivals: dict[int, Reassembler]) -> None:
    for arrival in arrivals.values():
        arrival.flush()


def finish(arrivals: dict[int, Reassembler]) -> list[dict[str, Any]]:
    """Completes the files, and gives each user's report."""
    anything_arrived = any(arrival.packets_ok for arrival in arrivals.values())
    for arrival in arrivals.values():
        arrival.finish(anything_arrived)
    return [{"user": user, **arrival.fields()} for user, arrival in arrivals.items()]


def user_rows(users: list[dict[str, Any]]) -> list[list[str]]:
    def rounded(value: float | None, places: int) -> str:
        return "-" if value is None else f"{value:.{places}f}"

    return [["user", "arrived", "lost", "bytes", "SNR dB", "offset Hz"]] + [
        [
            *(str(user[key]) for key in ("user", "packets_ok", "packets_lost")),
            str(user["bytes"] - user["bytes_lost"]),
            rounded(user["snr_db"], 1),
            rounded(user["cfo_hz"], 0),
        ]
        for user in users
    ]
