# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of a two-way link in a flowgraph. It keeps time by the computer's clock."""

import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._native_blocks import DEFAULT_LEAD_IN_S, burst_feeder
from ..link._config import LinkConfig
from ..reliable._protocol import Counts
from ..reliable._segments import Delivery
from ..reliable._station import DEFAULT_PATIENCE_S, DEFAULT_TRIES, Station
from ..support._types import Samples
from ._faults import Faults, bytes_of_pdu

OUTPUTS = ("bursts", "continuous", "real-time")
# A block that waits must come back this often, or its flowgraph could not stop.
POLL_S = 0.02
# A burst is made so long before the last one ends: in time, but with the latest answers.
AHEAD_S = 0.004
# A stream in real time comes in runs of so many samples, unless a burst begins or ends sooner. It
# forgets a longer stall than this.
RUN_SAMPLES, TAIL_SAMPLES, LONGEST_STALL_S = 8192, 256, 0.1


class _Ear(gr.sync_block):
    def __init__(
        self, core: Station, take: Callable[[Delivery], None] | None, faults: Faults
    ) -> None:
        super().__init__("ngma_station_ear", [np.complex64] * core.link.antennas, None)
        self._core, self._take, self._faults = core, take, faults
        self.message_port_register_out(pmt.intern("out"))

    def work(self, inputs: list[Samples], _outputs: list[Samples]) -> int:
        try:
            self._core.hear(inputs if len(inputs) > 1 else inputs[0], time.monotonic())
        # A user's part may raise anything.
        except Exception as error:
            self._faults.report(error)
        for own in self._core.receive():
            if self._take:
                self._take(own)
                continue
            fields = {"user": 0, "sequence": own.sequence, "missing": own.missing}
            data = pmt.init_u8vector(len(own.data), list(own.data))
            self.message_port_pub(pmt.intern("out"), pmt.cons(pmt.to_pmt(fields), data))
        return len(inputs[0])


class _Mouth(gr.sync_block):
    """Gives each burst shortly before a radio needs it, tagged with its length."""

    def __init__(self, core: Station, gap_s: float, faults: Faults) -> None:
        super().__init__("ngma_station_mouth", None, [np.complex64])
        self._core, self._gap_s, self._faults = core, gap_s, faults
        self._rest: Samples = np.zeros(0, np.complex64)
        self._free_s = 0.0
        self.stopped = threading.Event()
        self.set_min_output_buffer(0, 1 << 17)
        self.message_port_register_out(pmt.intern("lost"))
        self.message_port_register_in(pmt.intern("wake"))
        self.set_msg_handler(pmt.intern("wake"), self._wake)

    def _wake(self, _message: Any) -> None:
        """Once a source has returned nothing, the scheduler sleeps until it gets a message."""

    def start(self) -> bool:
        self.stopped.clear()
        return True

    def stop(self) -> bool:
        self.stopped.set()
        return True

    def _begin(self, start_s: float) -> None:
        try:
            burst = self._core.transmit(start_s)
        except Exception as error:
            self._faults.report(error)
            return
        self._rest = self._rest if burst is None else burst
        for sequence in self._core.unconfirmed():
            self.message_port_pub(pmt.intern("lost"), pmt.to_pmt({"sequence": sequence}))

    def _give(self, out: Samples) -> int:
        count = min(len(out), len(self._rest))
        out[:count], self._rest = self._rest[:count], self._rest[count:]
        return count

    def work(self, _inputs: list[Samples], outputs: list[Samples]) -> int:
        core = self._core
        if not self._rest.size:
            with core.changed:
                wait_s = max(core.due_s(), self._free_s - AHEAD_S) - time.monotonic()
                if wait_s > 0:
                    core.changed.wait(min(wait_s, POLL_S))
            if wait_s <= 0:
                self._begin(start_s := max(time.monotonic(), self._free_s))
            if not self._rest.size:
                self.to_basic_block()._post(pmt.intern("wake"), pmt.PMT_NIL)
                return 0
            # A little slow, so that no queue grows before a radio whose clock is slower still.
            self._free_s = start_s + 1.001 * (self._gap_s + len(self._rest) / core.link.sample_rate)
            length = pmt.from_long(len(self._rest))
            self.add_item_tag(0, self.nitems_written(0), pmt.intern("packet_len"), length)
        return self._give(outputs[0])


