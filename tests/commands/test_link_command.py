# SPDX-License-Identifier: GPL-3.0-or-later
from pathlib import Path

import pytest

from support.commands import refusal_of, result_of, run

EVA = ["--channel", "eva", "--doppler", 1111, "--cfo", "-10e3", "--ppm", 20]


def test_six_files_arrive_whole(rng):
    files = [rng.bytes(size) for size in (5000, 1, 0, 100, 4321, 999)]
    for user, contents in enumerate(files):
        Path(f"{user}.bin").write_bytes(contents)
    names = [f"{user}.bin" for user in range(6)]
    result = result_of("link", *names, "--access", "scma", *EVA, "--out", "out")
    assert result["packets_sent"] == result["packets_ok"] == 106
    assert result["realtime_factor"] == pytest.approx(result["signal_s"] / result["elapsed_s"])
    assert [Path(f"out/user{user}.bin").read_bytes() for user in range(6)] == files


def test_ten_thousand_packets_back_to_back_without_noise():
    result = result_of("link", "--packets", "1e4", "--snr", "inf", "--cfo", "10e3", "--ppm", 20)
    assert result["packets_sent"] == result["packets_ok"] == 10_000


def test_losses_set_the_status_and_repeat_with_the_seed():
    first, again, other = (
        result_of("link", *EVA, "--snr", 1, "--packets", 100, "--seed", seed, status=1)
        for seed in (1, 1, 2)
    )
    assert 0 < first["packets_ok"] < first["packets_sent"] == 100
    assert first["users"] == again["users"] != other["users"]


def test_a_dead_link_reports_every_packet_lost():
    result = result_of("link", "--snr", -30, "--packets", 20, status=1)
    assert (result["packets_sent"], result["packets_ok"]) == (20, 0)


def test_the_report_for_people():
    finished = run("link", "--path", "0,0", "--path", "1e-6,-3,500", "--packets", 5)
    assert "5 of 5 packets arrived" in finished.stdout
    assert "code rate 0.36" in finished.stdout
    assert "Real-time factor" in finished.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--waveform fbmc", "'fbmc'; it must be one of afdm, ofdm, otfs"),
        ("--channel moon", "'moon'; it must be one of awgn"),
        ("--snr loud", "'loud'; it must be a number"),
        ("--doppler -5", "is -5; it must be from 0"),
        ("--packets 0", "'0'; it must be a whole number from 1"),
        ("--packet-bytes 5000", "5000; it must be from 1 to 4096"),
        ("absent.bin", "absent.bin: No such file"),
        (".", "it must be a plain file"),
        ("data.bin data.bin", "2 files are given; this link takes at most 1"),
        ("--out data.bin", "it must be a folder"),
    ],
)
def test_bad_input_gets_one_line(arguments, message, data):
    (line,) = refusal_of("link", *arguments.split()).splitlines()
    assert message in line


def test_a_channel_setting_without_effect_is_named_and_not_reported_as_done():
    finished = run("link", "--doppler", 50000, "--packets", 2)
    assert "--doppler is 50000, but has no effect: AWGN has no Doppler" in finished.stderr
    assert "over AWGN at 25 dB SNR" in finished.stdout

    finished = run("link", "--path", "0,0,-700", "--doppler", 5, "--channel", "eva", "--packets", 2)
    assert "each of the paths is a ray" in finished.stderr
    assert "--channel is eva, but has no effect" in finished.stderr
    assert "over the given paths at 700 Hz Doppler" in finished.stdout


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        ("--channel eva --doppler 1111 --n 768 --doppler-bins 2", "link is good for 500"),
        ("--path 0,0 --path 6us,-30", "the link covers 5.21 us"),
        ("--channel etu --doppler 3750", None),
        ("--access scma-uplink --channel tdl-a --delay-spread 100n --doppler 500", None),
    ],
)
def test_a_channel_beyond_the_link_draws_a_warning(arguments, warning):
    printed = run("link", *arguments.split(), "--packets", 2).stderr
    assert warning in printed if warning else "warning" not in printed


def test_flags_as_people_type_them():
    typed = "--waveform AFDM --channel EVA --modulation 16-QAM --sample-rate 7.68M --code-rate 3/4"
    plain = "--channel eva --modulation 16qam --sample-rate 7680000 --code-rate 0.75"
    one, other = (
        result_of("link", *flags.split(), "--packets", 3)
        for flags in (f"{typed} --n 256.0 --cfo 1.5kHz", f"{plain} --n 256 --cfo 1500")
    )
    assert one["users"] == other["users"]
