# SPDX-License-Identifier: GPL-3.0-or-later
"""Each user's packet loss, for a display."""

import time
from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .._link_config import LinkConfig
from .._sequences import MODULUS, SequenceTracker
from ._links import checked_users

INTERVAL_S = 0.1


class loss_meter(gr.sync_block):
    """A receiver's PDUs on "in"; ten times a second, each user's loss in percent on an output.

    The loss is counted from the gaps in the sequence numbers over the last `window_s` seconds.
    A window without any packet counts as 100%. With `users`, there are that many outputs, whatever
    the link has.
    """

    def __init__(self, config: LinkConfig, window_s: float = 2.0, users: int | None = None) -> None:
        if not INTERVAL_S <= window_s <= 3600:
            raise ValueError(f"window_s is {window_s}; it must be from {INTERVAL_S} to 3600")
        outputs = checked_users(users, config.users)
        super().__init__("ngma_loss_meter", in_sig=None, out_sig=[np.float32] * outputs)
        self._users, self._rows = config.users, max(config.users, outputs)
        self._trackers: dict[int, SequenceTracker] = {}
        self._intervals = deque([self._no_packets()], maxlen=round(window_s / INTERVAL_S))
        self._due = 0.0
        self._faults = 0
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._count)

    def faults(self) -> int:
        """How many messages were no packet of this link."""
        return self._faults

    def _no_packets(self) -> NDArray[np.int64]:
        return np.zeros((2, self._rows), np.int64)  # Arrived and missing, by user.

    def _count(self, message: Any) -> None:
        try:
            user, sequence = (
                pmt.to_long(pmt.dict_ref(pmt.car(message), pmt.intern(key), pmt.PMT_NIL))
                for key in ("user", "sequence")
            )
            data = bytes(pmt.serialize_str(pmt.cdr(message)))
        except (ValueError, RuntimeError, TypeError):
            user = sequence = -1
        if not (0 <= user < self._users and 0 <= sequence < MODULUS):
            self._faults += 1
            return
        # What was sent before the first packet came is not this receiver's loss.
        heard_before = user in self._trackers
        missing = self._trackers.setdefault(user, SequenceTracker()).missing_before(sequence, data)
        if missing is not None:
            self._intervals[-1][:, user] += 1, missing * heard_before

    def work(self, _inputs: Any, outputs: list[NDArray[np.float32]]) -> int:
        time.sleep(max(self._due - time.monotonic(), 0))
        self._due = time.monotonic() + INTERVAL_S
        arrived, missing = np.sum(self._intervals, axis=0)
        for output, share in zip(outputs, arrived / np.maximum(arrived + missing, 1), strict=False):
            output[0] = 100 * (1 - share)
        self._intervals.append(self._no_packets())
        return 1
