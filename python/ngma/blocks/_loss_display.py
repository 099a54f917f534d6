# SPDX-License-Identifier: GPL-3.0-or-later
"""Each user's packet loss, as a bar in a Qt window."""

from typing import Any

import pmt
from gnuradio import gr

from ..link._config import LinkConfig
from ._loss_counter import INTERVAL_S, LossCounter

STEPS_IN_A_PERCENT = 10


class loss_display(gr.basic_block):
    """A receiver's PDUs on "in". Its `widget`, put into a window, shows what loss_meter gives."""

    def __init__(
        self, config: LinkConfig, window_s: float = 2.0, title: str = "Packets lost"
    ) -> None:
        # Only a flowgraph with a window needs Qt.
        from PyQt5 import QtCore, QtWidgets

        self._counter = LossCounter("ngma_loss_display", config.users, window_s)
        if QtWidgets.QApplication.instance() is None:
            raise ValueError("there is no QApplication; the flowgraph must generate a QT GUI")
        super().__init__("ngma_loss_display", None, None)
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._count)

        self.widget = QtWidgets.QGroupBox(title.replace("&", "&&"))
        rows = QtWidgets.QFormLayout(self.widget)
        self._bars = [QtWidgets.QProgressBar() for _ in range(config.users)]
        for user, bar in enumerate(self._bars):
            bar.setMaximum(100 * STEPS_IN_A_PERCENT)
            rows.addRow(f"User {user}", bar)
        self._timer = QtCore.QTimer(self.widget)
        self._timer.timeout.connect(self._show)
        self._timer.start(round(1000 * INTERVAL_S))

    def faults(self) -> int:
        """How many messages were not packets of this link."""
        return self._counter.faults.count

    def _count(self, message: Any) -> None:
        self._counter.count(message)

    def _show(self) -> None:
        for bar, percent in zip(self._bars, self._counter.end_interval(), strict=True):
            bar.setValue(round(STEPS_IN_A_PERCENT * percent))
            bar.setFormat(f"{percent:.1f}%")
