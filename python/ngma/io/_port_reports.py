# SPDX-License-Identifier: GPL-3.0-or-later
"""Files in which a receiver tells an RSMA transmitter what a sounding showed: docs/antennas.md."""

import json
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..codebook._formats import to_pairs
from ..link._config import LinkConfig
from ..support._text import decode, naming, read_bytes
from ..support._types import Samples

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
