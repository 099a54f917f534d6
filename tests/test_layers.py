# SPDX-License-Identifier: GPL-3.0-or-later
"""Imports run one way: commands > Python blocks > bindings > blocks > kernels."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def includes(path):
    return re.findall(r'^#include [<"](.+)[>"]', path.read_text(), re.MULTILINE)


def test_kernels_see_neither_the_scheduler_nor_pmt():
    pending, seen = list((ROOT / "lib/dsp").rglob("*.[ch]*")), set()
    while pending:
        for name in set(includes(pending.pop())) - seen:
            seen.add(name)
            if name.startswith("gnuradio/ngma/"):
                pending.append(ROOT / "include" / name)
    foreign = {name for name in seen if re.match(r"gnuradio/(?!ngma)|pmt|blocks/|pybind", name)}
    assert foreign == {"gnuradio/fft/fft.h", "gnuradio/digital/crc.h"}


def test_nothing_imports_the_commands():
    sources = [p for p in (ROOT / "python/ngma").rglob("*.py") if p.parent.name != "cli"]
    assert sources
    assert not [path for path in sources if re.search(r"from \.+cli\b", path.read_text())]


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


def test_only_the_access_schemes_ask_which_one_runs():
    question = re.compile(
        r"is_(scma|uplink|rsma)\(|c1_prime\(|\baccess(\"\])? *([!=]=|in |\.starts)"
        r"|choose\(.*access\)?,"
        r"|dynamic_cast<[^>]*(Scma|Uplink|RateSplitting|Single)"
    )
    sources = [
        path
        for folder in ("lib", "python/ngma/bindings", "python/ngma/blocks", "python/ngma/io")
        for path in (ROOT / folder).rglob("*.*")
        if path.suffix in (".cc", ".h", ".py")
    ]
    asking = {path.parent.name for path in sources if question.search(path.read_text())}
    assert asking == {"access"}


def test_the_tests_import_no_benchmark():
    names = "|".join(path.stem for path in (ROOT / "benchmarks").glob("*.py"))
    pattern = re.compile(rf"^(import|from) ({names})\b", re.MULTILINE)
    assert not [path for path in (ROOT / "tests").rglob("*.py") if pattern.search(path.read_text())]
