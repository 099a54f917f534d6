# SPDX-License-Identifier: GPL-3.0-or-later
"""Lean frames against docs/frame-format.md, and through channels."""

import math
import zlib

import numpy as np
import pytest
from gnuradio import ngma
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from support.links import OFFSETS, decode
from support.streams import gold

LEAN = {"framing": "lean"}


def golden(length):
    stride = length * 618 // 1000
    while math.gcd(stride, length) != 1:
        stride += 1
    return np.arange(length) * stride % length


def with_crc(data, covered=b""):
    return data + zlib.crc32(covered + data).to_bytes(4, "big")


def entry(packet, more, sequence):
    return (len(packet) | more << 15).to_bytes(2, "big") + (sequence % 2**24).to_bytes(3, "big")


def coded(data, n):
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    return ngma.Ldpc(len(bits), n).encode(bits)


@pytest.mark.parametrize(("modulation", "code", "width"), [("qpsk", 1, 2), ("256qam", 5, 8)])
@pytest.mark.parametrize("sizes", [[700, 700, 31], [5, 1200, 9]], ids=["alike", "listed"])
def test_a_frame_is_as_the_manual_says(modulation, code, width, sizes, rng):
    config = ngma.LinkConfig(modulation=modulation, code_rate=0.7, **LEAN)
    packets, more, first = [rng.bytes(size) for size in sizes], [True, True, False], 2**24 - 2
    entries = [entry(packet, more[i], first + i) for i, packet in enumerate(packets)]
    is_listed = sizes[0] != sizes[1]
    run = bytes([3]) + (sum(sizes) | is_listed << 23).to_bytes(3, "big")
    header = with_crc(bytes([0x20 | code, 168]) + entries[0] + run)
    message = b"".join(own[:2] for own in entries) * is_listed
    message += b"".join(map(with_crc, packets, entries))

    header_cells, cells = 8 * len(header) * 5 // 2, 384
    symbols = math.ceil((math.ceil(8 * len(message) / 0.7) + 2 * header_cells) / (cells * width))
    sent = np.zeros((symbols * cells, width), np.uint8)
    used = np.arange(header_cells) * cells // header_cells
    sent[used, :2] = (
        coded(header, 2 * header_cells)[golden(2 * header_cells)] ^ gold(1, 2 * header_cells)
    ).reshape(-1, 2)
    places = np.arange(sent.size).reshape(sent.shape)
    ranked = np.concatenate(
        [places[:, pair : pair + 2].ravel()[golden(2 * len(sent))] for pair in range(0, width, 2)]
    )
    ranked = ranked[~np.isin(ranked, places[used, :2])]
    half, bits = len(message) // 2, len(ranked) // 2
    blocks = np.stack([coded(message[:half], bits), coded(message[half:], bits)])
    sent.ravel()[ranked] = blocks.T.ravel() ^ gold(2, sent.size)[ranked]

    modem = ngma.Modem(config)
    frame, own_bits = modem.encode(packets, first, more)
    assert (frame.header, frame.symbols) == (header, symbols)
    assert frame.code_rate == pytest.approx(8 * len(message) / len(ranked))
    found = modem.map(frame, own_bits)[:, config.data_cells]
    assert_allclose(found.ravel(), ngma.Qam(modulation).map(sent.ravel()), atol=1e-5)


def fields(packets):
    return sorted((own.user, own.sequence, own.data, own.more) for own in packets)


SIZES = st.one_of(st.sampled_from([0, 1, 50]), st.integers(0, 300))


@given(st.lists(st.tuples(SIZES, SIZES, st.booleans()), min_size=1, max_size=9))
def test_any_packets_come_out_as_they_went_in(rounds):
    config = ngma.LinkConfig(access="two-stream", n=256, channel_taps=6, **LEAN)
    rounds = [(7, 0, True), *rounds]
    packets = [bytes([size % 256]) * size or None for *sizes, _ in rounds for size in sizes]
    more = [flag for *_, flag in rounds for _ in range(2)]
    ports = [ngma.Modem(config.replace(port=p)).transmit(packets, [9, 0], more) for p in (0, 1)]
    expected = [
        (user, first + index, data, flag)
        for user, first in enumerate([9, 0])
        for index, (data, flag) in enumerate(
            pair for pair in zip(packets[user::2], more[user::2], strict=True) if pair[0]
        )
    ]
    assert fields(decode(config, ports)) == expected


@pytest.mark.parametrize("sizes", [[900] * 4 + [3], [900, 7, 1500, 900]], ids=["alike", "listed"])
def test_a_lost_frame_still_lists_its_packets(sizes, rng):
    modem = ngma.Modem(ngma.LinkConfig(**LEAN))
    frame, bits = modem.encode([rng.bytes(size) for size in sizes], 5)
    lost = modem.decode(frame, rng.standard_normal(bits.shape))
    assert [(own.sequence, own.data) for own in lost] == [(5 + i, None) for i in range(len(sizes))]
    assert sum(own.length for own in lost) == sum(sizes)


