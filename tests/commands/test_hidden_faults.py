# SPDX-License-Identifier: GPL-3.0-or-later
"""`inspect` names the cause, or says that it does not know it."""

import re
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ngma
from scipy.signal import resample

from support.commands import result_here

DENSE = ngma.LinkConfig(modulation="64qam", code_rate=0.8)


def sent(link, rng, frames=10, size=1500):
    modem = ngma.Modem(link)
    return np.concatenate([modem.transmit(rng.bytes(size), own) for own in range(frames)])


def findings(samples):
    samples.astype("c8").tofile("x.cf32")
    return {own["kind"]: own for own in result_here("inspect", "--from", "x.cf32")["findings"]}


@pytest.mark.parametrize("model", [{}, {"model": "eva", "doppler_hz": 300}], ids=["awgn", "eva"])
def test_phase_noise_is_named_and_no_setting_that_the_link_lacks(model, rng):
    channel = ngma.Channel(config=DENSE, snr_db=35, phase_noise_hz=3000, **model)
    found = findings(channel.process(sent(DENSE, rng)))
    assert list(found) == ["phase-noise"]
    assert re.search("about [234] kHz", found["phase-noise"]["text"])
    assert "--codebook" not in result_here("rx", "--from", "x.cf32", "--out", "o")["hint"]


def test_a_cause_that_is_not_found_is_said_to_be_unknown(rng):
    """The payload is another frame's, behind this frame's header."""
    one, other = (ngma.Modem(DENSE).transmit(rng.bytes(1500), own) for own in (0, 1))
    assert list(findings(np.concatenate([one[:1650], other[1650:]]))) == ["unknown"]


@pytest.mark.parametrize("ppm", [1333, -1333])
def test_a_clock_far_off_is_measured(ppm, rng):
    samples = sent(DENSE.replace(code_rate=0.5), rng, size=4000)
    samples = resample(samples, round(len(samples) * (1 + 1e-6 * ppm)))
    cure = findings(ngma.Channel(config=DENSE, snr_db=35).process(samples))["rate"]["cure"]
    assert float(cure.split()[-1].rstrip(".")) == pytest.approx(3.84e6 * (1 + 1e-6 * ppm), rel=1e-4)


@pytest.mark.parametrize("model", [{}, {"model": "eva", "doppler_hz": 300}], ids=["awgn", "eva"])
@pytest.mark.parametrize(
    ("backoff_db", "is_saturated"), [(0, True), (3, True), (15, False), (np.inf, False)]
)
def test_a_saturated_amplifier_is_found_though_packets_arrive(backoff_db, is_saturated, model, rng):
    link = ngma.LinkConfig()
    channel = ngma.Channel(config=link, snr_db=30, amplifier_backoff_db=backoff_db, **model)
    assert list(findings(channel.process(sent(link, rng, 5)))) == ["saturation"] * is_saturated


def test_ctrl_c_is_no_clean_bill_of_health(rng):
    with subprocess.Popen(
        ["ngma", "inspect", "--from", "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:
        # This returns once most has been read, and so while the flowgraph runs.
        process.stdin.write(sent(ngma.LinkConfig(), rng, 60).tobytes())
        process.send_signal(signal.SIGINT)
        printed = process.stdout.read().decode()
    assert (process.returncode, "Interrupted" in printed, "Nothing is wrong" in printed) == (
        1,
        True,
        False,
    )
    assert not list(Path().iterdir())


def test_range_and_speed_count_from_the_first_path(rng):
    link = ngma.LinkConfig()
    channel = ngma.Channel(config=link, paths=[(0, 0.3, 0), (2e-6, 1, 300)], snr_db=25)
    (frame,) = ngma.Inspector(link).process(channel.process(sent(link, rng, 1)), last=True)
    reflector, direct = frame.paths
    assert (reflector.range_m(), reflector.speed_m_s(2.4e9)) == pytest.approx((300, 18.7), rel=0.01)
    assert (direct.range_m(), direct.speed_m_s(2.4e9), reflector.delay_s) == (0, 0, 0)


def test_the_last_symbols_of_the_cells_are_those_of_the_llrs(rng):
    link = ngma.LinkConfig()
    samples = ngma.Channel(config=link, snr_db=30).process(sent(link, rng, 1))
    (frame,) = ngma.Inspector(link).process(samples, last=True)
    cells = frame.cells[0].ravel()[-frame.llr.size // 2 :]
    assert np.array_equal(cells.view("f4") < 0, frame.llr[0] < 0)
