# SPDX-License-Identifier: GPL-3.0-or-later
import struct
import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pmt
import pytest
from gnuradio import gr, ngma
from gnuradio.pdu import pdu_filter

from support import links
from support.flowgraphs import Inbox, pdu, post, running, source_of, wait_until

CONFIG = ngma.LinkConfig(access="scma")
FRAMES = links.random_frames(np.random.default_rng(0), CONFIG, 6)
CELLS = 9 * 384


class Node:
    def __init__(
        self, flowgraph, node, neighbours, snr_db, frames=range(6), bursts=None, run=0, **options
    ):
        bursts = bursts or links.bursts(CONFIG, FRAMES)
        channel = ngma.Channel(config=CONFIG, snr_db=snr_db, seed=node + 10 * run)
        samples = channel.process(np.concatenate([bursts[frame] for frame in frames]))
        self.block = ngma.cooperative_receiver(CONFIG, node, neighbours, **options)
        self._deframer = ngma.deframer(CONFIG, collect=True)
        flowgraph.connect(source_of(samples), ngma.synchronizer(CONFIG), self.block, self._deframer)

    def share(self):
        packets = []
        while (more := self._deframer.receive(60)) is not None:
            assert more
            packets += more
        return links.share_delivered(FRAMES, packets)


def shares_of(flowgraph, nodes, graph):
    for node, neighbours in zip(nodes, graph, strict=True):
        for neighbour in neighbours:
            flowgraph.msg_connect(nodes[neighbour].block, "beliefs", node.block, "neighbours")
    with running(flowgraph), ThreadPoolExecutor() as threads:
        return list(threads.map(Node.share, nodes))


def belief(frame, means, precision=50.0, node=1, version=1):
    """As docs/cooperation.md specifies it."""
    header = ngma.Modem(CONFIG).encode(FRAMES[frame], frame)[0].header
    fields = b"".join(n.to_bytes(3, "big") for n in (frame, 0, 0, len(header), len(means)))
    values = np.c_[means.real, means.imag, np.ones(len(means))] * precision
    body = b"NGMB" + bytes([version, node, 1]) + fields + header
    body += np.r_[values.ravel(), np.eye(16)[node]].astype(">f4").tobytes()
    return body + struct.pack(">I", zlib.crc32(body))


def true_cells(frame):
    modem = ngma.Modem(CONFIG)
    return modem.map(*modem.encode(FRAMES[frame], frame))[1:, CONFIG.data_cells].ravel() * 1.5**0.5


@pytest.mark.parametrize("graph", [[[1, 2], [0, 2], [0, 1]], [[1], [0, 2], [1]]], ids=str)
def test_together_they_decode_what_none_can_alone(graph):
    def shares(run):
        flowgraph, options = gr.top_block(), {"run": run, "rounds": 2, "timeout_s": 10}
        nodes = [Node(flowgraph, i, own, 1.5, **options) for i, own in enumerate([*graph, []])]
        return shares_of(flowgraph, nodes, [*graph, []])

    # The end of a line gets about 95%. One run's 36 packets cannot tell that from 90%; 216 can.
    *together, alone = np.mean([shares(run) for run in range(6)], axis=0)
    assert min(together) > 0.9
    assert alone < 0.2


@pytest.mark.parametrize("idle_at", [0, 1000, 2**23, 2**24 - 1])
@pytest.mark.parametrize("idle_frames", [range(6), (1, 2, 4)], ids=["always", "at times"])
def test_an_idle_users_sequence_number_does_not_matter(idle_frames, idle_at):
    modem, flowgraph = ngma.Modem(CONFIG), gr.top_block()
    bursts = [
        modem.transmit([None, *packets[1:]], [idle_at] + [i] * 5)
        if i in idle_frames
        else modem.transmit(packets, i)
        for i, packets in enumerate(FRAMES)
    ]
    graph = [[1, 2], [0, 2], [0, 1]]
    nodes = [
        Node(flowgraph, i, own, 1.5, bursts=bursts, rounds=2, timeout_s=10)
        for i, own in enumerate(graph)
    ]
    assert min(shares_of(flowgraph, nodes, graph)) > 0.9 * (1 - len(idle_frames) / 36)
    assert not any(node.block.counts().timeouts for node in nodes)


def test_a_neighbour_that_misses_frames_is_not_waited_for():
    flowgraph = gr.top_block()
    nodes = [
        Node(flowgraph, 0, [1], 20, timeout_s=10),
        Node(flowgraph, 1, [0], 20, [0, 3, 5], timeout_s=10),
    ]
    assert shares_of(flowgraph, nodes, [[1], [0]]) == [1, 0.5]
    assert [node.block.counts().timeouts for node in nodes] == [0, 0]


def test_a_dead_neighbour_costs_one_timeout():
    flowgraph = gr.top_block()
    node = Node(flowgraph, 0, [1], 20)
    beliefs = Inbox(flowgraph, node.block, "beliefs")
    assert shares_of(flowgraph, [node], [[]]) == [1]
    assert (node.block.counts().timeouts, node.block.counts().beliefs_used) == (1, 0)
    wait_until(lambda: len(beliefs))
    assert beliefs.data()[0][:7] == b"NGMB\1\0\1"


def fed(messages, snr_db):
    flowgraph = gr.top_block()
    node = Node(flowgraph, 0, [1], snr_db, timeout_s=0.01)
    # Messages wait in the block's queue, and are handled before any samples.
    flowgraph.msg_connect(pdu_filter(pmt.PMT_T, pmt.PMT_T), "pdus", node.block, "neighbours")
    for message in messages:
        post(node.block, "neighbours", pdu(message) if isinstance(message, bytes) else message)
    return shares_of(flowgraph, [node], [[]])[0], node.block


def test_a_belief_written_from_the_specification_helps():
    assert fed([belief(frame, true_cells(frame)) for frame in range(6)], 1.5)[0] == 1


def test_malformed_messages_are_counted(rng):
    good = belief(0, true_cells(0))
    messages = [
        pmt.from_long(3),
        b"",
        rng.bytes(500),
        good[:-9],
        good[:100] + b"x" + good[101:],
        belief(0, true_cells(0), version=2),
        belief(0, true_cells(0) * np.nan),
        belief(0, true_cells(0), precision=-1),
    ]
    share, block = fed(messages, 20)
    assert (share, block.faults(), block.counts().beliefs_used) == (1, len(messages), 0)


@pytest.mark.parametrize("kind", ["another frame's", "zeros", "too few", "slightly wrong"])
def test_well_formed_nonsense_loses_no_packets(kind):
    def means(frame):
        wrong = np.arange(CELLS) % 12 == 0
        return {
            "another frame's": true_cells(5 - frame),
            "zeros": np.zeros(CELLS),
            "too few": true_cells(frame)[:100],
            "slightly wrong": np.where(wrong, true_cells(5 - frame), true_cells(frame)),
        }[kind]

    assert fed([belief(frame, means(frame), 1e6) for frame in range(6)], 6)[0] == 1
