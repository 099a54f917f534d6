# SPDX-License-Identifier: GPL-3.0-or-later
"""The kernels call a user's part through these, so that any failure names it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import Waveform
from ..support._types import Samples
from ._bases import Detector, Estimator, Pilots
from ._inputs import Alphabet, Floats, Layout, Observation, Reception, Request

__all__ = ["Alphabet", "Layout"]

# Squares of larger numbers, and their sums, would overflow single precision.
LARGEST = 1e15
LARGEST_LLR = 1e4
BASES = {"pilots": Pilots, "estimator": Estimator, "receiver": Detector}


class _Call:
    def __init__(self, kind: str, part: object, method: str) -> None:
        self._name = f"the {kind} {type(part).__name__}"
        self._part, self._method = part, method

    def __call__(self, argument: object) -> Any:
        try:
            return getattr(self._part, self._method)(argument)
        except (Exception, SystemExit) as error:
            raise ValueError(
                f"{self._name} failed in {self._method}: {type(error).__name__}: {error}"
            ) from error

    def refuse(self, what: str, allowed: str) -> ValueError:
        return ValueError(f"{self._name} returned {what} from {self._method}; it must be {allowed}")

    def parts(self, argument: object, *names: str) -> Any:
        found = self(argument)
        if not isinstance(found, tuple | list) or len(found) != len(names):
            raise self.refuse(f"{type(found).__name__} {found!r:.40}", f"({', '.join(names)})")
        return found

    def array(
        self,
        name: str,
        value: Any,
        kinds: str,
        shape: tuple[int, ...] | None,
        most: float = LARGEST,
    ) -> NDArray[Any]:
        """`kinds` are those of NumPy's types that will do."""
        try:
            array = np.asarray(value)
        except ValueError:
            array = np.asarray(None)
        if array.dtype.kind not in kinds:
            allowed = "numbers" if "c" in kinds else "real" if "f" in kinds else "whole numbers"
            raise self.refuse(f"{name} as {value!r:.40}", allowed)
        if shape is not None and array.shape != shape:
            raise self.refuse(f"{name} of shape {array.shape}", str(shape))
        if not np.abs(array).max(initial=0) <= most:
            raise self.refuse(f"{name} with NaN or a huge value", f"at most {most:g} in size")
        return array


def check_part(setting: str, part: Any) -> Any:
    base = BASES[setting]
    if not isinstance(part, base):
        raise ValueError(
            f"{setting} is {part!r:.60}; it must be a name, or an object of a subclass of "
            f"ngma.parts.{base.__name__}"
        )
    if isinstance(part, Estimator) and not (
        isinstance(part.max_symbols, int) and 1 <= part.max_symbols <= 256
    ):
        raise ValueError(
            f"the estimator {type(part).__name__} has max_symbols = {part.max_symbols!r}; "
            "it must be a whole number from 1 to 256"
        )
    return part


def check_waveform(waveform: Waveform, is_python: bool) -> None:
    kind = type(waveform)
    if not is_python:
        if any(
            getattr(kind, name).__doc__ != getattr(Waveform, name).__doc__
            for name in ("to_time", "to_cells")
        ):
            raise ValueError(
                f"the waveform {kind.__name__} changes a built-in one, which the kernels would not "
                "see; it must derive from ngma.Waveform itself, and may hold the built-in one"
            )
        return
    cells = np.exp(2j * np.pi * np.random.default_rng(0).random((2, waveform.n))).astype("c8")
    samples = transform(waveform, "to_time", cells.copy())
    gain = np.mean(np.abs(samples) ** 2, axis=1)
    error = np.mean(np.abs(transform(waveform, "to_cells", samples) - cells) ** 2)
    if np.abs(gain - 1).max() > 1e-3 or error > 1e-6:
        raise ValueError(
            f"the waveform {kind.__name__} must be unitary: to_time changes the power by a factor "
            f"of {gain.mean():.4g}, and to_cells undoes it with an error of power {error:.2g}"
        )


def transform(waveform: Waveform, method: str, values: Samples) -> NDArray[Any]:
    call = _Call("waveform", waveform, method)
    # Damaged input is not the waveform's fault, so it gets zeros in its place.
    if not np.abs(values).max() < LARGEST**0.5:
        values = np.where(np.abs(values) < LARGEST**0.5, values, 0)
    return call.array("an array", call(values), "iufc", values.shape)


def lay(part: Pilots, waveform: Waveform, *numbers: int) -> tuple[NDArray[Any], NDArray[Any]]:
    call = _Call("pilots", part, "lay")
    pilot, cells = call.parts(Request(waveform, *numbers), "pilot", "data cells")
    pilot = call.array("a pilot", pilot, "iufc", (waveform.n,), 1e6)
    cells = call.array("data cells", cells, "iu", None).ravel()
    if not np.sum(np.abs(pilot) ** 2) > 1e-6:
        raise call.refuse("a pilot of zeros", "something that a receiver can hear")
    if (
        not (cells.size and cells.min() >= 0 and cells.max() < waveform.n)
        or len(set(cells)) < cells.size
    ):
        raise call.refuse(
            f"data cells {cells!s:.40}", f"different numbers from 0 to {waveform.n - 1}"
        )
    return pilot, cells


def estimate(
    part: Estimator, layout: Layout, samples: Samples, sent: Samples, variances: Floats
) -> tuple[Samples, float, float]:
    call = _Call("estimator", part, "estimate")
    seen = Observation(layout, samples, sent, variances)
    taps, *found = call.parts(seen, "taps", "noise", "error")
    taps = call.array("taps", taps, "iufc", None, 1e6)
    if taps.shape[:-1] != samples.shape or not 1 <= taps.shape[-1] <= layout.taps:
        sizes = ", ".join(map(str, samples.shape))
        raise call.refuse(f"taps of shape {taps.shape}", f"({sizes}, 1 to {layout.taps})")
    noise, error = (float(call.array("a variance", own, "iuf", ())) for own in found)
    if min(noise, error) < 0:
        raise call.refuse(f"a variance of {min(noise, error):g}", "0 or more")
    padded = np.zeros((*samples.shape, layout.taps), np.complex64)
    padded[..., : taps.shape[-1]] = taps
    return padded, noise, error


def detect(
    part: Detector,
    alphabet: Alphabet,
    samples: Samples,
    taps: Samples,
    noise: Floats,
    priors: Floats,
) -> NDArray[Any]:
    call = _Call("detector", part, "detect")
    found = call(Reception(alphabet, samples, taps, noise, priors))
    llr = call.array("LLRs", found, "iuf", priors.shape, np.inf)
    return np.clip(llr, -LARGEST_LLR, LARGEST_LLR)
