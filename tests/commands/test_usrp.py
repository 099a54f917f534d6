# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands, through the real gr-uhd blocks, on the virtual USRP."""

import json
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

from support.commands import refusal_of, result_of, run

pytestmark = pytest.mark.usefixtures("virtual_usrp")

LEAD_IN_S = 600e-6
B2XX = "uhd:type=virtual,model=b2xx"
TUNED = ["--frequency", 2.4e9]
EXACT = "uhd:type=virtual,master_clock_rate=30.72e6"


def send(address, *arguments, status=0):
    to = f"{address},capture=air.ci16,log=bursts.json"
    result = result_of("tx", "data.bin", "--to", to, *TUNED, *arguments, status=status)
    return result, [json.loads(line) for line in Path("bursts.json").read_text().splitlines()]


def listen(address, *arguments, status=0):
    source = ["--from", f"{address},replay=air.ci16", *TUNED, "--duration", 0.1]
    return result_of("rx", *source, "--out", "out", *arguments, status=status)


def test_a_file_crosses_two_radios_of_different_rates(data):
    result, bursts = send("uhd:type=virtual", "--gain", 20.2, "--lo-offset", 4e6)
    assert result["packets_sent"] == result["bursts_acknowledged"] == len(bursts) == 31
    assert (result["radio"]["sample_rate"], result["radio"]["gain_db"]) == (200e6 / 52, 20)
    assert all(burst["framed"] and not burst["timed"] and burst["peak"] <= 1 for burst in bursts)
    assert (bursts[0]["lo_hz"], bursts[0]["frequency_hz"]) == (2.404e9, 2.4e9)
    assert bursts[0]["samples"] / result["radio"]["sample_rate"] == pytest.approx(
        LEAD_IN_S + 4912 / 3.84e6, 2e-4
    )
    listen("uhd:type=virtual", "--antenna", "TX/RX", "--clock-source", "external")
    assert Path("out/user0.bin").read_bytes() == data


def test_timed_bursts_and_their_times_of_arrival(data):
    _, bursts = send(EXACT, "--time-source", "external", "--start-time", 3, "--interval", 0.004)
    starts_s = [burst["start_s"] + LEAD_IN_S for burst in bursts]
    assert starts_s == pytest.approx(3 + 0.004 * np.arange(31), abs=1e-9)
    Path("air.ci16").write_bytes(bytes(4 * (38400 - 2304)) + Path("air.ci16").read_bytes())
    result = listen(EXACT, "--record", "kept.sigmf-data")
    (capture,) = json.loads(Path("kept.sigmf-meta").read_text())["captures"]
    assert result["first_rx_time_s"] - sum(capture["ngma:rx_time"]) == pytest.approx(0.01, abs=1e-7)


def test_a_b2xx_needs_the_lead_in(data):
    send(B2XX, "--gain", 20)
    assert listen(B2XX)["packets_ok"] == 31
    send(B2XX, "--gain", 20, "--lead-in", 0)
    assert listen(B2XX, status=1)["packets_ok"] == 0


@pytest.mark.parametrize("size", [100, 4096])
def test_each_burst_reaches_the_radio_in_one_piece(size, rng):
    Path("data.bin").write_bytes(rng.bytes(100 * size))
    result, bursts = send(EXACT, "--packet-bytes", size)
    assert [burst["pieces"] for burst in bursts] == [1] * 100
    assert result["underruns"] == 0


def test_the_lead_in_gives_way_to_a_short_interval(data):
    _, bursts = send(EXACT, "--interval", 0.0015)
    ends_s = [burst["start_s"] + burst["samples"] / 3.84e6 for burst in bursts]
    assert np.diff(ends_s[:-1]) == pytest.approx(0.0015, abs=1e-9)
    assert bursts[1]["start_s"] - ends_s[0] == pytest.approx(1e-4, abs=1e-6)


@pytest.mark.parametrize(
    ("address", "source"),
    [(f"{B2XX},reset_after_s=1.9", "external"), ("uhd:type=virtual,gps_fix_s=2.5", "gpsdo")],
    ids=["a clock that moves with the rate", "a GPSDO without a fix"],
)
def test_bursts_meet_the_slots_of_the_true_pulses(address, source, data):
    _, bursts = send(address, "--time-source", source, "--interval", 0.02, "--lead-in", 0)
    slots = np.array([burst["true_start_s"] for burst in bursts]) / 0.02
    assert slots == pytest.approx(np.round(slots), abs=1e-4)


def test_two_ports_of_a_b210_keep_their_time(data):
    _, bursts = send(
        B2XX, "--access", "two-stream", "--time-source", "external", "--interval", 0.02
    )
    slots = (np.array([burst["true_start_s"] for burst in bursts]) + LEAD_IN_S) / 0.02
    assert slots == pytest.approx(np.round(slots), abs=1e-4)


@pytest.mark.parametrize("command", ["tx data.bin --to", "rx --out out --from"])
def test_a_stream_that_does_not_start_gets_one_line(command, data):
    refusal = refusal_of(*command.split(), f"{EXACT},fail_start_at=0", *TUNED)
    assert refusal.splitlines() == [refusal.strip()]
    assert "did not start: RuntimeError: the stream's link timed out" in refusal


def test_a_start_that_fails_only_in_the_flowgraph_does_not_hang():
    command = f"ngma rx --from {EXACT},fail_start_at=1 --frequency 1e9 --out out"
    with subprocess.Popen(command.split(), stderr=subprocess.PIPE, text=True) as process:
        try:
            next(line for line in process.stderr if "timed out" in line)
            process.terminate()
            assert "did not start" in process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 2


