# SPDX-License-Identifier: GPL-3.0-or-later
"""Values, from what people write."""

import cmath
import math
from pathlib import Path
from typing import Any

from ._spelling import number, whole_number

MAX_VALUES = 1000
# In place of a size: the one that the channel, the pilots or the access scheme call for.
AUTO = "auto"


def require(name: str, value: Any, allowed: Any) -> None:
    """`allowed` is a list of names, or a pair of bounds."""
    if isinstance(allowed, list):
        if value not in allowed:
            raise ValueError(f"{name} is {value!r}; it must be one of {', '.join(allowed)}")
    elif not allowed[0] <= value <= allowed[1]:
        raise ValueError(f"{name} is {value:g}; it must be from {allowed[0]:g} to {allowed[1]:g}")


def as_number(key: str, value: Any, whole: bool = False) -> Any:
    found = None if isinstance(value, bool) else (whole_number if whole else number)(value)
    if found is None or not abs(found) < (2**31 if whole else 1e12):
        raise ValueError(
            f"{key} is {value!r}; it must be a {'whole ' * whole}number of moderate size"
        )
    return found


def within(key: str, value: Any, bounds: tuple[float, float], whole: bool = False) -> Any:
    """The number that a user wrote, if it lies between these."""
    if (found := (whole_number if whole else number)(value)) is None:
        raise ValueError(f"{key} is {value!r}; it must be a {'whole ' * whole}number")
    require(key, found, bounds)
    return found


def as_text(key: str, value: Any) -> str:
    if not isinstance(value, str | Path):
        raise ValueError(f"{key} is {value!r}; it must be a name in quotes")
    return str(value)


def as_files(key: str, value: Any, fewest: int = 0) -> list[Path]:
    """One name, or several."""
    names = [value] if isinstance(value, str | Path) else as_list(key, value, fewest)
    return [Path(as_text(key, name)) for name in names]


def spread_out(key: str, text: str) -> list[Any]:
    """Values between commas. As in MATLAB, FIRST:STEP:LAST and FIRST:LAST stand for a range."""
    values: list[Any] = []
    for item in text.strip().strip("[]").split(","):
        parts = [number(part) for part in item.split(":")]
        bounds = [part for part in parts if part is not None]
        if len(parts) not in (2, 3) or len(bounds) < len(parts):
            values.append(item.strip().strip("'\""))
            continue
        first, step, last = bounds if len(bounds) == 3 else (bounds[0], 1, bounds[1])
        if not (step and 0 <= (steps := (last - first) / step + 1e-9) < MAX_VALUES):
            raise ValueError(
                f"{key} has the range {item}; it must be FIRST:STEP:LAST, "
                f"with from 1 to {MAX_VALUES} values"
            )
        values += [float(f"{first + i * step:.12g}") for i in range(math.floor(steps) + 1)]
    return values


def as_list(key: str, value: Any, fewest: int = 1) -> list[Any]:
    value = spread_out(key, value) if isinstance(value, str) else value
    values = list(value) if hasattr(value, "__iter__") else [value]
    if not fewest <= len(values) <= MAX_VALUES:
        raise ValueError(f"{key} has {len(values)} values; it must have from 1 to {MAX_VALUES}")
    return values


def as_complex(value: Any) -> complex:
    return complex(value.replace(" ", "").replace("i", "j") if isinstance(value, str) else value)


def _stored(value: complex) -> float | str:
    """JSON and TOML have no complex numbers."""
    return str(value).strip("()") if value.imag else value.real


def as_rows(key: str, value: Any) -> tuple[tuple[float | str, ...], ...]:
    """A complex matrix, as a file can hold it. As text, it is "1,0.5j;0.3,1"."""
    try:
        rows = [row.split(",") for row in value.split(";")] if isinstance(value, str) else value
        return tuple(tuple(_stored(as_complex(entry)) for entry in row) for row in rows)
    except (TypeError, ValueError):
        raise ValueError(
            f"{key} is {value!r:.60}; it must be rows of complex numbers, as '1,0.5j;0.3,1'"
        ) from None


def _as_path(path: Any) -> tuple[Any, ...]:
    try:
        delay_s, gain, *shift = path
        gain = as_complex(gain)
    except (TypeError, ValueError):
        gain, shift = cmath.nan, []
    if len(shift) > 1 or not cmath.isfinite(gain):
        raise ValueError(
            f"a path is {path!r}; it must be (delay_s, gain) to fade, or "
            "(delay_s, gain, doppler_hz) for a ray"
        )
    shifts = [as_number("a path's doppler_hz", own) for own in shift if own is not None]
    return (as_number("a path's delay_s", delay_s), _stored(gain), *shifts)


def as_paths(value: Any) -> Any:
    """Their number, or their list. As text, a list is "DELAY_S,GAIN[,DOPPLER_HZ];..."."""
    if isinstance(value, str) and "," in value:
        rows = value.replace(" ", "").replace("],[", ";").replace("),(", ";").strip("[]()")
        value = [row.split(",") for row in rows.split(";")]
    if isinstance(value, str) or not hasattr(value, "__iter__"):
        return as_number("paths", value, whole=True)
    return tuple(map(_as_path, as_list("paths", value)))
