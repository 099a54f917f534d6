# SPDX-License-Identifier: GPL-3.0-or-later
"""Several antennas and ports in the commands and their files."""

import json
import os
import threading
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio import ngma
from gnuradio.ngma import io
from numpy.testing import assert_allclose, assert_array_equal

from support import dense
from support.commands import refusal_of, result_of, run
from support.links import bursts

RADIO = "uhd:type=virtual,master_clock_rate=30.72e6"
TUNED = ["--frequency", 2.4e9]
LINK = ngma.LinkConfig(antennas=2)


@pytest.fixture
def samples(data, rng):
    """Neither antenna alone has a packet, since an interferer covers both."""
    sent = np.concatenate(bursts(LINK, [[data[at : at + 500]] for at in range(0, 1000, 500)]))
    jammed = {"interference": dense.gaussian(rng, 1 << 16), "interference_dbc": 10}
    return ngma.Channel("eva", LINK, snr_db=25, **jammed).process(np.pad(sent, 3000)) / 8


def test_every_way_to_store_two_antennas(samples, data):
    io.write_recording("both.sigmf-data", samples, LINK)
    assert json.loads(Path("both.sigmf-meta").read_text())["global"]["core:num_channels"] == 2
    assert_array_equal(np.fromfile("both.sigmf-data", np.complex64), samples.T.ravel())
    samples.T.tofile("both.cf32")
    io.write_recording("a.sigmf-data", samples[0], LINK)
    (samples[1].view(np.float32) * 32768).astype(np.int16).tofile("b.cs16")
    soundfile.write("both.wav", samples.T.copy().view(np.float32), 3_840_000)
    for source in (
        ["both.sigmf-meta"],
        ["both.wav"],
        ["both.cf32", "--antennas", 2],
        ["a.sigmf-data", "--from", "b.cs16", "--duration", 1, "--offset", 100],
    ):
        result = result_of("rx", "--from", *source, "--out", "out")
        assert (result["antennas"], Path("out/user0.bin").read_bytes()) == (2, data[:1000])
    alone = ["--from", "both.sigmf-data", "--antennas", 1]
    assert result_of("rx", *alone, "--out", "out", status=1)["packets_ok"] == 0


def test_a_hint_is_found_with_two_antennas(samples):
    io.write_recording("both.sigmf-data", samples.conj(), LINK)
    assert "with --conjugate" in run("rx", "--from", "both.sigmf-data", "--out", "out").stdout


def test_reading_in_pieces_and_past_headers(rng):
    rows = dense.gaussian(rng, 3, 30_001).astype(np.complex64)
    raw = rows.T.tobytes()
    Path("x.sigmf-data").write_bytes(raw[:240] + b"header" + raw[240:] + bytes(8))
    captures = [{"core:sample_start": 10, "core:header_bytes": 6}]
    section = {"core:datatype": "cf32_le", "core:num_channels": 3}
    Path("x.sigmf-meta").write_text(json.dumps({"global": section, "captures": captures}))
    with io.open_recording("x.sigmf-data") as recording:
        assert (recording.antennas, recording.link().antennas) == (3, 3)
        assert_array_equal(recording.read(7), rows[:, :7])
        with pytest.warns(UserWarning, match="only 1 of its 3 channels"):
            assert_array_equal(recording.read(), rows[:, 7:])


def test_a_shorter_file_is_a_dead_antenna_from_there_on(rng):
    rows = dense.gaussian(rng, 2, 70_000).astype(np.complex64)
    rows[0, :40_000].tofile("a.cf32")
    rows[1].tofile("b.cf32")
    rows[0, 40_000:] = 0
    with (
        io.open_recording(["a.cf32", "b.cf32"]) as recording,
        pytest.warns(UserWarning, match="a.cf32 ends before"),
    ):
        assert_array_equal(recording.read(), rows)


def test_one_writer_of_two_fifos(rng):
    rows = dense.gaussian(rng, 2, 50_000).astype(np.complex64)
    for name in "ab":
        os.mkfifo(name)

    def write():
        with Path("a").open("wb", 0) as first, Path("b").open("wb", 0) as second:
            for piece in np.split(rows, 50, axis=1):
                first.write(piece[0].tobytes())
                second.write(piece[1].tobytes())

    threading.Thread(target=write, daemon=True).start()
    with io.open_recording(["a", "b"]) as recording:
        assert_array_equal(recording.read(), rows)


