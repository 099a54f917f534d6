# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames through the NumPy interface."""

import zlib

import numpy as np
from gnuradio import ngma

OFFSETS = {"cfo_hz": 10e3, "clock_ppm": 20}


def random_frames(rng, config, count, size=100):
    return [[rng.bytes(size) for _ in range(config.users)] for _ in range(count)]


def bursts(config, frames):
    modem = ngma.Modem(config)
    return [modem.transmit(packets, sequence) for sequence, packets in enumerate(frames)]


def decode(config, samples):
    modem = ngma.Modem(config)
    frames = ngma.Synchronizer(config).process(samples, last=True)
    return [packet for frame in frames for packet in modem.receive(frame)]


def carry(config, frames, model="awgn", **channel):
    samples = np.concatenate(bursts(config, frames))
    return decode(config, ngma.Channel(model, config, **channel).process(samples))


def share_delivered(frames, packets):
    right = sum(packet.data == frames[packet.sequence][packet.user] for packet in packets)
    return right / sum(map(len, frames))


def with_crc(packet):
    """As the first and last packet of its user."""
    entry = len(packet).to_bytes(2, "big") + bytes(3)
    return packet + zlib.crc32(entry + packet).to_bytes(4, "big")
