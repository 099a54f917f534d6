# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio's File Meta Sink writes: segments of samples, each behind a header of PMTs."""

import struct
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..support._types import Samples
from ._samples import Component, Contents, raw_chunks
from ._streams import Stream

FIRST_KEYS = (b"strt", b"version", b"bytes", b"rx_rate", b"rx_time", b"size", b"type", b"cplx")
# Each entry of a serialised dictionary is a pair, whose first part is a symbol.
STARTS = tuple(
    pair + b"\x07\x02" + len(key).to_bytes(2) + key
    for key in FIRST_KEYS
    for pair in (b"\x09", b"\x07")
)
HEADER_BYTES = 149
# The byte before a number says how it is stored, as pmt/pmt_serial_tags.h lists. 0 and 1 are true
# and false.
NUMBERS = {0x03: ">i", 0x04: ">d", 0x0B: ">Q", 0x0D: ">q"}
COMPONENTS = {0: "i1", 1: "<i2", 2: "<i4", 3: "<i4", 5: "<f4", 6: "<f8"}


@dataclass(frozen=True)
class _Header:
    component: Component
    sample_rate: float
    size: int


def is_file_meta(head: bytes) -> bool:
    return head.startswith(STARTS)


def _numbers_in(header: bytes) -> dict[str, Any]:
    """Each follows its key."""
    numbers = {}
    for key in FIRST_KEYS:
        if rest := header.partition(b"\x07\x02" + len(key).to_bytes(2) + key)[2]:
            layout = NUMBERS.get(rest[0])
            numbers[key.decode()] = (
                struct.unpack_from(layout, rest, 1)[0] if layout else not rest[0]
            )
    return numbers


def _read_header(stream: Stream) -> _Header | None:
    raw = stream.read(HEADER_BYTES)
    if len(raw) < HEADER_BYTES:
        return None
    try:
        fields = _numbers_in(raw) if is_file_meta(raw) else {}
        component = np.dtype(COMPONENTS[fields["type"]])
        header = _Header(component, float(fields["rx_rate"]), int(fields["bytes"]))
        extra_bytes, item_bytes = int(fields["strt"]) - len(raw), int(fields["size"])
    except (KeyError, ValueError, OverflowError, struct.error):
        raise ValueError("a header of the File Meta Sink is damaged") from None
    if not fields.get("cplx") and item_bytes != 2 * component.itemsize:
        raise ValueError("its samples are real; they must be complex")
    if not 0 <= extra_bytes <= 1 << 24:
        raise ValueError(f"a header has {extra_bytes} extra bytes; it must have at most {1 << 24}")
    stream.read(extra_bytes)
    return header


def _segments(headers: Stream) -> Iterator[tuple[_Header, int | None]]:
    """Each with its size. A sink that was killed has not filled in the last, which is then None."""
    while header := _read_header(headers):
        if header.size:
            yield header, header.size
        elif not is_file_meta(headers.peek(16)):
            yield header, None


def read_file_meta(samples: Stream, headers: Stream) -> Contents:
    """The two are one stream, unless the headers are detached."""
    segments = _segments(headers)
    if (first := next(segments, None)) is None:
        raise ValueError("its first header is cut short")
    rate = first[0].sample_rate

    def chunks() -> Iterator[Samples]:
        header, size = first
        yield from raw_chunks(samples.read_some, header.component, samples.name, size)
        try:
            for header, size in segments:
                if header.sample_rate != rate:
                    change = f"changes its rate from {rate:g} to {header.sample_rate:g} S/s"
                    warnings.warn(f"{samples.name} {change}; the first is used", stacklevel=2)
                yield from raw_chunks(samples.read_some, header.component, samples.name, size)
        except ValueError as error:
            raise ValueError(f"{headers.name}: {error}") from None

    # The sink's own default is 1, which says only that nobody set the rate.
    return Contents(chunks(), rate if rate > 1 else None)
