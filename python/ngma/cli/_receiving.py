# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts each user's packets back together, with zeros where some were lost."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

from .. import Packet
from .._sequences import SequenceTracker

MAX_LISTED_GAPS = 1000


def user_path(folder: Path, user: int) -> Path:
    return folder / f"user{user}.bin"


class Reassembler:
    """One user's packets, in order. `packet_bytes` sizes a gap until a packet shows better."""

    def __init__(self, file: BinaryIO | None, packet_bytes: int) -> None:
        self.packets_ok = self.packets_lost = self.bytes_lost = self.size = 0
        self.gaps: list[dict[str, int]] = []
        self.end_missing = False
        self._file, self._packet_bytes = file, packet_bytes
        self._tracker = SequenceTracker()
        self._snr_sum_db = self._cfo_sum_hz = 0.0

    def add(self, packet: Packet) -> None:
        if packet.more:
            self._packet_bytes = packet.length
        if missing := self._tracker.missing_before(packet.sequence):
            self.skip(missing, missing * self._packet_bytes)
        self.end_missing = packet.more
        if (data := packet.data) is None:
            self.skip(1, packet.length)
            return
        self.packets_ok += 1
        self.size += len(data)
        self._snr_sum_db += packet.snr_db
        self._cfo_sum_hz += packet.cfo_hz
        if self._file:
            self._file.write(data)

    def skip(self, packets: int, size: int) -> None:
        if self.gaps and sum(self.gaps[-1].values()) == self.size:
            self.gaps[-1]["bytes"] += size
        elif len(self.gaps) < MAX_LISTED_GAPS:
            self.gaps.append({"offset": self.size, "bytes": size})
        self.packets_lost += packets
        self.bytes_lost += size
        self.size += size
        if self._file:
            self._file.truncate(self.size)
            self._file.seek(self.size)

    @property
    def packets(self) -> int:
        return self.packets_ok + self.packets_lost

    def fields(self) -> dict[str, Any]:
        return {
            "packets_ok": self.packets_ok,
            "packets_lost": self.packets_lost,
            "bytes": self.size,
            "bytes_lost": self.bytes_lost,
            "gaps": self.gaps,
            "end_missing": self.end_missing,
            "restarts": self._tracker.restarts,
            "snr_db": self._snr_sum_db / self.packets_ok if self.packets_ok else None,
            "cfo_hz": self._cfo_sum_hz / self.packets_ok if self.packets_ok else None,
        }


def reassemblers(
    users: Iterable[int], folder: Path | None, packet_bytes: int, stack: ExitStack
) -> dict[int, Reassembler]:
    if folder is None:
        return {user: Reassembler(None, packet_bytes) for user in users}
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"--out is {folder}, which is a file; it must be a folder")
    folder.mkdir(parents=True, exist_ok=True)
    return {
        user: Reassembler(stack.enter_context(user_path(folder, user).open("wb")), packet_bytes)
        for user in users
    }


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
