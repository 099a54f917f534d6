# SPDX-License-Identifier: GPL-3.0-or-later
"""Text files as editors and spreadsheets save them, and text for people."""

import codecs
import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def naming(file: str | Path) -> Iterator[None]:
    """A failed read or write, unlike a failed open, does not say of which file."""
    try:
        yield
    except OSError as error:
        raise OSError(
            error.errno, error.strerror or str(error), error.filename or str(file)
        ) from None


@contextmanager
def writing(path: Path) -> Iterator[io.BytesIO]:
    """A file that is made in memory first. Libraries cope badly with a write that fails midway."""
    yield (made := io.BytesIO())
    with naming(path):
        path.write_bytes(made.getbuffer())


def read_bytes(path: Path, max_bytes: int) -> bytes:
    if path.exists() and not (path.is_file() or path.is_fifo()):
        raise ValueError("it is a folder or a device; it must be a plain file or a pipe")
    if (size := path.stat().st_size) > max_bytes:
        raise ValueError(f"it has {size} bytes; it must have at most {max_bytes}")
    with naming(path), path.open("rb") as file:
        raw = file.read(max_bytes + 1)
    if len(raw) > max_bytes:
        raise ValueError(f"it has more than {max_bytes} bytes; it must have at most that")
    return raw


def decode(raw: bytes) -> str:
    """Any Unicode encoding, or else Windows' own, with lines that end in a line feed."""
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = raw.decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")


def with_unit(value: float, unit: str, digits: int = 3) -> str:
    """With the prefix that suits it, as "36.8 Mbit/s" or "2.6 us"."""
    rounded = float(f"{value:.{digits}g}")
    if not (rounded and math.isfinite(rounded)):
        return f"{rounded:zg} {unit}"
    # Nobody counts in kiloseconds, or in millihertz.
    lowest, highest = (-3, 0) if unit == "s" else (0, 3)
    step = min(max(math.floor(math.log10(abs(rounded)) / 3), lowest), highest)
    prefix = ("n", "u", "m", "", "k", "M", "G")[step + 3]
    return f"{rounded / 1000**step:.10g} {prefix}{unit}"


def table(rows: Sequence[Sequence[object]]) -> str:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in cells)
