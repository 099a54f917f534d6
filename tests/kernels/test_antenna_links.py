# SPDX-License-Identifier: GPL-3.0-or-later
"""The emulator's antennas, and whole frames received on several."""

import numpy as np
import pytest
from gnuradio import ngma
from numpy.testing import assert_allclose

from support import dense
from support.links import OFFSETS, bursts, decode, random_frames, share_delivered

EVA = {"doppler_hz": 1111, **OFFSETS}


def heard(config, frames, model="eva", **channel):
    ports = [np.concatenate(bursts(config.replace(port=p), frames)) for p in range(config.ports)]
    return ngma.Channel(model, config, **channel).process(np.squeeze(ports))


@pytest.mark.parametrize(
    ("correlation", "at_antennas", "at_ports"),
    [("low", 0, 0), ("medium", 0.9, 0.3), ("high", 0.9, 0.9)],
)
@pytest.mark.parametrize("antennas", [2, 4])
def test_the_correlation_is_that_of_ts_36_104(correlation, at_antennas, at_ports, antennas):
    channel = ngma.Channel(
        "equal", path_count=1, doppler_hz=1e4, antennas=antennas, ports=2, correlation=correlation
    )
    gains = channel.taps(997 * np.arange(4000)).sum(axis=-1).reshape(4000, -1)
    apart = np.subtract.outer(*[np.linspace(0, 1, antennas)] * 2)
    expected = np.kron(at_antennas ** (apart**2), [[1, at_ports], [at_ports, 1]])
    assert_allclose(gains.T @ gains.conj() / 4000, expected, atol=0.08)


def test_the_true_taps_give_the_output_again(rng):
    sizes = {"antennas": 3, "ports": 2, "antenna_gains": [1, 0.5j, 2], "correlation": "medium"}
    channel, sent = ngma.Channel("eva", doppler_hz=1111, **sizes), dense.gaussian(rng, 2, 3000)
    taps = channel.taps(np.arange(3000))
    expected = [sum(dense.convolve(taps[:, a, p], sent[p]) for p in range(2)) for a in range(3)]
    assert dense.nmse_db(channel.process(sent), np.array(expected)) < -40


def test_noise_is_each_antennas_own_and_interference_has_a_direction(rng):
    noise = ngma.Channel(antennas=3, snr_db=0).process(np.zeros(40_000))
    assert_allclose(noise @ noise.conj().T / 40_000, np.eye(3), atol=0.03)
    channel = ngma.Channel(
        antennas=2, interference=dense.gaussian(rng, 999), interference_angle_deg=-20
    )
    first, second = channel.process(np.zeros(500))
    assert_allclose(second, first * np.exp(1j * np.pi * np.sin(np.radians(-20))), atol=1e-5)


@pytest.mark.parametrize("antennas", [2, 4])
@pytest.mark.parametrize(
    "link",
    [
        *({"waveform": own} for own in ("afdm", "ofdm", "otfs", "gfdm", "ocdm", "dft-s-ofdm")),
        {"estimator": "threshold"},
        {"access": "scma"},
        {"access": "rsma", "plan_snr_db": 10},
    ],
    ids=str,
)
def test_antennas_deliver_what_one_cannot(link, antennas, rng):
    config = ngma.LinkConfig(antennas=antennas, **link)
    frames, snr_db = random_frames(rng, config, 12), {1: 2, 2: 2, 6: 5.5}[config.users]
    samples = heard(config, frames, snr_db=snr_db + 2 * ("estimator" in link), **EVA)
    assert share_delivered(frames, decode(config, samples)) >= 0.9
    assert share_delivered(frames, decode(config.replace(antennas=1), samples[0])) < 0.9


def spoil(kind, row, rng):
    return {
        "zeros": 0 * row,
        "noise": 0.1 * dense.gaussian(rng, len(row)),
        "loud noise": 1e4 * dense.gaussian(rng, len(row)),
        "stuck": 0 * row + 0.5,
        "nan": np.nan * row,
        "tone": 3 * np.exp(0.02j * np.arange(len(row))),
    }[kind]


@pytest.mark.parametrize("dead", [0, 1])
@pytest.mark.parametrize("kind", ["zeros", "noise", "loud noise", "stuck", "nan", "tone"])
def test_a_dead_antenna_does_no_harm(kind, dead, rng):
    config = ngma.LinkConfig(antennas=2)
    frames = random_frames(rng, config, 60)
    samples = heard(config, frames, snr_db=4, **EVA)
    alone = share_delivered(frames, decode(config.replace(antennas=1), samples[1 - dead]))
    samples[dead] = spoil(kind, samples[dead], rng)
    assert 0.8 < alone <= share_delivered(frames, decode(config, samples)) + 2 / 60


