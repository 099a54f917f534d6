# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns what a user gives as a channel's `response` or `interference` into the kernels' objects."""

import functools
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from .. import _native
from ..io import open_recording
from ..support import _spelling
from ._measured import MeasuredChannel

# Of a longer recording only the start is played: about 9 s at the default rate.
MAX_SAMPLES = 1 << 25


def _is_absent(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value)


def as_response(value: object) -> _native.MeasuredResponse | None:
    if _is_absent(value):
        return None
    if isinstance(value, _native.MeasuredResponse):
        return value
    if isinstance(value, str | Path):
        return MeasuredChannel.load(value)
    raise ValueError(
        f"response is a {type(value).__name__}; it must be a file's name or an ngma.MeasuredChannel"
    )


def _at_unit_power(samples: Any) -> _native.Interference:
    samples = np.asarray(samples)
    is_signal = samples.dtype.kind in "iufc" and samples.ndim == 1 and samples.size
    power = float(np.mean(abs(samples[:MAX_SAMPLES]).astype(float) ** 2)) if is_signal else 0
    if not 0 < power < np.inf:
        raise ValueError(
            "interference must be a recording's name or a row of samples, finite and not all zero"
        )
    return _native.Interference(samples[:MAX_SAMPLES] / np.sqrt(power))


@functools.lru_cache(maxsize=1)
def _resampled(source: str, rate_text: str, sample_rate: float, _stamp: object) -> Any:
    from scipy.signal import resample_poly

    with open_recording(source, sample_rate=rate_text or None, antennas=1) as recording:
        if not recording.sample_rate:
            raise ValueError(
                f"{source} does not say its sample rate; add it to its name, as in "
                f"{Path(source).name}:sample_rate=20M"
            )
        if not 1e-4 <= (exact := sample_rate / recording.sample_rate) <= 1e4:
            raise ValueError(
                f"{source} has {recording.sample_rate:g} S/s; it must be within a factor 10000 of "
                f"the channel's {sample_rate:g}"
            )
        samples = recording.read(round(MAX_SAMPLES / max(exact, 1)))
    ratio = Fraction(exact).limit_denominator(max(round(1000 / exact), 1))
    return _at_unit_power(resample_poly(samples, *ratio.as_integer_ratio(), window=("kaiser", 8)))


def as_interference(value: object, sample_rate: float) -> _native.Interference | None:
    """Samples are taken to be at this rate, and a recording is brought to it."""
    if _is_absent(value):
        return None
    if isinstance(value, _native.Interference):
        return value
    if not isinstance(value, str | Path):
        return _at_unit_power(value)
    source, _, rate_text = str(value).partition(":sample_rate=")
    if rate_text and _spelling.number(rate_text) is None:
        raise ValueError(f"the interference's sample_rate is {rate_text!r}; it must be a number")
    # Companion gives every setting again when one changes, so the last recording is kept.
    stamp = Path(source).stat().st_mtime_ns if Path(source).is_file() else object()
    found: _native.Interference = _resampled(source, rate_text, sample_rate, stamp)
    return found
