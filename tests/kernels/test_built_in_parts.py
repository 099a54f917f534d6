# SPDX-License-Identifier: GPL-3.0-or-later
"""OCDM, DFT-spread OFDM, AFDM's chirp rates, inserted pilots, and each frame's own choices."""

import numpy as np
import pytest
from gnuradio import ngma

from support import losses
from support.links import OFFSETS, carry, decode, random_frames, share_delivered


@pytest.mark.parametrize(("n", "size"), [(48, 48), (48, 12), (48, 1), (45, 9)])
def test_dft_spread_ofdm_is_its_equation(n, size):
    spreader = np.kron(np.eye(n // size), np.fft.fft(np.eye(size), norm="ortho"))
    subcarriers = np.exp(2j * np.pi * np.arange(-3, n)[:, None] * (np.arange(n) - n // 2) / n)
    dense = (subcarriers @ spreader).T / np.sqrt(n)
    waveform = ngma.make_waveform("dft-s-ofdm", n, 3, dft_size=size)
    np.testing.assert_allclose(waveform.modulate(np.eye(n)), dense, atol=1e-5)
    np.testing.assert_allclose(waveform.demodulate(dense), np.eye(n), atol=1e-5)


def test_inserted_pilots_are_the_blocks_of_the_frame_format(rng):
    config = ngma.LinkConfig(waveform="ocdm", n=100, channel_taps=5, doppler_bins=3)
    data = rng.normal(size=200).view(complex)
    own, t = ngma.Afdm.ocdm(100, 0).modulate(data), np.arange(-5, 5) % 5
    block = np.exp(1j * np.pi * t * (t + 1) / 5)
    pieces = np.split(own, [16, 50, 83])
    body = np.concatenate([pieces[0], block, pieces[1], block, pieces[2], block, pieces[3]])
    sent = config.waveform.modulate(ngma.ChannelEstimator(config).insert_pilots(data))
    np.testing.assert_allclose(sent, np.r_[body[-5:], body], atol=1e-5)


@pytest.mark.parametrize("access", ["single", "scma"])
@pytest.mark.parametrize(
    "settings",
    [
        {"waveform": "ocdm"},
        {"waveform": "dft-s-ofdm"},
        {"waveform": "dft-s-ofdm", "dft_size": 16},
        {"waveform": "ocdm", "n": 301, "channel_taps": 13, "doppler_bins": 3},
        {"waveform": "otfs", "pilots": "inserted"},
        {"c1": 6 / 1024, "c2": 0.3},
        {"c1": 0.0123},
        {"c1": 0},
        {"c1": -4 / 1024},
    ],
    ids=str,
)
def test_live_at_the_edge_of_its_doppler(settings, access, rng):
    config = ngma.LinkConfig(access=access, **settings)
    frames = random_frames(rng, config, 30)
    packets = carry(config, frames, "eva", doppler_hz=config.max_doppler_hz, snr_db=25, **OFFSETS)
    assert share_delivered(frames, packets) >= 0.95


def test_an_uplink_with_inserted_pilots():
    config = ngma.LinkConfig(access="scma-uplink", waveform="ocdm")
    assert losses.loss(config, 25, 10, known=False, doppler_hz=200) <= 0.05


@pytest.mark.parametrize(("c1", "is_embedded"), [(6 / 1024, True), (0.0123, False)])
def test_a_link_takes_c1_and_c2(c1, is_embedded):
    waveform = ngma.LinkConfig(c1=c1, c2=0.25).waveform
    assert (waveform.c1, waveform.c2, waveform.inner.n) == (c1, 0.25, 512)
    assert (waveform.n == 512) == is_embedded


@pytest.mark.parametrize("access", ["single", "rsma"])
def test_each_frame_has_its_own_modulation_and_rate(access):
    config = ngma.LinkConfig(access=access)
    modem, packets = ngma.Modem(config), [bytes(range(250))] * config.users
    choices = [{"modulation": "bpsk", "code_rate": 0.25}, {}, {"modulation": "16-QAM"}]
    sent = [modem.transmit(packets, **choice) for choice in choices]
    assert len(sent[0]) > len(sent[1])
    assert [p.data for p in decode(config, np.concatenate(sent))] == packets * 3
    if access == "single":
        alike = ngma.Modem(config.replace(**choices[0])).transmit(packets)
        np.testing.assert_array_equal(sent[0], alike)


@pytest.mark.parametrize(
    ("access", "choice", "cause"),
    [
        ("single", {"code_rate": 0.95}, "code_rate is 0.95"),
        ("single", {"modulation": "8psk"}, "modulation is '8psk'"),
        ("scma", {"modulation": "bpsk"}, "codebook"),
        ("scma-uplink", {"code_rate": 0.3}, "without a header"),
    ],
)
def test_a_choice_that_a_frame_cannot_carry_is_refused(access, choice, cause):
    config = ngma.LinkConfig(access=access)
    with pytest.raises(ValueError, match=cause):
        ngma.Modem(config).transmit([b"x"] * (config.users // config.transmitters), **choice)
