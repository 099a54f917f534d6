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
class Use:
    """What a radio is opened for."""

    transmit: bool
    channels: int = 1
    needs_time: bool = False  # Its bursts or its channels start at stated times.
    is_urgent: bool = False  # A peer waits for each burst, so they must not queue in the driver.
    # Where the same radio also runs the other way: that direction's channels, and its rate.
    opposite_channels: int = 0
    opposite_rate: float | None = None

    @property
    def verb(self) -> str:
        return "transmit" if self.transmit else "receive"


@dataclass(frozen=True)
class Radio:
    block: Any
    settings: dict[str, Any]  # As read back.
    notes: list[str]  # Where they are not what was asked for, and what the radio cannot do.
    now_s: Callable[[], float] | None = None  # Only a radio that knows bursts has a clock.
    queue_samples: int | None = None  # The most that its driver holds back, if that is known.
    spare_channels: int = 0  # Those after the link's, which must be given zeros.


def arguments_of(address: str) -> dict[str, str]:
    pairs = (part.partition("=") for part in address.partition(":")[2].split(","))
    return {name.strip(): value.strip() for name, _, value in pairs if value.strip()}


def may_be_one_radio(address: str, other: str) -> bool:
    """Unless some argument that both addresses give tells them apart."""
    ours, theirs = arguments_of(address), arguments_of(other)
    return address.partition(":")[0] == other.partition(":")[0] and all(
        ours[key] == theirs[key] for key in ours.keys() & theirs.keys()
    )


def rehearse_start(block: Any, address: str) -> None:
    """Starts and stops its stream. A failure in a flowgraph's own start would hang it."""
    try:
        block.start()
        block.stop()
    except (RuntimeError, ValueError, LookupError) as error:
        cause = " ".join(str(error).split())
        raise ValueError(f"the radio at {address} did not start: {cause}") from None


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
