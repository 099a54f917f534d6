# SPDX-License-Identifier: GPL-3.0-or-later
"""The matrices and numbers in a file that Octave's `save` writes by default, which is text."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

VARIABLE = re.compile(r"^[#%] name: *(.*?)\s*\n[#%] type: *(.*?)\s*$", re.MULTILINE)


def is_octave(text: str) -> bool:
    return VARIABLE.search(text) is not None


def _matrix(name: str, is_complex: bool, is_scalar: bool, body: str) -> NDArray[Any]:
    sizes = dict(re.findall(r"^[#%] (\w+): *(\d+)", body, re.MULTILINE))
    words = re.sub(r"^[#%].*|[(),]", " ", body, flags=re.MULTILINE).replace("NA", "nan").split()
    try:
        # Beyond two axes the sizes come first, and then the entries with the first axis fastest.
        axes = int(sizes.get("ndims", 0))
        flat = (1, 1) if is_scalar else None if axes else (sizes["rows"], sizes["columns"])
        shape = list(map(int, flat or words[:axes]))
        values = np.array(words[axes:], float)
        if len(values) != math.prod(shape) * (1 + is_complex):
            raise ValueError(f"it has {len(values)} numbers for the shape {tuple(shape)}")
    except (KeyError, ValueError) as error:
        raise ValueError(f"its variable {name} is damaged ({error})") from None
    return (values.view(complex) if is_complex else values).reshape(
        shape, order="F" if axes else "C"
    )


def read_octave(text: str) -> dict[str, NDArray[Any]]:
    """A cell's elements are numbered, as MATLAB's are."""
    parts = VARIABLE.split(text)[1:]
    arrays, cell, number = {}, "", 0
    for name, kind, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        if name == "<cell-element>":
            number += 1
            name = f"{cell}{number}"
        elif kind == "cell":
            cell, number = name, 0
        if re.fullmatch(r"(global )?(float )?(complex )?(matrix|scalar)", kind):
            arrays[name] = _matrix(name, "complex" in kind, "scalar" in kind, body)
    return arrays
