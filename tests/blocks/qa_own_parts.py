# SPDX-License-Identifier: GPL-3.0-or-later
"""Parts and blocks of a user's own in running flowgraphs."""

import numpy as np
import pytest
from chirp_permuted_afdm import ChirpPermutedAfdm
from comb_pilots import CombPilots
from gnuradio import blocks, gr, ngma
from mrc_detector import MrcDetector
from omp_estimator import OmpEstimator

from support.flowgraphs import Inbox, finish, pdu, post, running, wait_until
from support.parts import BREAKABLE


def loopback(config):
    flowgraph = gr.top_block()
    transmitter, receiver = ngma.transmitter(config), ngma.receiver(config)
    channel = ngma.channel_emulator("eva", config, snr_db=30, doppler_hz=500)
    flowgraph.connect(transmitter, channel, receiver)
    return flowgraph, transmitter, receiver, Inbox(flowgraph, receiver, "out")


def test_all_four_parts_at_once_on_several_threads(rng):
    class Ofdm(ngma.Waveform):
        def to_time(self, cells):
            return np.fft.ifft(cells, norm="ortho")

        def to_cells(self, samples):
            return np.fft.fft(samples, norm="ortho")

    config = ngma.LinkConfig(
        waveform=Ofdm(512, 16),
        pilots=CombPilots(),
        estimator=OmpEstimator(),
        receiver=MrcDetector(),
        threads=3,
    )
    flowgraph, transmitter, _, inbox = loopback(config)
    sent = [rng.bytes(100) for _ in range(12)]
    for packet in sent:
        transmitter.send(packet)
    transmitter.close()
    finish(flowgraph)
    assert inbox.data() == sent


def test_stopping_in_the_middle_of_a_part_does_not_hang():
    config = ngma.LinkConfig(waveform=ChirpPermutedAfdm(), receiver=MrcDetector(), threads=2)
    for _ in range(3):
        flowgraph, transmitter, _, inbox = loopback(config)
        for _ in range(60):
            transmitter.send(bytes(1000))
        with running(flowgraph):
            wait_until(inbox.__len__)
        assert 0 < len(inbox) < 60


@pytest.mark.parametrize("fault", ["raises", "nan", "shape"])
@pytest.mark.parametrize("setting", BREAKABLE)
def test_a_fault_is_counted_and_the_flowgraph_goes_on(setting, fault):
    part = BREAKABLE[setting]()
    config = ngma.LinkConfig(**{setting: part})
    burst = np.pad(ngma.Modem(config).transmit(b"lost"), (0, 4000))
    flowgraph, transmitter, receiver = (
        gr.top_block(),
        ngma.transmitter(config),
        ngma.receiver(config),
    )
    early = blocks.stream_mux(gr.sizeof_gr_complex, [len(burst), 1 << 30])
    flowgraph.connect(blocks.vector_source_c(burst.tolist() * 9), early, receiver)
    flowgraph.connect(transmitter, (early, 1))
    inbox = Inbox(flowgraph, receiver, "out")
    part.fault = fault
    with running(flowgraph):
        wait_until(receiver.faults)
        if setting == "waveform":
            transmitter.send(b"not sent")
            wait_until(transmitter.faults)
        part.fault = None
        for _ in range(3):
            transmitter.send(b"after")
        wait_until(lambda: b"after" in inbox.data())


def test_a_block_with_two_inputs_between_stages_causes_no_faults(rng):
    class average(gr.sync_block):
        def __init__(self):
            super().__init__("average", [np.complex64] * 2, [np.complex64])

        def work(self, inputs, outputs):
            outputs[0][:] = (inputs[0] + inputs[1]) / 2
            return len(outputs[0])

    config, mine, flowgraph = ngma.LinkConfig(), average(), gr.top_block()
    framer, modulator = ngma.framer(config), ngma.modulator(config.waveform)
    stages = [ngma.burst_shaper(config), ngma.synchronizer(config)]
    flowgraph.connect(framer, ngma.frame_encoder(config), ngma.frame_mapper(config), modulator)
    flowgraph.connect(modulator, (mine, 1))
    flowgraph.connect(modulator, mine, *stages)
    flowgraph.connect(stages[0], bursts := blocks.vector_sink_c())
    adder, estimator = blocks.add_cc(), ngma.channel_estimator(config)
    later = [ngma.iterative_receiver(config), ngma.deframer(config)]
    flowgraph.connect(stages[1], estimator, blocks.multiply_const_cc(0), (adder, 1))
    flowgraph.connect((estimator, 1), blocks.null_sink(8 * config.channel_taps))
    flowgraph.connect((estimator, 2), blocks.null_sink(4))
    flowgraph.connect(stages[1], adder, *later)
    inbox = Inbox(flowgraph, later[1], "out")
    sent = [rng.bytes(50) for _ in range(5)]
    for packet in sent:
        framer.send(packet, tx_time=1.0)
    framer.close()
    finish(flowgraph)
    assert inbox.data() == sent
    assert [stage.faults() for stage in (*stages, *later)] == [0] * 4
    assert [str(tag.key) for tag in bursts.tags()].count("tx_time") == len(sent)


def test_a_pdu_chooses_its_frames_modulation_and_rate():
    config, flowgraph = ngma.LinkConfig(), gr.top_block()
    framer, sink = ngma.framer(config), blocks.vector_sink_b()
    flowgraph.connect(framer, ngma.frame_encoder(config), sink)
    choice = {"modulation": "64qam", "code_rate": 0.75}
    expected = ngma.Modem(config.replace(**choice)).encode(b"chosen")[1].ravel()
    with running(flowgraph):
        for wrong in ({"modulation": 5}, {"code_rate": "high"}):
            post(framer, "in", pdu(b"wrong", **wrong))
        post(framer, "in", pdu(b"chosen", **choice))
        wait_until(lambda: len(sink.data()) >= len(expected))
    assert (sink.data(), framer.faults()) == (expected.tolist(), 2)
