# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the codebook among a file's arrays. Its zeros tell the axes apart."""

import itertools
import re
import warnings
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Codewords = NDArray[np.complex128]
Arrays = dict[str, NDArray[Any]]
SIZES = (2, 4, 8, 16, 32, 64, 128, 256)
MOST = 64  # Resources, or users.

# Where real numbers may hold the real and the imaginary parts: along which axis, and whether they
# take turns or fill a half each.
PARTS = {
    "pairs": (-1, True),
    "halves": (-1, False),
    "row-pairs": (0, True),
    "row-halves": (0, False),
}


class _Fit(NamedTuple):
    """How much an array (K, M, J) looks like an SCMA codebook. Larger is better."""

    is_overloaded: bool
    users_differ: bool
    filled_share: float

    @property
    def convinces(self) -> bool:
        return self.is_overloaded and self.users_differ


def _graph(codewords: Codewords) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    filled = abs(codewords) > 1e-9 * abs(codewords).max()
    return filled, np.asarray(filled.any(axis=1))


def _fit(codewords: Codewords) -> _Fit | None:
    resources, size, users = codewords.shape
    if size not in SIZES or not (0 < resources <= MOST and 0 < users <= MOST):
        return None
    filled, graph = _graph(codewords)
    if (
        graph.all()
        or not graph.any(axis=0).all()
        or (codewords == codewords[:, :1]).all(axis=(0, 1)).any()
    ):
        return None
    distinct = len(np.unique(graph, axis=1).T) == users
    return _Fit(users >= resources, distinct, round(filled.sum() / (size * graph.sum()), 3))


def _is_regular(codewords: Codewords) -> bool:
    graph = _graph(codewords)[1]
    return all(len(set(graph.sum(axis=axis))) == 1 for axis in (0, 1))


def _readings(array: Codewords) -> dict[str, Codewords]:
    """The usual ways to read an array as (K, M, J), by its axes from the slowest to the fastest."""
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


def _stacked_readings(array: Codewords) -> dict[str, Codewords]:
    """Where the resources share an axis with the users or the codewords, as in [C1; C2; ...]."""
    readings: dict[str, Codewords] = {}
    for matrix, shared_first in ((array, True), (array.T, False)) if array.ndim == 2 else ():
        rows, columns = matrix.shape
        for resources in (k for k in range(2, MOST + 1) if rows % k == 0):
            rest = rows // resources
            for shared, own in (("jk", "m"), ("kj", "m"), ("mk", "j"), ("km", "j")):
                shape = (resources, rest) if shared[0] == "k" else (rest, resources)
                name = shared.replace("k", f"k{resources}").replace("m", f"m{rest}")
                readings[name + own if shared_first else own + name] = np.einsum(
                    f"{shared}{own}->kmj", matrix.reshape(*shape, columns)
                )
    return readings


def _same(one: Codewords, other: Codewords) -> bool:
    return one.shape == other.shape and bool(
        np.allclose(one / np.linalg.norm(one), other / np.linalg.norm(other), atol=1e-4)
    )


def _best(readings: dict[str, Codewords], rank: Callable[[Codewords], Any]) -> dict[str, Codewords]:
    ranks = {name: found for name, own in readings.items() if (found := rank(own)) is not None}
    return {name: readings[name] for name, own in ranks.items() if own == max(ranks.values())}


def _likely_readings(array: Codewords, axes: str | None) -> dict[str, Codewords]:
    usual = _readings(array)
    if axes:
        every = _stacked_readings(array) | usual
        return {axes: every[axes]} if axes in every else {}
    best = _best(usual, _fit)
    if "kmj" in best:
        return {"kmj": best["kmj"]}
    fit = _fit(next(iter(best.values()))) if best else None
    if not (fit and fit.convinces and fit.filled_share > 0.5):
        stacked = _best(_stacked_readings(array), _fit)
        other = _fit(next(iter(stacked.values()))) if stacked else None
        if other and other.convinces and (not fit or other > fit):
            best = _best(stacked, _is_regular)
    # Where users share their resources, halves of one would pass for users too.
    return best if array.ndim == 3 else _best(best, lambda codewords: codewords.shape[1])


def _joined(array: NDArray[Any], parts: str) -> Codewords | None:
    axis, take_turns = PARTS[parts]
    if array.shape[axis] % 2:
        return None
    ahead = np.moveaxis(array, axis, 0)
    real, imaginary = (ahead[::2], ahead[1::2]) if take_turns else np.split(ahead, 2)
    joined: Codewords = np.moveaxis(real + 1j * imaginary, 0, axis)
    return joined.squeeze(axis) if joined.shape[axis] == 1 and joined.ndim > 2 else joined


