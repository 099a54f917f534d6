# SPDX-License-Identifier: GPL-3.0-or-later
import json
from pathlib import Path

import numpy as np
import pytest

from support.commands import refusal_of, result_of

UPLINK = ["--access", "scma-uplink"]


@pytest.fixture
def files(rng):
    contents = [rng.bytes(size) for size in (450, 30, 0, 700)]
    for user, data in enumerate(contents):
        Path(f"{user}.bin").write_bytes(data)
    return [*contents, b"", b""]


def received():
    return [Path(f"out/user{user}.bin").read_bytes() for user in range(6)]


def test_link(files):
    names = [f"{user}.bin" for user in range(4)]
    result = result_of(
        "link", *names, *UPLINK, "--channel", "eva", "--doppler", 1111, "--out", "out"
    )
    assert (result["packets_ok"], received()) == (13, files)


def test_a_recording_of_all_users(files):
    names = [f"{user}.bin" for user in range(4)]
    result_of(
        "tx", *names, *UPLINK, "--packet-bytes", 200, "--code-rate", 0.4, "--to", "x.sigmf-data"
    )
    result_of("rx", "--from", "x.sigmf-data", "--out", "out")
    assert received() == files


def test_radios_that_share_a_pulse_share_the_slots(files, virtual_usrp):
    air = np.zeros((400_000, 2), np.int16)
    for user in (0, 3):
        radio = "uhd:type=virtual,master_clock_rate=30.72e6,capture=air.ci16,log=log.json"
        timing = ["--frequency", 1e9, "--time-source", "external", "--interval", 0.01]
        result_of("tx", f"{user}.bin", *UPLINK, "--user", user, "--to", radio, *timing)
        slots = [
            (json.loads(line)["start_s"] + 600e-6) / 0.01
            for line in Path("log.json").read_text().splitlines()
        ]
        assert slots == pytest.approx(round(slots[0]) + np.arange(len(slots)))
        for slot, burst in enumerate(np.fromfile("air.ci16", np.int16).reshape(len(slots), -1, 2)):
            air[38400 * slot :][: len(burst)] += burst // 2
    air.tofile("air.ci16")
    result_of("rx", "--from", "air.ci16", *UPLINK, "--out", "out")
    assert received() == [files[0], b"", b"", files[3], b"", b""]


def test_mistakes_are_named(files):
    assert "user is 6; it must be from 0 to 5" in refusal_of(
        "tx", "0.bin", *UPLINK, "--user", 6, "--to", "x.cf32"
    )
    assert "must be an uplink, such as scma-uplink" in refusal_of("link", "--user-cfo", 5)
