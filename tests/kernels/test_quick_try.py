# SPDX-License-Identifier: GPL-3.0-or-later
"""The quick try alone. In the live link, the exact one would hide its faults."""

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import _native
from numpy.testing import assert_allclose

from support import dense, links, losses

PREFIX, TAPS = 8, 5
SHAPES = [(1, [1.0]), (3, [0.7]), (1, [0.5, 0.2, 0.05])]


def cross(rng, n, c1, antennas, powers, cycles_per_sample, noise):
    """The cells sent; and their estimates and variances, by the quick and the dense equaliser."""
    matrix = dense.afdm_matrix(n, PREFIX, c1, 0.01 * bool(c1))
    waveform = ngma.Afdm(n, PREFIX, c1, 0.01 * bool(c1))
    fading = np.exp(-np.arange(TAPS))
    taps = fading * np.array(
        [
            [dense.moving_taps(rng, n + PREFIX, TAPS, cycles_per_sample) for _ in powers]
            for _ in range(antennas)
        ]
    )
    channel = np.block([[dense.convolve(own, matrix)[PREFIX:] for own in row] for row in taps])
    amplitudes = np.repeat(np.sqrt(powers), n)
    cells = amplitudes * dense.gaussian(rng, len(amplitudes))
    received = channel @ cells + np.sqrt(noise) * dense.gaussian(rng, len(channel))
    estimates, variances = dense.lmmse(channel * amplitudes, received, noise)
    samples = np.pad(received.reshape(antennas, n), [(0, 0), (PREFIX, 0)])
    quick = _native._equalize_spectrally(waveform, samples, taps, powers, noise)
    return cells, map(np.ravel, quick), (estimates * amplitudes, variances * amplitudes**2)


@pytest.mark.parametrize(("antennas", "powers"), SHAPES)
@pytest.mark.parametrize("n", [64, 45])
def test_on_a_still_channel_it_is_the_dense_lmmse(n, antennas, powers, rng, each_instruction_set):
    _, quick, expected = cross(rng, n, 0, antennas, powers, 0, 0.03)
    for found, wanted in zip(quick, expected, strict=True):
        assert_allclose(found, wanted, rtol=2e-3, atol=1e-4)


@pytest.mark.parametrize(("antennas", "powers"), SHAPES)
def test_under_doppler_it_loses_little_and_knows_its_error(antennas, powers, rng):
    errors = np.zeros((3, len(powers)))
    for _ in range(6):
        cells, (found, told), (best, _) = cross(rng, 256, 1 / 256, antennas, powers, 8e-4, 0.02)
        errors += np.reshape(
            [abs(found - cells) ** 2, told, abs(best - cells) ** 2], (3, -1, 256)
        ).mean(-1)
    assert np.all(errors[0] < 10**0.08 * errors[2])
    assert_allclose(errors[1], errors[0], rtol=0.25)


LINKS = [
    ({}, 9),
    *(({"waveform": name}, 9) for name in ("ofdm", "otfs", "ocdm", "dft-s-ofdm")),
    ({"antennas": 2}, 4),
    ({"modulation": "16qam"}, 15),
    ({"framing": "lean", "n": 1000}, 12),
    ({"access": "scma"}, 14),
    ({"access": "scma", "receiver": "two-stage", "waveform": "ofdm"}, 17),
    ({"access": "scma-uplink"}, 17),
]


@pytest.mark.parametrize(("settings", "snr_db"), LINKS, ids=str)
def test_it_alone_receives_a_good_link(settings, snr_db, rng):
    config, count = ngma.LinkConfig(**settings), 20
    link = losses.over_eva(config, doppler_hz=1111, snr_db=snr_db, **links.OFFSETS)
    modem, synchronizer, arrived = ngma.Modem(config), ngma.Synchronizer(config), 0
    for sent in links.random_frames(rng, config, count):
        for frame in synchronizer.process(link.send(sent)):
            arrived += sum(own.data == sent[own.user] for own in modem._receive_in_a_hurry(frame))
    assert arrived >= 0.95 * count * config.users


def test_the_exact_try_saves_packets_that_it_loses(rng):
    config = ngma.LinkConfig(access="scma")
    link = losses.over_eva(config, doppler_hz=1111, snr_db=7.5)
    modem, synchronizer, counts = ngma.Modem(config), ngma.Synchronizer(config), []
    for sent in links.random_frames(rng, config, 40):
        for frame in synchronizer.process(link.send(sent)):
            tries = modem._receive_in_a_hurry(frame), modem.receive(frame)
            counts.append([sum(own.data is not None for own in packets) for packets in tries])
    hurried, patient = np.transpose(counts)
    assert np.all(hurried <= patient)
    assert hurried.sum() < patient.sum()
