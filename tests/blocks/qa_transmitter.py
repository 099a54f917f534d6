# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ngma
from gnuradio import pdu as pdu_blocks

from support import links
from support.flowgraphs import Inbox, finish, pdu, post, running, source_of, tagged, wait_until

SINGLE, SCMA = ngma.LinkConfig(), ngma.LinkConfig(access="scma")


def framer_to_deframer(config):
    flowgraph, framer, deframer = gr.top_block(), ngma.framer(config), ngma.deframer(config)
    flowgraph.connect(framer, deframer)
    return flowgraph, framer, Inbox(flowgraph, deframer, "out")


@pytest.mark.parametrize(
    "message",
    [
        pdu(b""),
        pdu(bytes(4097)),
        pdu(b"x", user=6),
        pdu(b"x", user="me"),
        pdu(b"x", tx_time="soon"),
        pdu(b"x", tx_time=-1.0),
        pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(2, [1, 2])),
        pmt.intern("text"),
        pmt.PMT_NIL,
    ],
    ids=lambda message: pmt.write_string(message)[:30],
)
def test_a_bad_pdu_is_counted_and_the_next_passes(message):
    flowgraph, framer, inbox = framer_to_deframer(SCMA)
    with running(flowgraph):
        post(framer, "in", message)
        post(framer, "in", pdu(b"next", user=3, more=True))
        wait_until(lambda: len(inbox) == 1)
    (metadata,) = inbox.metadata()
    assert (inbox.data(), framer.faults()) == ([b"next"], 1)
    assert (metadata["user"], metadata["sequence"], metadata["more"]) == (3, 0, True)


def test_a_flood_of_pdus_is_bounded_and_every_drop_is_counted():
    flowgraph, framer, deframer = gr.top_block(), ngma.framer(SINGLE), ngma.deframer(SINGLE, True)
    flowgraph.connect(framer, blocks.copy(1), deframer)
    message, sent, taken = pdu(bytes(4096)), 25_000, 0
    with running(flowgraph):
        # Nobody takes the packets yet, as with a radio that is too slow.
        for _ in range(sent):
            post(framer, "in", message)
        wait_until(lambda: framer.faults() > 0)
        while taken + framer.faults() < sent:
            packets = deframer.receive(60)
            assert packets
            taken += len(packets)
    assert taken + framer.faults() == sent
    assert taken * 4096 < 90 << 20


def test_send_waits_for_room():
    transmitter = ngma.transmitter(SINGLE)
    assert [transmitter.send(b"x", timeout=0) for _ in range(65)] == [True] * 64 + [False]
    with pytest.raises(ValueError, match="size in bytes is 5000; it must be from 1 to 4096"):
        transmitter.send(bytes(5000))


def test_tx_time_becomes_the_tuple_that_uhd_needs():
    flowgraph, framer, sink = gr.top_block(), ngma.framer(SINGLE), blocks.vector_sink_b()
    flowgraph.connect(framer, sink)
    as_pair = pmt.cons(pmt.from_uint64(7), pmt.from_double(1.5))
    times = [pmt.from_double(2.25), pmt.to_pmt((1_800_000_000, 1e-9)), as_pair]
    with running(flowgraph):
        for time in times:
            metadata = pmt.dict_add(pmt.make_dict(), pmt.intern("tx_time"), time)
            post(framer, "in", pmt.cons(metadata, pmt.cdr(pdu(b"x"))))
        wait_until(lambda: sink.nitems_read(0) == 15)
    assert tagged(sink, "tx_time") == [(0, (2, 0.25)), (5, (1_800_000_000, 1e-9)), (10, (8, 0.5))]


def test_finite_sources_of_different_lengths_are_sent_whole_and_end_the_flowgraph(rng):
    flowgraph, transmitter, sink = gr.top_block(), ngma.transmitter(SCMA), blocks.vector_sink_c()
    files = [rng.integers(0, 256, 50 * (1 + 3 * user), np.uint8) for user in range(6)]
    for user, data in enumerate(files):
        to_pdus = pdu_blocks.tagged_stream_to_pdu(gr.types.byte_t, "length")
        flowgraph.connect(
            source_of(data), blocks.stream_to_tagged_stream(1, 1, 50, "length"), to_pdus
        )
        flowgraph.msg_connect(to_pdus, "pdus", transmitter, f"in{user}")
    flowgraph.connect(transmitter, sink)
    finish(flowgraph)
    packets = links.decode(SCMA, sink.data())
    for user, data in enumerate(files):
        assert b"".join(p.data for p in packets if p.user == user) == data.tobytes()


def test_waiting_pdus_share_a_lean_frame_and_a_lone_one_does_not_wait(rng):
    config = ngma.LinkConfig(framing="lean", frame_bytes=1000)
    flowgraph, source, sink = gr.top_block(), ngma.transmitter(config), ngma.receiver(config)
    flowgraph.connect(source, sink)
    inbox = Inbox(flowgraph, sink, "out")
    packets = [rng.bytes(size) for size in [100] * 12 + [7, 900, 50, 50, 20]]
    for index, packet in enumerate(packets[:-1]):
        post(source._framer, "in", pdu(packet, **{"modulation": "16qam"} if index == 15 else {}))
    with running(flowgraph):
        wait_until(lambda: len(inbox) == 16)
        # Ten of 100 bytes; two more and the 7; the 900 and a 50; the one with another modulation.
        assert sink.counts().frames == 4
        post(source._framer, "in", pdu(packets[-1]))
        wait_until(lambda: len(inbox) == 17)
    assert inbox.data() == packets
    assert [own["sequence"] for own in inbox.metadata()] == list(range(17))
