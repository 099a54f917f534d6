# SPDX-License-Identifier: GPL-3.0-or-later
"""The bit error rate of a chain without frames."""

from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

MAX_STREAMS = 64


class error_rate(gr.basic_block):
    """Each stream's sent bits in, then each one's LLRs; the bit error rate so far out.

    It gives one value for every `interval` bits of a stream. An LLR that is 0 or NaN says nothing,
    and counts as half an error.
    """

    def __init__(self, streams: int = 1, interval: int = 1000) -> None:
        if not 1 <= streams <= MAX_STREAMS:
            raise ValueError(f"streams is {streams}; it must be from 1 to {MAX_STREAMS}")
        if interval < 1:
            raise ValueError(f"interval is {interval}; it must be 1 or more")
        super().__init__(
            "ngma_error_rate", [np.uint8] * streams + [np.float32] * streams, [np.float32]
        )
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._streams, self._interval = streams, interval
        self._counts = 0, 0.0  # Together, so that another thread reads both of one moment.

    def bits(self) -> int:
        """How many were compared, in all streams."""
        return self._counts[0] * self._streams

    def rate(self) -> float:
        """NaN before the first bit."""
        compared, errors = self._counts
        return errors / (compared * self._streams) if compared else float("nan")

    def forecast(self, _items: int, inputs: int) -> list[int]:
        return [1] * inputs

    def general_work(self, inputs: list[NDArray[Any]], outputs: list[NDArray[np.float32]]) -> int:
        compared, errors = self._counts
        count = min(*map(len, inputs), self._interval - compared % self._interval)
        for bits, llr in zip(inputs[: self._streams], inputs[self._streams :], strict=True):
            signs = np.sign(np.nan_to_num(llr[:count]))
            errors += (count - np.sum(np.where(bits[:count] & 1, -signs, signs), dtype=float)) / 2
        self._counts = compared + count, errors
        self.consume_each(count)
        if not count or self._counts[0] % self._interval:
            return 0
        outputs[0][0] = self.rate()
        return 1
