# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json
import os
import shutil
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import analysis, sim
from gnuradio.ngma.sim import _checkpoint, _sweep
from gnuradio.ngma.sim._tally import Errors, Tally

from support.commands import refusal_of, result_of, run
from support.flowgraphs import wait_until

DOWN = "afdm-scma-downlink"
STORED = Path(__file__).parent / "stored"


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.mark.parametrize("name", sim.Scenario.names())
def test_every_built_in_scenario_runs(name):
    (point,) = sim.run(name, frames=2, ebn0_db=-5).points
    assert (point.frames, point.ber > 0.05) == (2, True)


def test_the_numbers_depend_on_the_seed_and_not_on_the_workers():
    one, several, other = (
        sim.run(DOWN, ebn0_db=[10, 20], errors=150, workers=workers, seed=seed).points
        for workers, seed in [(1, 5), (7, 5), (7, 6)]
    )
    assert one == several != other
    assert all(150 <= point.frames_in_error < 150 + 64 for point in one)


@pytest.mark.parametrize("burst", [1, 60])
def test_intervals_hold_the_true_rate_whatever_the_bursts(burst, rng):
    held, width = 0, 0
    for _ in range(300):
        errors = rng.poisson(burst, (400, 1)) * (rng.random((400, 1)) < 0.6 / burst**0.8)
        tally = Tally()
        tally.add(Errors(errors, errors, *[[1000] * errors.shape[1]] * 2))
        low, high = tally.interval("ber")
        truth = 0.6 * burst**0.2 / 1000
        held, width = held + (low <= truth <= high), width + (high - low) / truth / 300
    assert held >= 0.93 * 300
    assert width < (0.4 if burst == 1 else 2)


def test_no_errors_print_as_a_bound():
    finished = run("sim", "scma-flat", "--ebn0", "40", "--frames", 100)
    assert finished.stdout.count("below 3.6e-02") == 4
    assert "0.00e+00" not in finished.stdout


def test_outputs_carry_their_origin_and_keep_text_as_text():
    outputs = [argument for name in ("r.json", "r.csv", "r.png") for argument in ("--out", name)]
    keys = ["--set", "name==1+$x^", "--set", "waveform=ofdm"]
    result = result_of("sim", DOWN, *keys, "--ebn0", "-2,60", "--frames", 70, "--seed", 3, *outputs)
    assert {"ebn0_db", "ber", "ser", "bler", "frames"} < set(result["points"][0])
    assert np.mean(result["points"][0]["users"]["ber"]) == pytest.approx(result["points"][0]["ber"])
    stored = sim.Result.load("r.json")
    assert stored == sim.run(stored.scenario, frames=70, seed=stored.seed)
    first, _ = csv.DictReader(Path("r.csv").read_text().splitlines())
    assert (first["name"], first["seed"], first["waveform"]) == ("'=1+$x^", "3", "ofdm")
    assert Path("r.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("path", sorted(STORED.glob("*.json")), ids=lambda path: path.stem)
def test_stored_results_still_open(path):
    assert sim.Result.load(path).points[0].frames == 64


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_from_a_windows_editor(encoding):
    text = '# 2 µs\nbase = "scma-flat"\nebn0_db = [3]\nn = 64.0\n'
    Path("mine.toml").write_text(text, encoding, newline="\r\n")
    assert sim.Scenario.load("mine.toml") == sim.Scenario.load("scma-flat").replace(
        name="mine", ebn0_db=3, n=64
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (f"{DOWN} --set reciever=oamp", "did you mean 'receiver'?"),
        ("afdm-scma-downlnk", "did you mean 'afdm-scma-downlink'?"),
        (f"{DOWN} --set n=many", "n is 'many'; it must be a whole number"),
        (f"{DOWN} --set prefix=2", "prefix is 2; it must cover a delay of 5"),
        (f"{DOWN}-coded --set code_n=2000", "it must be a multiple"),
        (f"{DOWN} --frames 0", "'0'; it must be a whole number from 1"),
        (f"{DOWN} --out r.xlsx", "it must end in one of"),
        ("broken.toml", "broken.toml: it is not TOML"),
    ],
)
def test_bad_input_gets_one_line(arguments, message):
    Path("broken.toml").write_text("waveform = afdm")
    (line,) = refusal_of("sim", *arguments.split()).splitlines()
    assert message in line


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_sweep_resumes(ending):
    command = ["sim", DOWN, "--ebn0", "10,15", "--frames", "12000", "--workers", "1"]
    with subprocess.Popen(["ngma", *command, "--json"], stdout=subprocess.PIPE) as first:
        wait_until(lambda: list(Path("cache").glob("ngma/*.json")))
        first.send_signal(ending)
        output, _ = first.communicate()
    assert ending == signal.SIGKILL or not json.loads(output)["complete"]
    # A mark in the checkpoint shows that the second run builds on it.
    (checkpoint,) = Path("cache").glob("ngma/*.json")
    tallies = json.loads(checkpoint.read_text())
    tallies[0]["frames_in_error"] += 1
    checkpoint.write_text(json.dumps(tallies))
    resumed = result_of(*command)["points"]
    resumed[0]["frames_in_error"] -= 1
    assert resumed == sim.run(DOWN, ebn0_db=[10, 15], frames=12000).to_dict()["points"]
    assert not checkpoint.exists()


