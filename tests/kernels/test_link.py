# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import ngma

from support import links, losses
from support.figures import is_no_worse

WAVEFORMS = ["afdm", "ofdm", "otfs"]


@pytest.mark.parametrize("doppler_hz", [5, 1111, 3700])
@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_single_user_over_eva(waveform, doppler_hz, rng):
    config = ngma.LinkConfig(waveform=waveform)
    frames = links.random_frames(rng, config, 300)
    packets = links.carry(config, frames, "eva", doppler_hz=doppler_hz, snr_db=25, **links.OFFSETS)
    assert links.share_delivered(frames, packets) >= 0.99


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_six_users_over_eva(waveform, rng):
    config = ngma.LinkConfig(waveform=waveform, access="scma")
    frames = links.random_frames(rng, config, 100)
    packets = links.carry(config, frames, "eva", doppler_hz=1111, snr_db=25, **links.OFFSETS)
    assert links.share_delivered(frames, packets) >= 0.98


@pytest.mark.parametrize(
    ("access", "snr_db", "frames"), [("single", 2.9, 2000), ("scma", 7.2, 500)]
)
def test_estimation_costs_at_most_one_decibel(access, snr_db, frames):
    config = ngma.LinkConfig(access=access)
    given_the_truth = losses.losses(config, snr_db, frames, known=True)
    assert 0.07 < given_the_truth.mean() < 0.13
    ours, handicapped = (
        losses.losses(config, snr_db + 1 - handicap_db, frames, known=False)
        for handicap_db in (0, 0.5)
    )
    assert is_no_worse(ours, given_the_truth)
    assert not is_no_worse(handicapped, given_the_truth)


@pytest.mark.parametrize("model", ngma.Channel.models())
def test_every_channel_model(model, rng, each_instruction_set):
    config = ngma.LinkConfig()
    frames = links.random_frames(rng, config, 20)
    packets = links.carry(config, frames, model, doppler_hz=500, snr_db=25, phase_noise_hz=5)
    assert links.share_delivered(frames, packets) == 1


@pytest.mark.parametrize("code_rate", [0.2, 0.75, 0.9])
@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "16qam", "64qam"])
def test_the_receiver_reads_modulation_and_rate_from_the_header(modulation, code_rate, rng):
    config = ngma.LinkConfig(modulation=modulation, code_rate=code_rate)
    frames = [[rng.bytes(size)] for size in (1, 33, 1500, 4096)]
    channel = ngma.Channel(config=config, snr_db=30, **links.OFFSETS)
    samples = channel.process(np.concatenate(links.bursts(config, frames)))
    assert links.share_delivered(frames, links.decode(ngma.LinkConfig(), samples)) == 1


@pytest.mark.parametrize(
    "settings",
    [
        {"n": 128, "channel_taps": 10, "doppler_bins": 3},
        {"n": 2048, "channel_taps": 32, "doppler_bins": 8},
        {"n": 333, "rolloff": 0.5},
        {"estimator": "threshold"},
        {"access": "scma", "codebook": "huawei", "allocation": "localized"},
        {"access": "scma", "mpa_algorithm": "max-log"},
    ],
    ids=str,
)
def test_other_settings(settings, rng):
    config = ngma.LinkConfig(**settings)
    frames = links.random_frames(rng, config, 10)
    packets = links.carry(config, frames, "epa", doppler_hz=100, snr_db=35, **links.OFFSETS)
    assert links.share_delivered(frames, packets) == 1


@pytest.mark.parametrize("waveform", WAVEFORMS)
@pytest.mark.parametrize(
    ("access", "receiver"),
    [
        *(("single", name) for name in ("lmmse", "zf", "cross-domain", "turbo", "oamp-dense")),
        *(("scma", name) for name in ("two-stage", "two-stage-printed", "cross-domain", "turbo")),
    ],
)
def test_every_receiver(access, receiver, waveform, rng):
    config = ngma.LinkConfig(waveform=waveform, access=access, receiver=receiver)
    frames = links.random_frames(rng, config, 1 if "dense" in receiver else 5)
    packets = links.carry(config, frames, "eva", doppler_hz=1111, snr_db=30, **links.OFFSETS)
    assert links.share_delivered(frames, packets) == 1


def test_oamp_is_two_decibels_ahead_of_two_stage():
    config = ngma.LinkConfig(access="scma", code_rate=2 / 3)
    two_stage = losses.loss(config.replace(receiver="two-stage"), 13, 100, known=False)
    assert losses.loss(config.replace(receiver="oamp"), 11, 100, known=False) < 0.1 < two_stage


def test_refinement_recovers_packets(rng):
    frames = links.random_frames(rng, ngma.LinkConfig(), 300)
    once, refined = (
        links.carry(ngma.LinkConfig(refinements=count), frames, "eva", doppler_hz=3700, snr_db=3)
        for count in (0, 2)
    )
    assert links.share_delivered(frames, refined) > links.share_delivered(frames, once)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"waveform": "afmd"}, "'afmd'; it must be one of afdm, ofdm, otfs"),
        ({"wavefrom": "afdm"}, "'wavefrom'; it must be one of"),
        ({"n": 128}, "n is 128, of which pilot and guard take"),
        ({"n": 1.5}, "n is 1.5; it must be a whole number"),
        ({"code_rate": 1}, "code_rate is 1; it must be from 0.2 to 0.9"),
    ],
)
def test_mistakes_are_named(settings, message):
    with pytest.raises(ValueError, match=message):
        ngma.LinkConfig(**settings)
