# SPDX-License-Identifier: GPL-3.0-or-later
"""Folders stand on floors, and use only what is below them."""

import ast
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import ngma
from gnuradio.ngma._settings import SCHEMES

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "python/ngma"


def includes(path):
    return re.findall(r'^#include [<"](.+)[>"]', path.read_text(), re.MULTILINE)


def test_kernels_include_nothing_of_gnu_radio():
    pending, seen = list((ROOT / "lib/dsp").rglob("*.[ch]*")), set()
    while pending:
        for name in set(includes(pending.pop())) - seen:
            seen.add(name)
            if name.startswith("gnuradio/ngma/"):
                pending.append(ROOT / "include" / name)
    foreign = {name for name in seen if re.match(r"gnuradio/(?!ngma)|pmt|blocks/|pybind", name)}
    assert foreign == set()


# Each may import only those before it.
WITHOUT_GNU_RADIO = [
    *("_native", "support", "_settings", "parts", "codebook", "link", "io", "channel"),
    *("reliable", "planning", "inspection", "sim", "analysis"),
]
PYTHON_FLOORS = [
    *WITHOUT_GNU_RADIO,
    *("_native_blocks", "blocks", "radios", "transfer", "_bench", "_reproduce", "cli"),
]
SOURCES = list(PACKAGE.glob("*/**/*.py"))


def imports_of(source, folder):
    """Whole names, in which the package itself is `ngma`."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = ["ngma", *folder][: len(folder) + 2 - node.level] if node.level else []
            yield from (
                ".".join([*above, *filter(None, [node.module]), own.name]) for own in node.names
            )


def trespasses(source, folder):
    floor = PYTHON_FLOORS.index(folder[0])
    for name in imports_of(source, folder):
        top, _, rest = name.partition(".")
        # A name that is no floor comes from the package's own __init__, which is above them all.
        is_upward = top == "ngma" and rest.split(".")[0] not in PYTHON_FLOORS[: floor + 1]
        is_foreign = top in ("gnuradio", "pmt") and folder[0] in WITHOUT_GNU_RADIO
        if is_upward or is_foreign or name.startswith("gnuradio.ngma"):
            yield name


@pytest.mark.parametrize(
    "source",
    [
        "from ..sim import run",
        "from .. import LinkConfig",
        "def f():\n    import pmt",
        "from gnuradio import gr",
        "from .._native_blocks import framer",
    ],
)
def test_a_trespass_is_seen(source):
    assert list(trespasses(source, ("io",)))


def test_no_folder_of_python_imports_one_above_it():
    folders = {path.relative_to(PACKAGE).parts[0] for path in SOURCES}
    assert folders == set(PYTHON_FLOORS) - {"_native", "_native_blocks"}
    assert {path.name for path in PACKAGE.glob("*.py")} == {"__init__.py", "_check.py"}
    found = [
        (path.name, name)
        for path in SOURCES
        for name in trespasses(path.read_text(), path.relative_to(PACKAGE).parts[:-1])
    ]
    assert found == []


ALONE = """
import importlib, sys, types
for name, folders in {"gnuradio": [], "gnuradio.ngma": sys.argv[1:2]}.items():
    sys.modules[name] = types.ModuleType(name)
    sys.modules[name].__path__ = folders
for floor in sys.argv[2:]:
    importlib.import_module(f"gnuradio.ngma.{floor}")
from gnuradio.ngma import sim
from gnuradio.ngma.planning._plan import plan_link
scenario = sim.Scenario.load("live").with_link(plan_link(1e-6, 100, 10, waiting=False))
assert sim.run(scenario, frames=2, snr_db=30, channel="epa").points[0].bler == 0
print(open("/proc/self/maps").read())
"""


def test_the_lower_floors_run_without_loading_gnu_radio():
    words = [sys.executable, "-c", ALONE, Path(ngma.__file__).parent, *WITHOUT_GNU_RADIO]
    loaded = set(re.findall(r"libgnuradio-([\w-]+)", subprocess.check_output(words, text=True)))
    assert loaded == {"ngma-dsp"}


def test_beside_gnu_radio_the_kernels_plan_under_its_lock():
    """With that lock taken, a kernel's plan must wait. An alarm then ends the process."""
    program = """
import ctypes, re, signal, sys
from gnuradio import ngma
ngma.Ofdm(48, 0)
path = re.search(r"/\\S*libgnuradio-fft\\S*", open("/proc/self/maps").read())[0]
planner_mutex = ctypes.CDLL(path)._ZN2gr3fft7planner5mutexEv
planner_mutex.restype = ctypes.c_void_p
ctypes.CDLL(None).pthread_mutex_lock(ctypes.c_void_p(planner_mutex()))
signal.alarm(1)
ngma.Ofdm(96, 0)
"""
    assert (
        subprocess.run([sys.executable, "-c", program], check=False).returncode == -signal.SIGALRM
    )


