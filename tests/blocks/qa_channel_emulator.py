# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import analog, blocks, gr, ngma
from numpy.testing import assert_allclose

from support import dense
from support.flowgraphs import Inbox, post, running, source_of, tag, tagged, through, wait_until

SETTINGS = {"doppler_hz": 1111, "snr_db": 20, "cfo_hz": 1e4, "clock_ppm": 900, "seed": 3}


@pytest.mark.parametrize("max_items", [7, 100_000])
def test_the_block_is_the_kernel_and_tags_follow_the_clock(max_items, rng):
    samples = dense.gaussian(rng, 30_000)
    block = ngma.channel_emulator("eva", **SETTINGS)
    (sink,) = through(block, [samples], "c", [tag(20_000, "mark", pmt.PMT_T)], max_items)
    assert_allclose(sink.data(), ngma.Channel("eva", **SETTINGS).process(samples), atol=2e-6)
    assert tagged(sink, "mark")[0][0] == pytest.approx(20_018, abs=2)


def test_true_taps_are_published():
    flowgraph, block = gr.top_block(), ngma.channel_emulator("eva", taps_interval=999, **SETTINGS)
    flowgraph.connect(source_of(np.ones(20_000, complex)), block, blocks.null_sink(8))
    inbox = Inbox(flowgraph, block, "taps")
    with running(flowgraph):
        wait_until(lambda: len(inbox) == 21)
    offsets = [metadata["offset"] for metadata in inbox.metadata()]
    assert offsets == list(range(0, 20_000, 999))
    assert_allclose(inbox.arrays(), ngma.Channel("eva", **SETTINGS).taps(offsets), atol=1e-6)


def test_settings_change_while_it_runs_and_bad_ones_are_counted():
    flowgraph, block = gr.top_block(), ngma.channel_emulator()
    probe = analog.probe_avg_mag_sqrd_c(0, 1e-5)
    flowgraph.connect(blocks.null_source(8), block, probe)
    with running(flowgraph):
        block.update(snr_db=10)
        wait_until(lambda: abs(probe.level() - 0.1) < 0.002)
        bad = [None, 5, "snr_db", {"snr": 1}, {"snr_db": "high"}, {"cfo_hz": 1, "doppler_hz": -1}]
        for message in [*bad, {"snr_db": 0, "model": "epa"}]:
            post(block, "settings", pmt.to_pmt(message))
        wait_until(lambda: abs(probe.level() - 1) < 0.02)
        post(block, "settings", pmt.cons(pmt.intern("doppler_hz"), pmt.from_double(70)))
        wait_until(lambda: block.settings["doppler_hz"] == 70)
    assert (block.faults(), block.settings["cfo_hz"]) == (len(bad), 0)


@pytest.mark.parametrize("max_items", [7, 100_000])
def test_the_gap_passes_before_each_burst(max_items, rng):
    samples, starts = dense.gaussian(rng, 9000), [0, 2500, 2500, 7001]
    block = ngma.channel_emulator("eva", doppler_hz=300, cfo_hz=77, burst_gap_s=0.25)
    tags = [tag(start, "tx_sob", pmt.PMT_T) for start in starts]
    (sink,) = through(block, [samples], "c", tags, max_items)
    channel, expected = ngma.Channel("eva", doppler_hz=300, cfo_hz=77), []
    for burst in np.split(samples, [2500, 7001]):
        channel.wait(0.25)
        expected.extend(channel.process(burst))
    assert_allclose(sink.data(), expected, atol=2e-6)