def test_sources_that_do_not_go_together(samples):
    io.write_recording("a.sigmf-data", samples[0], LINK)
    io.write_recording("b.sigmf-data", samples[1], LINK.replace(sample_rate=4e6))
    for sources, antennas, cause in [
        (["a.sigmf-data", "b.sigmf-data"], None, r"b.sigmf-data has 4e\+06 S/s"),
        (["a.sigmf-data", "./a.sigmf-data"], None, "each antenna must have its own"),
        ("a.sigmf-data", 2, "antennas is 2; it must be at most the 1 of a.sigmf-data"),
        ("a.sigmf-data", 0, "antennas is 0"),
        (list("abcde"), None, "5 sources"),
    ]:
        with pytest.raises(ValueError, match=cause):
            io.open_recording(sources, antennas=antennas)
    with pytest.raises(ValueError, match="a row for each"):
        io.write_recording("c.cf32", samples.T, LINK)
    assert "only source" in refusal_of("rx", "--from", RADIO, "--from", "a.cf32", "--out", "out")


@pytest.mark.parametrize(
    "flags",
    [
        "--antennas 4 --access scma --antenna-gains 0,1,0.1j,3 --correlation medium",
        "--access two-stream",
        "--access scma-uplink --antennas 2",
        "--access rsma --port-channel 1,0.9j;0.8,1 --sounding-interval 2 --packet-bytes 500",
    ],
)
def test_link(flags):
    result = result_of("link", "--packets", 6, "--channel", "epa", *flags.split())
    assert result["packets_ok"] == result["packets_sent"] >= 12


def carry_ports(source, destination, row):
    with io.open_recording(source) as recording:
        link, ports = recording.link().replace(antennas=1), recording.read()
    io.write_recording(destination, ngma.Channel(config=link, snr_db=30).process(row @ ports), link)


def test_precoders_come_from_report_files(data):
    rows = np.array([[1, 0.8 + 0.4j], [0.7j, 1]])
    send = ["tx", "data.bin", "data.bin", "--to", "ports.sigmf-data", "--packet-bytes", 1000]
    send += ["--access", "rsma", "--ports", 2, "--sounding-interval", 2]
    send += ["--report", "0.json", "--report", "1.json"]
    lengths = []
    for reports in (0, 2):
        sent = result_of(*send)
        assert sent["reports"] == reports
        lengths.append(sent["samples"])
        for user, row in enumerate(rows):
            carry_ports("ports.sigmf-data", "heard.sigmf-data", row)
            flags = ["--user", user, "--report", f"{user}.json", "--out", "out"]
            assert result_of("rx", "--from", "heard.sigmf-data", *flags)["reports"] == 2
            assert Path(f"out/user{user}.bin").read_bytes() == data
    assert lengths[1] < 0.7 * lengths[0]
    report = json.loads(Path("1.json").read_text())
    first, second = np.dot(report["port_channel"], [1, 1j])
    assert_allclose(first / second, 0.7j, atol=0.02)
    Path("1.json").write_text(json.dumps(report | {"version": 2}))
    assert "1.json: its version is 2" in refusal_of(*send)
    assert "needs --access rsma and --ports" in refusal_of(*send[:2], *send[3:5], *send[-2:])


def test_two_streams_cross_virtual_usrps_and_an_overflow_hits_both(data, virtual_usrp):
    link = ["--access", "two-stream", *TUNED]
    Path("other.bin").write_bytes(data[::-1])
    to = f"{RADIO},capture=air.ci16,log=bursts.json"
    sent = result_of("tx", "data.bin", "other.bin", "--to", to, *link, "--lead-in", 0)
    assert sent["bursts_acknowledged"] == 31
    log = [json.loads(line) for line in Path("bursts.json").read_text().splitlines()]
    assert all(burst["timed"] for burst in log)
    listen = [*link, "--duration", 0.1, "--out", "out"]
    result_of("rx", "--from", f"{RADIO},replay=air.ci16", *listen)
    assert [Path(f"out/user{user}.bin").read_bytes() for user in (0, 1)] == [data, data[::-1]]

    source = f"{RADIO},replay=air.ci16,overflow_at=50000,overflow_samples=6000"
    live = result_of("rx", "--from", source, *listen, "--record", "kept.sigmf-data", status=1)
    assert (live["overflows"], live["missing_samples"], live["packets_ok"]) == (1, 6000, 58)
    later = result_of("rx", "--from", "kept.sigmf-data", "--out", "later", status=1)
    assert later["users"] == live["users"]
    refusal = refusal_of("rx", "--from", RADIO, *TUNED, "--antennas", 3, "--out", "out")
    assert "needs 3 receive channels" in refusal
