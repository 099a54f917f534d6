# SPDX-License-Identifier: GPL-3.0-or-later
"""Path lists, random paths and the train, in the emulator and the simulator; and the hardware."""

import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import sim
from gnuradio.ngma.sim._choices import Choices
from numpy.testing import assert_allclose
from scipy.special import j0

from support import dense

LATENCY, RATE = 24, 3.84e6


def through(samples, **settings):
    return ngma.Channel(**settings).process(np.pad(samples, (0, LATENCY)))[LATENCY:]


@pytest.mark.parametrize(
    "name", [*(f"NTN-TDL-{x}" for x in "ABCD"), "TDL-A30", "TDL-B100", "TDL-C300"]
)
def test_the_tables_are_the_standards(name):
    table = json.loads(Path(__file__).with_name("channel_tables.json").read_text())[name]
    spread = {"delay_spread_s": 1e-7} if "relative_delays" in table else {}
    delays, gains, shifts = zip(*ngma.Channel(name, doppler_hz=100, **spread).paths, strict=True)
    powers = 10 ** (np.array(table["powers_db"]) / 10)
    assert_allclose(
        delays,
        np.multiply(
            table["relative_delays" if spread else "delays_ns"], spread.get("delay_spread_s", 1e-9)
        ),
    )
    assert_allclose(np.abs(gains) ** 2, powers / powers.sum())
    assert [shift is not None for shift in shifts] == [table["has_direct_ray"]] + [False] * (
        len(shifts) - 1
    )


@pytest.mark.parametrize("grid", ["none", "delay", "doppler", "both"])
def test_random_paths_are_whole_or_fractional(grid):
    settings = {"doppler_hz": 9000, "longest_path_s": 3 / RATE, "spacing_hz": 3000, "grid": grid}
    draws = np.array([ngma.Channel("random", seed=seed, **settings).paths for seed in range(500)])
    delays, shifts = draws[..., 0].real * RATE, draws[..., 2].real / 3000
    assert np.allclose(np.sort(delays), range(4)) == (grid in ("delay", "both"))
    assert np.allclose(shifts, shifts.round()) == (grid in ("doppler", "both"))
    assert (delays.min(), delays.max(), abs(shifts).max()) == pytest.approx((0, 3, 3), abs=0.02)
    assert np.mean(abs(draws[..., 1]) ** 2) == pytest.approx(1 / 4, rel=0.07)


@pytest.mark.parametrize(
    ("keys", "correlation"),
    [
        ({"channel": "tdl-c300"}, j0),
        ({"channel": "equal", "doppler_spectrum": "uniform"}, lambda x: np.sinc(x / np.pi)),
        ({"channel": "random"}, j0),
    ],
    ids=str,
)
def test_simulator_and_emulator_have_one_channel(keys, correlation, rng):
    """In how it decorrelates over a symbol, and over a quarter of the band."""
    scenario = sim.Scenario().replace(n=128, prefix=16, grid="none", doppler_hz=3000, **keys)
    simulated = Choices(scenario, {}).experiment.block_channel().draw(rng, 3000)[:, [0, 128]]
    settings = {
        "samples_per_symbol": 2,
        "doppler_hz": 3000,
        "doppler_spectrum": scenario.doppler_spectrum,
    }
    channels = (ngma.Channel(scenario.channel, seed=seed, **settings) for seed in range(1500))
    emulated = np.array(
        [np.fft.fft(channel.taps([0, 256]), 128)[:, [-8, 8]] for channel in channels]
    )
    across = []
    for response in (np.fft.fft(simulated, 64)[..., [-8, 8]], emulated):
        assert np.mean(abs(response) ** 2) == pytest.approx(1, abs=0.07)
        in_time = np.mean(response[:, 1] * response[:, 0].conj())
        assert in_time == pytest.approx(correlation(2 * np.pi * 3000 * 128 / 1.92e6), abs=0.07)
        across.append(abs(np.mean(response[..., 0] * response[..., 1].conj())))
    assert across[0] == pytest.approx(across[1], abs=0.07)


def test_a_trains_doppler_sweeps_past_each_mast_and_flips_between_them():
    times_s = np.arange(0.05, 20, 0.1)
    channel = ngma.Channel("train", doppler_hz=1000, speed_m_s=100, mast_distance_m=50)
    taps = channel.taps(times_s[:, None] * RATE + [0, 100])[..., LATENCY]
    to_mast_m = 350 - (100 * times_s) % 700
    shifts_hz = np.angle(taps[:, 1] / taps[:, 0]) / (2 * np.pi) * RATE / 100
    assert_allclose(shifts_hz, 1000 * to_mast_m / np.hypot(to_mast_m, 50), atol=0.5)
    assert_allclose(abs(taps), 1, atol=1e-5)


