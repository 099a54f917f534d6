# SPDX-License-Identifier: GPL-3.0-or-later
"""The estimator, from the pilots alone, for any channel within any plan."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from gnuradio import ngma
from hypothesis import given, settings
from hypothesis import strategies as st

from support import dense

WAVEFORMS = ["afdm", "ofdm", "otfs", "gfdm"]


@dataclass
class Case:
    link: ngma.LinkConfig
    symbols: int
    delays: np.ndarray  # In samples.
    shifts: np.ndarray  # In cycles per sample.
    gains: np.ndarray

    def taps(self):
        """A raised cosine of roll-off 1/4 spreads a delay that is off the grid."""
        offsets = np.arange(self.link.channel_taps) - self.delays[:, None] + 1e-9
        pulses = np.sinc(offsets) * np.cos(np.pi * offsets / 4) / (1 - (offsets / 2) ** 2)
        time = np.arange(self.symbols * (self.link.waveform.n + self.link.waveform.prefix))
        taps = self.gains * np.exp(2j * np.pi * time[:, None] * self.shifts) @ pulses
        return taps / np.sqrt(np.sum(abs(taps) ** 2) / len(time))

    def errors_db(self, snrs_db):
        rng, estimator = np.random.default_rng(0), ngma.ChannelEstimator(self.link)
        bits = rng.integers(0, 2, (self.symbols, 2 * len(self.link.data_cells)))
        sent = self.link.waveform.modulate(estimator.insert_pilots(ngma.Qam("qpsk").map(bits)))
        taps, prefix = self.taps(), self.link.waveform.prefix
        clean = dense.convolve(taps, sent.ravel()).reshape(sent.shape)
        noise = dense.gaussian(rng, *sent.shape)
        truth = taps.reshape(*sent.shape, -1)[:, prefix:]
        return [
            dense.nmse_db(
                estimator.estimate(clean + 10 ** (-db / 20) * noise)[1][:, prefix:], truth
            )
            for db in snrs_db
        ]


def usable_spacings(own):
    """The manual's rule. It passes `max_doppler_hz` where only the preamble limits that."""
    clear_bins = 2 * (own["subsymbols"] - 1) // 3 if own["waveform"] == "gfdm" else 16
    bins = min(own["doppler_bins"], clear_bins)
    return {2: 0.2, 3: 0.5}.get(bins, bins / 4)


@st.composite
def links(draw, waveform):
    bins = draw(st.integers(2, 16))
    taps = draw(st.integers(4, min(40, 256 // bins)))
    if waveform == "gfdm":
        subsymbols = 2 * draw(st.integers(3, 12)) + 1
        own = {"subsymbols": subsymbols, "n": taps * subsymbols * draw(st.integers(2, 5))}
    else:
        own = {"n": bins * math.ceil(max(2 * taps * draw(st.floats(1.15, 4)), 32 / bins))}
    return ngma.LinkConfig(waveform=waveform, channel_taps=taps, doppler_bins=bins, **own)


@st.composite
def cases(draw, waveform):
    link, rng = draw(links(waveform)), np.random.default_rng(draw(st.integers(0, 2**32)))
    last = link.channel_taps - 1
    delays = {
        "one": rng.integers(0, last + 1, 1),
        "ends": np.array([0, last]),
        "full": np.arange(last + 1),
        "off the grid": rng.uniform(0, last, 3),
        "dense": rng.uniform(0, last, 4 * last),
    }[draw(st.sampled_from(["full", "dense", "ends", "off the grid", "one"]))]
    n, paths = link.waveform.n, len(delays)
    widest = usable_spacings(link.settings) / n
    shifts = {
        "edges": rng.choice([-widest, widest], paths),
        "grid": rng.integers(-int(widest * n + 1e-9), int(widest * n + 1e-9) + 1, paths) / n,
        "anywhere": rng.uniform(-widest, widest, paths),
        "still": np.zeros(paths),
    }[draw(st.sampled_from(["edges", "anywhere", "grid", "still"]))]
    gains = 10 ** (-rng.uniform(0, draw(st.sampled_from([0, 10, 30])), paths) / 20)
    phases = np.exp(2j * np.pi * rng.uniform(size=paths))
    # A frame has at least a header and one symbol of payload.
    return Case(link, draw(st.integers(2, 14)), delays, shifts, gains * phases)


@pytest.mark.statistical
@pytest.mark.parametrize("waveform", WAVEFORMS)
@settings(max_examples=100)
@given(data=st.data())
def test_the_error_falls_with_the_noise_to_below_25_decibels(waveform, data):
    case = data.draw(cases(waveform))
    errors_db = case.errors_db([10, 25, 40])
    # The manual's exception: this pilot shows a tap at only four or six instants.
    if waveform == "otfs" and case.link.settings["doppler_bins"] < 4 and case.symbols == 2:
        assert errors_db[2] < -15
    else:
        assert errors_db[0] > errors_db[1] > errors_db[2]
        assert errors_db[2] < -25


@pytest.mark.parametrize("waveform", WAVEFORMS[:3])
@pytest.mark.parametrize("estimator", ["basis", "threshold"])
@pytest.mark.parametrize("shifts", [[-2, 0, 2], [2, -2, 2, -2], [-2, -1, 0, 1, 2] * 4], ids=str)
def test_the_textbook_channel_fills_the_grid(shifts, estimator, waveform, rng):
    link = ngma.LinkConfig(
        waveform=waveform, n=256, channel_taps=4, doppler_bins=8, estimator=estimator
    )
    paths = np.arange(len(shifts))
    gains = np.exp(2j * np.pi * rng.uniform(size=len(paths)))
    case = Case(link, 4, paths % 4, np.array(shifts) / 256, gains)
    assert case.errors_db([40])[0] < -25
