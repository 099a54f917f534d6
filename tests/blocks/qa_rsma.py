# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ngma

from support import links
from support.flowgraphs import Inbox, finish, pdu, post, receive, running, through, wait_until


def test_combiner_and_splitter_are_their_kernel(rng):
    config = ngma.LinkConfig(access="rsma", pilot_layout="extra-data")
    rsma = ngma.Rsma(config)
    common, private = (
        rng.standard_normal((*shape[:-1], 2 * shape[-1]), np.float32).view(np.complex64)
        for shape in [(5, len(rsma.common_cells)), (2, 5, 192)]
    )
    (cells,) = through(ngma.rsma_combiner(config), [common, *private], "c")
    expected = rsma.combine(common, private)
    assert cells.data() == pytest.approx(expected.ravel())
    parts = through(ngma.rsma_splitter(config), [expected.ravel()], "ccc")
    own_common, own_private = rsma.split(expected)
    for sink, points in zip(parts, [own_common, *own_private], strict=True):
        assert sink.data() == pytest.approx(points.ravel())


def test_split_messages_merge_whole_and_in_order(rng):
    flowgraph, splitter, merger = gr.top_block(), ngma.message_splitter(0.25), ngma.message_merger()
    for part in ("common", "private"):
        flowgraph.msg_connect(splitter, part, merger, part)
    common, merged = Inbox(flowgraph, splitter, "common"), Inbox(flowgraph, merger, "out")
    packets = [rng.bytes(size) for size in (100, 1, 0, 8)]
    with running(flowgraph):
        for packet in packets:
            post(splitter, "in", pmt.from_long(3))
            post(splitter, "in", pdu(packet, user=1))
        wait_until(lambda: len(merged) == len(common) == 4)
    assert common.data() == [packets[0][:25], b"", b"", packets[3][:2]]
    assert (merged.data(), merged.metadata()) == (packets, [{"user": 1}] * 4)
    assert splitter.faults() == 4


def test_the_merger_counts_parts_without_a_partner():
    flowgraph, merger = gr.top_block(), ngma.message_merger()
    merged = Inbox(flowgraph, merger, "out")
    with running(flowgraph):
        post(merger, "common", pdu(b"no index"))
        for part, indices in [("common", [0, 2, 3]), ("private", [0, 1, 3])]:
            for index in indices:
                post(merger, part, pdu(f"{part[0]}{index}".encode(), split_index=index))
        wait_until(lambda: len(merged) == 2)
    assert (merged.data(), merger.faults()) == ([b"c0p0", b"c3p3"], 3)


def test_two_ports_reach_two_users(rng):
    config = ngma.LinkConfig(access="rsma", port_channel=[[2, 1j], [0.3, 1]])
    flowgraph, transmitter = gr.top_block(), ngma.transmitter(config)
    sinks = [blocks.vector_sink_c() for _ in range(2)]
    for user, sink in enumerate(sinks):
        channel = ngma.port_channel(config, user, snr_db=25, seed=user)
        for port in range(2):
            flowgraph.connect((transmitter, port), (channel, port))
        flowgraph.connect(channel, sink)
    frames = links.random_frames(rng, config, 3)
    for frame in frames:
        transmitter.send(frame)
    transmitter.close()
    finish(flowgraph)
    for user, sink in enumerate(sinks):
        _, packets = receive(config.replace(user=user), sink.data())
        assert [packet.data for packet in packets] == [frame[user] for frame in frames]


@pytest.mark.parametrize("receiver", ["sic-free", "sic", "joint"])
@pytest.mark.parametrize("damage", [np.nan, 0, 1e30])
def test_a_damaged_payload_does_not_harm_the_next_frame(receiver, damage, rng):
    config = ngma.LinkConfig(access="rsma", receiver=receiver)
    frames = links.random_frames(rng, config, 2)
    first, second = links.bursts(config, frames)
    first[1900:-200] = damage
    _, packets = receive(config, np.r_[first, np.zeros(2000), second])
    assert [packet.data for packet in packets if packet.data] == frames[1]
