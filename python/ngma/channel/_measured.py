# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel as it was measured, for the emulator and the simulator to play."""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from ..support import _spelling
from ..support._array_files import Arrays
from ..support._text import writing
from ._measured_files import MAX_ENTRIES, arrays_in, as_snapshots, paths_among, response_among
from ._responses import centred_taps, short_taps, span_of, taps_of_paths

FORMAT_VERSION = 1
MAX_TAPS = 4096
# What a file may hold beside the response, and a file's name may be followed by.
NUMBERS = ("snapshot_rate_hz", "tap_rate_hz", "carrier_spacing_hz", "lead", "gain", "range_db")
WORDS = {"axes": ("time-first", "time-last"), "order": ("rising", "fft")}


def _snapshots_of(values: ArrayLike) -> NDArray[np.complex128]:
    array = np.asarray(values)
    if array.dtype.kind not in "iufc" or array.ndim not in (1, 2) or not array.size:
        raise ValueError(
            f"the response has shape {array.shape} and type {array.dtype}; "
            "it must be numbers, with a row for each snapshot"
        )
    if array.size > MAX_ENTRIES or array.shape[-1] > MAX_TAPS:
        raise ValueError(
            f"the response has shape {array.shape}; it must have at most {MAX_TAPS} columns and "
            f"{MAX_ENTRIES} numbers. If its columns are snapshots, transpose it (:axes=time-last)"
        )
    array = np.atleast_2d(array).astype(complex)
    if len(damaged := np.argwhere(~np.isfinite(array))):
        row, column = damaged[0]
        raise ValueError(
            f"the response is {array[row, column]} in snapshot {row}, column {column}; "
            "it must be finite"
        )
    if not 1e-100 < abs(array).max() < 1e100:
        raise ValueError(f"the response peaks at {abs(array).max():g}; it must hold a signal")
    return array


def _number(name: str, value: object, low: float, high: float) -> float:
    found = _spelling.number(value)
    if found is None or not low <= found <= high:
        raise ValueError(f"{name} is {value!r}; it must be a number from {low:g} to {high:g}")
    return found


def _doppler_extent_hz(taps: NDArray[Any], snapshot_rate_hz: float) -> float:
    """The shift within which 99% of the power lies, from a few thousand snapshots."""
    some = taps[:4096]
    power = np.sum(abs(np.fft.fft(some * np.hanning(len(some) + 2)[1:-1, None], axis=0)) ** 2, 1)
    shifts_hz = abs(np.fft.fftfreq(len(some), 1 / snapshot_rate_hz))
    order = np.argsort(shifts_hz)
    return float(shifts_hz[order][np.argmax(np.cumsum(power[order]) >= 0.99 * power.sum())])


