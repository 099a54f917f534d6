# SPDX-License-Identifier: GPL-3.0-or-later
"""Publishes the paths that a receiver's frames came over."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..inspection._inspector import DEFAULT_FALSE_ALARM, Inspector, Sighting
from ..link._config import LinkConfig
from ..support._types import Samples
from ._faults import Faults


class sensor(gr.sync_block):
    """Each antenna's samples in; a decoded frame's "paths" and "map" out, as messages.

    It takes the first frame after each `interval_s` of signal, unless it is still busy. With an
    interval of 0 it takes every frame, up to a recording's last, and the flowgraph waits.
    """

    def __init__(
        self, config: LinkConfig, interval_s: float = 0.2, false_alarm: float = DEFAULT_FALSE_ALARM
    ) -> None:
        if not 0 <= interval_s <= 3600:
            raise ValueError(f"interval_s is {interval_s}; it must be from 0 to 3600")
        if config.transmitters * config.ports > 1:
            raise ValueError(f"the link is {config}; sensing needs one transmitter with one port")
        self._inspector = Inspector(config, float(false_alarm))
        super().__init__("ngma_sensor", [np.complex64] * config.antennas, None)
        self._interval, self._resting = round(interval_s * config.sample_rate), 0
        self._threads = ThreadPoolExecutor(1)
        self._task: Future[None] | None = None
        self._faults = Faults("ngma_sensor", "a frame")
        for port in ("paths", "map"):
            self.message_port_register_out(pmt.intern(port))

    def faults(self) -> int:
        """How many frames could not be looked at. The log has the causes."""
        return self._faults.count

    def stop(self) -> bool:
        if self._task:
            self._task.result()
        return True

    def work(self, inputs: list[Samples], _outputs: list[Samples]) -> int:
        count = len(inputs[0])
        if self._resting > 0 or (self._task and not self._task.done()):
            self._resting -= count
            self._inspector._skip(count)
            return count
        for sighting in self._inspector._sight(inputs if len(inputs) > 1 else inputs[0]):
            if not self._interval:
                self._publish(sighting)
            elif self._resting <= 0:
                self._resting = self._interval
                self._task = self._threads.submit(self._publish, sighting)
        return count

    def _publish(self, sighting: Sighting) -> None:
        try:
            report = self._inspector._examine(sighting)
        except (ValueError, RuntimeError) as error:
            self._faults.report(error)
            return
        if not (report.ok and report.map):
            # Its paths are not to be trusted, so take the next.
            self._resting = 0
            return
        paths: dict[str, Any] = {"time_s": report.time_s, "snr_db": report.snr_db}
        for name in ("delay_s", "doppler_hz", "power_db"):
            paths[name] = np.array([getattr(path, name) for path in report.paths])
        self.message_port_pub(pmt.intern("paths"), pmt.to_pmt(paths))
        axes = {"delay_s": report.map.delay_s, "doppler_hz": report.map.doppler_hz}
        metadata = pmt.to_pmt({"time_s": report.time_s, **axes})
        self.message_port_pub(
            pmt.intern("map"), pmt.cons(metadata, pmt.to_pmt(report.map.power_db.ravel()))
        )