@pytest.mark.parametrize("gains", [[1e-4, 1e3j], [-30, 1e-3]])
def test_the_gains_of_the_receive_chains_do_not_matter(gains, rng):
    config = ngma.LinkConfig(antennas=2)
    frames = random_frames(rng, config, 40)
    samples = heard(config, frames, snr_db=0, **EVA)
    shares = [
        share_delivered(frames, decode(config, samples * np.reshape(own, (2, 1))))
        for own in ([1, 1], gains)
    ]
    assert shares[0] > 0.85
    assert shares[1] == pytest.approx(shares[0], abs=0.03)


def test_one_signal_on_both_inputs_is_received(rng):
    config = ngma.LinkConfig()
    frames = random_frames(rng, config, 10)
    samples = heard(config, frames, snr_db=12, **EVA)
    assert share_delivered(frames, decode(config.replace(antennas=2), [samples, samples])) == 1


@pytest.mark.parametrize(
    ("antennas", "dbc", "angle_deg"), [(2, 10, 30), (2, 30, -70), (2, 10, 0), (4, 30, 10)]
)
def test_an_interferer_from_one_direction_is_suppressed(antennas, dbc, angle_deg, rng):
    config = ngma.LinkConfig(antennas=antennas)
    frames = random_frames(rng, config, 20)
    interferer = {"interference": dense.gaussian(rng, 1 << 17), "interference_dbc": dbc}
    samples = heard(
        config, frames, snr_db=20, interference_angle_deg=angle_deg, **interferer, **EVA
    )
    assert share_delivered(frames, decode(config, samples)) >= 0.9
    assert share_delivered(frames, decode(config.replace(antennas=1), samples[0])) == 0


def test_an_interferer_that_moves_is_followed(rng):
    config = ngma.LinkConfig(antennas=2)
    frames = random_frames(rng, config, 40)
    samples = heard(config, frames, snr_db=20, **EVA)
    noise = np.sqrt(10 * config.signal_power) * dense.gaussian(rng, samples.shape[1])
    turns = np.exp(2j * np.pi * (np.arange(len(noise)) // (len(noise) // 4)) * 0.37)
    samples += np.array([noise, noise * turns])
    assert share_delivered(frames, decode(config, samples)) >= 0.85


@pytest.mark.parametrize("waveform", ["afdm", "ofdm", "otfs"])
@pytest.mark.parametrize("model", ["awgn", "eva"])
def test_two_streams_arrive(waveform, model, rng):
    config = ngma.LinkConfig(access="two-stream", waveform=waveform, modulation="16qam")
    frames = random_frames(rng, config, 8, 600)
    frames[3][0], frames[5][1] = frames[3][0][:7], frames[5][1][:1]
    samples = heard(config, frames, model, snr_db=20, **(EVA if model == "eva" else OFFSETS))
    assert share_delivered(frames, decode(config, samples)) == 1


def test_two_streams_share_the_power_and_need_two_antennas(rng):
    config = ngma.LinkConfig(access="two-stream")
    frames = random_frames(rng, config, 1, 2000)
    powers = [np.mean(abs(bursts(config.replace(port=p), frames)[0]) ** 2) for p in (0, 1)]
    assert_allclose(powers, config.signal_power / 2, rtol=0.05)
    with pytest.raises(ValueError, match="antennas, for two streams, is 1"):
        config.replace(antennas=1)


@pytest.mark.parametrize(
    ("row", "model"),
    [([1, 0.5j], "awgn"), ([0.2, -1, 0.7j, 0.1 + 0.4j], "eva"), ([0, 1], "eva")],
)
def test_a_sounding_shows_the_ports_channel(row, model, rng):
    config = ngma.LinkConfig(access="rsma", ports=len(row), sounding_interval=2)
    frames = random_frames(rng, config, 4)
    ports = [np.concatenate(bursts(config.replace(port=p), frames)) for p in range(len(row))]
    channel = ngma.Channel(model, config, snr_db=30, **(EVA if model == "eva" else OFFSETS))
    found = ngma.Synchronizer(config).process(channel.process(row @ np.array(ports)), last=True)
    # The receiver is told nothing of ports or soundings.
    reports = list(map(ngma.Modem(ngma.LinkConfig(access="rsma")).measure_ports, found))
    assert [report is not None for report in reports] == [True, False, True, False]
    for report in reports[::2]:
        likeness = abs(np.vdot(report, row)) / np.linalg.norm(report) / np.linalg.norm(row)
        assert 1 - likeness**2 < 10 ** (-25 / 10)
