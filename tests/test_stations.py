# SPDX-License-Identifier: GPL-3.0-or-later
"""Stations on samples: soft combining, adaptation, and links that share a frequency."""

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import _native
from gnuradio.ngma.reliable._emulated import EmulatedPair

LINK = ngma.LinkConfig(framing="two-way")


def pair_over(link=LINK, steps=(), **channel):
    stations = [ngma.Station(link, seed=1000 * own) for own in range(2)]
    channels = [ngma.Channel(config=link, seed=own, **channel) for own in range(2)]
    return EmulatedPair(stations, channels, 0.005, steps)


def run_until(pair, end_s):
    while pair.now_s < end_s:
        while pair.stations[0].send(bytes(1500)):
            pass
        pair.step()


def test_increments_decode_together_what_none_does_alone(rng):
    """At 1 dB QPSK carries 1.12 bits, so 8000 bits need 7100 cells or more. A symbol has 384."""
    block, sender, decoder = rng.bytes(996), _native.BlockSender(LINK), _native.BlockDecoder(LINK)
    channel, soft, sent, shares = ngma.Channel(config=LINK, snr_db=1), _native.SoftBits(), [], []
    for symbols in (13, 6, 9):
        burst, sent = sender.send(block, 7, bytes(13), "qpsk", 0.88, symbols, sent)
        (frame,) = ngma.Synchronizer(LINK).process(channel.process(burst), last=True)
        assert decoder.receive(frame, _native.SoftBits())[0] is None
        found, share, _, _ = decoder.receive(frame, soft)
        shares.append(share)
    assert found == block
    assert len({version for version, _ in sent}) == 3
    carried = np.cumsum([bits for _, bits in sent[:2]]) * 0.56 / 8000
    assert shares[:2] == pytest.approx(carried, rel=0.12)


def test_the_header_is_as_the_manual_has_it():
    control = bytes(range(13))
    burst, _ = _native.BlockSender(LINK).send(bytes(300), 0x123456, control, "64qam", 0.5, 4, [])
    (frame,) = ngma.Synchronizer(LINK).process(burst, last=True)
    assert frame.format.header[:-4] == bytes.fromhex("33 78 012c 123456 0004") + control
    # A plain receiver can listen in.
    assert ngma.Modem(LINK).receive(frame)[0].data == bytes(300)


@pytest.mark.parametrize(("before_db", "after_db"), [(8, 23), (23, 8)])
def test_adaptation_follows_a_step_within_100_ms(before_db, after_db):
    pair = pair_over(steps=[(0.1, after_db)], model="eva", doppler_hz=1111, snr_db=before_db)
    cell_bits = []
    for end_s in (0.1, 0.2, 0.35):
        run_until(pair, end_s)
        cell_bits.append(pair.stations[0].cell_bits)
    assert cell_bits[1] == pytest.approx(cell_bits[2], rel=0.2)
    assert abs(np.log(cell_bits[1] / cell_bits[0])) > np.log(2.4)


@pytest.mark.parametrize(
    "settings", [{}, {"framing": "lean"}, {"access": "scma-uplink"}, {"access": "rsma"}], ids=str
)
def test_a_receiver_reads_only_its_own_link(settings):
    links = [ngma.LinkConfig(link_id=own, **settings) for own in (0, 1, 65535)]
    count = links[0].users // links[0].transmitters
    air = np.concatenate(
        [ngma.Modem(own).transmit([bytes([i])] * count) for i, own in enumerate(links)]
    )
    for index, link in enumerate(links):
        frames = ngma.Synchronizer(link).process(air, last=True)
        heard = [packet.data for frame in frames for packet in ngma.Modem(link).receive(frame)]
        assert heard == [bytes([index])] * count


def test_a_station_does_not_answer_another_link():
    caller = ngma.Station(LINK.replace(link_id=5))
    caller.send(b"hello")
    burst = caller.transmit(0)
    for link_id in (4, 5):
        hearer = ngma.Station(LINK.replace(link_id=link_id))
        hearer.hear(burst, 0.01)
        assert (hearer.transmit(1) is not None) == (link_id == 5)


@pytest.mark.parametrize(
    "settings",
    [
        {"n": 32, "channel_taps": 4, "doppler_bins": 2},
        {"n": 8192, "channel_taps": 64},
        {"sample_rate": 8000, "pilots": "sparse", "waveform": "dft-s-ofdm"},
        {"sample_rate": 61.44e6, "samples_per_symbol": 1.25, "pilots": "superimposed"},
    ],
    ids=str,
)
def test_the_smallest_and_largest_packets_cross_any_link(settings, rng):
    pair, packets = pair_over(ngma.LinkConfig(**settings), snr_db=14), [b"x", rng.bytes(65535)]
    assert all(map(pair.stations[0].send, packets))
    while pair.step():
        pass
    assert [own.data for own in pair.stations[1].receive()] == packets
    assert pair.stations[0].counts().confirmed == 2
    with pytest.raises(ValueError, match="65536 bytes; it must have 1 to 65535"):
        pair.stations[0].send(bytes(65536))
