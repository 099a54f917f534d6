# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import analysis, sim
from gnuradio.ngma.sim import _sweep
from scipy.io import loadmat
from scipy.special import erfcinv

from support.commands import refusal_of, result_of

QUICK = {"frames": 40, "ebn0_db": [0, 10]}


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.mark.filterwarnings("error")
def test_each_combination_is_the_sweep_that_it_would_be_alone():
    vary = {"waveform": ["afdm", "OFDM"], "estimator": ["known", "basis"]}
    found = sim.curves("single", vary, seed=4, refinements=1, **QUICK)
    assert [curve.label for curve in found.curves][1:3] == [
        "afdm, estimator=basis",
        "ofdm, estimator=known",
    ]
    alone = sim.run("single", seed=4, waveform="ofdm", estimator="basis", refinements=1, **QUICK)
    assert (found.curves[3].x, found.curves[3].results) == ([0, 10], [alone])
    with pytest.warns(UserWarning, match="subsymbols is 5, but has no effect"):
        sim.curves("single", vary, subsymbols=5, **QUICK)


def test_any_number_can_be_the_horizontal_axis():
    keys = {"waveform": "ofdm", "receiver": "one-tap", "frames": 100}
    found = sim.curves("single", x={"doppler_hz": "200:400:1400"}, snr_db=[20, 40], **keys)
    assert (found.x_key, [curve.label for curve in found.curves]) == (
        "doppler_hz",
        ["snr_db=20", "snr_db=40"],
    )
    curve = found.curves[1]
    assert curve.x == [200, 600, 1000, 1400]
    assert curve.points[2] == sim.run("single", doppler_hz=1000, snr_db=40, **keys).points[0]
    place = curve.crossing(np.sqrt(curve.points[1].ber * curve.points[2].ber))
    assert place.low < place.value == pytest.approx(800) and place.value < place.high


def test_the_command_writes_every_format_and_finds_the_crossing():
    outputs = [
        word
        for kind in ("json", "csv", "mat", "png", "pdf", "svg")
        for word in ("--out", f"c.{kind}")
    ]
    printed = result_of(
        *(
            "sim",
            "single",
            "--set",
            "channel=awgn",
            "--vary",
            "modulation=qpsk,16qam",
            "name==$x^,_b",
        ),
        *("--ebn0", "4:20", "--down-to", "1e-3", "--crossing", "1e-3", *outputs),
    )
    curves, stored = printed["curves"], sim.Curves.load("c.json")
    assert curves[0]["x"] == [4, 5, 6, 7] and curves[2]["x"][-1] == 11
    crossing = printed.pop("crossings")[0]
    assert crossing["low"] < 20 * np.log10(erfcinv(2e-3)) < crossing["high"] < crossing["low"] + 0.6
    assert json.loads(json.dumps(stored.to_dict())) == printed

    rows = list(csv.DictReader(Path("c.csv").read_text().splitlines()))
    assert [float(row["ber"]) for row in rows] == [p["ber"] for c in curves for p in c["points"]]
    assert (rows[0]["curve"], rows[-1]["modulation"]) == ("'=$x^", "16qam")
    matlab = loadmat("c.mat", simplify_cells=True)["curves"][2]
    assert matlab["ber_high"].tolist() == [p["intervals"]["ber"][1] for p in curves[2]["points"]]
    assert (matlab["x"].tolist(), matlab["scenario"]["n"]) == (curves[2]["x"], 256)
    assert [Path(f"c.{kind}").read_bytes()[1:4] for kind in ("png", "pdf", "svg")] == [
        b"PNG",
        b"PDF",
        b"?xm",
    ]
    (axes,) = stored.plot().axes
    assert [text.get_text().strip() for text in axes.get_legend().get_texts()][:2] == [
        r"=\$x^",
        "_b",
    ]


def test_one_sweep_is_a_matlab_file_of_plain_vectors():
    result = sim.run("single", estimator="basis", **QUICK)
    result.save("one.mat")
    assert loadmat("one.mat")["nmse_db"].tolist() == [[point.nmse_db for point in result.points]]
    assert result.plot("nmse").axes[0].lines[0].get_ydata()[1] == result.points[1].nmse_db


