# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a measured channel among a file's arrays, and tells which way its axes run."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support._array_files import Arrays, read_binary
from ..support._octave import is_octave, read_octave
from ..support._text import decode, read_bytes

MAX_ENTRIES, MAX_FILE_BYTES = 1 << 24, 512 << 20
# As Sionna, QuaDRiGa and MATLAB's toolboxes name the paths' delays.
DELAYS = re.compile(r"(?i)(path_?)?(tau|delay)s?(_s)?")


def arrays_in(path: Path) -> Arrays:
    raw = read_bytes(path, MAX_FILE_BYTES)
    if (arrays := read_binary(path, raw, MAX_ENTRIES)) is not None:
        return arrays
    if is_octave(decode(raw[:4096])):
        return read_octave(decode(raw))
    raise ValueError("it must be a NumPy .npy or .npz file, or a .mat file of MATLAB or Octave")


def _names_of_delays(arrays: Arrays) -> list[str]:
    return [
        name
        for name, array in arrays.items()
        if DELAYS.fullmatch(name.rpartition(".")[2]) and array.dtype.kind != "c" and array.size > 1
    ]


def response_among(arrays: Arrays, variable: str | None) -> NDArray[Any]:
    if variable is not None and variable not in arrays:
        raise ValueError(f"it has no variable {variable!r}; it has {', '.join(arrays)}")
    # Axes of time or frequency often lie beside it, as real vectors.
    wide = [name for name, array in arrays.items() if array.size > 1 or name == "taps"]
    wide = [name for name in wide if name not in _names_of_delays(arrays)] or wide
    likely = [name for name in wide if arrays[name].dtype.kind == "c"]
    likely = likely or [name for name in wide if arrays[name].squeeze().ndim > 1] or wide
    if variable is None and len(likely) != 1:
        raise ValueError(
            f"it could be any of {', '.join(likely)}; add one to its name, as in FILE:{likely[0]}"
            if likely
            else f"it has no array of numbers with at most {MAX_ENTRIES} entries"
        )
    return arrays[variable or likely[0]]


def as_snapshots(array: NDArray[Any], axes: str | None, holds_taps: bool) -> NDArray[Any]:
    """With a row for each. In MATLAB a column may be one snapshot, or one tap's history."""
    array = array.squeeze() if array.ndim > 2 else array
    if axes or array.ndim != 2 or array.shape[1] > 1 or len(array) == 1:
        return array.T if axes == "time-last" else array
    if not holds_taps:
        return array.T
    # A history changes little from one snapshot to the next.
    column = array[:, 0].astype(complex)
    likeness = abs(np.vdot(column[:-1], column[1:])) / (np.vdot(column, column).real or 1)
    is_history = len(column) >= 16 and likeness > 0.8
    meaning, other = ("snapshots of one tap", "last") if is_history else ("taps", "first")
    warnings.warn(
        f"the response is one column, and is read as {len(column)} {meaning}; "
        f"if that is wrong, add :axes=time-{other} to the file's name",
        stacklevel=4,
    )
    return array if is_history else array.T


def _is_an_axis(delays: NDArray[Any], tap_rate_hz: float | None) -> bool:
    """Whether they only label the taps: in taps, or in s, ms, us or ns."""
    steps = np.diff(delays.ravel().astype(float))
    units = [1.0, *(10.0**power / tap_rate_hz for power in (0, 3, 6, 9))] if tap_rate_hz else []
    return any(np.allclose(steps, unit, rtol=1e-3, atol=0) for unit in units)


def _by_time_and_path(gains: NDArray[Any], paths: int, axes: str | None) -> NDArray[Any] | None:
    """(links, snapshots, paths), if some axis can be that of the paths."""
    shape = gains.shape
    if gains.ndim >= 2 and shape[-2] == paths:
        # Sionna and QuaDRiGa end in paths and time. A square matrix is taken as snapshots are.
        is_square = gains.ndim == 2 and shape[0] == shape[1] and axes != "time-last"
        return gains[None] if is_square else gains.reshape(-1, *shape[-2:]).swapaxes(1, 2)
    if shape[-1] == paths:
        return gains[None] if gains.ndim == 2 else gains.reshape(-1, 1, paths)
    if gains.ndim > 2 and shape[1] == paths:
        # MATLAB's toolboxes begin with time and paths.
        return np.moveaxis(gains.reshape(*shape[:2], -1), -1, 0)
    return None


def paths_among(
    arrays: Arrays, gains: NDArray[Any], tap_rate_hz: float | None, axes: str | None
) -> tuple[NDArray[Any], NDArray[Any]] | None:
    """Gains and delays, both (snapshots, paths), if the file gives each path's delay."""
    if not (names := _names_of_delays(arrays)) or _is_an_axis(arrays[names[0]], tap_rate_hz):
        return None
    delays = arrays[names[0]].astype(float)
    if delays.squeeze().ndim > 1 and delays.shape[-2:] == gains.shape[-2:]:
        # They change with time, and so lie as the gains do.
        is_time_first = gains.ndim == 2 and axes != "time-last"
        paths = delays.shape[-1 if is_time_first else -2]
        arranged = _by_time_and_path(delays, paths, axes if gains.ndim == 2 else "time-last")
    else:
        paths = next(size for size in delays.shape[::-1] if size > 1)
        arranged = delays.reshape(-1, 1, paths)
    found = _by_time_and_path(gains, paths, axes)
    if found is None or arranged is None:
        warnings.warn(
            f"{names[0]} is not used: it has {paths} delays, and the response has the shape "
            f"{gains.shape}",
            stacklevel=4,
        )
        return None
    if len(found) > 1:
        warnings.warn(
            f"the response holds {len(found)} links between antennas, of which the first is used",
            stacklevel=4,
        )
    if not (np.isfinite(delays).all() and abs(delays).max() <= 10):
        raise ValueError(f"{names[0]} reaches {abs(delays).max():g}; it must be in seconds")
    return found[0], np.broadcast_to(arranged[0], found[0].shape)
