# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks on the files that a job will write, made before the work."""

import os
from collections.abc import Iterable
from pathlib import Path


def can_write(path: Path) -> bool:
    return not path.is_dir() and os.access(path if path.exists() else path.parent, os.W_OK)


def _exists(name: str | Path) -> bool:
    """Unlike Path.exists, it takes a name that is too long for a file."""
    return os.access(name, os.F_OK)


def _file_in(name: str | Path) -> Path:
    """A file's name may be followed by choices, each behind a colon."""
    text = "/dev/stdin" if str(name) == "-" else str(name)
    while ":" in text and not _exists(text):
        text = text.rpartition(":")[0]
    return Path(text)


def refuse_to_overwrite(
    outputs: Iterable[str | Path | None], inputs: Iterable[str | Path | None]
) -> None:
    """Inputs that are no files, such as built-in names, are passed over."""
    read = [_file_in(name) for name in inputs if name]
    for output in (Path(name) for name in outputs if name):
        if output.is_file() and any(_exists(path) and output.samefile(path) for path in read):
            raise ValueError(f"{output} is both read and written; the output must go elsewhere")
