# SPDX-License-Identifier: GPL-3.0-or-later
"""Whatever the samples hold, the next clean frame arrives."""

import os

import numpy as np
import pytest
from gnuradio import blocks, gr, ngma

from support import dense, links
from support.flowgraphs import finish, receive, source_of

# The sanitizers run many times slower, and need the paths rather than the statistics.
SANITIZED = "libasan" in os.environ.get("LD_PRELOAD", "")
SAMPLE_RATE, FRAMES = (192e3, 3) if SANITIZED else (3.84e6, 60)
HEADER = slice(600, 1640)


@pytest.fixture(params=["single", "scma"])
def config(request):
    return ngma.LinkConfig(access=request.param)


def spoil(samples, where, value):
    samples = samples.copy()
    samples[where] = value
    return samples


IDLE = {
    "zeros": lambda t: 0j * t,
    "noise": lambda t: dense.gaussian(np.random.default_rng(0), len(t)),
    "dc": lambda t: 0.3 + 0j * t,
    "tone": lambda t: np.exp(2j * np.pi * t / 64),
}
# Each makes something bad of a long burst and a short one.
FAULTS = {
    "nan": lambda long, short: spoil(long, slice(3000, None), np.nan),
    "nan in the preamble": lambda long, short: spoil(long, slice(100, None, 97), np.nan),
    "infinity": lambda long, short: spoil(long, slice(700, None, 50), np.inf),
    "huge": lambda long, short: spoil(long, slice(2000, None, 9), 9e11),
    "denormal": lambda long, short: long * 1e-40,
    "cut in the preamble": lambda long, short: long[:400],
    "cut after the preamble": lambda long, short: long[:610],
    "cut in the header": lambda long, short: long[:1200],
    "cut in the payload": lambda long, short: long[:2500],
    "corrupt header": lambda long, short: spoil(long, HEADER, long[HEADER][::-1]),
    "collision": lambda long, short: long + np.pad(short, (300, len(long) - len(short) - 300)),
    "dropped samples": lambda long, short: np.delete(long, slice(3000, 3777)),
    "40 dB louder": lambda long, short: np.concatenate([long[:4000], 100 * long[4000:]]),
    "40 dB quieter": lambda long, short: np.concatenate([100 * long[:4000], long[4000:]]),
    "loud noise": lambda long, short: 25 * dense.gaussian(np.random.default_rng(0), 3000),
    "after a faint frame": lambda long, short: short / 100,
    "restart": lambda long, short: np.concatenate([short, short[:3000], short]),
}


@pytest.mark.parametrize("kind", IDLE)
@pytest.mark.parametrize("access", ["single", "scma-uplink"])
def test_ten_idle_seconds_yield_nothing(kind, access):
    config = ngma.LinkConfig(access=access, sample_rate=SAMPLE_RATE)
    flowgraph, receiver = gr.top_block(), ngma.receiver(config)
    source = source_of(IDLE[kind](np.arange(1 << 20)))
    source.set_repeat(True)
    flowgraph.connect(source, blocks.head(8, int(10 * config.sample_rate)), receiver)
    finish(flowgraph)
    # Ten seconds of traffic would be 7800 frames.
    assert receiver.counts().frames == 0
    assert receiver.counts().detections < 500
    assert receiver.counts().preambles < 50


@pytest.mark.parametrize("fault", FAULTS)
def test_the_next_clean_frame_arrives(fault, config, rng):
    long, short, clean = (links.random_frames(rng, config, 1, size) for size in (1000, 100, 100))
    bad = FAULTS[fault](links.bursts(config, long)[0], links.bursts(config, short)[0])
    samples = np.concatenate([bad, *links.bursts(config, clean)])
    _, packets = receive(config, samples + 1e-4 * dense.gaussian(rng, len(samples)))
    assert [packet.data for packet in packets[-config.users :]] == clean[0]
    assert {packet.data for packet in packets} <= {None, *long[0], *short[0], *clean[0]}


def test_any_input_level_decodes_alike(config, rng):
    frames = links.random_frames(rng, config, 30)
    snr_db = 3 if config.users == 1 else 8
    channel = ngma.Channel("eva", config, doppler_hz=1111, snr_db=snr_db, **links.OFFSETS)
    samples = channel.process(np.concatenate(links.bursts(config, frames)))
    samples /= abs(samples).max()
    faint, loud = ([p.data for p in receive(config, level * samples)[1]] for level in (2.0**-14, 1))
    assert faint == loud
    assert 0 < loud.count(None) < len(loud)


@pytest.mark.parametrize("cfo_hz", [0, 10e3])
@pytest.mark.parametrize("model", ["awgn", "eva"])
@pytest.mark.parametrize("waveform", ["afdm", "ofdm", "otfs"])
def test_dc_and_iq_imbalance_lose_nothing(waveform, model, cfo_hz, config, rng):
    config = config.replace(waveform=waveform)
    frames = links.random_frames(rng, config, FRAMES)
    front_end = {"dc_dbc": -10, "iq_gain_db": 0.5, "iq_phase_deg": 3, "cfo_hz": cfo_hz}
    packets = links.carry(config, frames, model, doppler_hz=1111, snr_db=25, **front_end)
    assert links.share_delivered(frames, packets) == 1


@pytest.mark.parametrize("doppler_hz", [1111, 3700])
def test_errors_never_rise_with_the_snr(doppler_hz, config, rng):
    frames = links.random_frames(rng, config, FRAMES)
    channel = {"doppler_hz": doppler_hz, **links.OFFSETS}
    shares = [
        links.share_delivered(frames, links.carry(config, frames, "eva", snr_db=snr_db, **channel))
        for snr_db in range(10, 81, 10)
    ]
    assert shares == sorted(shares)
    assert shares[-1] > 0.98
