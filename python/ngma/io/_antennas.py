# SPDX-License-Identifier: GPL-3.0-or-later
"""Sorts the channels of one recording or of several into a row for each antenna."""

import math
import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from .._native import MAX_ANTENNAS
from ..support._types import Samples
from ._samples import Contents


def _rows(name: str, chunks: Iterator[Samples], channels: int) -> Iterator[Samples]:
    rest: Samples = np.zeros(0, np.complex64)
    for chunk in chunks:
        samples = np.concatenate([rest, chunk]) if len(rest) else chunk
        whole = len(samples) // channels * channels
        rest = samples[whole:]
        if whole:
            yield samples[:whole].reshape(-1, channels).T
    if len(rest):
        warnings.warn(
            f"{name} ends with a sample for only {len(rest)} of its {channels} channels, "
            "which is left out",
            stacklevel=2,
        )


def _side_by_side(sources: Sequence[tuple[str, Iterator[Samples], int]]) -> Iterator[Samples]:
    """A source that ends before the others goes on as silence, which is a dead antenna."""
    held: list[Samples] = [np.zeros((channels, 0), np.complex64) for _, _, channels in sources]
    ended: set[int] = set()
    while True:
        for index, (_, rows, _) in enumerate(sources):
            if not held[index].size:
                held[index] = next(rows, held[index])
        if not (count := min((own.shape[1] for own in held if own.size), default=0)):
            return
        for index, (name, _, channels) in enumerate(sources):
            if not held[index].size:
                held[index] = np.zeros((channels, count), np.complex64)
                if index not in ended:
                    warnings.warn(
                        f"{name} ends before the other antennas' samples, so the rest is "
                        "received without it",
                        stacklevel=2,
                    )
                ended.add(index)
        yield np.concatenate([own[:, :count] for own in held])
        held = [own[:, count:] for own in held]


def _common_rate(named: Sequence[tuple[str, Contents]]) -> float | None:
    rates = [(name, own.sample_rate) for name, own in named if own.sample_rate]
    for name, rate in rates:
        if not math.isclose(rate, rates[0][1], rel_tol=1e-6):
            raise ValueError(
                f"{name} has {rate:g} S/s, and {rates[0][0]} has {rates[0][1]:g}; "
                "all antennas must have the same"
            )
    return rates[0][1] if rates else None


def as_antennas(named: Sequence[tuple[str, Contents]], antennas: int | None) -> Contents:
    """Its chunks are (antennas, t), or (t) for one: the first `antennas` channels, or all.

    The link is that of the first source that holds one.
    """
    # Only a lone file of raw samples can hold several channels without saying so.
    unstated = (antennas or 1) if len(named) == 1 else 1
    counts = [own.channels or unstated for _, own in named]
    names, total = ", ".join(name for name, _ in named), sum(counts)
    if antennas is None and total > MAX_ANTENNAS:
        raise ValueError(
            f"{names}: {total} channels; give --antennas, up to {MAX_ANTENNAS}, for the first ones"
        )
    if antennas is not None and antennas > total:
        raise ValueError(f"antennas is {antennas}; it must be at most the {total} of {names}")
    antennas = antennas or total
    sources = [
        (name, _rows(name, own.chunks, count), count)
        for (name, own), count in zip(named, counts, strict=True)
    ]
    rows = _side_by_side(sources) if len(sources) > 1 else sources[0][1]
    described = next((own for _, own in named if own.link), named[0][1])
    return Contents(
        (chunk[:antennas] if antennas > 1 else chunk[0] for chunk in rows),
        _common_rate(named),
        described.link,
        described.packet_bytes,
        antennas,
    )
