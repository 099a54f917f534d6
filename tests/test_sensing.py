# SPDX-License-Identifier: GPL-3.0-or-later
"""A frame's paths, against a channel that is written out here in the frequency domain."""

import numpy as np
import pytest
from gnuradio import ngma
from scipy.signal import resample

from support import dense


def heard(link, rays, rng, size=1000, snr_db=23, clock_ppm=0):
    """Rays are a delay, a shift and a power in dB. Also gives the burst's length in seconds."""
    burst = ngma.Modem(link).transmit([rng.bytes(size)] * link.users)
    sent = np.pad(burst, (1000, 2000)).astype(complex)
    times = np.arange(len(sent)) / link.sample_rate
    frequencies = np.fft.fftfreq(len(sent), 1 / link.sample_rate)
    samples = sum(
        10 ** (power_db / 20)
        * np.exp(2j * np.pi * ((shift_hz + link.symbol_rate / 300) * times + rng.random()))
        * np.fft.ifft(np.fft.fft(sent) * np.exp(-2j * np.pi * frequencies * delay_s))
        for delay_s, shift_hz, power_db in rays
    )
    samples = resample(samples, round(len(sent) * (1 + 1e-6 * clock_ppm)))
    noise = link.signal_power * link.settings["samples_per_symbol"] * 10 ** (-snr_db / 10)
    return samples + np.sqrt(noise) * dense.gaussian(rng, len(samples)), len(
        burst
    ) / link.sample_rate


def paths_of(link, samples, **options):
    (report,) = ngma.Inspector(link, **options).process(samples, last=True)
    assert report.ok
    return np.array([(path.delay_s, path.doppler_hz, path.power_db) for path in report.paths])


def test_reflectors_are_placed_near_the_cramer_rao_bound(rng):
    link, errors = ngma.LinkConfig(), []
    for _ in range(25):
        first_s, shifts_hz = rng.uniform(1e-6, 1.5e-6), rng.uniform(-1500, 1500, 2)
        rays = [(0, 0, 0), (first_s, shifts_hz[0], -15), (first_s + 1e-6, shifts_hz[1], -25)]
        samples, length_s = heard(link, rays, rng, clock_ppm=rng.choice([-40, 0, 40]))
        errors.append(paths_of(link, samples)[1:3] - rays[1:])
    assert np.all(np.abs(errors) < [10e-9, 5, 0.5])
    # For a flat spectrum and envelope: root(3 / 2) / (pi x width x root(energy over noise)).
    energies = 10 ** (np.array([[8], [-2]]) / 10) * length_s * link.symbol_rate
    bounds = np.sqrt(1.5 / energies) / np.pi / [link.symbol_rate, length_s]
    ratios = np.sqrt(np.mean(np.square(errors), axis=0))[:, :2] / bounds
    assert np.all((ratios > 0.5) & (ratios < 2))


@pytest.mark.parametrize(
    "settings",
    [
        {"waveform": "gfdm"},
        {"waveform": "ofdm", "framing": "lean", "pilots": "sparse"},
        {"access": "scma", "waveform": "otfs"},
        {"access": "rsma"},
        {"sample_rate": 2.4e6, "samples_per_symbol": 1.25},
        {"sample_rate": 19.968e6, "samples_per_symbol": 10.4},
    ],
    ids=str,
)
def test_any_link_senses_beyond_what_it_equalises(settings, rng):
    link = ngma.LinkConfig(**settings)
    rays = [(0, 0, 0), (30e-6, -1.8 * link.max_doppler_hz, -25), (-2e-6, 0, -28)]
    found = paths_of(link, heard(link, rays, rng)[0])
    assert found.shape == (3, 3)
    assert np.all(abs(found - rays) < [25e-9, 8, 0.6])


def test_noise_makes_paths_as_often_as_is_set(rng):
    link, frames = ngma.LinkConfig(), 150
    signals = [heard(link, [(0, 0, 0)], rng, 100, 10)[0] for _ in range(frames)]
    extra = sum(len(paths_of(link, own, false_alarm=0.2)) > 1 for own in signals)
    assert extra == pytest.approx(0.2 * frames, abs=3 * np.sqrt(0.16 * frames))


def test_range_and_speed():
    path = ngma.Path(delay_s=2e-6, doppler_hz=100, power_db=-20)
    assert (path.range_m(), path.speed_m_s(3e9)) == pytest.approx((299.79, 4.9965), rel=1e-4)
    assert (path.range_m(1500), path.speed_m_s(1e4, 1500)) == pytest.approx((1.5e-3, 7.5))
