# SPDX-License-Identifier: GPL-3.0-or-later
"""Stores what this build offers and writes, for test_releases.py to hold later builds to.

scripts/env env PYTHONPATH=build/python:tests UHD_MODULE_PATH=build/tests/libvirtual_usrp.so \\
    python3 tests/releases/pin.py tests/releases/COMMIT
"""

import contextlib
import dataclasses
import json
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from gnuradio import ngma
from gnuradio.ngma import sim
from gnuradio.ngma.io._port_reports import write_report

from support import interface, manual
from support.commands import result_of
from support.releases import two_way_bursts

UNITARY = ["afdm", "ofdm", "otfs"]
LINKS = {
    **{
        f"{access}-{waveform}": f"--access {access} --waveform {waveform}"
        for access, waveforms in {
            "single": [*UNITARY, "gfdm"],
            "scma": [*UNITARY, "gfdm"],
            "scma-uplink": UNITARY,
            "rsma": ["afdm", "ofdm"],
        }.items()
        for waveform in waveforms
    },
    "single-64qam": "--modulation 64qam --code-rate 0.75 --n 256 --doppler-bins 2 --rolloff 0.5",
    "scma-ssd": "--access scma --waveform ofdm --codebook p-cb1 --quadrature-delay 48",
    "rsma-extra-data": "--access rsma --pilot-layout extra-data --receiver sic",
    "single-ocdm": "--waveform ocdm",
    "single-dft-s-ofdm": "--waveform dft-s-ofdm",
    "single-superimposed": "--pilots superimposed --link-id 7",
    "single-lean": "--framing lean --pilots sparse --modulation 256qam",
    "single-repeated": "--repeat 2",
    "scma-lean": "--access scma --framing lean",
    "two-stream": "--access two-stream",
}
MEASURED_TAPS = [[1, 0, 0.5j], [0.9, 0, 0.4j]]


def pin_recordings(folder):
    """Each holds one packet for each of the first two users, if it has as many."""
    folder.mkdir()
    (folder / "user0.bin").write_bytes(b"gr-ngma")
    (folder / "user1.bin").write_bytes(bytes(range(12)))
    commands = {"default.cf32": ["user0.bin"]}
    for name, link in LINKS.items():
        files = ["user0.bin"] if name.startswith("single") else ["user0.bin", "user1.bin"]
        commands[f"{name}.sigmf-data"] = [*files, *link.split(), "--packet-bytes", "12"]
    with contextlib.chdir(folder):
        for name, words in commands.items():
            result_of("tx", *words, "--to", name)
    write_json(folder / "commands.json", {name: " ".join(own) for name, own in commands.items()})


def pin_files(folder):
    folder.mkdir()
    for suffix in (".json", ".mat", ".npy", ".npz", ".csv"):
        ngma.Codebook.named("huawei").save(folder / f"codebook{suffix}")
    keys = dataclasses.asdict(sim.Scenario()) | {"codebook": "codebook.mat", "ebn0_db": [6, 9]}
    # TOML has no word for None, which is a default.
    keys = {key: value for key, value in {"version": 1, **keys}.items() if value is not None}
    lines = [f"{key} = {json.dumps(value)}\n" for key, value in keys.items()]
    (folder / "scenario.toml").write_text("".join(lines))
    with contextlib.chdir(folder):
        outputs = ["--out", "result.json", "--out", "result.csv"]
        result_of("sim", "scenario.toml", "--frames", 200, *outputs)
        result_of("reproduce", "rsma-spreading", "--out", ".")
        Path("rsma-spreading.png").unlink()
        pin_later_files()


def pin_later_files():
    """Into the current folder, which is beside that of the recordings."""
    result_of("plan", "--max-delay", "2.6us", "--doppler", 1111, "--snr", 15, "--out", "link.toml")
    outputs = ["--out", "curves.json", "--out", "curves.mat"]
    result_of("sim", "single", "--vary", "waveform=afdm,ofdm", "--frames", 50, *outputs)
    result_of("matrix", "single", "--set", "n=32", "--out", "matrix.npz")
    for suffix in (".npz", ".mat"):
        ngma.MeasuredChannel(MEASURED_TAPS, 100, 1.92e6, lead=1).save(f"measured{suffix}")
    result_of("inspect", "--from", "../recordings/default.cf32", "--out", "inspection.npz")
    write_report(Path("port-report.json"), 1, np.array([1, 0.5j]))
    # Two-way frames: all that a station sends to its peer to pass it one packet.
    bursts = two_way_bursts(b"gr-ngma")
    np.concatenate(bursts).tofile("two-way.cf32")


def pin_interface(path):
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        json_keys = interface.json_keys(interface.JSON_COMMANDS)
    parts = ["python_names", "defaults", "built_in_names", "flags", "companion_blocks"]
    write_json(path, {part: getattr(interface, part)() for part in parts} | {"json": json_keys})


def write_json(path, document):
    """With a line for each entry of the second level, which keeps it short and searchable."""

    def section(value):
        if not isinstance(value, dict):
            return json.dumps(value)
        entries = (f"  {json.dumps(key)}: {json.dumps(item)}" for key, item in value.items())
        return "{\n" + ",\n".join(entries) + "\n }"

    sections = (f" {json.dumps(key)}: {section(value)}" for key, value in document.items())
    path.write_text("{\n" + ",\n".join(sections) + "\n}\n")


def main(folder):
    folder.mkdir(exist_ok=True)
    pin_recordings(folder / "recordings")
    pin_files(folder / "files")
    pin_interface(folder / "interface.json")
    shutil.copytree(interface.ROOT / "examples", folder / "examples")
    write_json(folder / "manual.json", manual.programs(manual.PAGES))


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
