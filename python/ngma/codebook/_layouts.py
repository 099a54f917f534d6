# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the codebook among a file's arrays. Its zeros tell the axes apart."""

import itertools
import re
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

Codewords = NDArray[np.complex128]
SIZES = (2, 4, 8, 16, 32, 64, 128, 256)


def _fit(codewords: Codewords) -> tuple[bool, bool, float] | None:
    """How much (K, M, J) looks like an SCMA codebook; larger is better, and None is not at all."""
    resources, size, users = codewords.shape
    if size not in SIZES or not (0 < resources <= 64 and 0 < users <= 64):
        return None
    filled = abs(codewords) > 1e-9 * abs(codewords).max()
    graph = filled.any(axis=1)
    if (
        graph.all()
        or not graph.any(axis=0).all()
        or (codewords == codewords[:, :1]).all(axis=(0, 1)).any()
    ):
        return None
    distinct = len(np.unique(graph, axis=1).T) == users
    return users >= resources, distinct, round(filled.sum() / (size * graph.sum()), 3)


def _readings(array: Codewords) -> dict[str, Codewords]:
    """Every way to read an array as (K, M, J), by its axes from the slowest to the fastest."""
    if array.ndim == 3:
        orders = map("".join, itertools.permutations("kmj"))
        return {order: np.einsum(f"{order}->kmj", array) for order in orders}
    readings: dict[str, Codewords] = {}
    for matrix, rows_first in ((array, True), (array.T, False)):
        for size in (size for size in SIZES if matrix.shape[1] % size == 0):
            resources = len(matrix)
            for columns, codewords in (
                (f"jm{size}", matrix.reshape(resources, -1, size).transpose(0, 2, 1)),
                (f"m{size}j", matrix.reshape(resources, size, -1)),
            ):
                readings[f"k{columns}" if rows_first else f"{columns}k"] = codewords
    return readings


def _same(one: Codewords, other: Codewords) -> bool:
    return one.shape == other.shape and bool(
        np.allclose(one / np.linalg.norm(one), other / np.linalg.norm(other), atol=1e-4)
    )


def _interpret(name: str, array: Codewords, axes: str | None) -> Codewords | None:
    readings = _readings(array)
    if axes:
        return readings.get(axes)
    fits = {order: fit for order, reading in readings.items() if (fit := _fit(reading))}
    if not fits:
        return None
    best = [order for order, fit in fits.items() if fit == max(fits.values())]
    if "kmj" in best:
        return readings["kmj"]
    # Where users share their resources, halves of one would pass for users too.
    largest = max(readings[order].shape[1] for order in best)
    best = [order for order in best if array.ndim == 3 or readings[order].shape[1] == largest]
    if not all(_same(readings[best[0]], readings[order]) for order in best):
        raise ValueError(
            f"the axes of {name} {array.shape} are ambiguous; add one of "
            f"{', '.join(f':axes={order}' for order in best)} to the file's name"
        )
    return readings[best[0]]


def _with_users_stacked(arrays: dict[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """Variables such as C1 to C6, one for each user, become one named C."""
    families: dict[tuple[str, tuple[int, ...]], dict[int, str]] = defaultdict(dict)
    for name, array in arrays.items():
        if array.ndim == 2 and (match := re.fullmatch(r"(.*?)(\d{1,3})", name)):
            families[match[1], array.shape][int(match[2])] = name
    result = dict(arrays)
    for (stem, _), members in families.items():
        names = [members[number] for number in sorted(members)]
        stacked = np.stack([arrays[name] for name in names], axis=-1)
        views = stacked, stacked.swapaxes(0, 1)
        if any((fit := _fit(view)) and fit[0] for view in views):
            if max(members) - min(members) >= len(members):
                raise ValueError(f"it has {', '.join(names)}; no user between them may be missing")
            result = {name: array for name, array in result.items() if name not in names}
            result[stem if stem and stem not in result else f"{names[0]}-{names[-1]}"] = stacked
    return result


def find_codebook(
    arrays: dict[str, NDArray[Any]], variable: str | None, axes: str | None
) -> Codewords:
    usable = {name: a.astype(complex) for name, a in arrays.items() if a.ndim in (2, 3) and a.size}
    for name, array in usable.items():
        if not np.isfinite(array).all() and (len(usable) == 1 or name == variable):
            raise ValueError(f"{name} holds NaN or infinity; every entry must be finite")
    usable = _with_users_stacked({n: a for n, a in usable.items() if np.isfinite(a).all()})
    if variable is not None:
        if variable not in usable:
            raise ValueError(f"it has no array {variable!r}; it has {', '.join(usable) or 'none'}")
        usable = {variable: usable[variable]}

    found = {
        name: c
        for name, array in usable.items()
        if (c := _interpret(name, array, axes)) is not None
    }
    if not found:
        listed = ", ".join(f"{name} {array.shape}" for name, array in list(usable.items())[:8])
        wanted = f"codebook with axes {axes}" if axes else "sparse codebook (K, M, J) or K x MJ"
        raise ValueError(
            f"it holds no {wanted} among {listed or 'its arrays'}; "
            "for a dense one, add :axes=kmj or :axes=kjm4 to the file's name"
        )
    # A factor graph, for one, can pass for a codebook of fewer users than resources.
    found = {name: c for name, c in found.items() if c.shape[2] >= len(c)} or found
    first = next(iter(found.values()))
    if not all(_same(first, codewords) for codewords in found.values()):
        raise ValueError(
            f"it holds different codebooks; add one of {', '.join(f':{name}' for name in found)} "
            "to the file's name"
        )
    return first
