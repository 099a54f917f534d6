# SPDX-License-Identifier: GPL-3.0-or-later
import pmt
import pytest
from gnuradio import gr, ngma

from support import links
from support.flowgraphs import Inbox, finish, pdu, post, running, wait_until

CONFIG = ngma.LinkConfig(access="scma-uplink")


def test_six_transmitters_with_gaps_in_their_traffic(rng):
    flowgraph, receiver = gr.top_block(), ngma.receiver(CONFIG, collect=True)
    channel = ngma.uplink_channel(CONFIG, "eva", doppler_hz=1111, snr_db=25, **links.OFFSETS)
    flowgraph.connect(channel, receiver)
    sent = [[rng.bytes(100) if rng.random() < 0.6 else None for _ in range(6)] for _ in range(8)]
    for user in range(6):
        transmitter = ngma.transmitter(CONFIG, user)
        flowgraph.connect(transmitter, (channel, user))
        for frame in sent:
            transmitter.send([frame[user]])
        transmitter.close()
    finish(flowgraph)
    assert [p.data for p in receiver.packets()] == [p for frame in sent for p in frame if p]


def test_the_slot_timer_fills_free_slots_and_bounds_its_backlog():
    flowgraph, timer = gr.top_block(), ngma.slot_timer(CONFIG, lambda: 7.3, interval_s=1, lead_s=1)
    inbox = Inbox(flowgraph, timer, "out")
    with running(flowgraph):
        for message in [pmt.PMT_T, *[pdu(b"x", more=True)] * 14]:
            post(timer, "in", message)
        wait_until(lambda: len(inbox) + timer.faults() == 15)
    assert inbox.metadata() == [{"more": True, "tx_time": slot} for slot in range(9, 20)]
    with pytest.raises(ValueError, match=r"from a burst's 0\.0045"):
        ngma.slot_timer(CONFIG, float, interval_s=0.001)
