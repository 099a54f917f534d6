# SPDX-License-Identifier: GPL-3.0-or-later
"""`ngma link --reliable`, and the copies of `tx --repeat`."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import ngma

from support.commands import refusal_of, result_here, result_of

EVA = ["--channel", "eva", "--doppler", 1111, "--cfo", 1e4, "--ppm", 20]


@pytest.fixture
def files(rng):
    contents = [rng.bytes(40_000), rng.bytes(3001)]
    for name, own in zip(("there.bin", "back.bin"), contents, strict=True):
        Path(name).write_bytes(own)
    return contents


def arrived():
    return [path.read_bytes() for path in sorted(Path("out").iterdir())]


@pytest.mark.parametrize(
    "flags",
    [
        "--snr 0",
        "--snr 25 --packet-bytes 20000",
        "--snr 10 --waveform ofdm --round-trip 0.6",
        "--snr 10 --waveform otfs --packet-bytes 1",
        "--snr 10 --waveform gfdm",
        "--snr 10 --waveform ocdm --antennas 2 --round-trip 0",
        "--snr 10 --modulation 256qam --code-rate 0.9",
        "--snr 10 --snr-at 0.03,-60 --snr-at 1.03,10",
    ],
)
def test_files_arrive_whole_both_ways(flags, files):
    link = "link", "--reliable", "there.bin", "back.bin", "--out", "out"
    result = result_here(*link, *EVA, *flags.split())
    assert arrived() == files
    assert result["packets_ok"] == result["packets_sent"]
    assert result["throughput_bps"] == pytest.approx(8 * len(files[0]) / result["signal_s"])
    assert result["signal_s"] > 1.03 or "--snr-at" not in flags
    assert result["retransmissions"] or not ("256qam" in flags or "--snr-at" in flags)


def test_what_runs_out_of_tries_is_reported_and_leaves_zeros(files):
    flags = "--snr", 9, "--modulation", "16qam", "--code-rate", 0.55, "--tries", 1
    result = result_of("link", "--reliable", "there.bin", "--out", "out", *EVA, *flags, status=1)
    expected = bytearray(files[0])
    for gap in result["users"][0]["gaps"]:
        expected[gap["offset"] : gap["offset"] + gap["bytes"]] = bytes(gap["bytes"])
    assert arrived() == [expected]
    assert 0 < result["packets_ok"] < result["packets_sent"] == 400


def test_a_dead_link_ends():
    result = result_of(
        "link", "--reliable", "--snr", -30, "--patience", 1, "--packets", 10**9, status=1
    )
    assert (result["packets_ok"], result["users"][0]["end_missing"]) == (0, True)


def test_one_plan_serves_any_snr():
    result_here(
        "plan", "--reliable", "--max-delay", "2.6us", "--doppler", 1111, "--out", "eva.toml"
    )
    link = "link", "--reliable", "--link", "eva.toml", "--packet-bytes", 1500, *EVA
    for snr_db, capacity, packets in [(5, 1.72, 100), (25, 7.5, 250)]:
        result = result_here(*link, "--snr", snr_db, "--packets", packets)
        assert 0.5 < result["throughput_bps"] / 1.92e6 / capacity < 0.75


def test_it_finds_its_rate_within_a_few_round_trips():
    """With two antennas, the table of rates is several dB too careful."""
    flags = "link --reliable --channel eva --doppler 1111 --snr 5 --antennas 2 --packet-bytes 1000"
    short, long = (result_of(*flags.split(), "--packets", own) for own in (100, 400))
    settled_bps = 8 * 300_000 / (long["signal_s"] - short["signal_s"])
    assert short["throughput_bps"] > 0.85 * settled_bps


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("link --tries 3", "it needs --reliable"),
        ("link --reliable --access scma", "for a two-way link it must be single"),
        ("link --reliable --framing plain", "it must be two-way"),
        ("link --reliable --snr-at 3", "it must be SECONDS,DB"),
        ("link --reliable --user-cfo 3", "it is for an uplink"),
        ("link --reliable data.bin data.bin data.bin", "takes one each way"),
        ("link --framing two-way", "only a station sends"),
        ("plan --max-delay 0 --doppler 0", "--snr is missing"),
        ("tx - --repeat 2 --to x.cf32", "must be a plain file"),
    ],
)
def test_mistakes_are_named(words, message, data):
    assert message in refusal_of(*words.split())


@pytest.mark.parametrize("flags", ["", "--framing lean --frame-bytes 300", "--access scma"])
def test_later_copies_fill_the_holes(flags, data):
    Path("short.bin").write_bytes(data[:950])
    names = ["data.bin", *["short.bin"] * ("scma" in flags)]
    sent = result_here("tx", *names, "--to", "x.cf32", "--repeat", 3, *flags.split())
    assert sent["packets_sent"] == 3 * (31 + 10 * (len(names) - 1))
    copies = np.fromfile("x.cf32", np.complex64).reshape(3, -1)
    length = copies.shape[1]
    for copy, lost in zip(
        copies, [(0, 0.3, 0.8, 1), (0.2, 0.5, 0.9, 1), (0, 0.05, 0.5, 0.7)], strict=True
    ):
        for start, end in np.reshape(lost, (2, 2)):
            copy[round(start * length) : round(end * length)] = 0
    receive = (
        "rx",
        "--from",
        "x.cf32",
        "--out",
        "out",
        *flags.replace("--frame-bytes 300", "").split(),
    )
    copies[:2].tofile("x.cf32")
    assert result_here(*receive)["users"][0]["gaps"]
    copies.tofile("x.cf32")
    user = result_of(*receive)["users"][0]
    assert (user["packets_ok"], user["gaps"], user["restarts"]) == (31, [], 0)
    assert arrived()[: len(names)] == [Path(name).read_bytes() for name in names]


def test_a_receiver_may_join_at_a_later_copy(data):
    result_here("tx", "data.bin", "--to", "x.cf32", "--repeat", 3)
    samples = np.fromfile("x.cf32", np.complex64)
    ngma.io.write_recording("x.cf32", samples[len(samples) // 2 :], ngma.LinkConfig())
    result_of("rx", "--from", "x.cf32", "--out", "out")
    assert arrived() == [data]
