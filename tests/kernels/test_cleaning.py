# SPDX-License-Identifier: GPL-3.0-or-later
"""The synchroniser cleans its input. Each case also fails without that."""

import numpy as np
import pytest
from gnuradio import ngma

RATE, FRAMES = 3.84e6, 40


def faded(config, rng, frames=FRAMES, size=100, **channel):
    modem = ngma.Modem(config)
    bursts = [modem.transmit([rng.bytes(size) for _ in range(config.users)]) for _ in range(frames)]
    settings = {"snr_db": 25, "cfo_hz": 1e4, "seed": 1}
    settings |= {} if "model" in channel else {"model": "eva", "doppler_hz": 1111}
    return ngma.Channel(config=config, **settings | channel).process(np.concatenate(bursts))


def arrived(config, samples):
    modem, frames = ngma.Modem(config), ngma.Synchronizer(config).process(samples, last=True)
    return sum(bool(packet.data) for frame in frames for packet in modem.receive(frame))


def tone(cycles):
    return 10 * np.exp(2j * np.pi * cycles)


# At the signal's amplitude of 1, against seconds.
INTERFERERS = {
    "dc": lambda t: tone(0 * t + 0.1),
    "tone": lambda t: tone(312345 * t),
    "slow tone": lambda t: tone(400 * t),
    "two tones": lambda t: tone(-7e5 * t) + tone(1e5 * t),
    "drift": lambda t: tone(5e6 * t * t),
    "fm": lambda t: tone(2e5 * t + 12 * np.sin(2e3 * np.pi * t)),
    "clicks": lambda t: 316 * (np.random.default_rng(0).random(len(t)) < 1 / 2000),
}


def disturbed(config, samples, name):
    seconds = np.arange(samples.shape[-1]) / config.sample_rate
    return (samples + np.sqrt(config.signal_power) * INTERFERERS[name](seconds)).astype("c8")


@pytest.mark.parametrize("access", ["single", "scma"])
@pytest.mark.parametrize("name", INTERFERERS)
def test_packets_arrive_under_interference(name, access, rng):
    config = ngma.LinkConfig(access=access)
    samples, sent = disturbed(config, faded(config, rng), name), FRAMES * config.users
    assert arrived(config, samples) >= 0.95 * sent
    assert arrived(config.replace(cleaning="none"), samples) < 0.5 * sent


@pytest.mark.parametrize(
    "settings",
    [
        {"waveform": "otfs"},
        {"waveform": "gfdm"},
        {"waveform": "ofdm", "framing": "lean", "pilots": "sparse"},
        {"antennas": 2},
        {"samples_per_symbol": 1.25, "sample_rate": 2.4e6},
        {"samples_per_symbol": 10.4, "sample_rate": 19.968e6},
    ],
    ids=str,
)
def test_a_tone_is_taken_out_of_other_links(settings, rng):
    config = ngma.LinkConfig(**settings)
    samples = disturbed(config, faded(config, rng, 20, doppler_hz=300), "tone")
    assert arrived(config, samples) >= 19


def test_the_nb_iot_recording(rng, reference_file):
    beacon = reference_file("recordings/V16-beacon-NB-IoT-uplink.sigmf-data")
    config = ngma.LinkConfig()
    samples = faded(config, rng, 600, interference=beacon, interference_dbc=20)
    assert arrived(config, samples) >= 0.98 * 600
    assert arrived(config.replace(cleaning="none"), samples) < 0.8 * 600


@pytest.mark.parametrize("waveform", ["afdm", "ofdm", "otfs", "gfdm", "dft-s-ofdm"])
@pytest.mark.parametrize("channel", [{}, {"model": "awgn", "snr_db": np.inf, "cfo_hz": 0}], ids=str)
def test_a_clean_signal_is_left_alone_and_does_not_wait(waveform, channel, rng):
    """Without a carrier offset, an impulse pilot looks most like IQ imbalance."""
    config = ngma.LinkConfig(waveform=waveform)
    cleaning, plain = (ngma.Synchronizer(config.replace(cleaning=own)) for own in ("all", "none"))
    for _ in range(20):
        samples = np.pad(faded(config, rng, 1, **channel), (rng.integers(3000), 0))
        (one,), (other,) = cleaning.process(samples), plain.process(samples)
        assert np.array_equal(one.samples, other.samples)
        assert not one.damage.any()


