# SPDX-License-Identifier: GPL-3.0-or-later
"""Each user's packet loss, for a display."""

import time
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from ..link._config import LinkConfig
from ._links import checked_users
from ._loss_counter import INTERVAL_S, LossCounter


class loss_meter(gr.sync_block):
    """A receiver's PDUs on "in"; ten times a second, each user's loss in percent on an output.

    The loss is counted from the gaps in the sequence numbers over the last `window_s` seconds.
    A window without any packet counts as 100%. With `users`, there are that many outputs, whatever
    the link has.
    """

    def __init__(self, config: LinkConfig, window_s: float = 2.0, users: int | None = None) -> None:
        self._counter, self._due = LossCounter("ngma_loss_meter", config.users, window_s), 0.0
        outputs = checked_users(users, config.users)
        super().__init__("ngma_loss_meter", in_sig=None, out_sig=[np.float32] * outputs)
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._count)

    def faults(self) -> int:
        """How many messages were not packets of this link."""
        return self._counter.faults.count

    def _count(self, message: Any) -> None:
        self._counter.count(message)

    def work(self, _inputs: Any, outputs: list[NDArray[np.float32]]) -> int:
        time.sleep(max(self._due - time.monotonic(), 0))
        self._due = time.monotonic() + INTERVAL_S
        losses = iter(self._counter.end_interval())
        for output in outputs:
            output[0] = next(losses, 100)
        return 1
