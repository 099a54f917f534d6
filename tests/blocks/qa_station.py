# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ngma

from support.flowgraphs import Inbox, Outbox, pdu, running, wait_until

LINK = ngma.LinkConfig(sample_rate=500e3)


def joined(output="bursts", **options):
    flowgraph = gr.top_block()
    ends = [ngma.station(LINK, output, **options) for _ in range(2)]
    for seed, (sender, hearer) in enumerate([ends, ends[::-1]]):
        channel = ngma.channel_emulator("eva", LINK, doppler_hz=200, snr_db=8, seed=seed)
        paced = [blocks.throttle(8, LINK.sample_rate)] * (output == "continuous")
        flowgraph.connect(sender, *paced, channel, hearer)
    return flowgraph, ends


@pytest.mark.parametrize("output", ["bursts", "continuous", "real-time"])
def test_packets_cross_both_ways_and_a_fast_sender_waits(output, rng):
    flowgraph, ends = joined(output, patience_s=100)
    inboxes = [Inbox(flowgraph, end, "out") for end in ends]
    outbox = Outbox(flowgraph, ends[1], "in")
    there, back = [rng.bytes(3000) for _ in range(25)], [rng.bytes(own) for own in range(1, 30)]
    taken = sum(ends[0].send(packet, 0) for packet in there)
    assert taken == 22
    with running(flowgraph):
        for packet in back:
            outbox.post(pdu(packet))
        assert all(ends[0].send(packet) for packet in there[taken:])
        wait_until(lambda: [len(own) for own in inboxes] == [len(back), len(there)])
    assert [own.data() for own in inboxes] == [back, there]
    assert [own["sequence"] for own in inboxes[1].metadata()] == list(range(25))


def test_bad_input_is_counted_a_dead_peer_is_given_up_and_it_stops_while_full():
    flowgraph, end, lost = (
        gr.top_block(),
        ngma.station(LINK, patience_s=0.1),
        blocks.message_debug(),
    )
    rubbish = blocks.vector_source_c([np.nan, 1e30, np.inf, 1] * 10000)
    flowgraph.connect(rubbish, end, blocks.null_sink(8))
    flowgraph.msg_connect(end, "lost", lost, "store")
    outbox = Outbox(flowgraph, end, "in")
    with running(flowgraph):
        for message in (pmt.PMT_T, pdu(b""), pdu(bytes(70000)), *[pdu(bytes(40000))] * 9):
            outbox.post(message)
        wait_until(lambda: lost.num_messages() >= 2)
    assert [pmt.to_python(lost.get_message(own))["sequence"] for own in range(2)] == [0, 1]
    assert end.faults() == 3
