# SPDX-License-Identifier: GPL-3.0-or-later
"""Each user's recent packet loss, from the gaps in the sequence numbers of a receiver's PDUs."""

from collections import deque
from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray

from ..link._sequences import MODULUS, SequenceTracker
from ._faults import MESSAGE_ERRORS, Faults

INTERVAL_S = 0.1


class LossCounter:
    def __init__(self, block: str, users: int, window_s: float) -> None:
        if not INTERVAL_S <= window_s <= 3600:
            raise ValueError(f"window_s is {window_s}; it must be from {INTERVAL_S} to 3600")
        self.faults, self._users = Faults(block), users
        self._trackers: dict[int, SequenceTracker] = {}
        self._intervals = deque([self._no_packets()], maxlen=round(window_s / INTERVAL_S))

    def _no_packets(self) -> NDArray[np.int64]:
        return np.zeros((2, self._users), np.int64)  # Arrived and missing, by user.

    def count(self, message: Any) -> None:
        try:
            user, sequence = (
                pmt.to_long(pmt.dict_ref(pmt.car(message), pmt.intern(key), pmt.PMT_NIL))
                for key in ("user", "sequence")
            )
            data = bytes(pmt.serialize_str(pmt.cdr(message)))
        except MESSAGE_ERRORS:
            user = sequence = -1
        if not (0 <= user < self._users and 0 <= sequence < MODULUS):
            self.faults.report("it is not a PDU with the user and sequence of this link's packets")
            return
        # What was sent before the first packet came is not this receiver's loss.
        heard_before = user in self._trackers
        missing = self._trackers.setdefault(user, SequenceTracker()).missing_before(sequence, data)
        if missing is not None:
            self._intervals[-1][:, user] += 1, missing * heard_before

    def end_interval(self) -> list[float]:
        """Each user's loss over the window, in percent. No packet at all counts as 100."""
        arrived, missing = np.sum(list(self._intervals), axis=0)
        self._intervals.append(self._no_packets())
        return list(100 * (1 - arrived / np.maximum(arrived + missing, 1)))