# Each folder of lib/dsp may include only those before it.
FLOORS = [
    *("support", "qam", "scma", "settings", "fec", "waveform", "equalise", "pilots", "estimate"),
    *("detect", "cooperate", "rsma", "access", "frame", "receive", "sync", "channel"),
]
HEADER_FLOORS = {
    "types.h": "support",
    "radio_time.h": "support",
    "packet.h": "support",
    "sync_counts.h": "support",
    "cooperation.h": "support",
    "waveform.h": "support",
    "codebook.h": "scma",
    "link_settings.h": "settings",
    "link_config.h": "frame",
    "channel_settings.h": "channel",
}


def floor_of(name):
    is_public = name.startswith("gnuradio/ngma/")
    return FLOORS.index(HEADER_FLOORS[Path(name).name] if is_public else name.split("/")[1])


def test_no_folder_of_kernels_includes_one_above_it():
    assert {folder.name for folder in (ROOT / "lib/dsp").iterdir()} == set(FLOORS)
    files = [f"gnuradio/ngma/{name}" for name in HEADER_FLOORS]
    files += [str(path.relative_to(ROOT / "lib")) for path in (ROOT / "lib/dsp").glob("*/*")]
    upward = [
        (file, name)
        for file in files
        for name in includes(ROOT / ("lib" if file.startswith("dsp") else "include") / file)
        if name.startswith(("dsp/", "gnuradio/ngma/")) and floor_of(name) > floor_of(file)
    ]
    assert upward == []


def names_a_scheme(node):
    return any(isinstance(own, ast.Constant) and own.value in SCHEMES for own in ast.walk(node))


def questions(source):
    """Comparisons with a scheme's name, and tables that have one as a key."""
    for node in ast.walk(ast.parse(source)):
        is_call = isinstance(node, ast.Call)
        called = is_call and getattr(node.func, "attr", getattr(node.func, "id", ""))
        if isinstance(node, ast.Dict):
            asks = any(key and names_a_scheme(key) for key in node.keys)
        else:
            is_asking = isinstance(node, ast.Compare | ast.MatchValue | ast.comprehension)
            asks = (is_asking or called in ("startswith", "endswith", "Need")) and names_a_scheme(
                node
            )
        if asks:
            yield ast.unparse(node)


@pytest.mark.parametrize(
    "source",
    ['a == "rsma"', 'a in ("single", "x")', 'a.startswith("scma")', '{"two-stream": 2}[a]'],
)
def test_a_question_is_seen(source):
    assert list(questions(source))


def test_only_the_access_schemes_ask_which_one_runs():
    names = "|".join(SCHEMES)
    question = re.compile(
        rf'(?<!part = )"({names})"|is_(scma|uplink|rsma)\(|c1_prime\(|\baccess(\"\])? *[!=]='
        r"|dynamic_cast<[^>]*(Scma|Uplink|RateSplitting|Single)"
    )
    kernels = [path for top in ("lib", PACKAGE) for path in (ROOT / top).rglob("*.[ch]*")]
    kernels = [path for path in kernels if path.suffix in (".cc", ".h")]
    assert {path.parent.name for path in kernels if question.search(path.read_text())} == {"access"}

    # These two choose the schemes that they measure, and name their cases after them.
    sources = [path for path in SOURCES if path.parent.name not in ("_bench", "_reproduce")]
    found = {(path.name, own[:12]) for path in sources for own in questions(path.read_text())}
    # That is the table of the manual's headings, two of which are spelt like a scheme.
    assert found == {("_link.py", "{'waveform':")}


def test_the_tests_import_no_benchmark():
    names = "|".join(path.stem for path in (ROOT / "benchmarks").glob("*.py"))
    pattern = re.compile(rf"^(import|from) ({names})\b", re.MULTILINE)
    assert not [path for path in (ROOT / "tests").rglob("*.py") if pattern.search(path.read_text())]
