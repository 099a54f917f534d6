# SPDX-License-Identifier: GPL-3.0-or-later
"""What all radios have in common: their tuning, and what they really do."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any


@dataclass(frozen=True)
class Tuning:
    """None leaves the radio's own, or its lowest gain. Errors name each by its flag."""

    frequency: float | None
    gain: float | None = None
    antenna: str | None = None
    lo_offset: float | None = None
    clock_source: str | None = None
    time_source: str | None = None
    ppm: float | None = None
    sound_rate: float | None = None

    @property
    def clock_ratio(self) -> float:
        """The oscillator's true frequency over its nominal one."""
        return 1 + 1e-6 * (self.ppm or 0)

    def carrier_hz(self) -> float:
        # No frequency is safe to assume: it may be someone else's.
        if self.frequency is None:
            raise ValueError("--frequency is missing; it must be the carrier's, in Hz")
        return self.frequency

    def allow_only(self, names: Sequence[str], whose: str) -> None:
        for field in fields(self):
            if field.name not in names and (value := getattr(self, field.name)) is not None:
                raise ValueError(
                    f"--{field.name.replace('_', '-')} is {value}; {whose} has no such setting"
                )


@dataclass(frozen=True)
class Radio:
    block: Any
    settings: dict[str, Any]  # As read back.
    notes: list[str]  # Where they are not what was asked for, and what the radio cannot do.
    now_s: Callable[[], float] | None = None  # Only a radio that knows bursts has a clock.


def has_key(arguments: str, key: str) -> bool:
    pairs = (part.partition("=") for part in arguments.split(","))
    return any(name.strip() == key and value.strip() for name, _, value in pairs)


def chosen(flag: str, name: str, offered: Sequence[str]) -> str:
    if name not in offered:
        raise ValueError(f"{flag} is {name!r}; this radio has {', '.join(offered) or 'no choice'}")
    return name


def changes(asked: dict[str, float], actual: dict[str, float]) -> list[str]:
    return [
        f"the radio changed {name} from {value:.10g} to {actual[name]:.10g}"
        for name, value in asked.items()
        if not math.isclose(value, actual[name], rel_tol=1e-9, abs_tol=0.01)
    ]


def corrected(actual: dict[str, float], tuning: Tuning) -> dict[str, float]:
    """What a radio says of itself holds only for an exact oscillator."""
    return actual | {
        key: actual[key] * tuning.clock_ratio for key in ("sample_rate", "frequency_hz")
    }


def out_of_reach(frequency_hz: float, lowest_hz: float, highest_hz: float) -> ValueError:
    return ValueError(
        f"--frequency is {frequency_hz:g}; this radio tunes from {lowest_hz:g} to {highest_hz:g} Hz"
    )