class MeasuredChannel(_native.MeasuredResponse):
    """Taps (snapshots, taps), `snapshot_rate_hz` times a second and 1 / `tap_rate_hz` apart.

    Give it as the `response` of a Channel, a channel_emulator or a scenario. The first `lead` taps
    come before a delay of zero. The taps are scaled to a mean power gain of 1, or else multiplied
    by `gain`. Outer taps more than `range_db` below the strongest are dropped.
    """

    def __init__(
        self,
        taps: ArrayLike,
        snapshot_rate_hz: float,
        tap_rate_hz: float,
        *,
        lead: int = 0,
        gain: float | None = None,
        range_db: float = 100,
    ) -> None:
        values = _snapshots_of(taps)
        snapshot_rate_hz = _number("snapshot_rate_hz", snapshot_rate_hz, 1e-6, 1e10)
        if _number("lead", lead, -1e6, 1e6) % 1:
            raise ValueError(f"lead is {lead!r}; it must be a whole number")
        powers = np.mean(abs(values) ** 2, axis=0)
        first, last = span_of(values, _number("range_db", range_db, 0, math.inf))
        kept = slice(first, last + 1)
        scale = powers[kept].sum() ** -0.5 if gain is None else _number("gain", gain, 1e-30, 1e30)
        _number("the response's mean power gain", scale**2 * powers.sum(), 1e-20, 1e20)
        super().__init__(
            scale * values[:, kept],
            snapshot_rate_hz,
            _number("tap_rate_hz", tap_rate_hz, 1e-3, 1e12),
            round(_number("lead", lead, -1e6, 1e6)) - first,
            _doppler_extent_hz(values, snapshot_rate_hz),
        )

    @classmethod
    def from_frequency_response(
        cls, response: ArrayLike, snapshot_rate_hz: float, carrier_spacing_hz: float, **options: Any
    ) -> "MeasuredChannel":
        """From (snapshots, carriers), by rising frequency; carrier number carriers // 2 is at 0 Hz.

        The taps are few that give this response within its band, or else its inverse DFT. A
        delay common to all paths is lost. `options` are the constructor's.
        """
        spacing_hz = _number("carrier_spacing_hz", carrier_spacing_hz, 1e-3, 1e8)
        values = _snapshots_of(response)
        rate_hz = values.shape[1] * spacing_hz
        range_db = _number("range_db", options.get("range_db", 100), 0, math.inf)
        if "lead" not in options and (taps := short_taps(values, range_db)) is not None:
            # These taps are not independent, so their powers do not add up to the response's.
            gain = options.get("gain") or float(np.mean(abs(values) ** 2)) ** -0.5
            return cls(taps, snapshot_rate_hz, 2 * rate_hz, gain=gain, range_db=math.inf)
        found = cls(centred_taps(values)[0], snapshot_rate_hz, rate_hz, **options)
        if "lead" in options:
            return found
        return cls(found.taps, found.snapshot_rate_hz, found.tap_rate_hz, gain=1)

    @classmethod
    def load(cls, path: str | Path, variable: str | None = None, **given: Any) -> "MeasuredChannel":
        """From a .npy, .npz or .mat file, as docs/channel.md describes it.

        Keywords add to the file's numbers, or replace them. They may follow its name too, as in
        "taps.npy:snapshot_rate_hz=100:tap_rate_hz=1M" or "sounding.mat:H".
        """
        name = str(path)
        while ":" in name and not Path(name).exists():
            name, choice = name.rsplit(":", 1)
            key, equals, value = choice.partition("=")
            if equals:
                given.setdefault(key, value)
            else:
                variable = variable or choice
        try:
            return cls._from_arrays(arrays_in(Path(name)), variable, given)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None

    @classmethod
    def _from_arrays(
        cls, arrays: Arrays, variable: str | None, given: dict[str, Any]
    ) -> "MeasuredChannel":
        for key, value in given.items():
            if key not in (*NUMBERS, *WORDS):
                raise ValueError(f"{key!r} is given; it must be {', '.join([*NUMBERS, *WORDS])}")
            if key in WORDS and value not in WORDS[key]:
                raise ValueError(f"{key} is {value!r}; it must be {' or '.join(WORDS[key])}")
        # A field of a MATLAB struct counts by its own name.
        stored = {key.rpartition(".")[2]: a.item() for key, a in arrays.items() if a.size == 1}
        if (version := stored.get("ngma_version", FORMAT_VERSION)) != FORMAT_VERSION:
            raise ValueError(f"its version is {version}; this release reads {FORMAT_VERSION}")
        numbers = {key: (stored | given)[key] for key in NUMBERS if key in stored | given}
        spacings = {"tap_rate_hz", "carrier_spacing_hz"}
        chosen = spacings & set(given) or spacings & set(numbers)
        numbers = {key: value for key, value in numbers.items() if key not in spacings - chosen}
        response, paths = response_among(arrays, variable), None
        if "carrier_spacing_hz" not in chosen:
            tap_rate_hz = _spelling.number(numbers.get("tap_rate_hz"))
            paths = paths_among(arrays, response, tap_rate_hz, given.get("axes"))
        if (len(chosen) != 1 and not paths) or "snapshot_rate_hz" not in numbers:
            raise ValueError(
                "it must say its snapshot_rate_hz, and either tap_rate_hz for taps or "
                "carrier_spacing_hz for a frequency response. Add what it lacks to its name, as in "
                "FILE:snapshot_rate_hz=100:tap_rate_hz=1M"
            )
        if paths:
            return cls._from_paths(*paths, **numbers)
        # This module's own files have their snapshots first.
        axes = given.get("axes") or ("time-first" if "ngma_version" in stored else None)
        response = as_snapshots(response, axes, "tap_rate_hz" in numbers)
        if "tap_rate_hz" in numbers:
            if "order" in given:
                raise ValueError("order is given, which only a frequency response has")
            return cls(response, **numbers)
        response = np.fft.fftshift(response, -1) if given.get("order") == "fft" else response
        return cls.from_frequency_response(response, **numbers)

    @classmethod
    def _from_paths(
        cls, gains: ArrayLike, delays_s: NDArray[Any], snapshot_rate_hz: float, **numbers: Any
    ) -> "MeasuredChannel":
        for key in numbers.keys() & {"tap_rate_hz", "lead"}:
            warnings.warn(
                f"{key} is not used, since the file gives each path's delay", stacklevel=4
            )
        values = _snapshots_of(gains)
        powers = np.mean(abs(values) ** 2, axis=0)
        range_db = _number("range_db", numbers.get("range_db", 100), 0, math.inf)
        values = values * (powers >= powers.max() * 10 ** (-range_db / 10))
        taps, rate_hz, lead = taps_of_paths(values, delays_s, MAX_ENTRIES)
        gain = numbers.get("gain", powers.sum() ** -0.5)
        return cls(taps, snapshot_rate_hz, rate_hz, lead=lead, gain=gain)

    def save(self, path: str | Path) -> None:
        """As .npz or .mat, with all that `load` needs."""
        from scipy.io import savemat

        path = Path(path)
        if path.suffix.lower() not in (".npz", ".mat"):
            raise ValueError(f"the file is {path}; it must end in .npz or .mat")
        names = ("taps", "snapshot_rate_hz", "tap_rate_hz", "lead")
        stored = {name: getattr(self, name) for name in names}
        stored |= {"gain": 1, "ngma_version": FORMAT_VERSION}
        with writing(path) as file:
            if path.suffix.lower() == ".mat":
                savemat(file, stored)
            else:
                np.savez(file, **stored)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self.taps, self.snapshot_rate_hz, self.tap_rate_hz, self.lead)

    def __repr__(self) -> str:
        return "<{} snapshots of {} taps>".format(*self.taps.shape)


def _rebuilt(taps: ArrayLike, rate_hz: float, tap_rate_hz: float, lead: int) -> MeasuredChannel:
    return MeasuredChannel(taps, rate_hz, tap_rate_hz, lead=lead, gain=1, range_db=math.inf)
