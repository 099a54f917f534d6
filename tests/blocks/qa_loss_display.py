# SPDX-License-Identifier: GPL-3.0-or-later
import pmt
import pytest
from gnuradio import gr, ngma
from PyQt5.QtWidgets import QApplication, QProgressBar

from support.flowgraphs import Outbox, pdu, running, wait_until


def test_it_needs_a_window_and_then_shows_each_users_loss(monkeypatch):
    link = ngma.LinkConfig(access="rsma", users=3)
    with pytest.raises(ValueError, match="must generate a QT GUI"):
        ngma.loss_display(link)
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    flowgraph, display = gr.top_block(), ngma.loss_display(link, 1000)
    outbox = Outbox(flowgraph, display, "in")

    def shown():
        application.processEvents()
        return [bar.text() for bar in display.widget.findChildren(QProgressBar)]

    with running(flowgraph):
        for user, sequence in [(0, 0), (0, 1), (1, 4), (1, 6), (7, 0)]:
            outbox.post(pdu(b"x", user=user, sequence=sequence))
        outbox.post(pmt.PMT_T)
        wait_until(lambda: shown() == ["0.0%", "33.3%", "100.0%"] and display.faults() == 2)
