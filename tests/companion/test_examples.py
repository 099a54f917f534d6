# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles each example with grcc, runs it with its displays, and checks what arrives."""

import os
from contextlib import ExitStack
from pathlib import Path

import pytest
from PyQt5.QtWidgets import QApplication

from support.flowgraphs import Inbox, running, wait_until

EXAMPLES = Path(__file__).parents[2] / "examples"
PACKETS = 20

# For each example: the source of packets, the block that delivers them, and its port.
LOOPBACKS = {
    "loopback_afdm": [("packets", "receiver", "out")],
    "loopback_ofdm": [("packets", "receiver", "out")],
    "loopback_otfs": [("packets", "receiver", "out")],
    "single_stages": [("packets", "deframer", "out")],
    "scma_downlink": [(f"packets{user}", "receiver", f"out{user}") for user in range(6)],
    "compare_waveforms": [("packets", f"{w}_receiver", "out") for w in ("afdm", "otfs", "ofdm")],
}
# The sending example, the receiving one, and the same.
RADIOS = {
    ("usrp_transceiver", "usrp_transceiver"): [("packets", "receiver", "out")],
    ("usrp_transmitter", "usrp_receiver"): [("packets", "receiver", "out")],
}


@pytest.fixture(scope="module", autouse=True)
def application():
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    return QApplication([])


def check_delivery(sending, receiving, routes):
    pairs = [
        (
            Inbox(sending, getattr(sending, source), "pdus"),
            Inbox(receiving, getattr(receiving, sink), port),
        )
        for source, sink, port in routes
    ]

    def enough_arrived():
        QApplication.processEvents()
        return all(len(arrived) >= PACKETS for _, arrived in pairs)

    with ExitStack() as stack:
        for flowgraph in dict.fromkeys([receiving, sending]):
            stack.enter_context(running(flowgraph))
        wait_until(enough_arrived)
    for sent, arrived in pairs:
        assert arrived.data()[:PACKETS] == sent.data()[:PACKETS]
        assert len(set(sent.data()[:PACKETS])) == PACKETS
    return pairs


def test_every_example_is_covered():
    covered = {*LOOPBACKS, *(name for names in RADIOS for name in names)}
    assert covered == {path.stem for path in EXAMPLES.glob("*.grc")}


@pytest.mark.parametrize("name", LOOPBACKS)
def test_loopback(name, compile_flowgraph):
    flowgraph = compile_flowgraph(EXAMPLES / f"{name}.grc")()
    flowgraph.set_snr_db(35)
    flowgraph.set_doppler_hz(500)
    for _, arrived in check_delivery(flowgraph, flowgraph, LOOPBACKS[name]):
        assert max(metadata["snr_db"] for metadata in arrived.metadata()) > 30


@pytest.mark.parametrize("names", RADIOS, ids="+".join)
def test_on_the_virtual_usrp(names, compile_flowgraph, virtual_usrp):
    flowgraphs = {
        name: compile_flowgraph(EXAMPLES / f"{name}.grc")(
            address=f"type=virtual,name={name}", frequency_hz=1e9 + 1e8 * list(RADIOS).index(names)
        )
        for name in set(names)
    }
    for _, arrived in check_delivery(*(flowgraphs[name] for name in names), RADIOS[names]):
        assert "rx_time" in arrived.metadata()[0]
