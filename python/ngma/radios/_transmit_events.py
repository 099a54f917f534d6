# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts what a USRP sink reports on its async_msgs port."""

import math
import threading
import time
from collections import Counter, deque
from typing import Any

import pmt
from gnuradio import gr


def _entry(message: Any, key: str, default: Any) -> Any:
    return pmt.dict_ref(pmt.cdr(message), pmt.intern(key), default)


class TransmitEvents(gr.basic_block):
    """Each channel reports on its own, so a count is that of the channel with the most.

    A USRP reports each late packet, and not of which burst. But a burst is late if its time has
    passed at such a report, and it has not been acknowledged before.
    """

    def __init__(self) -> None:
        super().__init__("ngma_transmit_events", None, None)
        self.last_heard = time.monotonic()
        self._counts: dict[int, Counter[str]] = {}
        self._awaited_s: deque[float] = deque(maxlen=1 << 20)
        self._late_bursts = 0
        self._lock = threading.Lock()
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._count)

    def expect(self, start_s: float) -> None:
        """A timed burst, later than the ones before."""
        with self._lock:
            self._awaited_s.append(start_s)

    def _count(self, message: Any) -> None:
        events = _entry(message, "event_code", pmt.PMT_NIL)
        names = [pmt.symbol_to_string(pmt.nth(own, events)) for own in range(pmt.length(events))]
        channel = pmt.to_python(_entry(message, "channel", pmt.from_long(0)))
        when = pmt.to_python(_entry(message, "time_spec", pmt.PMT_NIL))
        self.last_heard = time.monotonic()
        with self._lock:
            self._counts.setdefault(channel, Counter()).update(names)
            if {"time_error", "burst_ack"} & set(names):
                while self._awaited_s and self._awaited_s[0] < (sum(when) if when else math.inf):
                    self._awaited_s.popleft()
                    self._late_bursts += "time_error" in names
                    if not when:
                        break

    def fields(self) -> dict[str, int]:
        counts: Counter[str] = Counter()
        with self._lock:
            for own in self._counts.values():
                counts |= own
        return {
            "bursts_acknowledged": counts["burst_ack"],
            "underruns": counts["underflow"] + counts["underflow_in_packet"],
            "late_bursts": self._late_bursts,
            "sequence_errors": counts["seq_error"] + counts["seq_error_in_burst"],
        }
