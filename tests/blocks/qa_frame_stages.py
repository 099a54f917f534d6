# SPDX-License-Identifier: GPL-3.0-or-later
"""Each stage between packets and samples, against the NumPy interface."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ngma
from numpy.testing import assert_allclose, assert_array_equal

from support import links
from support.flowgraphs import Inbox, finish, running, source_of, tag, tagged, through, wait_until


@pytest.fixture(params=["single", "scma"])
def config(request):
    return ngma.LinkConfig(access=request.param)


def frame_tag(offset, header):
    return tag(offset, "frame", pmt.to_pmt({"header": np.frombuffer(header, np.uint8)}))


def test_transmitter_stages(config, rng):
    (packets,) = links.random_frames(rng, config, 1, 700)
    modem = ngma.Modem(config)
    frame_format, bits = modem.encode(packets)
    cells = modem.map(frame_format, bits)

    flowgraph, framer = gr.top_block(), ngma.framer(config)
    stages = [
        (ngma.frame_encoder(config), blocks.vector_sink_b(), bits),
        (ngma.frame_mapper(config), blocks.vector_sink_c(), cells),
        (ngma.modulator(config.waveform), blocks.vector_sink_c(), config.waveform.modulate(cells)),
        (ngma.burst_shaper(config), blocks.vector_sink_c(), modem.transmit(packets)),
    ]
    flowgraph.connect(framer, *(block for block, _, _ in stages))
    for block, sink, _ in stages:
        flowgraph.connect(block, sink)
    framer.send(packets)
    framer.close()
    finish(flowgraph)
    for _, sink, expected in stages:
        assert_allclose(sink.data(), expected.ravel(), atol=1e-6)
        ((offset, description),) = tagged(sink, "frame")
        assert (offset, description["header"].tobytes()) == (0, frame_format.header)
    assert tagged(sink, "packet_len") == [(0, len(expected))]
    assert tagged(sink, "tx_sob") + tagged(sink, "tx_eob") == [(0, True), (len(expected) - 1, True)]


def test_receiver_stages(config, rng):
    frames = links.random_frames(rng, config, 12, 300)
    channel = ngma.Channel("eva", config, doppler_hz=1111, snr_db=22, **links.OFFSETS)
    samples = channel.process(np.concatenate(links.bursts(config, frames)))

    flowgraph, synchronizer = gr.top_block(), ngma.synchronizer(config)
    estimator, demapper = ngma.channel_estimator(config), ngma.frame_demapper(config)
    equalizer = ngma.equalizer(config.waveform, config.channel_taps)
    deframers = [ngma.deframer(config), ngma.deframer(config)]
    flowgraph.connect(source_of(samples), synchronizer, estimator)
    for port in range(3):
        flowgraph.connect((estimator, port), (equalizer, port))
    for port in range(2):
        flowgraph.connect((equalizer, port), (demapper, port))
    flowgraph.connect(demapper, ngma.frame_decoder(config), deframers[0])
    flowgraph.connect(synchronizer, ngma.iterative_receiver(config), deframers[1])
    inboxes = [Inbox(flowgraph, deframer, "out") for deframer in deframers]
    with running(flowgraph):
        wait_until(lambda: all(len(inbox) == 12 * config.users for inbox in inboxes))
    for inbox in inboxes:
        assert inbox.data() == [packet for packets in frames for packet in packets]
        assert np.mean([m["cfo_hz"] for m in inbox.metadata()]) == pytest.approx(10e3, abs=300)
        assert np.mean([m["snr_db"] for m in inbox.metadata()]) == pytest.approx(21, abs=2)


@pytest.mark.parametrize(
    "bad_tag",
    [
        None,
        tag(0, "frame", pmt.PMT_NIL),
        tag(0, "frame", pmt.cons(pmt.PMT_T, pmt.PMT_F)),
        tag(0, "frame", pmt.to_pmt({"header": "text"})),
        frame_tag(0, bytes(11)),
        frame_tag(0, ngma.Modem(ngma.LinkConfig(access="scma")).encode([b"x"] * 6)[0].header),
        frame_tag(0, ngma.Modem(ngma.LinkConfig()).encode(bytes(4000))[0].header),
    ],
    ids=["missing", "nil", "pair", "text", "bad crc", "other link", "cut short"],
)
def test_a_missing_or_wrong_tag_costs_only_its_own_frame(bad_tag):
    config = ngma.LinkConfig()
    modem = ngma.Modem(config)
    frame_format, bits = modem.encode(b"the next one")
    tags = [*filter(None, [bad_tag]), frame_tag(500, frame_format.header)]
    block = ngma.frame_mapper(config)
    (sink,) = through(block, [np.pad(bits[0], (500, 0))], "c", tags)
    assert_array_equal(sink.data(), modem.map(frame_format, bits).ravel())
    assert block.faults() == 1
