# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts each user's packets back together, with zeros where some were lost."""

import bisect
import threading
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._native import Packet
from ..link._sequences import SequenceTracker
from ..support._outputs import can_write
from ._transmission import Transmission
from ._user_file import UserFile, user_path

MAX_LISTED_GAPS, MAX_HOLES = 1000, 1 << 20


@dataclass(frozen=True)
class Arrival:
    data: bytes
    snr_db: float
    cfo_hz: float
    seal: int | None = None


def _arrival_of(packet: Packet) -> Arrival | None:
    data = packet.data
    return None if data is None else Arrival(data, packet.snr_db, packet.cfo_hz, packet._seal)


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
        self.earlier_file_kept = False
        self.transmission = Transmission(0)  # The latest.
        self._has_lost_an_end = self._is_mixed = False  # Both of those before it.
        self._file, self._packet_bytes = file, packet_bytes
        self._tracker = SequenceTracker()
        self._holes: list[_Hole] = []
        self._lone_end: tuple[int, Packet] | None = None  # With the packets missing before it.
        self._arrived, self._failed = _Means(), _Means()

    def add(self, packet: Packet) -> None:
        tracker, restarts = self._tracker, self._tracker.restarts
        in_copy = tracker.place_in_copy(packet.sequence)
        place, is_of_a_copy = packet.sequence if in_copy is None else in_copy, in_copy is not None
        if self.transmission.excludes(place, packet, is_of_a_copy):
            tracker.begin_again()
        is_again = is_of_a_copy and tracker.has_passed(place)
        missing = None if is_again else tracker.missing_before(place, packet.data)
        if tracker.restarts > restarts:
            self._place_lone_end()
            self._end_transmission()
        self.transmission.note(place, packet, is_of_a_copy)
        if packet.more:
            self._packet_bytes = packet.length

        if missing is None:
            self._take_again(tracker.behind(place), packet)
            return
        self._place_lone_end()
        if missing and not packet.more and self.packets == self.transmission.first_packet:
            # A last packet may be short, so it does not show how long the gap before it is.
            self._lone_end = missing, packet
        else:
            self._take_next(missing, packet)

    def _take_next(self, missing: int, packet: Packet) -> None:
        if missing:
            self.skip(missing, missing * self._packet_bytes)
        self.transmission.end_missing = packet.more
        if arrival := _arrival_of(packet):
            self.append(arrival)
        else:
            self._failed.add(packet)
            self.skip(1, packet.length)

    def _take_again(self, behind: int, packet: Packet) -> None:
        if self._lone_end and not behind:
            missing, earlier = self._lone_end
            self._lone_end = missing, packet if earlier.data is None else earlier
            self.duplicates += 1
            return
        self._place_lone_end()
        arrival = _arrival_of(packet)
        self.duplicates += not (arrival and self._fill_hole(self.packets - 1 - behind, arrival))

    def _place_lone_end(self) -> None:
        if self._lone_end:
            self._take_next(*self._lone_end)
            self._lone_end = None

    def _end_transmission(self) -> None:
        self._has_lost_an_end |= self.transmission.end_missing
        self._is_mixed |= self.transmission.is_mixed
        self.transmission = Transmission(self.packets)

    def _count(self, index: int, arrival: Arrival) -> None:
        self.transmission.count(index - self.transmission.first_packet, arrival.data, arrival.seal)
        self.packets_ok += 1
        self._arrived.add(arrival)

    def append(self, arrival: Arrival) -> None:
        if self._file:
            self._file.write_at(self.size, arrival.data)
        self.size += len(arrival.data)
        self._count(self.packets, arrival)

    def skip(self, packets: int, size: int) -> None:
        if len(self._holes) < MAX_HOLES:
            self._holes.append(_Hole(self.packets, packets, self.size, size))
        self.packets_lost += packets
        self.transmission.lost_packets += packets
        self.bytes_lost += size
        self.size += size

    def skip_to(self, packets: int, size: int) -> None:
        """No later packet shows that the last ones are lost, so the sender gives its totals."""
        self._place_lone_end()
        if packets > self.packets:
            self.skip(packets - self.packets, size - self.size)
            self.transmission.end_missing = False

    def _fill_hole(self, index: int, arrival: Arrival) -> bool:
        """With a packet that comes late, or again after it failed."""
        at = bisect.bisect(self._holes, index, key=lambda hole: hole.first) - 1
        if at < 0 or index < self.transmission.first_packet:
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
        self._count(index, arrival)
        self.packets_lost -= 1
        self.transmission.lost_packets -= 1
        self.bytes_lost -= size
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

    def end(self) -> None:
        self._place_lone_end()
        self._end_transmission()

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
            "end_missing": self._has_lost_an_end,
            "mixed": self._is_mixed,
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
    for arrival in arrivals.values():
        arrival.end()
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
