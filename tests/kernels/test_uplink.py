# SPDX-License-Identifier: GPL-3.0-or-later
import zlib

import numpy as np
import pytest
from gnuradio import ngma

from support import links, losses
from support.figures import is_no_worse
from support.streams import stream

CONFIG = ngma.LinkConfig(access="scma-uplink")


def carry(rng, config, seed, silent=(), frames=3, **channel):
    sent = links.random_frames(rng, config, frames)
    sent = [[None if user in silent else p for user, p in enumerate(frame)] for frame in sent]
    uplink = losses.over_eva(config, seed=seed, doppler_hz=1111, **channel)
    samples = np.concatenate([uplink.send(frame, i) for i, frame in enumerate(sent)])
    return sent, links.decode(config, samples)


@pytest.mark.statistical
@pytest.mark.parametrize("waveform", ["afdm", "ofdm", "otfs"])
def test_six_users_with_their_own_channels(waveform, rng):
    config = CONFIG.replace(waveform=waveform)
    runs = [carry(rng, config, seed, snr_db=25, **links.OFFSETS) for seed in range(10)]
    assert np.mean([links.share_delivered(*run) for run in runs]) >= 0.98


@pytest.mark.parametrize("silent", [(1,), (0, 2, 5), (0, 1, 2, 3, 4), range(6)], ids=str)
def test_the_receiver_finds_who_is_active(silent, rng):
    sent, packets = carry(rng, CONFIG, 1, silent, snr_db=25)
    assert [packet.data for packet in packets] == [p for frame in sent for p in frame if p]


def test_each_packet_has_its_own_users_offset_and_snr(rng):
    offsets, powers_db = [-900, 800], [0, -6]
    samples = sum(
        10 ** (powers_db[user] / 20)
        * ngma.Channel(config=CONFIG, cfo_hz=offsets[user]).process(
            ngma.Modem(CONFIG.replace(user=user)).transmit(rng.bytes(1 + 99 * user))
        )
        for user in range(2)
    )
    packets = links.decode(CONFIG, ngma.Channel(config=CONFIG, snr_db=15).process(samples))
    assert [packet.length for packet in packets] == [1, 100]
    assert [packet.cfo_hz for packet in packets] == pytest.approx(offsets, abs=20)
    assert [packet.snr_db for packet in packets] == pytest.approx([15, 9], abs=1)


@pytest.mark.statistical
def test_estimation_costs_at_most_three_decibels():
    given_the_truth = losses.losses(CONFIG, 4.8, 100, known=True)
    assert 0.03 < given_the_truth.mean() < 0.2
    ours, handicapped = (
        losses.losses(CONFIG, 7.8 - handicap_db, 100, known=False) for handicap_db in (0, 1)
    )
    assert is_no_worse(ours, given_the_truth)
    assert not is_no_worse(handicapped, given_the_truth)


@pytest.mark.parametrize("waveform", ["afdm", "ofdm", "otfs"])
def test_a_weak_slot_takes_every_pass_and_refinement(waveform, rng):
    sent, packets = carry(rng, CONFIG.replace(waveform=waveform), 2, frames=1, snr_db=7)
    assert all(packet.data == sent[0][packet.user] for packet in packets)
    assert packets


def test_just_inside_the_stated_doppler(rng):
    """Each user's own carrier offset counts towards it."""
    uplink = losses.over_eva(CONFIG, doppler_hz=CONFIG.max_doppler_hz - 1000, snr_db=25)
    sent = links.random_frames(rng, CONFIG, 4)
    samples = np.concatenate([uplink.send(frame, i) for i, frame in enumerate(sent)])
    assert links.share_delivered(sent, links.decode(CONFIG, samples)) == 1


def test_a_slot_is_as_specified():
    modem = ngma.Modem(CONFIG.replace(user=2))
    frame_format, bits = modem.encode(b"abc", 9, more=True)
    entry = b"\x80\3\0\0\x09"
    slot = (b"\x14" + entry + b"abc" + zlib.crc32(entry + b"abc").to_bytes(4, "big")).ljust(
        110, b"\0"
    )
    assert (bits[2] == stream(slot, 8 * 232, 4)).all()
    cells = modem.map(frame_format, bits)
    assert np.flatnonzero(cells[0, :560]).tolist() == [240]
    assert cells[0, 240] == 16
    assert np.mean(abs(cells) ** 2) == pytest.approx(1)
