# SPDX-License-Identifier: GPL-3.0-or-later
"""Every flag of every release still runs. That it still parses would not show that it does."""

import json
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma._settings import SETTINGS

from support.commands import result_here, run
from support.namespaces import Host
from support.releases import RELEASES

RSMA = (
    "--access rsma --ports 1 --users 2 --c1-prime 4 --guard 63 --pilot-db 20 --common-load 0.5 "
    "--power-ratio-db 10 --common-rate 0.5 --private-rate 0.5 --common-share 0.3"
)
PORTS = "--access rsma --ports 2 --port-channel 1,0.5j;0.3,1 --precoders matched"
# Each of the others at its default, which a link that does not use it takes too.
LINK = " ".join(
    f"--{name.replace('_', '-')} {own.default}"
    for name, own in SETTINGS.items()
    if own.default not in (None, [])
    and name
    not in ("user", "port", "slot_bytes", "precoders", "framing", "modulation", "code_rate")
)
LINKS = [f"{LINK} --packet-bytes 100 --modulation qpsk --code-rate 0.5", "--link link.toml"]
OWN_SIZES = "--c1 0.00390625 --c2 0.000310849498 --dft-size 64"
CHANNEL = (
    "--channel eva --doppler 100 --snr 30 --cfo 1e3 --ppm 2 --delay-spread 1e-7 --phase-noise 1 "
    "--iq-gain 0.1 --iq-phase 0.5 --dc -30 --doppler-spectrum uniform --grid delay --correlation "
    "low "
    "--path-count 4 --longest-path 1e-6 --speed 80 --mast-spacing 700 --mast-distance 100 "
    "--channel-start 1 --amplifier 15 --amplifier-smoothness 3 --interference sent.sigmf-data "
    "--interference-power -40 --interference-offset 1e3 --interference-angle 10 --converter-bits "
    "12 "
    "--converter-backoff 15 --antenna-gains 1 --seed 1"
)
CHANNELS = [CHANNEL, "--path 0,0,10", "--response h.npz"]
UPLINK = "--access scma-uplink --user-cfo 100 --user-delay 1e-7"
RADIO = (
    "--frequency 1e9 --gain 20 --antenna TX/RX --lo-offset 1e6 --ppm 1 --clock-source external "
    "--time-source internal"
)
SOURCES = [
    "--from sent.dat --format cf32 --recording-rate 3.84e6 --duration 1 --offset 10 --frames 2 "
    "--taps taps.npz --false-alarm 0.01 --carrier 1e9 --wave-speed 1500",
    "--from mirrored.cf32 --conjugate",
    *(f"--from sent.sigmf-data {own} --framing plain" for own in (LINKS[0], OWN_SIZES)),
    "--from planned.cf32 --link link.toml",
    f"--from rsma.cf32 {RSMA}",
]
LISTENING = f"--from uhd:type=virtual,replay=sent.ci16 {RADIO} --duration 0.02 --record kept.cf32"
STATION = "--tries 3 --patience 5"
NET = "net --interface ngma0 --duration 0 --to zmq:ipc://a --from zmq:ipc://b"
SCENARIO = "single --set n=32 --vary waveform=afdm,ofdm --path 0,0 --seed 1"

