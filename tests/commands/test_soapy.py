# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands, through the real gr-soapy blocks, on a virtual SoapySDR radio."""

import struct
from pathlib import Path

import pytest

from support.commands import refusal_of, result_of, run

pytestmark = pytest.mark.usefixtures("virtual_soapy")

TUNED = ["--frequency", 2.4e9, "--gain", 20]
HACKRF, RTL = (f"soapy:driver=virtual,air=air,model={own}" for own in ("hackrf", "rtlsdr"))


def replayed_by(model, more=""):
    return f"soapy:driver=virtual,replay=air,model={model},{more}"


def heard_by_the_rtl(ppm, *flags):
    """The sender is as far off the other way."""
    Path("air").unlink(missing_ok=True)
    sent = result_of("tx", "data.bin", "--to", f"{HACKRF},ppm={ppm}", *TUNED)
    assert sent["radio"]["sample_rate"] == 4e6
    source = ["--from", replayed_by("rtlsdr", f"ppm={-ppm}"), *TUNED, "--duration", 0.6]
    return run("rx", *source, "--out", "out", *flags)


def test_a_file_crosses_two_cheap_radios_that_are_20_ppm_off(data):
    finished = heard_by_the_rtl(20)
    assert Path("out/user0.bin").read_bytes() == data
    assert "sample_rate 2560000" in finished.stderr


def test_a_larger_error_must_be_told(data):
    assert heard_by_the_rtl(50).returncode == 1
    assert heard_by_the_rtl(50, "--ppm", -100).returncode == 0


def span_on_the_air_s():
    """It has pauses where the computer was busy. The records are those of virtual_air/air.h."""
    record, times_s = struct.Struct("dddNN"), []
    with Path("air").open("rb") as air:
        while head := air.read(record.size):
            start_s, rate, _, _, samples = record.unpack(head)
            times_s += [start_s, start_s + samples / rate] * bool(samples)
            air.seek(8 * samples, 1)
    return max(times_s) - min(times_s)


@pytest.mark.parametrize("rate", [1e6, 2e6, 10e6])
@pytest.mark.parametrize("model", ["hackrf", "lime"])
def test_the_end_of_a_file_leaves_the_drivers_queue(model, rate, rng):
    Path("data.bin").write_bytes(data := rng.bytes(30_000))
    link = ["--frequency", 433.92e6, "--gain", 20, "--sample-rate", rate]
    result_of("tx", "data.bin", "--to", f"soapy:driver=virtual,air=air,model={model},ppm=20", *link)
    source = ["--from", replayed_by(model, "ppm=-20"), "--duration", 0.2 + span_on_the_air_s()]
    result_of("rx", *source, *link, "--out", "out")
    assert Path("out/user0.bin").read_bytes() == data


@pytest.mark.parametrize("model", ["rtlsdr", "rtlsdr-0.3.3", "bladerf"])
def test_an_overflow_is_counted_at_its_true_length(model):
    buffer_samples = 4096 if model == "bladerf" else 131072
    source = replayed_by(model, f"overflow_at={1_500_000 // buffer_samples}")
    finished = run("rx", "--from", source, *TUNED, "--duration", 0.8, "--out", "out")
    assert f"1 overflows lost {2 * buffer_samples} samples" in finished.stdout
    assert "cannot" not in finished.stderr.replace("cannot keep up", "")


def test_a_radio_that_hides_its_overflows_is_known_to():
    finished = run("rx", "--from", HACKRF, *TUNED, "--duration", 0.01, "--out", "out")
    assert "cannot report lost samples" in finished.stderr


@pytest.mark.parametrize(("flags", "gain_db"), [([], -9), (["--gain", 65], 65)])
def test_the_range_of_gains_is_that_of_the_band(flags, gain_db):
    source = ["--from", replayed_by("bladerf"), "--frequency", 5.8e9, "--duration", 0.01, *flags]
    assert result_of("rx", *source, "--out", "out", status=1)["radio"]["gain_db"] == gain_db


@pytest.mark.parametrize(
    ("address", "flags", "message"),
    [
        ("soapy:", "", "names no driver"),
        ("soapy:driver=absent", "", "that its SoapySDR module is installed"),
        (RTL, "", "cannot transmit"),
        (f"{HACKRF},fail_start_at=0", "", "did not start: the USB transfer"),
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
