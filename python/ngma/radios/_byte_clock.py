# SPDX-License-Identifier: GPL-3.0-or-later
"""Mends the times of a driver whose clock may count bytes, as SoapyRTLSDR 0.3.3's does."""

import time
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..support._types import Samples


class _TimeScaler(gr.basic_block):
    """Passes samples on, with each rx_time divided by the clock's speed against the computer's."""

    def __init__(self, source: Any) -> None:
        super().__init__("ngma_time_scaler", [np.complex64], [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._source = source
        self._first: tuple[float, float, float] | None = None

    def _true_time_s(self, stated_s: float) -> float:
        clock_s, now_s = 1e-9 * self._source.get_hardware_time(""), time.monotonic()
        self._first = self._first or (stated_s, clock_s, now_s)
        first_stated_s, first_clock_s, first_now_s = self._first
        # A second tag comes only once the driver's queue has filled, which is long enough to tell.
        speed = 2 if clock_s - first_clock_s > 1.5 * (now_s - first_now_s) else 1
        return first_stated_s + (stated_s - first_stated_s) / speed

    def forecast(self, _outputs: int, _ports: int) -> list[int]:
        """A sync block would be asked again for each half of its buffer, at a high cost."""
        return [1]

    def general_work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        count = min(len(inputs[0]), len(outputs[0]))
        outputs[0][:count] = inputs[0][:count]
        for tag in self.get_tags_in_window(0, 0, count):
            value = tag.value
            if pmt.eq(tag.key, pmt.intern("rx_time")):
                whole, part = divmod(self._true_time_s(sum(pmt.to_python(value))), 1)
                value = pmt.make_tuple(pmt.from_uint64(int(whole)), pmt.from_double(part))
            self.add_item_tag(0, tag.offset, tag.key, value)
        self.consume_each(count)
        return count


class WithTrueTimes(gr.hier_block2):
    """In place of a gr-soapy source of one channel."""

    def __init__(self, source: Any) -> None:
        output = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("ngma_with_true_times", gr.io_signature(0, 0, 0), output)
        # A call into Python costs as much as copying many thousands of samples.
        self._scaler = _TimeScaler(source)
        for block in (source, self._scaler):
            block.set_min_output_buffer(0, 1 << 18)
        self.connect(source, self._scaler, self)

    def set_min_output_buffer(self, port: int, items: int) -> None:
        self._scaler.set_min_output_buffer(port, items)
