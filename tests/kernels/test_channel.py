# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import ngma
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import j0

from support import dense

RATE = 1e6
IMPAIRED = {
    "doppler_hz": 900,
    "snr_db": 20,
    "cfo_hz": 1234,
    "clock_ppm": 35,
    "phase_noise_hz": 10,
    "iq_gain_db": 0.5,
    "dc_dbc": -20,
}


def tones(time):
    return sum(np.exp(2j * np.pi * frequency * time) for frequency in (-0.31, 0.02, 0.27))


def emulate(samples, model="awgn", **settings):
    return ngma.Channel(model, sample_rate=RATE, **settings).process(samples)


def test_paths_off_the_grid_follow_the_equation(each_instruction_set):
    paths = [(0, 0.6, 333.3), (2.37 / RATE, 0.64j, -2100.7), (40.5 / RATE, -0.48, 9000)]
    channel = ngma.Channel(paths=paths, sample_rate=RATE)
    t = np.arange(20_000)
    late = t - channel.latency
    expected = sum(
        gain
        * np.exp(2j * np.pi * shift * (t - channel.latency / 2) / RATE)
        * tones(late - d * RATE)
        for d, gain, shift in paths
    )
    assert dense.nmse_db(channel.process(tones(t))[100:], expected[100:]) < -70


@pytest.mark.parametrize("model", ngma.Channel.models())
def test_cutting_the_stream_changes_nothing(model, rng):
    samples = dense.gaussian(rng, 30_000)
    channel = ngma.Channel(model, sample_rate=RATE, **IMPAIRED)
    pieces = np.split(samples, np.sort([0, 1, 2, *rng.integers(0, len(samples), 20)]))
    cut = np.concatenate([channel.process(piece) for piece in pieces])
    assert_allclose(cut, emulate(samples, model, **IMPAIRED), atol=2e-6)


def test_the_seed_decides_everything(rng):
    samples = dense.gaussian(rng, 2000)
    first, again, other = (emulate(samples, "eva", seed=seed, **IMPAIRED) for seed in (1, 1, 2))
    assert_array_equal(first, again)
    assert dense.nmse_db(other, first) > -10


def test_published_taps_are_the_true_ones(rng):
    channel = ngma.Channel("etu", doppler_hz=3000)
    channel.process(np.zeros(777))
    samples = dense.gaussian(rng, 5000)
    expected = dense.convolve(channel.taps(np.arange(len(samples))), samples)
    assert dense.nmse_db(channel.process(samples), expected) < -70


def test_fading_is_rayleigh_with_the_classical_spectrum():
    lags = np.arange(0, 1500, 50)
    gains = np.array(
        [
            ngma.Channel(paths=[(0, 1)], doppler_hz=1e3, sample_rate=RATE, seed=seed).taps(lags)
            for seed in range(3000)
        ]
    ).sum(axis=2)
    assert_allclose((gains * gains[:, :1].conj()).mean(axis=0), j0(2e-3 * np.pi * lags), atol=0.06)
    assert np.mean(abs(gains) ** 2 < 0.1) == pytest.approx(1 - np.exp(-0.1), abs=0.01)


# The rms delay spreads of 3GPP TS 36.104, table B.2-1; TDL models take the one that they are given.
@pytest.mark.parametrize(
    ("model", "spread_ns"),
    [("epa", 43), ("eva", 357), ("etu", 991), *((f"tdl-{x}", 300) for x in "abcde")],
)
def test_power_and_delay_spread(model, spread_ns):
    channel = ngma.Channel(model, sample_rate=4e8, doppler_hz=1e6)
    profile = np.mean(abs(channel.taps(np.arange(3000) * 977)) ** 2, axis=0)
    delays_ns = np.arange(len(profile)) * 2.5
    assert profile.sum() == pytest.approx(1, abs=0.06)
    assert np.sqrt(np.cov(delays_ns, aweights=profile, ddof=0)) == pytest.approx(
        spread_ns, rel=0.05
    )


def test_noise_is_white_gaussian_and_counted_in_the_symbol_rate(each_instruction_set):
    noise = emulate(np.zeros(400_000), snr_db=10, signal_power=0.5, samples_per_symbol=2)
    assert np.var(noise) == pytest.approx(0.1, rel=0.01)
    assert np.mean(abs(noise) ** 2 > 0.5) == pytest.approx(np.exp(-5), rel=0.06)
    assert abs(np.mean(noise**2)) + abs(np.mean(noise[1:] * noise[:-1].conj())) < 1e-3


def test_carrier_and_clock_offsets():
    t = np.arange(100_000)
    out = emulate(tones(t), cfo_hz=-12_345, clock_ppm=40)
    assert len(out) == pytest.approx(100_004, abs=1)
    t = np.arange(len(out))
    expected = tones(t / 1.00004 - 24) * np.exp(-2j * np.pi * 12_345 * t / RATE)
    assert dense.nmse_db(out[100:], expected[100:]) < -60


def test_dc_and_the_image_of_iq_imbalance():
    tone = np.exp(2j * np.pi * np.arange(1100) / 10)
    out = emulate(tone, iq_gain_db=0.5, iq_phase_deg=3, dc_dbc=-10)[100:]
    spectrum = abs(np.fft.fft(out) / 1000) ** 2
    gain, cosine = 10 ** (0.5 / 20), np.cos(np.radians(3))
    image = (1 - 2 * gain * cosine + gain**2) / (1 + 2 * gain * cosine + gain**2)
    assert (spectrum[0], spectrum[-100] / spectrum[100]) == pytest.approx((0.1, image), rel=1e-3)


def test_phase_noise_has_its_linewidth():
    phase = np.unwrap(np.angle(emulate(np.ones(400_000), phase_noise_hz=50)[100:]))
    assert np.var(np.diff(phase[::50])) == pytest.approx(2 * np.pi * 50 * 50 / RATE, rel=0.05)


def test_leo_starts_at_48_khz_and_drifts():
    out = emulate(np.ones(1_000_000), "leo")[100:]
    frequency = np.angle(out[1:] * out[:-1].conj()).astype(float) * RATE / (2 * np.pi)
    assert_allclose(
        np.polyfit(np.arange(len(frequency)) / RATE, frequency, 1), [-544, 48e3], atol=1
    )


def test_a_change_of_settings_keeps_every_phase():
    channel = ngma.Channel("eva", doppler_hz=200, cfo_hz=500)
    before = channel.process(np.ones(5001))
    channel.update(doppler_hz=900, cfo_hz=-4000)
    joined = np.concatenate([before[100:], channel.process(np.ones(5000))])
    assert abs(np.diff(joined)).max() < 0.01 * abs(joined).max()
    assert abs(np.diff(joined))[-4000:].mean() > 2 * abs(np.diff(joined))[:4000].mean()


def test_bad_settings_are_refused_whole():
    channel = ngma.Channel()
    for changes, message in [
        ({"model": "eav"}, "'eav'; it must be one of awgn, epa"),
        ({"doppler": 5}, "'doppler'; it must be one of"),
        ({"snr_db": np.nan}, "snr_db is nan"),
        ({"paths": [(1, 1)]}, "delay_s is 1; it must be from 0 to"),
    ]:
        with pytest.raises(ValueError, match=message):
            channel.update(cfo_hz=5, **changes)
    assert channel.settings == ngma.Channel().settings
