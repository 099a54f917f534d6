# SPDX-License-Identifier: GPL-3.0-or-later
import re

import numpy as np
import pytest
from gnuradio import ngma
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from support import dense


def check_against(matrix, waveform):
    cells = dense.gaussian(np.random.default_rng(0), 2, 3, waveform.n)
    samples = cells @ matrix.T
    assert_allclose(waveform.modulate(cells), samples, atol=1e-5)
    assert_allclose(waveform.demodulate(samples), cells, atol=1e-5)


@given(st.integers(1, 130), st.floats(0, 1), st.floats(-3, 3), st.floats(-3, 3))
def test_afdm_is_its_equation_continued_into_the_prefix(n, share, c1, c2):
    prefix = int(share * n)
    check_against(dense.afdm_matrix(n, prefix, c1, c2), ngma.Afdm(n, prefix, c1, c2))


def test_a_long_chirp_keeps_its_phase():
    n, c1, c2 = 16384, 0.3719, 0.1234
    t = np.arange(-64, n)
    expected = np.exp(2j * np.pi * (c1 * t**2 + c2 * (n - 1) ** 2 + t * (n - 1) / n))
    samples = ngma.Afdm(n, 64, c1, c2).modulate(np.arange(n) == n - 1)
    assert_allclose(samples * np.sqrt(n), expected, atol=1e-5)


def test_presets():
    check_against(dense.afdm_matrix(48, 7, 0, 0), ngma.Ofdm(48, 7))
    check_against(dense.afdm_matrix(32, 4, 1 / 64, 1 / 64), ngma.Afdm.ocdm(32, 4))


@given(st.integers(1, 17), st.integers(1, 9), st.floats(0, 1))
def test_otfs_is_its_kronecker_product(delay_bins, doppler_bins, share):
    grid = delay_bins, doppler_bins, int(share * delay_bins * doppler_bins)
    check_against(dense.otfs_matrix(*grid), ngma.Otfs(*grid))


def test_the_plan_gives_each_path_its_own_cell_within_the_guard():
    n, rate = 256, 1e6
    plan = ngma.plan_waveform(n, rate, max_delay_s=3e-6, max_doppler_hz=rate / n, pulse_taps=0)
    afdm = ngma.Afdm(n, plan.prefix, plan.c1, plan.c2)
    pilot = afdm.modulate(np.arange(n) == 128)
    cells = set()
    for delay in range(4):
        for shift in (-1, 0, 1):
            echo = np.roll(pilot, delay) * np.exp(2j * np.pi * shift * np.arange(len(pilot)) / n)
            magnitudes = abs(afdm.demodulate(echo))
            assert magnitudes.max() == pytest.approx(1, abs=1e-5)
            cells.add(magnitudes.argmax())
    assert len(cells) == 12
    assert max(cells) - min(cells) <= plan.guard


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: ngma.Ofdm(0, 0), "n is 0; it must be from 1"),
        (lambda: ngma.Ofdm(8, 9), "prefix is 9; it must be from 0 to 8"),
        (lambda: ngma.Afdm(8, 1, np.nan, 0), "c1 is nan"),
        (lambda: ngma.Otfs(4096, 4096, 0), "doppler_bins is 4096"),
        (lambda: ngma.Ofdm(8, 2).modulate(np.ones(9)), r"shape \(9\); it must be \(..., 8\)"),
        (lambda: ngma.plan_waveform(64, 1e6, 1e-4, 1e3), "must fit in n = 64"),
        (lambda: ngma.plan_waveform(2048, 24e3, 10e-3, 10), "max_delay_s is 0.01; .* 0.00508"),
        (lambda: ngma.plan_waveform(2048, 24e3, 0, 50), "max_doppler_hz is 50; .* 46.875"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()


@pytest.mark.filterwarnings("ignore:.*preamble is good only for")
@given(
    st.integers(32, 4096),
    st.floats(8e3, 61.44e6),
    st.floats(0, 140),
    st.floats(0, 4.5),
    st.sampled_from([0, 5]),
    st.sampled_from(["afdm", "ofdm", "otfs"]),
)
def test_a_link_takes_the_plan_and_covers_its_channel(n, rate, delay, shift, pulse_taps, waveform):
    delay_s, doppler_hz = delay**2 / 140 / rate, shift**2 / 4.5 * rate / n
    try:
        plan = ngma.plan_waveform(n, rate, delay_s, doppler_hz, pulse_taps, waveform)
    except ValueError as error:
        assert re.search("must be at most|must fit in n|as OTFS needs", str(error))
        return
    grid = {"channel_taps": plan.channel_taps, "doppler_bins": plan.doppler_bins}
    link = ngma.LinkConfig(waveform=waveform, n=n, sample_rate=2 * rate, **grid)
    assert link.max_doppler_hz >= min(doppler_hz, rate / 256) * (1 - 1e-6)
    assert link.max_delay_s >= delay_s - 1e-6 / rate or not pulse_taps


@pytest.mark.parametrize("bins", range(2, 17))
def test_the_plan_the_link_and_the_manual_share_one_rule_for_doppler(bins):
    link = ngma.LinkConfig(n=1024, doppler_bins=bins)
    spacings = {2: 0.2, 3: 0.5}.get(bins, bins / 4)
    assert link.max_doppler_hz == pytest.approx(spacings * link.symbol_rate / 1024)

    def planned(share):
        channel = link.max_delay_s, share * link.max_doppler_hz
        return ngma.plan_waveform(1024, link.symbol_rate, *channel, waveform="afdm")

    assert (planned(1).doppler_bins, planned(1).channel_taps) == (bins, 16)
    assert bins == 16 or planned(1.001).doppler_bins == bins + 1


def test_a_plan_for_any_waveform_suits_otfs_or_says_why_not():
    plan = ngma.plan_waveform(1024, 1024, 5 / 1024, 3)
    grid = {"channel_taps": plan.channel_taps, "doppler_bins": plan.doppler_bins}
    assert ngma.LinkConfig(waveform="otfs", n=1024, **grid).waveform.n == 1024
    with pytest.warns(UserWarning, match="does not suit OTFS"):
        assert ngma.plan_waveform(509, 1e6, 1e-6, 1e3).doppler_bins == 4
    with pytest.warns(UserWarning, match="preamble is good only for 7500 Hz"):
        assert ngma.plan_waveform(256, 1.92e6, 0, 15e3).doppler_bins == 8
    assert ngma.LinkConfig(n=256, doppler_bins=4, channel_taps=8).max_doppler_hz == 7500
    assert ngma.LinkConfig(n=256, doppler_bins=8, channel_taps=8).max_doppler_hz == 7500
    with pytest.warns(UserWarning, match="suits a waveform but no link"):
        assert ngma.plan_waveform(16, 1e6, 1e-6, 0, 0).prefix == 2
