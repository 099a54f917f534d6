# SPDX-License-Identifier: GPL-3.0-or-later
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ngma
from scipy.signal import firwin

from support import links
from support.flowgraphs import Inbox, pdu, post, receive, running, source_of, tag, wait_until

SINGLE, SCMA = ngma.LinkConfig(), ngma.LinkConfig(access="scma")


def loopback(config, collect=False):
    flowgraph = gr.top_block()
    transmitter, receiver = ngma.transmitter(config), ngma.receiver(config, collect)
    flowgraph.connect(transmitter, ngma.channel_emulator(config=config, **links.OFFSETS), receiver)
    return flowgraph, transmitter, receiver


@pytest.mark.parametrize("size", [1, 100, 4096])
@pytest.mark.parametrize("access", ["single", "scma"])
@pytest.mark.parametrize("waveform", ["afdm", "ofdm", "otfs"])
def test_a_lone_packet_arrives_with_nothing_after_it(waveform, access, size, rng):
    config = ngma.LinkConfig(waveform=waveform, access=access)
    flowgraph, transmitter, receiver = loopback(config)
    user, data = config.users - 1, rng.bytes(size)
    inbox = Inbox(flowgraph, receiver, f"out{user}")
    with running(flowgraph):
        transmitter.send([None] * user + [data])
        wait_until(lambda: len(inbox) == 1)
    assert inbox.data() == [data]
    assert set(inbox.metadata()[0]) == {"user", "sequence", "more", "snr_db", "cfo_hz"}


def test_the_scheduler_changes_nothing(rng):
    frames = links.random_frames(rng, SINGLE, 40)
    channel = ngma.Channel("eva", SINGLE, doppler_hz=1111, snr_db=2, **links.OFFSETS)
    samples = channel.process(np.concatenate(links.bursts(SINGLE, frames)))

    def summary(packets):
        return [(p.sequence, p.data, p.snr_db, p.cfo_hz) for p in packets]

    expected = links.decode(SINGLE, samples)
    assert 0.3 < links.share_delivered(frames, expected) < 0.95
    for max_items, threads in [(13, 0), (1000, 1), (10**6, 7)]:
        _, packets = receive(SINGLE.replace(threads=threads), samples, max_items=max_items)
        assert summary(packets) == summary(expected)


def test_rx_time_reaches_each_packet_and_shows_overflows(rng):
    first, second, third = links.bursts(SINGLE, links.random_frames(rng, SINGLE, 3))
    samples = np.concatenate([np.zeros(3840), first, second, third])
    starts = 3840 + len(first) * np.arange(3)
    retuned_s = starts[1] / SINGLE.sample_rate
    tags = [
        tag(0, "rx_time", pmt.to_pmt((1_800_000_000, 0.0))),
        tag(9, "rx_time", pmt.intern("noon")),
        tag(starts[1], "rx_time", pmt.to_pmt((1_800_000_000, float(retuned_s)))),
        tag(starts[2] - 20, "rx_time", pmt.to_pmt((1_800_000_002, float(starts[2] - 20) / 3.84e6))),
    ]
    receiver, packets = receive(SINGLE, samples, tags)
    assert [packet.rx_time[0] - 1_800_000_000 for packet in packets] == [0, 0, 2]
    assert [packet.rx_time[1] for packet in packets] == pytest.approx(starts / 3.84e6, abs=5e-8)
    assert (receiver.counts().overflows, receiver.counts().missing_samples) == (1, 2 * 3_840_000)


