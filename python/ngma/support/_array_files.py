# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the numeric arrays of a NumPy or MATLAB file. Nothing in a file is ever run."""

import io
import itertools
import math
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]
MAX_ARRAYS = 1000
BYTES_PER_ENTRY = 64  # A file may be this much larger than its largest array has entries.


def _members(name: str, value: NDArray[Any]) -> Arrays:
    """MATLAB's cells are numbered, and its structs' fields are named."""
    if value.dtype.names and value.size == 1:
        parts = {f"{name}.{field}": value[field].item() for field in value.dtype.names}
    elif value.dtype == object:
        parts = {
            f"{name}{number}": cell for number, cell in enumerate(value.ravel()[:MAX_ARRAYS], 1)
        }
    else:
        return {name: value}
    return {k: v for key, part in parts.items() for k, v in _members(key, np.asarray(part)).items()}


def _read_plain_matlab(file: io.BytesIO, max_entries: int) -> Arrays:
    from scipy.io import loadmat, whosmat

    small = [name for name, shape, _ in whosmat(file) if math.prod(shape) <= 2 * max_entries]
    variables = loadmat(file, variable_names=small[:MAX_ARRAYS]) if small else {}
    arrays: Arrays = {}
    for name, value in variables.items():
        if isinstance(value, np.ndarray):
            arrays |= _members(name, value)
    return arrays


def _one_variable_each(raw: bytes) -> Iterator[io.BytesIO]:
    """After a header of 128 bytes, each variable follows its type and size, of four bytes each."""
    header, start = raw[:128], 128
    while start + 8 < len(raw):
        size = int.from_bytes(
            raw[start + 4 : start + 8], "little" if header[126:] == b"IM" else "big"
        )
        yield io.BytesIO(header + raw[start : start + 8 + size])
        start += 8 + size


def _read_matlab(raw: bytes, max_entries: int) -> Arrays:
    try:
        return _read_plain_matlab(io.BytesIO(raw), max_entries)
    except TypeError:
        # SciPy cannot list a file that holds one of MATLAB's objects, so take each variable alone.
        arrays: Arrays = {}
        for file in itertools.islice(_one_variable_each(raw), MAX_ARRAYS):
            with suppress(TypeError):
                arrays |= _read_plain_matlab(file, max_entries)
        return arrays


def _read_hdf5(raw: bytes, max_entries: int) -> Arrays:
    try:
        import h5py
    except ImportError:
        raise ValueError(
            "it is a MATLAB v7.3 file, which needs h5py: install python3-h5py"
        ) from None

    arrays: Arrays = {}

    def add(name: str, node: Any) -> None:
        # External and virtual data would be read from other files.
        if not isinstance(node, h5py.Dataset) or node.external or node.is_virtual:
            return
        if node.size is None or node.nbytes > 16 * max_entries or len(arrays) >= MAX_ARRAYS:
            return
        value = np.asarray(node[()]).T  # MATLAB's first axis is the fastest.
        if h5py.check_dtype(ref=node.dtype) is h5py.Reference:
            for number, reference in enumerate(value.ravel()[:MAX_ARRAYS], 1):
                if (
                    reference
                    and file[reference].name.startswith("/#")
                    and h5py.check_dtype(ref=getattr(file[reference], "dtype", node.dtype)) is None
                ):
                    add(f"{name}{number}", file[reference])
        else:
            arrays[name] = (
                value["real"] + 1j * value["imag"]
                if value.dtype.names == ("real", "imag")
                else value
            )

    with h5py.File(io.BytesIO(raw), "r") as file:
        file.visititems(
            lambda name, node: None if name.startswith("#") else add(name.replace("/", "."), node)
        )
    return arrays


def _read_npy(raw: bytes, max_entries: int) -> Arrays:
    stream = io.BytesIO(raw)
    formats: Any = np.lib.format
    read_header = (
        formats.read_array_header_1_0
        if formats.read_magic(stream) == (1, 0)
        else formats.read_array_header_2_0
    )
    shape, _, kind = read_header(stream)
    if kind.hasobject or math.prod(shape) * kind.itemsize > 32 * max_entries:
        return {}
    return {"array": np.load(io.BytesIO(raw), allow_pickle=False)}


def _read_npz(raw: bytes, max_entries: int) -> Arrays:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        members = [
            m
            for m in archive.infolist()
            if m.filename.endswith(".npy") and m.file_size <= 32 * max_entries
        ]
        most = BYTES_PER_ENTRY * max_entries
        if (size := sum(member.file_size for member in members)) > most:
            raise ValueError(f"it unpacks to {size} bytes; it must unpack to at most {most}")
        return {
            member.filename.removesuffix(".npy"): array
            for member in members[:MAX_ARRAYS]
            for array in _read_npy(archive.read(member), max_entries).values()
        }


def _binary_reader(path: Path, raw: bytes) -> Callable[[bytes, int], Arrays] | None:
    if b"\x89HDF" in (raw[:4], raw[512:516]):
        return _read_hdf5
    if raw.startswith(b"\x93NUMPY"):
        return _read_npy
    if raw.startswith(b"PK\3\4"):
        return _read_npz
    if raw.startswith(b"MATLAB") or (path.suffix.lower() == ".mat" and 0 in raw[:4]):
        return _read_matlab
    return None


def read_binary(path: Path, raw: bytes, max_entries: int) -> Arrays | None:
    """None if these bytes are of no such file. Arrays far beyond `max_entries` are left out."""
    if raw.startswith((b"Octave-1-", b"\x1f\x8b")):
        raise ValueError("it is compressed, or in Octave's own binary format; save it with -v7")
    if not (reader := _binary_reader(path, raw)):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            arrays = reader(raw, max_entries)
    except Exception as error:  # Each library has its own kinds of error for a damaged file.
        raise ValueError(f"it cannot be read ({error or type(error).__name__})") from None
    return {name: array for name, array in arrays.items() if array.dtype.kind in "iufc"}
