# SPDX-License-Identifier: GPL-3.0-or-later
"""Cleaning never loses a packet that would arrive without it."""

import numpy as np
import pytest
from gnuradio import ngma
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import fftconvolve, firwin

UNITARY = ["afdm", "ofdm", "otfs", "ocdm", "dft-s-ofdm"]
LINKS = [
    *({"waveform": own} for own in [*UNITARY, "gfdm"]),
    *({"access": "scma", "waveform": own} for own in [*UNITARY, "gfdm"]),
    *({"access": "scma-uplink", "waveform": own} for own in UNITARY[:3]),
    *({"access": "rsma", "waveform": own} for own in UNITARY[:2]),
    {"access": "scma", "waveform": "ofdm", "allocation": "localized"},
    {"access": "scma-uplink", "waveform": "ofdm", "allocation": "localized"},
    {"access": "two-stream"},
    {"waveform": "ofdm", "framing": "lean", "pilots": "sparse"},
    {"access": "scma", "framing": "lean", "antennas": 2},
]
STURDY = {"code_rate": 0.2, "channel_taps": 24}


def sent(link, users, frames, rng):
    """Back to back, with a row for each transmitter or port."""
    rounds = 3 if link.settings["framing"] == "lean" else 1
    rows = []
    for own in range(max(link.transmitters, link.ports)):
        is_uplink = link.transmitters > 1
        modem = ngma.Modem(link.replace(**{"user" if is_uplink else "port": own}))
        data = np.random.default_rng(own * is_uplink)
        served = [own] if is_uplink else range(link.users)
        bursts = [
            modem.transmit(
                [data.bytes(60) if user in users or is_uplink else None for user in served]
                * rounds,
                frame * rounds,
            )
            for frame in range(frames)
        ]
        rows.append(np.concatenate(bursts) * (own in users or not is_uplink))
    return np.array(rows) * np.exp(2j * np.pi * rng.random((len(rows), 1)))


def holed(kind, rng):
    """The taps of a channel that passes only part of the band, at two samples a symbol period."""
    if kind == "half":
        shift = np.exp(0.3j * np.pi * rng.choice([-1, 0, 1]) * np.arange(41))
        return firwin(41, 0.18, window=("kaiser", 5)) * shift
    if kind == "comb":
        taps = np.eye(13, dtype=complex)
        return taps[0] + taps[rng.integers(2, 13)] * np.exp(2j * np.pi * rng.random())
    return np.ones(1)


def heard(link, rows, hole, snr_db, rng, more=lambda seconds: 0):
    antennas = []
    for _ in range(link.antennas):
        gains = np.exp(2j * np.pi * rng.random(len(rows)))
        signal = np.pad(fftconvolve(gains @ rows, holed(hole, rng)), 1500)
        level = np.sqrt(np.mean(abs(signal[1500:-1500]) ** 2))
        noise = rng.standard_normal((len(signal), 2)) @ [1, 1j] * 10 ** (-snr_db / 20)
        antennas.append(signal + level * (noise + more(np.arange(len(signal)) / link.sample_rate)))
    return np.squeeze(antennas).astype(np.complex64)


def arrived(link, samples):
    modem, frames = ngma.Modem(link), ngma.Synchronizer(link).process(samples, last=True)
    packets = [own for frame in frames for own in modem.receive(frame) if own.data]
    return [(own.user, own.sequence, own.data) for own in packets]


FAULTS = {
    "none": lambda seconds: 0,
    "dc": lambda seconds: 2,
    "weak tone": lambda seconds: 0.8 * np.exp(2j * np.pi * 2e5 * seconds),
    "clicks": lambda seconds: 12 * (np.arange(len(seconds)) % 3001 == 0),
}


@pytest.mark.parametrize(
    "settings_of_link", LINKS, ids=lambda own: "-".join(map(str, own.values()))
)
@settings(max_examples=8)
@given(
    data=st.data(),
    hole=st.sampled_from(["half", "comb", "none"]),
    fault=st.sampled_from(list(FAULTS)),
    snr_db=st.integers(2, 50),
    seed=st.integers(0, 1000),
)
def test_every_packet_that_arrives_without_cleaning_arrives_once_with_it(
    settings_of_link, data, hole, fault, snr_db, seed
):
    link, rng = ngma.LinkConfig(**settings_of_link), np.random.default_rng(seed)
    users = data.draw(st.sets(st.integers(0, link.users - 1), min_size=1))
    samples = heard(link, sent(link, users, 4, rng), hole, snr_db, rng, FAULTS[fault])
    cleaned = arrived(link, samples)
    assert set(arrived(link.replace(cleaning="none"), samples)) <= set(cleaned)
    assert len(set(cleaned)) == len(cleaned)


@pytest.mark.parametrize("user", range(6))
def test_a_lone_user_of_an_ofdm_uplink_is_no_set_of_tones(user, rng):
    link = ngma.LinkConfig(access="scma-uplink", waveform="ofdm")
    assert len(arrived(link, heard(link, sent(link, {user}, 8, rng), "none", 25, rng))) == 8


@pytest.mark.parametrize("waveform", [*UNITARY, "gfdm"])
def test_half_of_the_band_is_no_interferer(waveform, rng):
    link = ngma.LinkConfig(waveform=waveform, **STURDY)
    samples = heard(link, sent(link, {0}, 8, rng), "half", 40, rng)
    assert len(arrived(link, samples)) == 8


def test_a_station_hears_through_half_of_the_band(rng):
    link = ngma.LinkConfig(**STURDY)
    near, far = (ngma.Station(link, adapt=False, seed=seed) for seed in (1, 2))
    near.send(packet := rng.bytes(200))
    for now_s in 0.005 * np.arange(20):
        for sender, hearer in [(near, far), (far, near)]:
            if (burst := sender.transmit(now_s)) is not None:
                hearer.hear(heard(near.link, burst[None], "half", 40, rng), now_s, last=True)
    assert [own.data for own in far.receive()] == [packet]