def test_finished_curves_outlast_an_interruption(monkeypatch):
    def run(stop_after=None):
        def counted(job, index, ebn0_db, checkpoint, *rest):
            if len(fresh) == stop_after:
                raise KeyboardInterrupt
            fresh.append(checkpoint.tallies[index].frames == 0)
            run_point(job, index, ebn0_db, checkpoint, *rest)

        fresh = []
        monkeypatch.setattr(_sweep, "_run_point", counted)
        return sim.curves(
            "single", {"realism": "pilots,frames"}, checkpoints="kept", **QUICK
        ), fresh

    run_point = _sweep._run_point
    whole, _ = run()
    cut, _ = run(stop_after=3)
    assert (cut.complete, [len(curve.points) for curve in cut.curves]) == (False, [2, 1])
    cut.save("cut.png")
    assert run() == (whole, [False, False, False, True])
    assert not list(Path("kept").iterdir())


def test_threads_and_a_cluster_give_the_same_curves_of_a_measured_channel(rng):
    distributed = pytest.importorskip("distributed")
    ngma.MeasuredChannel(rng.standard_normal((9, 3, 2)) @ [1, 1j], 100, 1.92e6).save("taps.npz")
    keys = {"vary": {"realism": "pilots,frames"}, "response": "taps.npz", "snr_db": 4, "frames": 70}
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 2}
    with distributed.LocalCluster(n_workers=1, **local) as cluster:
        remote = sim.curves("single", scheduler=cluster.scheduler_address, **keys)
    assert remote == sim.curves("single", workers=1, **keys) != sim.curves("single", seed=1, **keys)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--vary waveform=afdm,fbmc", "waveform is 'fbmc'"),
        ("--vary frames=1,2", "'frames' is not a key"),
        ("--vary n=64,128 --set n=32", "n is given twice"),
        ("--vary n=1:20 paths=1:20", "400 curves"),
        ("--x waveform=afdm,ofdm", "waveform, on the horizontal axis, is 'afdm'"),
        ("--vary snr_db=1,2", "another key must then be on the horizontal axis"),
        ("--ebn0 0:-1:5", "it must be FIRST:STEP:LAST"),
        ("--metric evm", "metric is 'evm'"),
    ],
)
def test_mistakes_are_refused_before_the_work(arguments, message, capsys):
    from gnuradio.ngma import cli

    assert cli.main(["sim", "single", *arguments.split()]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("name", ["afdm", "ofdm", "otfs", "ocdm"])
def test_the_channel_matrix_is_the_dense_product(name, rng):
    waveform = ngma.make_waveform(name, 32, 4)
    taps = rng.standard_normal((36, 4, 2)) @ [1, 1j]
    in_time = sum(np.diag(taps[:, delay]) @ np.eye(36, k=-delay) for delay in range(4))
    sent = waveform.modulate(np.eye(32)).T
    expected = sent[4:].conj().T @ in_time[4:] @ sent
    np.testing.assert_allclose(analysis.effective_channel(waveform, taps), expected, atol=1e-5)


def test_whole_paths_lie_on_afdms_diagonals():
    """Delay l and Doppler bin k move a cell by k - 2 n c1 l."""
    paths = [(0, 1, 7500), (2 / 1.92e6, 1j, -15000)]
    matrix = analysis.channel_matrix(paths=paths, c1=5 / 512)
    assert np.flatnonzero(abs(matrix[:, 100]) > 1e-3).tolist() == [100 - 2 - 10, 101]

    command = ["matrix", "single", "--set", "channel=random", "grid=both", "doppler_hz=15e3"]
    found = result_of(*command, "--vary", "waveform=afdm,otfs", "--out", "h.mat", "--out", "h.png")
    assert all(own["spread_cells"] <= 4 for own in found["matrices"])
    expected = analysis.channel_matrix(
        channel="random", grid="both", doppler_hz=15e3, waveform="otfs"
    )
    np.testing.assert_array_equal(loadmat("h.mat")["H2"], expected)
    assert Path("h.png").read_bytes().startswith(b"\x89PNG")
    assert "at most 12" in refusal_of("matrix", "single", "--vary", "paths=1:13")
