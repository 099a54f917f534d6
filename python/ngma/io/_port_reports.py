# SPDX-License-Identifier: GPL-3.0-or-later
"""Files in which a receiver tells an RSMA transmitter what a sounding showed: docs/antennas.md."""

import json
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._link_config import LinkConfig
from .._text import decode, naming, read_bytes
from .._types import Samples
from ..codebook._formats import to_pairs

FORMAT, VERSION = "gr-ngma port report", 1
MAX_BYTES = 1 << 16


def write_report(path: Path, user: int, gains: Samples) -> None:
    """Whole or not at all, since the transmitter may read it at any time."""
    pairs = to_pairs(gains.astype(complex))
    document = {"format": FORMAT, "version": VERSION, "user": user, "port_channel": pairs}
    draft = path.with_name(f".{path.name}.part")
    with naming(path):
        draft.write_text(json.dumps(document) + "\n")
        draft.replace(path)


def _parsed(text: str, config: LinkConfig) -> tuple[int, Samples]:
    try:
        document = json.loads(text)
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"it is not JSON ({error})") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f'its "format" must be "{FORMAT}"')
    if (version := document.get("version")) != VERSION:
        raise ValueError(f"its version is {version!r}; this release reads version {VERSION}")
    if (user := document.get("user", "missing")) not in range(config.users):
        raise ValueError(f"its user is {user!r:.60}; it must be from 0 to {config.users - 1}")
    try:
        pairs = np.array(document.get("port_channel"), float)
    except (ValueError, TypeError, OverflowError):
        pairs = np.zeros(0)
    if pairs.shape != (config.ports, 2) or not 1e-14 < abs(pairs).max() < 1e14:
        raise ValueError(
            f"its port_channel is {document.get('port_channel')!r:.60}; it must be "
            f"{config.ports} pairs [real, imaginary] of moderate size, not all zero"
        )
    return int(user), (pairs @ [1, 1j]).astype(np.complex64)


def read_report(path: Path, config: LinkConfig) -> tuple[int, Samples]:
    """Its user, and that user's gain from each port."""
    try:
        if path.is_fifo():
            raise ValueError("it is a pipe; it must be a plain file")
        return _parsed(decode(read_bytes(path, MAX_BYTES)), config)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


class ReportFiles:
    """Follows files that may not be there yet. At the start, one that is there must be sound."""

    def __init__(self, paths: Sequence[Path], config: LinkConfig) -> None:
        self.taken = 0
        self._config = config
        self._stamps: dict[Path, object] = dict.fromkeys(paths)
        for path in filter(Path.exists, paths):
            read_report(path, config)

    def missing(self) -> list[Path]:
        return [path for path in self._stamps if not path.exists()]

    def news(self) -> list[tuple[int, Samples]]:
        """The reports that have changed since the last call."""
        reports = []
        for path, last in self._stamps.items():
            try:
                status = path.stat()
                self._stamps[path] = status.st_ino, status.st_mtime_ns, status.st_size
                if self._stamps[path] != last:
                    reports.append(read_report(path, self._config))
            except FileNotFoundError:
                continue
            except (OSError, ValueError) as error:
                warnings.warn(f"the precoders stay as they are: {error}", stacklevel=2)
        self.taken += len(reports)
        return reports


class ReportWriter(gr.basic_block):
    """Keeps the latest of a receiver's port_channel messages in a file."""

    def __init__(self, path: Path) -> None:
        if (path.exists() and not path.is_file()) or not path.parent.is_dir():
            raise ValueError(f"--report is {path}; it must be a plain file in a folder that exists")
        super().__init__("ngma_report_writer", None, None)
        self.written = 0
        self._path = path
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._write)

    def stop(self) -> bool:
        """The news that the receiver has ended can overtake its last message."""
        while self.nmsgs(pmt.intern("in")):
            self._write(self.delete_head_nowait(pmt.intern("in")))
        return True

    def _write(self, message: Any) -> None:
        metadata, gains = pmt.to_python(pmt.car(message)), pmt.to_python(pmt.cdr(message))
        try:
            write_report(self._path, metadata["user"], gains)
            self.written += 1
        except OSError as error:
            warnings.warn(f"a report was not written: {error}", stacklevel=1)
