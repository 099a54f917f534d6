# SPDX-License-Identifier: GPL-3.0-or-later
"""What each release offered still works, and what it wrote still opens.

Each folder here is named after a release's commit, and never changes. tests/companion runs its
examples, tests/test_manual.py its manual's programs, and tests/installation builds its program.cc.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import cli, sim
from numpy.testing import assert_allclose

from support import dense, interface
from support.releases import RELEASES

RECORDINGS = [
    pytest.param(release / "recordings", name, words.split(), id=f"{release.name}-{name}")
    for release in RELEASES
    for name, words in json.loads((release / "recordings/commands.json").read_text()).items()
]


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def pinned(release):
    return json.loads((release / "interface.json").read_text())


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))


def still_callable(then, now):
    """Whether every call that suited the old arguments means the same to the new ones."""
    if then is None or now is None:
        return then == now
    by_place = then[: then.index("*")] if "*" in then else [a for a in then if a != "**kwargs"]
    added = set(now) - set(then) - {"*", "**kwargs"}
    return (
        now[: len(by_place)] == by_place
        and set(then) - {"*"} <= set(now)
        and all("=" in argument for argument in added)
    )


def missing(then, now):
    """The entries of a table of lists that are gone."""
    gone = {name: set(own) - set(now[name]) if name in now else "all" for name, own in then.items()}
    return {name: own for name, own in gone.items() if own}


def test_the_comparisons_see_a_break():
    assert still_callable(["a", "b=1"], ["a", "b=1", "c=2", "*", "d=3"])
    for now in (["a"], ["b=1", "a"], ["a", "b=2"], ["a", "b=1", "c"], ["a", "*", "b=1"], None):
        assert not still_callable(["a", "b=1"], now)
    assert missing({"x": [1, 2], "y": []}, {"x": [2, 3]}) == {"x": {1}, "y": "all"}


def test_python_names_and_arguments(pinned):
    then, now = pinned["python_names"], interface.python_names()
    assert not set(then) - set(now)
    # A class that could not be constructed may gain a constructor.
    then = {name: own for name, own in then.items() if own or not name.endswith("__init__")}
    # A result's version is by default that of the module which makes it.
    then["ngma.sim.Result.__init__"] = [
        f"version={ngma.__version__!r}" if own.startswith("version=") else own
        for own in then["ngma.sim.Result.__init__"]
    ]
    assert not {name: now[name] for name in then if not still_callable(then[name], now[name])}


def test_defaults(pinned):
    now = interface.defaults()
    for kind, settings in pinned["defaults"].items():
        assert {name: now[kind].get(name) for name in settings} == settings


@pytest.mark.parametrize("part", ["built_in_names", "flags"])
def test_names_and_flags(part, pinned):
    assert not missing(pinned[part], getattr(interface, part)())


def test_companions_parameters_choices_and_ports(pinned):
    now = interface.companion_blocks()
    for block, then in pinned["companion_blocks"].items():
        assert not missing(then, now[block]), block
        for side in ("inputs", "outputs"):
            assert now[block][side][: len(then[side])] == then[side], block


def test_json_keys(pinned, virtual_usrp):
    assert not missing(pinned["json"], interface.json_keys(pinned["json"]))


@pytest.mark.parametrize(("folder", "name", "words"), RECORDINGS)
def test_recordings_open_with_no_flags(folder, name, words):
    assert cli.main(["rx", "--from", str(folder / name), "--out", "out"]) == 0
    for file in (word for word in words if word.endswith(".bin")):
        assert Path("out", file).read_bytes() == (folder / file).read_bytes()


@pytest.mark.parametrize(("folder", "name", "words"), RECORDINGS)
def test_the_same_flags_send_the_same_signal(folder, name, words):
    for file in folder.glob("*.bin"):
        shutil.copy(file, ".")
    assert cli.main(["tx", *words, "--to", name]) == 0
    now, then = (np.fromfile(path, np.complex64) for path in (name, folder / name))
    # Instruction sets round differently.
    assert dense.nmse_db(now, then) < -100


@pytest.mark.parametrize("suffix", [".json", ".mat", ".npy", ".npz", ".csv"])
def test_codebooks(suffix, release):
    stored = np.load(release / "files/codebook.npy")
    found = ngma.Codebook.load(release / f"files/codebook{suffix}")
    assert_allclose(found.codewords, stored, atol=1e-12)


def test_a_result_opens_whole_and_its_scenario_gives_it_again(release):
    stored = json.loads((release / "files/result.json").read_text())
    loaded = sim.Result.load(release / "files/result.json")
    again = json.loads(json.dumps(loaded.to_dict()))
    assert not interface.key_paths(stored) - interface.key_paths(again)
    for then, now in zip(stored["points"], again["points"], strict=True):
        assert {key: now[key] for key in then} == then

    fresh = sim.run(release / "files/scenario.toml", frames=200)
    for then, now in zip(loaded.points, fresh.points, strict=True):
        assert then.intervals["ber"][0] < now.ber < then.intervals["ber"][1]
    fresh.save("result.csv")
    columns = [
        path.read_text().splitlines()[0].split(",")
        for path in (release / "files/result.csv", Path("result.csv"))
    ]
    assert set(columns[0]) <= set(columns[1])


def test_a_reproduced_figure_keeps_its_keys(release):
    assert cli.main(["reproduce", "rsma-spreading", "--out", "."]) == 0
    then, now = (
        interface.key_paths(json.loads((folder / "rsma-spreading.json").read_text()))
        for folder in (release / "files", Path())
    )
    assert not then - now
