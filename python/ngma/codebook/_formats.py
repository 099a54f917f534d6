# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads every numeric array in a file, and writes a codebook. Nothing in a file is ever run."""

import io
import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support._array_files import Arrays, read_binary
from ..support._octave import is_octave, read_octave
from ..support._text import decode, naming, read_bytes
from ._csv import read_matrix, write_matrix

JSON_FORMAT, JSON_VERSION = "gr-ngma codebook", 1
# In a .mat or .npz file, it says that the axes are (K, M, J).
VERSION_VARIABLE = "ngma_codebook_version"
WRITTEN_SUFFIXES = (".json", ".mat", ".npy", ".npz", ".csv")
MAX_FILE_BYTES = 64 << 20
MAX_TEXT_BYTES = 8 << 20
MAX_ENTRIES = 1 << 20  # Of the largest codebook.


def from_pairs(pairs: object) -> NDArray[np.complex128]:
    try:
        array = np.array(pairs, float)
    except (TypeError, ValueError, OverflowError):
        array = np.zeros(0)
    if array.ndim != 4 or array.shape[-1] != 2:
        raise ValueError("the codewords are damaged; they must be (K, M, J, 2) numbers")
    return np.asarray(array @ [1, 1j])


def to_pairs(codewords: NDArray[np.complex128]) -> Any:
    return np.stack([codewords.real, codewords.imag], axis=-1).tolist()


def _read_json(text: str) -> Arrays:
    document = json.loads(text)
    if not isinstance(document, dict) or document.get("format") != JSON_FORMAT:
        raise ValueError(f'its "format" must be "{JSON_FORMAT}"')
    if (version := document.get("version")) != JSON_VERSION:
        raise ValueError(f"its version is {version!r}; this release reads version {JSON_VERSION}")
    return {"codewords": from_pairs(document.get("codewords"))}


def read_arrays(path: Path) -> tuple[Arrays, bool]:
    """The file's numeric arrays, and whether the format fixes their axes."""
    raw = read_bytes(path, MAX_FILE_BYTES)
    if (arrays := read_binary(path, raw, MAX_ENTRIES)) is not None:
        return arrays, VERSION_VARIABLE in arrays
    if len(raw) > MAX_TEXT_BYTES:
        raise ValueError(f"it has {len(raw)} bytes; as text it must have at most {MAX_TEXT_BYTES}")
    text = decode(raw)
    if is_octave(text):
        return read_octave(text), False
    if not text.lstrip().startswith("{"):
        return {"table": read_matrix(text)}, False
    try:
        return _read_json(text), True
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"it is not JSON ({error})") from None


def write(path: Path, codewords: NDArray[np.complex128]) -> None:
    stream = io.BytesIO()
    variables: dict[str, Any] = {"CB": codewords, VERSION_VARIABLE: JSON_VERSION}
    match path.suffix.lower():
        case ".json":
            document = {
                "format": JSON_FORMAT,
                "version": JSON_VERSION,
                "codewords": to_pairs(codewords),
            }
            stream.write(json.dumps(document).encode() + b"\n")
        case ".csv":
            stream.write(
                write_matrix(codewords.transpose(0, 2, 1).reshape(len(codewords), -1)).encode()
            )
        case ".mat":
            from scipy.io import savemat

            savemat(stream, variables)
        case ".npy":
            np.save(stream, codewords)
        case ".npz":
            np.savez(stream, **variables)
        case _:
            raise ValueError(
                f"the file is {path}; it must end in one of {', '.join(WRITTEN_SUFFIXES)}"
            )
    with naming(path):
        path.write_bytes(stream.getvalue())
