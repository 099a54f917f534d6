# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands, through the real gr-soapy blocks, on a virtual SoapySDR radio."""

from pathlib import Path

import numpy as np
import pytest
from scipy.signal import resample

from support.commands import refusal_of, result_of, run

pytestmark = pytest.mark.usefixtures("virtual_soapy")

TUNED = ["--frequency", 2.4e9, "--gain", 20]
HACKRF, RTL = (f"soapy:driver=virtual,air=air.cf32,model={own}" for own in ("hackrf", "rtlsdr"))


def heard_by_the_rtl(ppm, *flags):
    """The sender is as far off the other way, and each one's sample clock with it."""
    sent = result_of("tx", "data.bin", "--to", f"{HACKRF},ppm={ppm}", *TUNED)
    assert sent["radio"]["sample_rate"] == 4e6
    air = np.fromfile("air.cf32", np.complex64)
    air = air[max(np.flatnonzero(air)[0] - 10_000, 0) :][:1_000_000]
    count = round(len(air) * 2.56e6 / 4e6 * (1 - 2e-6 * ppm))
    resample(air, count).astype(np.complex64).tofile("air.cf32")
    source = ["--from", f"{RTL},ppm={-ppm}", *TUNED, "--duration", 0.3]
    return run("rx", *source, "--out", "out", *flags)


def test_a_file_crosses_two_cheap_radios_that_are_20_ppm_off(data):
    finished = heard_by_the_rtl(20)
    assert Path("out/user0.bin").read_bytes() == data
    assert "sample_rate 2560000" in finished.stderr
    # This radio gives its samples faster than any real one.
    assert (
        sum("cannot" in line for line in finished.stderr.splitlines() if "keep up" not in line) == 1
    )


def test_a_larger_error_must_be_told(data):
    assert heard_by_the_rtl(50).returncode == 1
    assert heard_by_the_rtl(50, "--ppm", -100).returncode == 0


@pytest.mark.parametrize(
    ("address", "flags", "message"),
    [
        ("soapy:", "", "names no driver"),
        ("soapy:driver=absent", "", "that its SoapySDR module is installed"),
        (RTL, "", "cannot transmit"),
        (HACKRF, "--interval 0.01", "only a USRP can time its bursts"),
        (HACKRF, "--access scma-uplink", "an uplink needs a USRP"),
        (HACKRF, "--access two-stream", "has fewer than 2 transmit channels"),
        (HACKRF, "--time-source external", "has no such setting"),
        (HACKRF, "--frequency 1e6", "tunes from 2.4e+07 to 6e+09 Hz"),
        (HACKRF, "--antenna A", "'A'; this radio has TX/RX"),
        (HACKRF, "--sample-rate 40e6", "samples at 2e+07 S/s at most"),
    ],
)
def test_what_a_radio_cannot_do_is_said_in_one_line(address, flags, message, data):
    refusal = refusal_of("tx", "data.bin", "--to", address, *TUNED, *flags.split())
    (line,) = (line for line in refusal.splitlines() if line.startswith("ngma:"))
    assert message in line
