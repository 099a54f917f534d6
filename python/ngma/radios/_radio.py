# SPDX-License-Identifier: GPL-3.0-or-later
"""What all radios have in common: their tuning, and what they really do."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from .._settings import Options, option

USUAL_SOUND_RATE = 48000


@dataclass(frozen=True)
class Tuning(Options):
    """None leaves the radio's own, or its lowest gain."""

    frequency: float | None = option(
        "HZ", "the carrier frequency; for sound, the pitch at the middle of the signal", (0, 1e12)
    )
    gain: float | None = option("DB", "the radio's gain (default: its lowest)", (-200, 200))
    antenna: str | None = option(
        "NAME", "the connector, such as TX/RX or RX2 (default: the radio's own choice)"
    )
    lo_offset: float | None = option(
        "HZ",
        "tune a USRP's oscillator this far from the carrier, which moves its leakage out of the "
        "band (default: 0)",
        (-1e9, 1e9),
    )
    clock_source: str | None = option(
        "NAME", "where a USRP takes its 10 MHz from: internal, external or gpsdo"
    )
    time_source: str | None = option(
        "NAME", "set a USRP's time to 0 on a pulse from this source: external or gpsdo"
    )
    ppm: float | None = option(
        "PPM",
        "correct for an oscillator that runs this many parts per million too fast (default: 0)",
        (-1000, 1000),
    )
    sound_rate: int | None = option(
        "N",
        "the sample rate of a sound card, or of a WAV file that is written (default: "
        f"{USUAL_SOUND_RATE})",
        (1000, 10**6),
    )

    @property
    def clock_ratio(self) -> float:
        """The oscillator's true frequency over its nominal one."""
        return 1 + 1e-6 * (self.ppm or 0)

    def carrier_hz(self) -> float:
        # No frequency is safe to assume: it may be someone else's.
        if self.frequency is None:
            raise ValueError("--frequency is missing; it must be the carrier's, in Hz")
        return self.frequency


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