def test_four_masts_are_the_sum_of_their_rays():
    time_s, tone = 2.7, 0.11
    channel = ngma.Channel("train-sfn", doppler_hz=1000, speed_m_s=100, start_s=time_s)
    out = channel.process(np.exp(2j * np.pi * tone * np.arange(4000)))[100:]
    sample = np.arange(100, 4000) - LATENCY
    place_m = 100 * (time_s + (sample + 12) / RATE) - 350
    distances_m = np.hypot(np.array([-1400, -700, 0, 700])[:, None] - place_m, 150)
    delays = (distances_m - distances_m.min(axis=0)) / 299792458 * RATE
    rays = np.exp(2j * np.pi * (tone * (sample - delays) - distances_m / 0.1)) / distances_m
    assert_allclose(out, rays.sum(axis=0) / np.linalg.norm(rays, axis=0), atol=1e-3)


@pytest.mark.parametrize("model", ["eva", "train-sfn", "leo"])
def test_waiting_is_like_sending(model, rng):
    settings = {"doppler_hz": 900, "cfo_hz": 1234, "interference": dense.gaussian(rng, 777)}
    sent, (waiting, sending) = (
        dense.gaussian(rng, 3000),
        [ngma.Channel(model, **settings) for _ in "ab"],
    )
    for channel in (waiting, sending):
        channel.process(sent)
    waiting.wait(20_000 / RATE)
    sending.process(np.zeros(20_000))
    assert_allclose(waiting.process(sent)[100:], sending.process(sent)[100:], atol=2e-2)


@pytest.mark.parametrize("smoothness", [0.5, 3, 100])
def test_the_amplifier_is_rapps(smoothness, rng):
    sent = 2 * dense.gaussian(rng, 2000).astype(complex)
    found = through(sent, signal_power=4, amplifier_backoff_db=3, amplifier_smoothness=smoothness)
    drive = abs(sent) ** 2 / (4 * 10**0.3)
    assert_allclose(found, sent / (1 + drive**smoothness) ** (0.5 / smoothness), rtol=1e-5)


@pytest.mark.parametrize("bits", [1, 6, 12])
def test_the_converter_has_its_levels_and_its_noise(bits, rng):
    sent = dense.gaussian(rng, 50_000)
    found = through(sent, converter_bits=bits, converter_backoff_db=12)
    step = 2 * 10**0.6 / 2**bits
    levels = np.unique(np.round(found.view(np.float32) / step + 0.5, 2))
    assert (levels % 1 == 0).all() and len(levels) <= 2**bits
    assert bits == 1 or np.mean(abs(found - sent) ** 2) == pytest.approx(step**2 / 6, rel=0.03)
    assert abs(through([1e9], converter_bits=bits).real) == pytest.approx(10**0.6 - step / 2)


def test_a_recording_interferes_at_its_own_frequencies(tmp_path):
    """Of its two tones, one lies beyond the channel's band and must not fold into it."""
    tones = np.exp(2j * np.pi * np.outer([1e6, 7e6], np.arange(100_000) / 20e6)).sum(axis=0)
    (0.1 * tones).astype(np.complex64).tofile(tmp_path / "tones.cf32")
    with pytest.raises(ValueError, match=r"does not say its sample rate.*:sample_rate=20M"):
        ngma.Channel(interference=tmp_path / "tones.cf32")
    settings = {"interference_dbc": 10, "interference_offset_hz": -4e5, "signal_power": 0.1}
    out = through(
        np.zeros(38_400), interference=f"{tmp_path}/tones.cf32:sample_rate=20M", **settings
    )
    spectrum = abs(np.fft.fft(out) / len(out)) ** 2
    assert (spectrum[6000], spectrum.sum()) == pytest.approx((1, 1), abs=0.01)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"path_count": 2.5}, "path_count is 2.5; it must be a whole number"),
        ({"grid": "integer"}, "grid is 'integer'; it must be one of none, delay"),
        ({"converter_bits": 33}, "converter_bits is 33"),
        ({"interference": np.zeros(9)}, "not all zero"),
        ({"model": "train-sfn", "mast_spacing_m": 1e6}, "the farthest mast"),
        ({"model": "random", "longest_path_s": 1}, "longest_path_s is 1"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(ValueError, match=message):
        ngma.Channel(**settings)


@pytest.mark.parametrize(
    "name", ["speed_m_s", "path_count", "interference_dbc", "amplifier_smoothness"]
)
def test_idle_settings_are_named(name):
    with pytest.warns(UserWarning, match=f"{name} is 7, but has no effect"):
        ngma.Channel("eva", **{name: 7})
