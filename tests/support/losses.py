# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet loss frame by frame, so that two receivers can be compared on the same fading."""

import numpy as np
from gnuradio import ngma
from gnuradio.ngma.channel._emulated_link import EmulatedLink


def over_eva(config, **settings):
    link = EmulatedLink(config)
    link.start(model="eva", **settings)
    return link


def losses(config, snr_db, frames, known, doppler_hz=1111):
    """Each frame's share of 100-byte packets lost over EVA. An uplink's users move every fifth.

    The known-channel receiver has no carrier or clock offset; the other has 10 kHz and 20 ppm.
    """
    settings = {"doppler_hz": doppler_hz, "snr_db": snr_db}
    settings |= {} if known else {"cfo_hz": 10e3, "clock_ppm": 20}
    modem, synchronizer = ngma.Modem(config), ngma.Synchronizer(config)
    rng = np.random.default_rng(0)
    link, delivered = over_eva(config, **settings), np.zeros(frames)
    for frame in range(frames):
        if config.transmitters > 1 and frame % 5 == 0:
            link.start(model="eva", seed=frame, **settings)
        sent = [rng.bytes(100) for _ in range(config.users)]
        if known:
            packets = link.receive_knowing(modem, sent)
        else:
            found = synchronizer.process(link.send(sent))
            packets = [packet for own in found for packet in modem.receive(own)]
        delivered[frame] = sum(packet.data == sent[packet.user] for packet in packets)
    return 1 - delivered / config.users


def loss(config, snr_db, frames, known, doppler_hz=1111):
    return float(losses(config, snr_db, frames, known, doppler_hz).mean())