def _pick_parts(name: str, found: dict[str, dict[str, Codewords]]) -> str:
    """Real numbers may be a real codebook, or the two parts of a complex one."""
    books = {parts: next(iter(readings.values())) for parts, readings in found.items()}
    fits = {parts: _fit(book) for parts, book in books.items()}
    best = list(_best(_best(books, _fit), _is_regular))
    likely = [p for i, p in enumerate(best) if not any(_same(books[p], books[q]) for q in best[:i])]
    if "real" in books and not any((fit := fits[parts]) and fit.convinces for parts in likely):
        return "real"
    # Real codebooks of four codewords are in use, and complex ones of two hardly are.
    is_small = "real" in likely and all(books[parts].shape[1] == 2 for parts in likely[1:])
    if len(likely) > 1 and not is_small:
        choices = ", ".join(f":parts={parts} for {books[parts].shape}" for parts in likely)
        raise ValueError(
            f"{name} holds real numbers, which may be real and imaginary parts; "
            f"add one of {choices} to the file's name"
        )
    chosen = "real" if is_small else likely[0]
    if others := [
        f":parts={parts}" for parts in ("real", *likely) if parts in books and parts != chosen
    ]:
        warnings.warn(
            f"{name} holds real numbers, and is read as :parts={chosen}, which gives "
            f"{books[chosen].shape}; if that is wrong, add {others[0]} to the file's name",
            stacklevel=5,
        )
    return chosen


def _interpret(
    name: str, array: NDArray[Any], axes: str | None, parts: str | None
) -> Codewords | None:
    versions: dict[str, Codewords | None] = {"real": array.astype(complex)}
    if not np.iscomplexobj(array):
        versions |= {each: _joined(array, each) for each in PARTS}
    # Axes alone have always meant the array as it stands.
    wanted = parts or ("real" if axes and array.ndim < 4 else None)
    found = {
        each: readings
        for each, version in versions.items()
        if version is not None and version.ndim in (2, 3) and wanted in (None, each)
        if (readings := _likely_readings(version, axes))
    }
    if not found:
        return None
    readings = found[_pick_parts(name, found) if len(found) > 1 else next(iter(found))]
    first = next(iter(readings.values()))
    if not all(_same(first, codewords) for codewords in readings.values()):
        raise ValueError(
            f"the axes of {name} {array.shape} are ambiguous; add one of "
            f"{', '.join(f':axes={order}' for order in readings)} to the file's name"
        )
    return first


def _with_parts_joined(arrays: Arrays) -> Arrays:
    """Variables such as CB_re and CB_im become one named CB."""
    result = dict(arrays)
    for name, array in arrays.items():
        for match in re.finditer("(?i)real|re", name):
            before, after = name[: match.start()], name[match.end() :]
            twins = [f"{before}{word}{after}".lower() for word in ("im", "imag")]
            twin = next((other for other in result if other.lower() in twins), None)
            if twin and name in result and arrays[twin].shape == array.shape:
                del result[name], result[twin]
                result.setdefault((before + after).strip("_.") or name, array + 1j * arrays[twin])
    return result


def _with_users_stacked(arrays: Arrays) -> Arrays:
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
        if any((fit := _fit(view)) and fit.is_overloaded for view in views):
            if max(members) - min(members) >= len(members):
                raise ValueError(f"it has {', '.join(names)}; no user between them may be missing")
            result = {name: array for name, array in result.items() if name not in names}
            result[stem if stem and stem not in result else f"{names[0]}-{names[-1]}"] = stacked
    return result


def _candidates(arrays: Arrays, variable: str | None) -> Arrays:
    usable = {
        name: array.astype(complex if np.iscomplexobj(array) else float)
        for name, array in arrays.items()
        if array.ndim in (2, 3, 4) and array.size
    }
    for name, array in usable.items():
        if not np.isfinite(array).all() and (len(usable) == 1 or name == variable):
            raise ValueError(f"{name} holds NaN or infinity; every entry must be finite")
    finite = {name: array for name, array in usable.items() if np.isfinite(array).all()}
    usable = _with_users_stacked(finite if variable in finite else _with_parts_joined(finite))
    if variable is not None and variable not in usable:
        raise ValueError(f"it has no array {variable!r}; it has {', '.join(usable) or 'none'}")
    return usable if variable is None else {variable: usable[variable]}


def _is_usual(array: NDArray[Any]) -> bool:
    readings = _readings(array).values() if array.ndim < 4 else ()
    return any((fit := _fit(reading)) and fit.is_overloaded for reading in readings)


def _is_dense(array: NDArray[Any]) -> bool:
    """As Codebook.save writes one whose users have every resource. No zeros tell its axes."""
    if array.ndim != 3 or not np.iscomplexobj(array):
        return False
    return (
        array.shape[1] in SIZES and max(array.shape[::2]) <= MOST and bool(_graph(array)[1].all())
    )


def find_codebook(
    arrays: Arrays, variable: str | None, axes: str | None, parts: str | None
) -> Codewords:
    if parts not in (None, "real", *PARTS):
        raise ValueError(f"parts is {parts!r}; it must be one of real, {', '.join(PARTS)}")
    usable = _candidates(arrays, variable)
    # Beside a codebook in a usual layout, a factor graph or the like is not worth a doubt.
    if not axes:
        usable = {name: array for name, array in usable.items() if _is_usual(array)} or usable
    found = {
        name: codewords
        for name, array in usable.items()
        if (codewords := _interpret(name, array, axes, parts)) is not None
    }
    if (
        not (found or axes or parts)
        and len(usable) == 1
        and _is_dense(only := next(iter(usable.values())))
    ):
        return only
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