def test_the_displays_show_the_cells_and_the_channel(rng):
    paths = [(0, 1, 1875), (4 / SINGLE.symbol_rate, 0.5, -1875)]
    (burst,) = links.bursts(SINGLE, links.random_frames(rng, SINGLE, 1, 400))
    flowgraph, receiver = gr.top_block(), ngma.receiver(SINGLE)
    flowgraph.connect(source_of(ngma.Channel(config=SINGLE, paths=paths).process(burst)), receiver)
    cells, maps = Inbox(flowgraph, receiver, "cells"), Inbox(flowgraph, receiver, "delay_doppler")
    with running(flowgraph):
        wait_until(lambda: len(cells) and len(maps))
    assert np.median(abs(cells.arrays()[0] ** 4 + 1)) < 0.1
    power_db = maps.arrays()[0].reshape(16, 64)
    tap, column = np.unravel_index(power_db.argmax(), power_db.shape)
    # A column is 15 kHz / 64.
    assert power_db[tap + 4].argmax() == pytest.approx(column - 16, abs=1)
    assert power_db[tap + 4].max() == pytest.approx(-6, abs=1)


@pytest.mark.parametrize("pause", ["stop", "lock"])
def test_the_flowgraph_goes_on_after_a_pause(pause):
    flowgraph, transmitter, receiver = loopback(SCMA)
    with running(flowgraph):
        for turn in range(1, 6):
            transmitter.send([b"packet"] * 6)
            wait_until(lambda turn=turn: receiver.packets_ok() == [turn] * 6)
            if pause == "stop":
                flowgraph.stop()
                flowgraph.wait()
                flowgraph.start()
            else:
                flowgraph.lock()
                flowgraph.unlock()
    assert receiver.packets_failed() == [0] * 6


def test_a_pause_in_the_middle_of_traffic_spoils_no_later_frame():
    flowgraph, transmitter, receiver = loopback(SINGLE)
    inbox = Inbox(flowgraph, receiver, "out")
    with running(flowgraph):
        for _ in range(3):
            for _ in range(20):
                transmitter.send(bytes(1000))
            flowgraph.lock()
            flowgraph.unlock()
            flowgraph.stop()
            flowgraph.wait()
            flowgraph.start()
        transmitter.send(b"last")
        wait_until(lambda: inbox.data()[-1:] == [b"last"])
    assert set(inbox.data()) <= {bytes(1000), b"last"}


def test_several_receivers_are_built_and_run_at_once():
    def build_and_run(index):
        config = ngma.LinkConfig(waveform=["afdm", "ofdm", "otfs"][index % 3], n=256 + 64 * index)
        frames = links.random_frames(np.random.default_rng(index), config, 5)
        _, packets = receive(config, np.concatenate(links.bursts(config, frames)))
        return links.share_delivered(frames, packets)

    with ThreadPoolExecutor(6) as threads:
        assert list(threads.map(build_and_run, range(6))) == [1] * 6


def test_loss_meter():
    flowgraph, meter = gr.top_block(), ngma.loss_meter(SCMA, window_s=3600)
    sinks = [blocks.vector_sink_f() for _ in range(6)]
    for user, sink in enumerate(sinks):
        flowgraph.connect((meter, user), sink)
    wrap = 2**24
    with running(flowgraph):
        for user, sequences in enumerate([(500, 501), (0, 1, 3), (wrap - 1, 1), (70, 0)]):
            for sequence in sequences:
                post(meter, "in", pdu(b"x", user=user, sequence=sequence))
        for message in (pdu(b"x"), pdu(b"x", user=6, sequence=0), pmt.PMT_T):
            post(meter, "in", message)
        wait_until(lambda: meter.faults() == 3)
        seen = meter.nitems_written(0)
        wait_until(lambda: all(sink.nitems_read(0) > seen + 1 for sink in sinks))
    assert [sink.data()[-1] for sink in sinks] == pytest.approx([0, 25, 100 / 3, 0, 100, 100])


def test_a_frame_that_cleaning_spoilt_is_read_again_without(rng):
    config = ngma.LinkConfig(code_rate=0.2, channel_taps=24)
    frames = links.random_frames(rng, config, 6)
    narrow = np.convolve(np.concatenate(links.bursts(config, frames)), firwin(41, 0.18))
    samples = ngma.Channel(config=config, snr_db=45).process(np.pad(narrow, 1500))
    receiver, packets = receive(config, samples)
    assert receiver.counts().filtered_samples > 0
    assert links.share_delivered(frames, packets) == 1