class _ClockedMouth(_Mouth):
    """Gives samples as time passes, and zeros between the bursts."""

    _has_sent = False

    def _wait_for_a_run(self, rate: float) -> None:
        """Each run costs the same, here and in every block after this one, however short it is."""
        core = self._core
        # A short run of zeros pushes a burst's end through the filters on its way.
        samples = min(
            len(self._rest) or (TAIL_SAMPLES if self._has_sent else RUN_SAMPLES), RUN_SAMPLES
        )
        self._has_sent = bool(self._rest.size)
        end_s = self._free_s + min(samples / rate, LONGEST_STALL_S / 2)
        if self._rest.size:
            time.sleep(max(end_s - time.monotonic(), 0))
            return
        with core.changed:
            while (wait_s := min(end_s, core.due_s()) - time.monotonic()) > 0:
                core.changed.wait(wait_s)

    def work(self, _inputs: list[Samples], outputs: list[Samples]) -> int:
        rate, now_s = self._core.link.sample_rate, time.monotonic()
        self._free_s = self._free_s if now_s - self._free_s < LONGEST_STALL_S else now_s
        self._wait_for_a_run(rate)
        out = outputs[0][: max(round((time.monotonic() - self._free_s) * rate), 1)]
        # The next burst follows at once. But the time that passed while none was due was silent.
        if not (count := self._give(out)):
            out[:], count = 0, len(out)
        self._free_s += count / rate
        if not self._rest.size:
            self._begin(self._free_s)
        return count


class _Hand(gr.basic_block):
    """Takes PDUs. While the station is full, later ones wait in GNU Radio's queue."""

    def __init__(self, core: Station, stopped: threading.Event, faults: Faults) -> None:
        super().__init__("ngma_station_hand", None, None)
        self._core, self._stopped, self._faults = core, stopped, faults
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._take)

    def _take(self, message: Any) -> None:
        try:
            data = bytes(bytes_of_pdu(message))
            while not (self._core.send(data, POLL_S) or self._stopped.is_set()):
                pass
        except ValueError as error:
            self._faults.report(error)


class station(gr.hier_block2):
    """Each antenna's samples in, and samples for the peer out. PDUs on "in" leave the peer's "out".

    "lost" names each packet that was given up. `output` is "bursts" for a USRP or the emulator,
    "continuous" for a radio or a sound card that knows no bursts, and "real-time" for a stream that
    nothing else paces. With `deliver`, that gets each packet in place of "out". For the other
    arguments, see Station and burst_feeder.
    """

    def __init__(
        self,
        config: LinkConfig,
        output: str = "bursts",
        *,
        lead_in_s: float = DEFAULT_LEAD_IN_S,
        adapt: bool = True,
        tries: int = DEFAULT_TRIES,
        patience_s: float = DEFAULT_PATIENCE_S,
        deliver: Callable[[Delivery], None] | None = None,
        heard_rate: float | None = None,
    ) -> None:
        if output not in OUTPUTS:
            raise ValueError(f"output is {output!r}; it must be one of {', '.join(OUTPUTS)}")
        self._core = core = Station(
            config, adapt=adapt, tries=tries, patience_s=patience_s, heard_rate=heard_rate
        )
        self._feeder = burst_feeder(core.link, lead_in_s, output == "continuous")
        antennas, size = core.link.antennas, gr.sizeof_gr_complex
        super().__init__(
            "ngma_station", gr.io_signature(antennas, antennas, size), gr.io_signature(1, 1, size)
        )
        self._faults = faults = Faults("ngma_station", "its input")
        kind = _ClockedMouth if output == "real-time" else _Mouth
        self._mouth = kind(core, lead_in_s * (output == "bursts"), faults)
        self._ear, self._hand = (
            _Ear(core, deliver, faults),
            _Hand(core, self._mouth.stopped, faults),
        )
        self.connect(self._mouth, *[self._feeder] * (output != "real-time"), self)
        for antenna in range(antennas):
            self.connect((self, antenna), (self._ear, antenna))
        self.message_port_register_hier_in("in")
        self.msg_connect(self, "in", self._hand, "in")
        for block, port in [(self._ear, "out"), (self._mouth, "lost")]:
            self.message_port_register_hier_out(port)
            self.msg_connect(block, port, self, port)

    def send(self, packet: bytes, timeout: float | None = None) -> bool:
        """Waits for room. Returns False after `timeout` seconds without."""
        return self._core.send(packet, timeout)

    def counts(self) -> Counts:
        """Its packets and frames so far."""
        return self._core.counts()

    def snr_db(self) -> float | None:
        """The SNR of the peer's latest frames, or None before the first."""
        return self._core.snr_db

    def faults(self) -> int:
        """How often it had to skip input. The log has the causes."""
        return self._faults.count + self._feeder.faults()
