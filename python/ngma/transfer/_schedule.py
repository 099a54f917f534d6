# SPDX-License-Identifier: GPL-3.0-or-later
"""When each of a transmitter's bursts starts, on its radio's clock."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from .._native_blocks import DEFAULT_LEAD_IN_S, MAX_LEAD_IN_S
from .._settings import Options, option
from ..blocks._slot_timer import next_slot_s
from ..support._report import LOG

LEAD_S = 0.5
# A radio needs a moment between the end of one timed burst and the next.
PAUSE_S = 1e-4
# A burst with less time than this to reach the radio could be late.
MARGIN_S = 0.02


@dataclass(frozen=True)
class Settling(Options):
    lead_in: float | None = option(
        "S",
        "the silence before each burst, while the amplifier settles (default: "
        f"{DEFAULT_LEAD_IN_S:g})",
        (0, MAX_LEAD_IN_S),
    )

    @property
    def lead_in_s(self) -> float:
        return DEFAULT_LEAD_IN_S if self.lead_in is None else self.lead_in


@dataclass(frozen=True)
class Timing(Settling):
    start_time: float | None = option(
        "S", "send the first burst at this time on the radio's clock", (0, 1e10)
    )
    interval: float | None = option(
        "S",
        "start the bursts this far apart; without --start-time, at multiples of it on the radio's "
        "clock",
        (0, 3600),
    )


class _Soonest:
    """One burst after the other, and a new start where the data has kept the radio waiting."""

    def __init__(self, interval_s: float, lead_in_s: float, now_s: float) -> None:
        self._margin_s = MARGIN_S + lead_in_s
        self._interval_s, self._clock_offset_s = interval_s, now_s - time.monotonic()
        self._frame, self._start_s = -1, -interval_s

    def __call__(self, frame: int) -> float:
        if frame > self._frame:
            now_s, due_s = time.monotonic() + self._clock_offset_s, self._start_s + self._interval_s
            self._frame = frame
            self._start_s = due_s if due_s > now_s + self._margin_s else now_s + LEAD_S
        return self._start_s


def schedule(
    timing: Timing, burst_s: float, now_s: float, ports: int
) -> Callable[[int], float] | None:
    """A radio's time is sticky, so every burst is timed or none."""
    lead_in_s = timing.lead_in_s
    shortest_s = lead_in_s + burst_s + PAUSE_S
    if timing.start_time is None and timing.interval is None:
        # A radio's channels start together only at a stated time.
        return _Soonest(shortest_s, lead_in_s, now_s) if ports > 1 else None
    interval_s = shortest_s if timing.interval is None else timing.interval
    if interval_s < burst_s:
        raise ValueError(
            f"--interval is {interval_s:g}; it must be at least a burst's {burst_s:g} s"
        )
    if lead_in_s and interval_s < shortest_s:
        LOG.warning(
            f"--interval leaves room for a lead-in of only "
            f"{1e6 * max(interval_s - burst_s - PAUSE_S, 0):.0f} us"
        )
    start_s = (
        next_slot_s(now_s + LEAD_S, interval_s) if timing.start_time is None else timing.start_time
    )
    if start_s <= now_s:
        raise ValueError(f"--start-time is {start_s:g}; it must be after the radio's {now_s:.3f} s")
    return lambda frame: float(start_s + frame * interval_s)
