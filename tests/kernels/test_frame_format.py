# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds frames from docs/frame-format.md alone. Stored recordings depend on every detail."""

import zlib

import numpy as np
import pytest
from gnuradio import ngma
from numpy.testing import assert_allclose, assert_array_equal

from support import dense, links
from support.streams import stream

SEGMENT = np.exp(2j * np.pi / 8 * np.array(list(map(int, "25156152150634160723653270107000"))))
PREAMBLE = np.kron([1, 1, -1, 1, -1, -1, -1, 1, 1], SEGMENT)


def crc(data):
    return zlib.crc32(data).to_bytes(4, "big")


def pilots(waveform):
    cells, used = np.zeros(512, complex), np.zeros(512, bool)
    if waveform == "afdm":
        cells[64], used[:128] = np.sqrt(128), True
    elif waveform == "otfs":
        cells[56], used.reshape(4, 128)[:, 40:72] = np.sqrt(128), True
    else:
        cells[16::32] = np.sqrt(8) * np.exp(1j * np.pi * np.arange(16) ** 2 / 16)
        used.reshape(16, 32)[:, 12:20] = True
    return cells, used


MATRICES = {
    "afdm": dense.afdm_matrix(512, 16, 4 / 1024, 1 / (2 * np.pi * 512)),
    "ofdm": dense.afdm_matrix(512, 16, 0, 0),
    "otfs": dense.otfs_matrix(128, 4, 16),
}


def pulse(t):
    t = t + 1e-7
    top = np.sin(0.75 * np.pi * t) + t * np.cos(1.25 * np.pi * t)
    return top / (np.pi * t * (1 - t**2))


@pytest.mark.parametrize("waveform", MATRICES)
def test_a_burst_is_as_specified(waveform, rng):
    config = ngma.LinkConfig(waveform=waveform, backoff_db=20)
    data = rng.bytes(1500)
    entry = (0x8000 | 1500).to_bytes(2, "big") + (70_000).to_bytes(3, "big")
    header = bytes([0x11, 120]) + entry
    bits = [stream(header + crc(header), 768, 1), stream(data + crc(entry + data), 32 * 768, 2)]
    pilot, used = pilots(waveform)
    cells = np.tile(pilot, (33, 1))
    cells[:, ~used] = ngma.Qam("qpsk").map(np.concatenate(bits)).reshape(33, -1)
    symbols = np.concatenate(
        [np.zeros(8), PREAMBLE, (cells @ MATRICES[waveform].T).ravel(), [0] * 48]
    )
    expected = 0.1 * np.convolve(np.kron(symbols, [1, 0]), pulse(np.arange(-15, 16) / 2), "same")
    assert_allclose(ngma.Modem(config).transmit(data, 70_000, more=True), expected, atol=2e-5)


def test_scma_streams_and_their_sum(rng):
    config = ngma.LinkConfig(access="scma", codebook="huawei")
    packets = [rng.bytes(100), None, rng.bytes(7), None, None, rng.bytes(60)]
    entries = [len(p or b"").to_bytes(2, "big") + b"\0\0\5" for p in packets]
    modem = ngma.Modem(config)
    frame_format, bits = modem.encode(packets, 5)
    header = bytes([0x14, 120]) + b"".join(entries)
    assert frame_format.header == header + crc(header)
    for user, (packet, entry) in enumerate(zip(packets, entries, strict=True)):
        body = packet + crc(entry + packet) if packet else b""
        assert_array_equal(bits[user], stream(body, 9 * 192, 2 + user))
    summed = ngma.ScmaEncoder(ngma.Codebook.named("huawei"), 384).encode(bits) * np.sqrt(4 / 6)
    assert_allclose(modem.map(frame_format, bits)[1:, 128:].ravel(), summed, atol=1e-6)


@pytest.mark.parametrize("backoff_db", [0, 12])
@pytest.mark.parametrize("waveform", MATRICES)
def test_no_payload_exceeds_full_scale(waveform, backoff_db):
    config = ngma.LinkConfig(waveform=waveform, backoff_db=backoff_db)
    modem = ngma.Modem(config)
    # Equal cells, which scrambling otherwise prevents, add up to one peak.
    frame_format, bits = modem.encode(bytes(100))
    worst = modem.shape(config.waveform.modulate(modem.map(frame_format, np.zeros_like(bits))))
    assert abs(worst).max() <= 1
    frames = [[bytes([value]) * 500] for value in (0, 0x55, 0xFF)]
    assert max(abs(burst).max() for burst in links.bursts(config, frames)) <= 1
    assert links.share_delivered(frames, links.carry(config, frames)) == 1


@pytest.mark.parametrize("access", ["single", "scma"])
@pytest.mark.parametrize("waveform", MATRICES)
def test_signal_power_is_the_mean_power_of_a_frame(waveform, access, rng):
    config = ngma.LinkConfig(waveform=waveform, access=access)
    samples = np.array(links.bursts(config, links.random_frames(rng, config, 30)))[:, 16:-96]
    assert np.mean(abs(samples) ** 2) == pytest.approx(config.signal_power, rel=0.04)
