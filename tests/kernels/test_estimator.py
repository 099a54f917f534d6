# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import ngma

from support import dense

WAVEFORMS = ["afdm", "ofdm", "otfs"]
EVA_DELAYS = np.array([0, 30, 150, 310, 370, 710, 1090, 1730, 2510]) * 1.92e-3
EVA_POWERS = 10 ** (np.array([0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9]) / 10)


def eva_taps(rng, symbols, doppler_hz):
    """Raised-cosine pulses at delays and Doppler shifts off the grid."""
    offsets = np.arange(16) - 5.3 - EVA_DELAYS[:, None]
    pulses = np.sinc(offsets) * np.cos(np.pi * offsets / 4) / (1 - (offsets / 2) ** 2)
    gains = dense.gaussian(rng, 9) * np.sqrt(EVA_POWERS / EVA_POWERS.sum())
    shifts = doppler_hz / 1.92e6 * np.cos(rng.uniform(0, 2 * np.pi, 9))
    return gains * np.exp(2j * np.pi * np.arange(symbols * 528)[:, None] * shifts) @ pulses


def estimate(rng, snr_db, with_data=False, doppler_hz=1111, symbols=1, runs=60, **settings):
    """Returns the NMSE in dB, and the reported noise over the true one."""
    config = ngma.LinkConfig(**settings)
    estimator = ngma.ChannelEstimator(config)
    data = ngma.Qam("qpsk").map(rng.integers(0, 2, (runs, symbols, 2 * len(config.data_cells))))
    sent = config.waveform.modulate(estimator.insert_pilots(data))
    taps = np.array([eva_taps(rng, symbols, doppler_hz) for _ in sent])
    noise = 10 ** (-snr_db / 10)
    received = np.array([dense.convolve(h, s.ravel()) for h, s in zip(taps, sent, strict=True)])
    received = received.reshape(sent.shape) + np.sqrt(noise) * dense.gaussian(rng, *sent.shape)
    _, found, found_noise = estimator.estimate(received, data if with_data else None)
    error_db = dense.nmse_db(found[:, :, 16:], taps.reshape(found.shape)[:, :, 16:])
    return error_db, found_noise.mean() / noise


def test_every_waveform_has_the_same_overhead_and_power(rng):
    for waveform in WAVEFORMS:
        config = ngma.LinkConfig(waveform=waveform)
        cells = ngma.ChannelEstimator(config).insert_pilots(np.ones(384))
        assert len(config.data_cells) == 384
        assert np.mean(abs(cells) ** 2) == pytest.approx(1)


# The dense reference model's figures for AFDM, with half a decibel for their rounding. At 20 dB
# OFDM stays behind them, since Doppler makes its data leak into every pilot tone.
@pytest.mark.statistical
@pytest.mark.parametrize(
    ("waveform", "snr_db", "pilots_db", "data_db"),
    [
        *((waveform, 10, -16, -19) for waveform in WAVEFORMS),
        ("afdm", 20, -24, -31),
        ("otfs", 20, -24, -31),
        ("ofdm", 20, -21.5, -30),
    ],
)
def test_error_off_the_grid(waveform, snr_db, pilots_db, data_db, rng):
    for with_data, bound_db in [(False, pilots_db), (True, data_db)]:
        assert estimate(rng, snr_db, with_data, runs=400, waveform=waveform)[0] < bound_db + 0.5


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_the_noise_is_measured_under_doppler(waveform, rng, each_instruction_set):
    _, ratio = estimate(rng, 20, True, doppler_hz=3700, symbols=4, runs=20, waveform=waveform)
    assert 0.9 < ratio < 1.3


def test_neighbouring_symbols_help(rng):
    assert estimate(rng, 10, symbols=8, runs=30)[0] < estimate(rng, 10)[0] - 2


def test_the_threshold_is_exact_on_the_grid_and_floors_off_it(rng):
    assert estimate(rng, 40, doppler_hz=0, estimator="threshold")[0] < -40
    assert -16 < estimate(rng, 40, estimator="threshold")[0] < -8


def test_silence_and_nan_give_finite_taps():
    estimator = ngma.ChannelEstimator(ngma.LinkConfig())
    for value in (0, np.nan, 1e15):
        assert all(np.isfinite(part).all() for part in estimator.estimate(np.full((2, 528), value)))
