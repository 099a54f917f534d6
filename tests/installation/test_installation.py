# SPDX-License-Identifier: GPL-3.0-or-later
"""This build, installed to a prefix of its own. scripts/check-install proves the other ways."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from gnuradio import ngma

from support.releases import RELEASES

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
BUILD = Path(ngma.__file__).parents[3]


def call(*command, **options):
    finished = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=300, check=False, **options
    )
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished.stdout


@pytest.fixture
def prefix(tmp_path):
    # A component has a manifest of its own, which spares that of the user's real install.
    call("cmake", "--install", BUILD, "--component", "Unspecified", "--prefix", tmp_path / "a b")
    return tmp_path / "a b"


def extension(prefix):
    (path,) = prefix.rglob("_native_blocks*.so")
    return path


def check(prefix, python=sys.executable, **environment):
    """From a bare shell. Gives the exit status, and the findings that are not ok."""
    finished = subprocess.run(
        [python, prefix / "bin/ngma", "check", "--json"],
        env={"PATH": "/usr/bin:/bin", "HOME": prefix, **environment},
        capture_output=True,
        check=False,
    )
    checks = json.loads(finished.stdout)["checks"]
    return finished.returncode, {c["name"]: c for c in checks if c["status"] != "ok"}


def test_it_works_from_a_clean_shell_without_the_build_and_uninstalls(prefix, tmp_path):
    assert "120 of 120 packets" in call(HERE / "use-installed", prefix / "bin/ngma", "--exports")
    libraries = call("ldd", extension(prefix))
    assert re.search(r"libgnuradio-ngma\S* => (.*) \(", libraries)[1].startswith(str(prefix))

    shutil.copy(BUILD / "install_manifest_Unspecified.txt", tmp_path / "install_manifest.txt")
    (prefix / "share/gnuradio/examples/ngma/mine.grc").touch()
    call("cmake", "-P", ROOT / "cmake/Uninstall.cmake", cwd=tmp_path)
    assert [path.name for path in prefix.rglob("*") if not path.is_dir()] == ["mine.grc"]
    assert not list(prefix.glob("lib*/**/ngma"))


def test_an_outside_program_links_against_it(prefix, tmp_path):
    call("cmake", "-S", HERE / "consumer", "-B", tmp_path / "c", f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", tmp_path / "c")
    # One cell of 8 on the carrier, spread over 16 samples.
    assert call(tmp_path / "c/consumer") == "ngma_modulator 2\n"
    assert all((tmp_path / f"c/librelease_{release.name}.so").exists() for release in RELEASES)


def test_unseen_blocks_and_a_missing_uhd_are_named(prefix):
    (prefix / "sitecustomize.py").write_text("import sys; sys.modules['gnuradio.uhd'] = None")
    status, found = check(prefix, PYTHONPATH=prefix)
    assert status == 1
    assert {name: each["status"] for name, each in found.items()} == {
        "Shell": "warning",
        "Companion": "fault",
        "UHD": "warning",
    }
    assert f"'{prefix}/bin/ngma' check --exports" in found["Companion"]["cure"]


def test_a_python_without_gnu_radio_is_named(prefix):
    call(sys.executable, "-m", "venv", "--without-pip", prefix / "bare")
    status, found = check(prefix, prefix / "bare/bin/python")
    assert (status, list(found)) == (1, ["Python"])
    assert "--system-site-packages" in found["Python"]["cure"]


def test_an_extension_for_another_python_is_named(prefix):
    extension(prefix).rename(extension(prefix).with_name("_native.cpython-39-x86_64-linux-gnu.so"))
    assert "cpython-39" in check(prefix)[1]["Python"]["detail"]
    finished = subprocess.run(
        [prefix / "bin/ngma", "link"], env={}, capture_output=True, text=True, check=False
    )
    assert finished.returncode == 2
    assert finished.stderr.endswith("`ngma check` names the cure\n")


def test_another_pybind11_is_named(prefix):
    path = extension(prefix)
    path.write_bytes(re.sub(rb"(pybind11_internals_v)\d", rb"\g<1>9", path.read_bytes()))
    assert "pybind11-dev" in check(prefix)[1]["pybind11"]["cure"]


def test_another_numpy_is_named(prefix):
    (prefix / "numpy").mkdir()
    (prefix / "numpy/__init__.py").write_text("__version__ = '9.0'")
    found = check(prefix, PYTHONPATH=prefix)[1]
    assert f"NumPy 9.0 in {prefix}" in found["NumPy"]["detail"]


def test_without_apt_the_scripts_say_what_to_install(tmp_path):
    (tmp_path / "bash").symlink_to(shutil.which("bash"))
    finished = subprocess.run(
        [ROOT / "scripts/install-packages", "build"],
        env=os.environ | {"PATH": str(tmp_path)},
        capture_output=True,
        text=True,
        check=True,
    )
    assert all(name in finished.stderr for name in ("GNU Radio 3.10", "Highway", "SciPy"))


def test_the_version_is_the_same_everywhere():
    for name in ("MANIFEST.yml", "CITATION.cff"):
        assert yaml.safe_load((ROOT / name).read_text())["version"] == ngma.__version__
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["scikit-build"]
    source = settings["metadata"]["version"]
    assert re.search(source["regex"], (ROOT / source["input"]).read_text())[1] == ngma.__version__