def test_a_dask_cluster_gives_the_same_numbers_though_a_worker_dies():
    distributed = pytest.importorskip("distributed")
    sweep = {"ebn0_db": [10, 15], "frames": 4000}
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **local) as cluster, ThreadPoolExecutor() as threads:
        result = threads.submit(sim.run, DOWN, scheduler=cluster.scheduler_address, **sweep)
        victim = next(iter(cluster.workers.values()))
        state = cluster.scheduler.workers[victim.worker_address]
        while not state.processing:
            assert not result.done()
            time.sleep(0.001)
        os.kill(victim.pid, signal.SIGKILL)
        assert result.result(300) == sim.run(DOWN, **sweep)


def test_a_sweep_starts_anew_once_the_code_has_changed(monkeypatch):
    def interrupted_run():
        with monkeypatch.context() as patch:
            patch.setattr(_sweep, "_run_point", first_point_only)
            return sim.run(DOWN, ebn0_db=[10, 15], frames=64, checkpoints="folder")

    def first_point_only(job, index, *rest):
        if index:
            raise KeyboardInterrupt
        run_point(job, index, *rest)

    run_point = _sweep._run_point
    honest = interrupted_run().points[0].frames_in_error
    (checkpoint,) = Path("folder").iterdir()
    tallies = json.loads(checkpoint.read_text())
    checkpoint.write_text(json.dumps([tallies[0] | {"frames_in_error": 999}, tallies[1]]))
    assert interrupted_run().points[0].frames_in_error == 999

    rebuilt = shutil.copy(next(iter(_checkpoint._loaded_libraries())), "rebuilt.so")
    with Path(rebuilt).open("ab") as library:
        library.write(b"changed")
    monkeypatch.setattr(_checkpoint, "_loaded_libraries", lambda: {Path(rebuilt).absolute()})
    with pytest.warns(UserWarning, match="starts anew: the module has changed"):
        assert interrupted_run().points[0].frames_in_error == honest
    assert not checkpoint.exists()


def test_a_codebook_may_be_given_as_itself():
    book = ngma.Codebook.named("huawei")
    by_name, *given = (
        sim.run(DOWN, frames=64, codebook=c) for c in ("huawei", book, book.codewords)
    )
    assert all(result.points == by_name.points for result in given)
    small = {
        "access": "scma",
        "n": 4,
        "modulation": "qpsk",
        "codebook": ngma.Codebook.named("io-downlink"),
    }
    assert analysis.union_bound("afdm-scma-uplink", 10, **small) == pytest.approx(
        analysis.union_bound("afdm-scma-uplink", 10, **small | {"codebook": "io-downlink"})
    )
    with pytest.raises(ValueError, match="codebook was a Codebook"):
        sim.run(given[0].scenario, frames=1)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("code_k=64", "code_k is 64 and code_n is 0; a code needs both"),
        ("estimator=frequency", "the scenario must make a link"),
        ("ldpc_iterations=0", "ldpc_iterations is 0"),
        ("cooperation=joint", "receiver is 'two-stage'; with cooperation = 'joint' it must be"),
    ],
)
def test_a_refusal_names_the_users_own_key(setting, message):
    assert message in refusal_of("sim", DOWN, "--set", setting)
