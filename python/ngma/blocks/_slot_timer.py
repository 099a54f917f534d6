# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts an uplink user's packets into the slots that all users share."""

import math
from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr

from .._native import Modem
from ..link._config import LinkConfig
from ._faults import MESSAGE_ERRORS, Faults, metadata_of_pdu

MAX_BACKLOG_S = 10


def burst_seconds(config: LinkConfig, packet_bytes: int, rounds: int = 1) -> float:
    packets = [bytes(packet_bytes)] * (rounds * config.users // config.transmitters)
    return len(Modem(config).transmit(packets)) / config.sample_rate


def next_slot_s(earliest_s: float, interval_s: float) -> float:
    return math.ceil(earliest_s / interval_s) * interval_s


class slot_timer(gr.basic_block):
    """PDUs on "in"; the same on "out", each with the tx_time of the next free slot.

    Slots start at the multiples of `interval_s` on the radio's clock, which `now_s` reads, and at
    least `lead_s` ahead. If the interval divides a second, radios that share a pulse per second
    share the slots.
    """

    def __init__(
        self,
        config: LinkConfig,
        now_s: Callable[[], float],
        interval_s: float = 0.01,
        lead_s: float = 0.1,
    ) -> None:
        burst_s = burst_seconds(config, config.max_packet_bytes)
        if not (burst_s <= interval_s <= 3600 and 0 <= lead_s <= 3600):
            raise ValueError(
                f"interval_s is {interval_s} and lead_s {lead_s}; they must be from a burst's "
                f"{burst_s:g} s and from 0, up to 3600"
            )
        super().__init__("ngma_slot_timer", None, None)
        self._now_s, self._interval_s, self._lead_s = now_s, interval_s, lead_s
        self._last_s = 0.0
        self._faults = Faults("ngma_slot_timer")
        self.message_port_register_in(pmt.intern("in"))
        self.message_port_register_out(pmt.intern("out"))
        self.set_msg_handler(pmt.intern("in"), self._stamp)

    def faults(self) -> int:
        """How many messages were dropped: they were not PDUs, or would have waited over 10 s."""
        return self._faults.count

    def _stamp(self, message: Any) -> None:
        earliest_s = self._now_s() + self._lead_s
        slot_s = next_slot_s(max(earliest_s, self._last_s + self._interval_s / 2), self._interval_s)
        try:
            metadata = metadata_of_pdu(message)
            if slot_s > earliest_s + self._interval_s + MAX_BACKLOG_S:
                raise ValueError("packets come faster than the slots")
            metadata = pmt.dict_add(metadata, pmt.intern("tx_time"), pmt.from_double(slot_s))
        except MESSAGE_ERRORS as error:
            self._faults.report(error)
            return
        self._last_s = slot_s
        self.message_port_pub(pmt.intern("out"), pmt.cons(metadata, pmt.cdr(message)))
