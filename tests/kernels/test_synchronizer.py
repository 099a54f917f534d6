# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import ngma
from numpy.testing import assert_allclose

from support import dense, links

CONFIG = ngma.LinkConfig()


@pytest.mark.parametrize("cfo_hz", [-85e3, -50e3, -30e3, 0, 29_999, 50e3, 60e3])
def test_carrier_offset_and_snr_are_measured(cfo_hz, rng):
    frames = links.random_frames(rng, CONFIG, 10)
    packets = links.carry(CONFIG, frames, cfo_hz=cfo_hz, snr_db=15)
    assert links.share_delivered(frames, packets) == 1
    assert_allclose([packet.cfo_hz for packet in packets], cfo_hz, atol=30)
    assert_allclose([packet.snr_db for packet in packets], 15, atol=0.6)


@pytest.mark.parametrize("delay", [0, 0.3, 0.5, 777.77])
def test_timing(delay, rng, each_instruction_set):
    (burst,) = links.bursts(CONFIG, links.random_frames(rng, CONFIG, 1))
    channel = ngma.Channel(config=CONFIG, paths=[(delay / CONFIG.sample_rate, 1, 0)], snr_db=20)
    (frame,) = ngma.Synchronizer(CONFIG).process(channel.process(np.pad(burst, (0, 800))))
    assert frame.position == pytest.approx(channel.latency + delay, abs=0.15)


@pytest.mark.parametrize("clock_ppm", [-40, 40])
@pytest.mark.parametrize("model", ["awgn", "eva"])
def test_clock_offset_over_the_longest_frame(model, clock_ppm, rng):
    config = ngma.LinkConfig(access="scma", code_rate=0.2)
    frames = links.random_frames(rng, config, 1, config.max_packet_bytes)
    channel = {"doppler_hz": 1111, "snr_db": 25, "cfo_hz": 50e3, "clock_ppm": clock_ppm}
    assert links.share_delivered(frames, links.carry(config, frames, model, **channel)) == 1


def test_false_alarms_do_not_depend_on_the_level(rng):
    noise = dense.gaussian(rng, 2_000_000)
    swelling = np.logspace(-4, 0, len(noise))
    detections = []
    for level in (1e-5, 1, 1e4, swelling):
        synchronizer = ngma.Synchronizer(CONFIG, false_alarm_probability=1e-3)
        assert not synchronizer.process(level * noise)
        detections.append(synchronizer.counts().detections)
    tests = len(noise) / 8
    assert_allclose(detections, detections[0], rtol=0.05)
    assert 0.1 * 1e-3 * tests < detections[0] < 1e-3 * tests


def test_cutting_the_stream_changes_nothing(rng):
    frames = [[rng.bytes(size)] for size in (1, 100, 3000, 17, 100, 900)]
    channel = ngma.Channel("eva", CONFIG, doppler_hz=1111, snr_db=10, **links.OFFSETS)
    samples = channel.process(np.concatenate(links.bursts(CONFIG, frames)))
    whole = ngma.Synchronizer(CONFIG).process(samples)
    synchronizer = ngma.Synchronizer(CONFIG)
    pieces = np.split(samples, np.sort(rng.integers(0, len(samples), 3000)))
    cut = [frame for piece in pieces for frame in synchronizer.process(piece)]
    assert len(whole) == len(frames)
    for one, other in zip(whole, cut, strict=True):
        assert one.samples.tobytes() == other.samples.tobytes()


@pytest.mark.parametrize("samples_per_symbol", [1.3, 2.0032, 3, 10.4])
def test_a_link_is_the_same_signal_at_any_sample_rate(samples_per_symbol, rng):
    other = CONFIG.replace(
        sample_rate=1.92e6 * samples_per_symbol, samples_per_symbol=samples_per_symbol
    )
    frames = links.random_frames(rng, CONFIG, 1)
    (burst,), (expected,) = links.bursts(other, frames), links.bursts(CONFIG, frames)
    times = np.arange(0, len(burst), 37)
    ideal = np.sinc(times[:, None] * 2 / samples_per_symbol - np.arange(len(expected))) @ expected
    # The pulse is cut off, so it is band-limited only to about -50 dB.
    assert dense.nmse_db(burst[times], ideal) < -45
    (packet,) = links.decode(other, burst)
    assert (packet.data, packet.snr_db > 40) == (frames[0][0], True)


@pytest.mark.parametrize("access", ["single", "scma"])
@pytest.mark.parametrize("snr_db", [10, 15, 30])
def test_the_measured_snr_is_unbiased(access, snr_db, rng):
    config = ngma.LinkConfig(access=access)
    packets = links.carry(config, links.random_frames(rng, config, 20), snr_db=snr_db)
    assert np.mean([packet.snr_db for packet in packets]) == pytest.approx(snr_db, abs=0.3)
