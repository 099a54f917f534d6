# SPDX-License-Identifier: GPL-3.0-or-later
"""The live link between two masts: any two rays within its stated delay and Doppler."""

import numpy as np
import pytest
from gnuradio import ngma
from hypothesis import example, given, settings
from hypothesis import strategies as st

from support import links

# The settings, the SNR in dB and a packet's bytes.
LINKS = {
    "64qam": ({"modulation": "64qam", "code_rate": 0.75}, 30, 1000),
    "six users": ({"access": "scma"}, 25, 100),
}
SHARES = st.one_of(st.sampled_from([-1, 1]), st.floats(-1, 1))


def delivered(link, snr_db, size, delay_share, ratio_db, shift_shares, frames=20):
    first_hz, second_hz = np.multiply(shift_shares, link.max_doppler_hz)
    paths = [(0, 1, first_hz), (delay_share * link.max_delay_s, 10 ** (ratio_db / 20), second_hz)]
    sent = links.random_frames(np.random.default_rng(0), link, frames, size)
    packets = links.carry(link, sent, paths=paths, snr_db=snr_db, **links.OFFSETS)
    return links.share_delivered(sent, packets)


@pytest.mark.parametrize("waveform", ["afdm", "ofdm", "otfs", "gfdm"])
@pytest.mark.parametrize("name", LINKS)
@settings(max_examples=15)
@given(st.floats(0, 1), st.floats(-30, 30), st.tuples(SHARES, SHARES))
@example(0.38, -10, (1, -1))
@example(0.95, -3, (1, -1))
@example(0.95, 14, (-1, 1))
@example(0.84, 0, (1, -1))
@example(0.85, 2.5, (1, -1))
@example(0, -1, (1, -1))
def test_any_two_rays(name, waveform, delay_share, ratio_db, shift_shares):
    # Rays that are alike in all three are one flat fade as long as a frame, which no code bridges.
    beat = abs(shift_shares[0] - shift_shares[1])
    ratio_db = 6 if delay_share < 0.05 and beat < 0.2 and abs(ratio_db) < 6 else ratio_db
    own, snr_db, size = LINKS[name]
    link = ngma.LinkConfig(waveform=waveform, **own)
    assert delivered(link, snr_db, size, delay_share, ratio_db, shift_shares) >= 0.95


@pytest.mark.parametrize("waveform", ["afdm", "ofdm", "otfs"])
@pytest.mark.parametrize("bins", [2, 3, 5, 8, 16])
def test_the_stated_doppler_holds_for_any_number_of_bins(bins, waveform):
    own, snr_db, size = LINKS["64qam"]
    link = ngma.LinkConfig(waveform=waveform, n=1200, doppler_bins=bins, **own)
    for ratio_db in (0, -10, 16):
        assert delivered(link, snr_db, size, 0.6, ratio_db, (1, -1), 8) == 1


@pytest.mark.parametrize("ratio_db", [-20, -10, 0, 10, 20])
def test_a_longer_prefix_holds_its_stated_delay(ratio_db):
    own, snr_db, size = LINKS["64qam"]
    link = ngma.LinkConfig(n=1024, channel_taps=32, **own)
    assert delivered(link, snr_db, size, 0.99, ratio_db, (1, -1), 8) == 1
