# SPDX-License-Identifier: GPL-3.0-or-later
"""No command writes over its input, and a write that fails takes nothing else with it."""

import csv
import json
from pathlib import Path

import pytest
from gnuradio import ngma
from gnuradio.ngma import sim
from scipy.io import loadmat

from support.commands import refusal_of, result_here, run

SWEEP = ["sim", "single", "--ebn0", 5, "--frames", 20, "--workers", 1]


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.mark.parametrize(
    "command",
    [
        "sim single --set response=h.mat --out h.mat",
        "sim single --vary response=h.mat:taps,h.npz --out ./h.mat",
        "sim mine.toml --out h.mat",
        "matrix single --set response=h.npz --out h.npz",
        "matrix scma-flat --set codebook=cb.npz --out cb.npz",
        "inspect --from a.cf32 --access scma --codebook cb.npz --out cb.npz",
        "plan --link link.toml --max-delay 0 --doppler 0 --snr 9 --out link.toml",
        "link --interference out/user0.bin --out out",
    ],
)
def test_no_command_writes_over_what_it_reads(command, data):
    for name in ("h.mat", "h.npz"):
        ngma.MeasuredChannel([[1, 0.5j]], 100, 1.92e6).save(name)
    ngma.Codebook.named("huawei").save("cb.npz")
    ngma.plan_link(0, 0, 20).save("link.toml")
    Path("mine.toml").write_text('base = "single"\nresponse = "h.mat"')
    result_here("tx", "data.bin", "--to", "a.sigmf-data")
    Path("a.cf32").write_bytes(Path("a.sigmf-data").read_bytes())
    Path("out").mkdir()
    result_here("tx", "data.bin", "--to", "a.wav", "--sample-rate", 8000, "--frequency", 6000)
    wav = bytearray(Path("a.wav").read_bytes())
    wav[22], wav[32] = 2, 4  # As I and Q.
    Path("out/user0.bin").write_bytes(wav)
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    assert "is both read and written" in refusal_of(*command.split())
    assert {path: path.read_bytes() for path in before} == before


def test_a_sweep_outlives_an_output_that_cannot_be_written(cache):
    Path("full.json").symlink_to("/dev/full")
    finished = run(*SWEEP, "--out", "full.json", "--out", "good.csv")
    assert (finished.returncode, "BER" in finished.stdout) == (2, True)
    assert finished.stderr == "ngma: full.json: No space left on device\n"
    assert Path("good.csv").exists()
    assert len(list(cache.glob("ngma/*.json"))) == 1
    assert run(*SWEEP, "--out", "good.json").stdout == finished.stdout
    assert not list(cache.glob("ngma/*"))


def test_a_sweep_runs_where_no_checkpoint_can_be_kept(cache):
    cache.write_text("not a folder")
    finished = run(*SWEEP, "--vary", "waveform=afdm,ofdm")
    assert (finished.returncode, finished.stderr.count("takes no checkpoint")) == (0, 1)


@pytest.mark.parametrize("points", [0, 1])
def test_an_interrupted_sweeps_files_say_so(points):
    whole = sim.run("single", ebn0_db=5, frames=2).to_dict()
    Path("cut.json").write_text(
        json.dumps(whole | {"complete": False, "points": whole["points"][:points]})
    )
    cut = sim.Result.load("cut.json")
    cut.save("cut.csv")
    cut.save("cut.mat")
    with Path("cut.csv").open() as file:
        assert [row["complete"] for row in csv.DictReader(file)] == ["False"]
    assert not loadmat("cut.mat")["complete"].item()
    assert "interrupted" in cut.plot().axes[0].get_title()


@pytest.mark.parametrize(
    "command",
    [
        "tx data.bin --sample-rate 8000 --frequency 6000 --to full.wav",
        *(f"inspect --from a.cf32 --frames 2 --out full.{own}" for own in ("npz", "mat", "html")),
        "rx --from a.cf32 --out out --frames 2 --taps full.npz",
        *(f"matrix single --set n=32 --out full.{own}" for own in ("npz", "pdf")),
        *(f"sim single --frames 2 --ebn0 5 --out full.{own}" for own in ("mat", "pdf", "svg")),
        "codebook show huawei --plot full.pdf",
    ],
)
def test_a_full_disk_gets_one_line(command, data):
    result_here("tx", "data.bin", "--to", "a.cf32")
    Path(name := command.split()[-1]).symlink_to("/dev/full")
    finished = run(*command.split())
    assert finished.returncode == 2
    assert [line for line in finished.stderr.splitlines() if "frames" not in line] == [
        f"ngma: {name}: No space left on device"
    ]
