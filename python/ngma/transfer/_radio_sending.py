# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a sender's frames through a radio, and hears what became of them."""

import threading
import time
from collections.abc import Callable
from typing import Any

from gnuradio import gr

from .._native_blocks import burst_feeder
from ..blocks._links import transmitter
from ..blocks._slot_timer import burst_seconds
from ..link._config import LinkConfig
from ..radios import _usrp
from ..radios._opening import open_radio
from ..radios._radio import Tuning, Use
from ..radios._transmit_events import TransmitEvents
from ._messages import Sender
from ._running import POLL_S, Running
from ._schedule import Timing, schedule

# A USRP's sink gives up, with an error, on a burst that must wait a second.
AHEAD_S = 0.8
# A radio that has said nothing for so long after a burst's end has no more to say.
PATIENCE_S = 1.0


def listed(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} {name.replace('_', ' ')}" for name, count in counts.items())


class _Bursts:
    """For a radio that has a clock, and reports on each burst."""

    def __init__(
        self,
        now_s: Callable[[], float],
        starts: Callable[[int], float] | None,
        burst_s: float,
        stopping: threading.Event,
    ) -> None:
        self.events = TransmitEvents()
        self._starts, self._burst_s, self._stopping = starts, burst_s, stopping
        self._now_s, self._known_until_s, self._last_start_s = now_s, 0.0, 0.0

    def _wait_until(self, time_s: float) -> None:
        # Reading a radio's clock takes a while, so do it only when it may matter.
        while time_s > self._known_until_s and not self._stopping.is_set():
            self._known_until_s = self._now_s()
            self._stopping.wait(min(max(time_s - self._known_until_s, 0), POLL_S))

    def start_of(self, frame: int) -> float | None:
        """Returns when it is time to hand that frame over."""
        if self._starts is None:
            return None
        self._last_start_s = self._starts(frame)
        self._wait_until(self._last_start_s - AHEAD_S)
        self.events.expect(self._last_start_s)
        return self._last_start_s

    def wait_for(self, frames: int) -> None:
        """The radio still holds bursts, whose reports would be lost with the flowgraph."""
        self._wait_until(self._last_start_s)
        since = time.monotonic()
        while self.events.fields()["bursts_acknowledged"] < frames:
            quiet_s = time.monotonic() - max(since, self.events.last_heard)
            if quiet_s > PATIENCE_S + self._burst_s or self._stopping.wait(POLL_S):
                return


def to_radio(
    address: str, tuning: Tuning, timing: Timing, config: LinkConfig, sender: Sender
) -> dict[str, Any]:
    if not address.startswith(_usrp.SCHEME):
        timing.refuse("only a USRP can time its bursts", but=["lead_in"])
        if config.transmitters > 1:
            raise ValueError(f"--to is {address}; an uplink needs a USRP, to time its bursts")
    is_timed = timing.start_time is not None or timing.interval is not None
    radio, config = open_radio(address, tuning, config, Use(True, config.ports, is_timed))
    if config.transmitters > 1 and timing.interval is None:
        raise ValueError("--interval is missing; an uplink's users need the same one, such as 0.01")
    lead_in_s, stopping = timing.lead_in_s, sender.stopping
    source, feeder = (
        transmitter(config),
        burst_feeder(config, lead_in_s, radio.now_s is None, radio.queue_samples),
    )
    flowgraph = gr.top_block()
    for port in range(config.ports):
        flowgraph.connect((source, port), (feeder, port), (radio.block, port))
    if radio.now_s is None:
        with Running(flowgraph, sender.progress, stopping) as running:
            running.feed([source], lambda: sender.send([source]))
            running.wait()
        return {"radio": radio.settings, "interrupted": running.interrupted}

    burst_s = burst_seconds(config, sender.packet_bytes, sender.rounds)
    starts = schedule(timing, burst_s, radio.now_s(), config.ports)
    bursts = _Bursts(radio.now_s, starts, lead_in_s + burst_s, stopping)
    flowgraph.msg_connect(radio.block, "async_msgs", bursts.events, "in")

    def send() -> None:
        sender.send([source], bursts.start_of)
        bursts.wait_for(sender.frames_sent)

    def status() -> str:
        return f"{sender.progress()}, {listed(bursts.events.fields())}"

    with Running(flowgraph, status, stopping) as running:
        running.feed([source], send)
        running.wait()
    counts = bursts.events.fields()
    counts["bursts_unacknowledged"] = max(sender.frames_sent - counts["bursts_acknowledged"], 0)
    return {"radio": radio.settings, **counts, "interrupted": running.interrupted}
