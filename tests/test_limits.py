# SPDX-License-Identifier: GPL-3.0-or-later
"""Each limit of docs/limits.md and each range of docs/link.md, from just inside."""

import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import sim
from numpy.testing import assert_allclose

from support import dense, links

CONFIG = ngma.LinkConfig()


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def share_delivered(rng, config, size=100, count=3, model="awgn", **channel):
    frames = links.random_frames(rng, config, count, size)
    return links.share_delivered(frames, links.carry(config, frames, model, **channel))


@pytest.mark.parametrize(
    "settings",
    [
        {"samples_per_symbol": 1.25},
        {"samples_per_symbol": 128},
        {"rolloff": 0.15},
        {"rolloff": 0.9},
        {"n": 32, "channel_taps": 4, "doppler_bins": 2},
        {"n": 16384},
        {"n": 2048, "channel_taps": 128},
        {"n": 2048, "channel_taps": 32, "doppler_bins": 16},
        {"n": 146},
        {"sample_rate": 1},
        {"sample_rate": 1e10},
        {"access": "scma", "quadrature_delay": 383},
        {"waveform": "gfdm", "subsymbols": 3},
        {"waveform": "gfdm", "subsymbols": 127, "n": 4096},
        {"waveform": "gfdm", "gfdm_rolloff": 0},
        {"waveform": "gfdm", "gfdm_rolloff": 1},
        {"backoff_db": 0},
        {"backoff_db": 100},
        {"iterations": 1, "refinements": 0, "ldpc_iterations": 1, "damping": 0.01},
        {"iterations": 100, "refinements": 20, "ldpc_iterations": 1000, "damping": 1},
        {"access": "scma", "receiver": "two-stage", "mpa_iterations": 100},
        {"access": "rsma", "users": 32},
    ],
    ids=str,
)
def test_a_link_at_the_end_of_a_range(settings, rng):
    assert share_delivered(rng, ngma.LinkConfig(**settings), snr_db=30) == 1


@pytest.mark.parametrize("slot_bytes", [1, 4096])
def test_an_uplinks_slot(slot_bytes, rng):
    config = ngma.LinkConfig(access="scma-uplink", slot_bytes=slot_bytes)
    data = rng.bytes(slot_bytes)
    burst = ngma.Channel(config=config, snr_db=25).process(ngma.Modem(config).transmit(data))
    assert [packet.data for packet in links.decode(config, burst)] == [data]


def test_the_highest_rate_decodes_at_every_small_size(rng):
    config = ngma.LinkConfig(n=32, channel_taps=4, doppler_bins=2, modulation="bpsk", code_rate=0.9)
    frames = [[rng.bytes(size)] for size in range(1, 60)]
    assert links.share_delivered(frames, links.carry(config, frames)) == 1


def test_the_longest_frame(rng):
    config = ngma.LinkConfig(n=146, modulation="bpsk", code_rate=0.2)
    assert config.max_packet_bytes < 4096
    assert share_delivered(rng, config, config.max_packet_bytes, 1, snr_db=20) == 1


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize(("model", "doppler_hz"), [("awgn", 0), ("eva", 3750)])
def test_the_carrier_offset(model, doppler_hz, sign, rng):
    channel = {"cfo_hz": sign * 3 / 64 * CONFIG.symbol_rate, "doppler_hz": doppler_hz, "snr_db": 25}
    assert share_delivered(rng, CONFIG, 100, 60, model, **channel) == 1


@pytest.mark.parametrize("waveform", ["afdm", "ofdm", "otfs", "gfdm"])
@pytest.mark.parametrize("access", ["single", "scma"])
def test_delay_and_doppler_together(access, waveform, rng):
    config = ngma.LinkConfig(access=access, waveform=waveform)
    assert 5e-6 < config.max_delay_s < 5.3e-6
    channel = {"doppler_hz": config.max_doppler_hz, "snr_db": 25, **links.OFFSETS}
    assert share_delivered(rng, config, 100, 50, "etu", **channel) >= 0.98


@pytest.mark.parametrize("peak", [0.99e12, 1e-12])
def test_sample_values(peak):
    burst = ngma.Modem(CONFIG).transmit(b"level")
    (packet,) = links.decode(CONFIG, burst * (peak / abs(burst).max()))
    assert packet.data == b"level"


def test_the_largest_waveform(rng):
    cells = dense.gaussian(rng, 65536)
    assert_allclose(
        ngma.Ofdm(65536, 0).modulate(cells), np.fft.ifft(cells, norm="ortho"), atol=1e-4
    )


@pytest.mark.parametrize(("n", "count"), [(512, 256), (65536, 32)])
def test_the_largest_equaliser(n, count, rng):
    waveform, cells = ngma.Ofdm(n, count - 1), dense.gaussian(rng, n)
    sent = waveform.modulate(cells)
    taps = np.zeros((len(sent), count), np.complex64)
    taps[:, 0], taps[:, -1] = 1, 0.3j
    received = sent + 0.3j * np.roll(sent, count - 1)
    assert dense.nmse_db(ngma.Equalizer(waveform).equalize(received, taps, 1e-4)[0], cells) < -40


def test_the_largest_code(rng):
    code, bits = ngma.Ldpc(8448, 1 << 22), rng.integers(0, 2, 8448)
    assert (code.decode(1 - 2.0 * code.encode(bits)) == bits).all()


def test_the_largest_codebook_and_mpa(rng):
    alone = np.einsum("kj,m->kmj", np.eye(64), np.exp(2j * np.pi * np.arange(256) / 256))
    # Two resources, each with 64 x 64 x 64 sums that all differ.
    shared = np.einsum(
        "k,m,j->kmj", [1, 1], ngma.Qam("64qam").map(dense.labels(6).ravel()), [1, 8, 64]
    )
    for codewords, bits_each in ((alone, 8), (shared, 6)):
        book = ngma.Codebook(codewords)
        book.save("largest.npy")
        book = ngma.Codebook.load("largest.npy", axes="kmj")
        bits = rng.integers(0, 2, (book.users, 2 * bits_each))
        llr = ngma.Mpa(book).detect(ngma.ScmaEncoder(book).encode(bits), 1e-6)
        assert ((llr < 0) == bits).all()


def test_the_most_paths_and_the_longest_delay():
    paths = [(delay / 3.84e6, 1, 0) for delay in range(16, 4097, 16)]
    channel = ngma.Channel(paths=paths)
    response = channel.process(np.arange(4200) == 0)
    assert_allclose(response[channel.latency + np.arange(16, 4097, 16)], 1 / 16, atol=1e-4)


def test_the_largest_scenario():
    text = f"ebn0_db = {np.linspace(0, 10, 1000).tolist()}\nn = 4\nprefix = 0\nchannel = 'awgn'\n"
    Path("long.toml").write_text(text.ljust(1 << 20, "#"))
    assert len(sim.run("long.toml", frames=1).points) == 1000
    longest = {"n": 4096, "access": "single", "receiver": "lmmse", "code_k": 64, "code_n": 1 << 19}
    assert sim.run("scma-flat", frames=1, ebn0_db=20, **longest).points[0].ber == 0


def test_the_largest_metadata():
    np.ones(4, np.complex64).tofile("x.sigmf-data")
    text = json.dumps({"global": {"core:datatype": "cf32_le"}})
    Path("x.sigmf-meta").write_text(text.ljust(64 << 20))
    with ngma.io.open_recording("x.sigmf-meta") as recording:
        assert len(recording.read()) == 4
