# SPDX-License-Identifier: GPL-3.0-or-later
"""How a sample lies in a file, and where a recording's samples come from."""

import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..support._types import Samples

Component = np.dtype[Any]  # The type of a real or an imaginary part.

CHUNK_SAMPLES = 1 << 17
# SigMF's names, with "cs16" as SoapySDR and "sc16" as UHD spell them.
FORMAT_NAME = re.compile(r"(?:c([fius])|([fsu])c)(8|16|32|64)(?:_([lb])e)?")
NUMPY_NAMES = {"complex64": "cf32", "complex128": "cf64", "cfile": "cf32"}


@dataclass
class Contents:
    """What a reader finds in a file."""

    chunks: Iterator[Samples]
    sample_rate: float | None = None
    link: dict[str, Any] = field(default_factory=dict)
    packet_bytes: int | None = None
    channels: int | None = 1  # Whose samples take turns in the chunks; None if it does not say.


def component_named(name: object) -> Component | None:
    text = str(name).strip().lower()
    if not (match := FORMAT_NAME.fullmatch(NUMPY_NAMES.get(text, text))):
        return None
    kind, bits = (match[1] or match[2]).replace("s", "i"), int(match[3])
    if (kind == "f") != (bits == 64) and bits != 32:
        return None
    return np.dtype(f"{'>' if match[4] == 'b' else '<'}{kind}{bits // 8}")


def component_of(name: object) -> Component:
    if (component := component_named(name)) is None:
        raise ValueError(
            f"the sample format is {name!r}; it must be a complex one, as cf32, cs16, cs8 or cu8"
        )
    return component


def to_samples(raw: bytes, component: Component, count: int) -> Samples:
    """At a full scale of 1."""
    with np.errstate(all="ignore"):
        parts = np.frombuffer(raw, component, 2 * count).astype(np.float32)
    if component.kind != "f":
        parts /= 2.0 ** (8 * component.itemsize - 1)
        parts -= component.kind == "u"
    return parts.view(np.complex64)


def raw_chunks(
    read: Callable[[int], bytes], component: Component, name: str, size: int | None = None
) -> Iterator[Samples]:
    """The samples in the next `size` bytes, or up to the end. `read` may give fewer than asked."""
    sample_bytes, rest = 2 * component.itemsize, b""
    left = np.inf if size is None else size
    while left > 0 and (raw := read(int(min(left, CHUNK_SAMPLES * sample_bytes)))):
        left -= len(raw)
        raw = rest + raw
        count = len(raw) // sample_bytes
        rest = raw[count * sample_bytes :]
        if count:
            yield to_samples(raw, component, count)
    if rest:
        warnings.warn(
            f"{name} ends {len(rest)} bytes into a sample, which is left out", stacklevel=2
        )