@pytest.mark.parametrize("waveform", ["ofdm", "gfdm"])
@pytest.mark.parametrize("model", ["epa", "eva"])
def test_a_comb_of_pilots_on_a_slow_channel_is_no_interferer(waveform, model, rng):
    config = ngma.LinkConfig(waveform=waveform, access="scma")
    synchronizer = ngma.Synchronizer(config)
    synchronizer.process(faded(config, rng, 200, model=model, doppler_hz=70, snr_db=35))
    assert synchronizer.counts().filtered_samples == 0


@pytest.mark.parametrize("name", ["dc", "fm", "clicks"])
def test_how_the_stream_is_cut_does_not_matter(name, rng):
    config = ngma.LinkConfig()
    samples = disturbed(config, faded(config, rng, 6, iq_gain_db=1), name)
    whole, synchronizer = ngma.Synchronizer(config).process(samples), ngma.Synchronizer(config)
    pieces = np.split(samples, np.sort(rng.integers(len(samples), size=300)))
    cut = [frame for piece in pieces for frame in synchronizer.process(piece)]
    assert len(cut) == len(whole) >= 5
    for one, other in zip(whole, cut, strict=True):
        assert np.array_equal(one.samples, other.samples)
        assert np.array_equal(one.damage, other.damage)


def test_the_damage_lies_where_the_clicks_did(rng):
    config = ngma.LinkConfig()
    samples, length = faded(config, rng, 1, 300), 2 * (config.waveform.n + config.waveform.prefix)
    samples[2 * 296 + round(3.4 * length) :][:80:8] = 100
    synchronizer = ngma.Synchronizer(config)
    (frame,) = synchronizer.process(samples)
    assert frame.damage == pytest.approx(10 / length * (np.arange(frame.format.symbols) == 3), 1e-3)
    counts = synchronizer.counts()
    assert (counts.blanked_samples, counts.filtered_samples) == (10, 0)


def test_a_stream_goes_on_in_its_place_after_an_end(rng):
    config = ngma.LinkConfig()
    samples, synchronizer = (
        disturbed(config, faded(config, rng, 8), "tone"),
        ngma.Synchronizer(config),
    )
    halves = np.split(samples, 2)
    frames = [frame for half in halves for frame in synchronizer.process(half, last=True)]
    expected = np.arange(5, 8) * len(samples) / 8
    assert [frame.position for frame in frames[-3:]] == pytest.approx(expected, abs=30)
    assert all(0.005 < share < 0.05 for share in frames[-2].damage)


@pytest.mark.parametrize("cfo_hz", [0, 5e4])
def test_iq_imbalance_is_corrected(cfo_hz, rng):
    """1 dB and 5 degrees leave an image at -22.8 dB, which a rate of 0.9 cannot bear."""
    config = ngma.LinkConfig(modulation="256qam", code_rate=0.9)
    channel = {"model": "awgn", "snr_db": 35, "cfo_hz": cfo_hz}
    samples = faded(config, rng, 10, 2000, iq_gain_db=1, iq_phase_deg=5, **channel)
    assert arrived(config, samples) >= 9
    assert arrived(config.replace(cleaning="none"), samples) <= 1


@pytest.mark.parametrize("tone_hz", [100, 400, 1500])
def test_a_slow_tone_does_not_cost_the_first_frame(tone_hz, rng):
    config = ngma.LinkConfig(access="scma")
    samples = np.pad(faded(config, rng, frames=1), (2000, 0))
    slow = tone(tone_hz * np.arange(len(samples)) / RATE)
    assert arrived(config, (samples + np.sqrt(config.signal_power) * slow).astype("c8")) == 6