def test_the_largest_frames(rng):
    config = ngma.LinkConfig(modulation="256qam", code_rate=0.9, frame_bytes=65536, **LEAN)
    modem = ngma.Modem(config)
    assert [config.packets_in_a_frame(size) for size in (1, 1000, 4096)] == [255, 65, 16]
    for count, size in [(255, 1), (16, 4096)]:
        packets = [rng.bytes(size) for _ in range(count)]
        assert [own.data for own in decode(config, modem.transmit(packets))] == packets
    with pytest.raises(ValueError, match="packets in a frame is 256"):
        modem.transmit([b"x"] * 256)
    with pytest.raises(ValueError, match="bytes in a frame is 65537"):
        modem.transmit([bytes(4096)] * 16 + [b"x"])


def test_a_long_frame_follows_the_clock(rng):
    config = ngma.LinkConfig(n=1728, channel_taps=12, **LEAN)
    packets = [rng.bytes(4000) for _ in range(8)]
    channel = ngma.Channel("eva", config, doppler_hz=1111, snr_db=12, clock_ppm=40)
    heard = channel.process(np.pad(ngma.Modem(config).transmit(packets), 500))
    assert [own.data for own in decode(config, heard)] == packets


def test_what_lean_frames_cannot_do():
    with pytest.raises(ValueError, match="bpsk; in lean frames"):
        ngma.LinkConfig(modulation="bpsk", **LEAN)
    with pytest.raises(ValueError, match="one for each user"):
        ngma.Modem(ngma.LinkConfig()).transmit([b"a", b"b"])
    with pytest.warns(UserWarning, match="framing is lean, but has no effect"):
        ngma.LinkConfig(access="rsma", **LEAN)
    lean, plain = ngma.LinkConfig(**LEAN), ngma.LinkConfig()
    assert not decode(plain, ngma.Modem(lean).transmit(b"a"))
    assert not decode(lean, ngma.Modem(plain).transmit(b"a"))


@pytest.mark.parametrize(
    "link",
    [
        *({"waveform": own} for own in ("afdm", "ofdm", "otfs", "gfdm", "ocdm")),
        {"modulation": "64qam"},
        {"antennas": 2},
        {"estimator": "threshold"},
        {"access": "scma"},
        {"access": "scma", "codebook": "huawei"},
        {"access": "scma", "waveform": "ofdm", "quadrature_delay": 7},
        {"pilots": "sparse", "n": 3564, "doppler_bins": 6, "modulation": "16qam"},
        *({"pilots": "superimposed", "waveform": own} for own in ("afdm", "ofdm", "otfs")),
    ],
    ids=str,
)
def test_lean_frames_cross_eva(link, rng):
    config = ngma.LinkConfig(**LEAN | link)
    sent = [[rng.bytes(400) for _ in range(8 // config.users * config.users)] for _ in range(4)]
    burst = np.concatenate(list(map(ngma.Modem(config).transmit, sent)))
    heard = ngma.Channel("eva", config, doppler_hz=1111, snr_db=20, **OFFSETS).process(burst)
    assert {own.data for own in decode(config, heard)} == {own for row in sent for own in row}


@pytest.mark.parametrize("waveform", ["afdm", "ofdm"])
@pytest.mark.parametrize("framing", ["plain", "lean"])
def test_echoes_far_apart_are_put_on_the_taps(waveform, framing, rng):
    config = ngma.LinkConfig(
        n=1024, channel_taps=56, doppler_bins=2, waveform=waveform, framing=framing
    )
    for gains in ([0.4, 0.3, 1], [1, 0.3, 0.4], [0.5, 1, 0.5]):
        rays = [(d / 1.92e6, g, 0) for d, g in zip([0, 19.5, 49], gains, strict=True)]
        packet, channel = rng.bytes(500), ngma.Channel(config=config, paths=rays, snr_db=22)
        burst = np.pad(ngma.Modem(config).transmit(packet, modulation="16qam"), 500)
        assert [own.data for own in decode(config, channel.process(burst))] == [packet]


def test_the_inserted_otfs_pilot_has_no_peaks(rng):
    def peak_db(**link):
        burst = ngma.Modem(ngma.LinkConfig(backoff_db=30, **link)).transmit(rng.bytes(2000))
        return 10 * np.log10(np.quantile(abs(burst) ** 2, 0.9999) / np.mean(abs(burst) ** 2))

    assert peak_db(waveform="otfs", pilots="inserted") < peak_db(waveform="afdm") + 0.5
    assert peak_db(waveform="otfs", pilots="inserted") < peak_db(waveform="otfs") - 5
