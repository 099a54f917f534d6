# SPDX-License-Identifier: GPL-3.0-or-later
"""What SoapySDR's drivers do not tell through gr-soapy, as their source shows it."""

from dataclasses import dataclass

from ._radio import arguments_of

# Samples wait about this long in a driver that must be quick, where its radio has the rate for it.
URGENT_DELAY_S = 0.02


@dataclass(frozen=True)
class Quick:
    """The stream arguments that shorten a driver's queue, and the samples that it still holds."""

    arguments: str = ""
    samples: int = 0


@dataclass(frozen=True)
class Driver:
    queue_samples: int | None = None  # In sending, with no stream arguments.
    quick_sending: Quick = Quick()
    quick_hearing: Quick = Quick()
    steady_rate: float = 20e6  # The highest that most computers' USB keeps up.
    is_half_duplex: bool = False
    tags_overflows: bool = False
    may_count_bytes: bool = False  # On its clock, which then runs twice too fast.


DRIVERS = {
    # Four buffers are with the USB stack, beside the driver's own.
    "hackrf": Driver(
        (15 + 4) * 131072,
        Quick("buffers=2", (2 + 4) * 131072),
        Quick("", 131072),
        steady_rate=16e6,
        is_half_duplex=True,
    ),
    "lime": Driver(4194304 + 65280, Quick("bufferLength=16320", 16320 + 65280)),
    "bladerf": Driver(32 * 4096, Quick("buffers=16", 16 * 4096), tags_overflows=True),
    # Its buffers are counted in bytes. More of them ride out as long a pause as the usual ones.
    "rtlsdr": Driver(
        quick_hearing=Quick("bufflen=16384,buffers=240", 8192),
        tags_overflows=True,
        may_count_bytes=True,
    ),
}


def driver_at(address: str) -> Driver:
    """Any argument may name it, as remote:driver=hackrf does behind another driver."""
    named = [value.lower() for value in arguments_of(address).values()]
    known = (own for name, own in DRIVERS.items() if any(v.split("-")[0] == name for v in named))
    return next(known, Driver())