# Those that are to end with status 0.
LINES = [
    *(f"link --packets 2 --out out {own}" for own in (*LINKS, *CHANNELS, RSMA, PORTS)),
    f"link --packets 2 {OWN_SIZES} --framing lean --burst-gap 0.1",
    f"link --packets 2 {UPLINK} --user-power 2",
    f"link --packets 2 --reliable {STATION} --round-trip 0.01 --snr-at 1,20",
    *(f"tx data.bin --to x.cf32 --repeat 2 {own}" for own in (*LINKS, RSMA, PORTS, OWN_SIZES)),
    "tx data.bin --to x.cf32 --access rsma --ports 2 --report report.json",
    "tx data.bin --to x.cf32 --access scma-uplink --user 1 --framing plain",
    f"tx data.bin --to uhd:type=virtual {RADIO} --start-time 1.5 --interval 0.01 --lead-in 1e-4",
    "tx data.bin --to x.wav --sample-rate 8000 --frequency 6000 --sound-rate 44100",
    *(f"rx --out out --user 0 --inspect seen.npz {own}" for own in (*SOURCES, LISTENING)),
    "rx --out out --from rsma.cf32 --access rsma --report report.json",
    *(f"inspect --out seen.npz {own}" for own in (*SOURCES, LISTENING)),
    *(
        f"plan --max-delay 1e-6 --doppler 100 --snr 25 {own}"
        for own in (*LINKS, RSMA, UPLINK, f"{OWN_SIZES} --n 512 --doppler-bins 4 --channel-taps 16")
    ),
    "plan --max-delay 1e-6 --doppler 100 --snr 25 --loss 0.1 --lone --framing lean --out new.toml",
    "plan --max-delay 1e-6 --doppler 100 --reliable",
    f"sim {SCENARIO} --ebn0 0,5 --frames 4 --errors 2 --metric bler --crossing 0.1 --down-to 1e-3 "
    "--workers 1 --out x.csv",
    "sim live --link link.toml --snr 20 --frames 1 --x doppler_hz=10,20",
    f"matrix {SCENARIO} --out x.npz",
    "codebook show huawei --out x.json --plot x.png",
    "codebook design p-cb --size 4 --constellation qpsk --starts 1 --seed 1 --out x.json --plot "
    "x.png",
    "codebook design ami-cb --ebn0 4 --parameters 1,1,0,0.3,0.6",
    "reproduce rsma-spreading --full --seed 1 --out figures --codebooks .",
    "bench modulator --repeats 1",
]
NET_LINES = [
    *(f"{NET} {STATION} {own}" for own in (LINKS[0].replace("--packet-bytes 100", ""), *CHANNELS)),
    f"{NET} {OWN_SIZES} {RSMA.removeprefix('--access rsma')} --framing two-way --link both.toml",
    f"net --duration 0 --to uhd:type=virtual {RADIO} --rx-frequency 2e9 --rx-gain 9 --rx-antenna "
    "RX2 --lead-in 0",
]
# Refused in the release too, or in need of what another test sets up.
ELSEWHERE = {
    "ngma rx": {"--sound-rate"},
    "ngma inspect": {"--sound-rate"},
    "ngma net": {
        "--sound-rate",
        "--packet-bytes",
        "--burst-gap",
        "--user-cfo",
        "--user-delay",
        "--user-power",
        "--port-channel",
        "--precoders",
    },
    "ngma sim": {"--scheduler"},
    "ngma matrix": {"--link"},
    "ngma codebook design": {"--equal-power"},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("flags")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(path)
        Path("data.bin").write_bytes(bytes(range(150)))
        ngma.plan_link(1e-6, 100, 15).save("link.toml")
        ngma.plan_link(1e-6, 100, reliable=True, n=512).save("both.toml")
        ngma.MeasuredChannel([[1, 0.3j]], 100, 1.92e6).save("h.npz")
        for name, flags in {
            "sent.sigmf-data": "",
            "planned.cf32": LINKS[1],
            "rsma.cf32": RSMA,
        }.items():
            result_here("tx", "data.bin", "--to", name, *flags.split())
        samples = np.fromfile("sent.sigmf-data", "c8")
        samples.tofile("sent.dat")
        samples.conj().tofile("mirrored.cf32")
        np.round(32767 * samples.view("f4")).astype("<i2").tofile("sent.ci16")
    return path


@pytest.fixture(autouse=True)
def in_that_folder(folder, monkeypatch, virtual_usrp):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder))


@pytest.mark.parametrize("release", RELEASES, ids=lambda own: own.name)
def test_the_lines_here_hold_every_released_flag(release):
    for command, flags in json.loads((release / "interface.json").read_text())["flags"].items():
        lines = [own for own in LINES + NET_LINES if f"ngma {own}".startswith(f"{command} ")]
        known = {"-h", "--help", "--version", "--json", *ELSEWHERE.get(command, ())}
        unused = set(flags) - known - set(" ".join(lines).split())
        assert not unused, command


@pytest.mark.parametrize("line", LINES, ids=lambda line: line[:60])
def test_a_line_runs(line):
    finished = run(*line.split(), "--json")
    assert finished.returncode == 0, finished.stderr


@pytest.mark.parametrize("line", NET_LINES, ids=lambda line: line[-40:])
def test_a_line_of_net_runs(line):
    with ExitStack() as stack:
        stack.callback((host := Host(1)).remove)
        host.make()
        finished = host.run("ngma", *line.split())
    assert finished.returncode == 0, finished.stderr


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("tx data.bin --to x.cf32 --refinements 2", "--refinements is 2, but has no effect"),
        ("rx --from sent.sigmf-data --out out --backoff-db 9", "--backoff-db is 9"),
    ],
)
def test_the_other_ends_flag_is_taken_with_a_warning(line, warning):
    finished = run(*line.split())
    assert (finished.returncode, warning in finished.stderr) == (0, True)