@pytest.mark.parametrize(
    ("late_s", "late", "unacknowledged"),
    [(2e-4, 0, 0), (1e-3, 1, 0), (5e-3, 1, 1)],
    ids=["within the lead-in", "without its start", "whole"],
)
def test_a_late_burst_counts_once(late_s, late, unacknowledged, data):
    result, _ = send(f"{EXACT},late_at=3,late_s={late_s}", "--interval", 0.01, status=late)
    assert (result["late_bursts"], result["bursts_unacknowledged"]) == (late, unacknowledged)


def test_an_unacknowledged_burst_is_a_loss(data):
    assert send(f"{EXACT},lose_ack_at=30", status=1)[0]["bursts_unacknowledged"] == 1


def test_waiting_for_a_start_time_is_no_error(data):
    finished = run("tx", "data.bin", "--to", EXACT, *TUNED, "--start-time", 3)
    assert (finished.returncode, "tP" in finished.stderr) == (0, False)


def test_a_known_error_of_the_oscillator_is_tuned_out(data):
    result, bursts = send(EXACT, "--ppm", 20)
    assert bursts[0]["frequency_hz"] == pytest.approx(2.4e9 - 48e3, abs=2)
    assert result["radio"]["frequency_hz"] == pytest.approx(2.4e9, abs=2)


def test_a_radio_is_inspected_while_it_listens(data):
    send(EXACT, "--gain", 20)
    seen = listen(EXACT, "--gain", 20, "--inspect", "seen.npz", "--frames", 20)
    assert seen["packets_ok"] == 31
    assert [frame["ok"] for frame in seen["inspection"]["frames"]] == [True] * 20
    assert np.load("seen.npz")["path_range_m"][0] == 0


def test_the_b200minis_limit_is_told(data):
    both = "--clock-source", "external", "--time-source", "external"
    refusal = refusal_of("tx", "data.bin", "--to", "uhd:type=virtual,model=b200mini", *TUNED, *both)
    assert "a B200mini has one connector for either" in refusal


def test_an_underrun_is_counted(data):
    result, _ = send(f"{EXACT},underrun_at=3", status=1)
    assert result["underruns"] == 1


def test_an_overflow_is_counted_and_the_recording_shows_it(data):
    send(EXACT, "--lead-in", 0)
    overflowing = f"{EXACT},overflow_at=50000,overflow_samples=6000"
    live = listen(overflowing, "--record", "kept.sigmf-data", status=1)
    assert (live["overflows"], live["missing_samples"], live["packets_ok"]) == (1, 6000, 29)
    captures = json.loads(Path("kept.sigmf-meta").read_text())["captures"]
    keys = "core:sample_start", "core:global_index", "core:frequency"
    assert [[capture[key] for key in keys] for capture in captures] == [
        [0, 0, 2.4e9],
        [50_000, 56_000, 2.4e9],
    ]
    later = result_of("rx", "--from", "kept.sigmf-data", "--out", "later", status=1)
    assert later["users"] == live["users"]


def test_a_saturated_converter_spoils_packets_and_nothing_else(data):
    send(EXACT, "--modulation", "64qam", "--code-rate", 0.9, "--packet-bytes", 1000)
    assert listen(EXACT, "--gain", 20)["packets_ok"] == 4
    clipped = listen(EXACT, "--gain", 60, status=1)
    assert (clipped["frames"], clipped["users"][0]["gaps"]) == (4, [{"offset": 0, "bytes": 3000}])


def interrupted(*arguments):
    command = ["ngma", *map(str, arguments), "--json"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as run:
        try:
            status_line = next(line for line in run.stderr if "frame" in line)
            run.send_signal(signal.SIGINT)
            output, errors = run.communicate(timeout=60)
        finally:
            run.kill()
    assert "Traceback" not in errors
    return run.returncode, json.loads(output), status_line


def test_ctrl_c_ends_listening_cleanly(data):
    send(EXACT)
    source = f"{EXACT},replay=air.ci16"
    status, result, line = interrupted("rx", "--from", source, *TUNED, "--out", "out")
    assert (status, result["packets_ok"]) == (0, 31)
    assert "0 overflows, SNR" in line
    assert Path("out/user0.bin").read_bytes() == data


def test_ctrl_c_ends_sending_and_says_that_data_is_unsent():
    Path("data.bin").write_bytes(bytes(10**8))
    status, result, line = interrupted("tx", "data.bin", "--to", EXACT, *TUNED)
    assert (status, result["interrupted"]) == (1, True)
    assert "0 underruns" in line


def test_no_device_gets_one_line(data):
    (line,) = refusal_of("tx", "data.bin", "--to", "uhd:type=absent").splitlines()
    assert "none was found; check its power" in line


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "--frequency is missing"),
        ("--frequency 9e9", "this radio tunes from"),
        ("--frequency 1e9 --antenna RX9", "'RX9'; this radio has TX/RX"),
        ("--frequency 1e9 --clock-source sun", "'sun'; this radio has internal, external"),
        ("--frequency 1e9 --interval 1e-5", "it must be at least a burst's"),
        ("--frequency 1e9 --start-time 0", "it must be after the radio's"),
    ],
)
def test_bad_settings_are_named(arguments, message, data):
    assert message in refusal_of("tx", "data.bin", "--to", EXACT, *arguments.split())
