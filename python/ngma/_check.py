# SPDX-License-Identifier: GPL-3.0-or-later
"""Test this installation, and name the cure for each fault."""

# This file runs where the package cannot be imported, so it uses only the standard library, and
# tries everything else in child processes, which may crash.

import argparse
import dataclasses
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

PACKAGE = Path(__file__).absolute().parent
PACKAGES = PACKAGE.parents[1]
BLOCK_FILE = "ngma_receiver.block.yml"
REBUILD = "Build gr-ngma again, in an empty build folder"

TRANSFORM = """
import numpy as np
from gnuradio import ngma
cells = np.arange(16).reshape(2, 8) + 1j
assert np.allclose(ngma.Ofdm(8, 0).modulate(cells), np.fft.ifft(cells, norm="ortho"), atol=1e-4), (
    "arrays come out wrong")
"""
SYSTEM_NUMPY = """
import gnuradio, numpy
from pathlib import Path
assert Path(numpy.__file__).parents[1] == Path(gnuradio.__file__).parents[1]
"""
BLOCK_PATHS = """
from gnuradio import gr
from gnuradio.grc.core.Config import Config
print(*Config(gr.version(), prefs=gr.prefs()).block_paths, sep=":")
"""
COMPANION_WINDOW = """
import gi
gi.require_version("Gtk", "3.0")
gi.require_version("PangoCairo", "1.0")
"""
LINK = """
from gnuradio.ngma import instruction_set
from gnuradio.ngma.cli import main
assert main(["link", "--access", "scma", "--packets", "10"]) == 0, "packets were lost"
print("six users' packets arrive, on", instruction_set())
"""
# Whether the module needs it, and what it is for.
EXTRAS = {
    "scipy": (True, "the simulator and codebooks"),
    "tqdm": (True, "the commands"),
    "matplotlib": (False, "plots"),
    "h5py": (False, "MATLAB v7.3 files"),
    "soundfile": (False, "WAV files"),
}


@dataclass(frozen=True)
class Finding:
    name: str
    status: Literal["ok", "warning", "fault"]
    detail: str
    cure: str | None = None


def _try(code: str, python: str | None = None) -> tuple[bool, str]:
    """Whether the code ran, and its last words. Another Python gets the user's paths unchanged."""
    paths = [] if python else [str(PACKAGES)]
    paths += filter(None, [os.environ.get("PYTHONPATH")])
    try:
        child = subprocess.run(
            [python or sys.executable, "-c", code],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
            cwd="/",
            capture_output=True,
            text=True,
            errors="replace",
            timeout=120,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return False, str(error)
    if child.returncode < 0:
        return False, f"Python crashed with signal {-child.returncode}"
    lines = (child.stderr if child.returncode else child.stdout).strip().splitlines()
    return child.returncode == 0, lines[-1] if lines else ""


def _companion_python() -> str | None:
    """The one that GNU Radio's own programs run on."""
    if not (grcc := shutil.which("grcc")):
        return None
    with Path(grcc).open(errors="replace") as script:
        first_line = script.readline()
    return shutil.which(first_line[2:].split()[-1]) if first_line.startswith("#!") else None


def _own_blocks() -> Path | None:
    folders = (base / "share/gnuradio/grc/blocks" for base in (PACKAGE, *PACKAGE.parents))
    return next((folder for folder in folders if (folder / BLOCK_FILE).exists()), None)


def _export_cure(command: Path) -> str:
    return f'Run, and add to ~/.profile: eval "$({shlex.quote(str(command))} check --exports)"'


def _python() -> Finding:
    right = _companion_python() or "GNU Radio's Python"
    found, words = _try("import gnuradio; print(gnuradio.__file__)")
    if not found or words == "None":
        cure = (
            f"Install GNU Radio 3.10 and use {right}. A virtual environment must be made "
            "from that, with --system-site-packages"
        )
        return Finding("Python", "fault", f"{sys.executable} does not see GNU Radio", cure)
    suffix = sysconfig.get_config_var("EXT_SUFFIX")
    if not all((PACKAGE / f"{name}{suffix}").exists() for name in ("_native", "_native_blocks")):
        built = ", ".join(path.name for path in PACKAGE.glob("_native*.so")) or "no extension"
        detail = f"gr-ngma has {built}, which is not for Python {sysconfig.get_python_version()}"
        return Finding("Python", "fault", detail, f"{REBUILD}, or use {right}")
    return Finding("Python", "ok", sys.executable)


def _pybind11() -> Finding:
    """Two extensions share classes only if they name pybind11's internals alike."""

    def internals(folder: Path, pattern: str) -> str:
        contents = b"".join(path.read_bytes() for path in folder.glob(pattern))
        match = re.search(rb"__pybind11_internals_(\w+?)__\0", contents)
        return match[1].decode() if match else "unknown"

    gnuradio = Path(_try("import gnuradio; print(gnuradio.__file__)")[1]).parent
    ours, theirs = internals(PACKAGE, "_native_blocks*.so"), internals(gnuradio, "gr/gr_python*.so")
    if ours == theirs or "unknown" in (ours, theirs):
        return Finding("pybind11", "ok", ours)
    cure = f"{REBUILD}, with the distribution's compiler and pybind11-dev, not PyPI's pybind11"
    return Finding("pybind11", "fault", f"gr-ngma has {ours}, and GNU Radio {theirs}", cure)


def _numpy_fault(words: str) -> Finding:
    found, which = _try("import numpy; print(numpy.__version__, 'in', numpy.__path__[0])")
    if not found:
        return Finding("NumPy", "fault", which, "Install the distribution's python3-numpy")
    cure = "GNU Radio needs the NumPy that it was built with: remove this one with pip uninstall"
    return Finding("NumPy", "fault", f"with NumPy {which}: {words}", cure)


def _import() -> Finding:
    works, words = _try("from gnuradio import ngma; print(ngma.__version__)")
    if works:
        return Finding("Module", "ok", f"{words} in {PACKAGE}")
    if not _try(SYSTEM_NUMPY)[0]:
        return _numpy_fault(words)
    return Finding("Module", "fault", words, f"{REBUILD}; GNU Radio may have changed since")


def _numpy() -> Finding:
    works, words = _try(TRANSFORM + "print(np.__version__)")
    return Finding("NumPy", "ok", words) if works else _numpy_fault(words)


def _extras() -> Iterator[Finding]:
    for name, (is_needed, use) in EXTRAS.items():
        works, words = _try(f"import {name}; print({name}.__version__)")
        cure = None if works else f"For {use}, install the distribution's python3-{name}"
        yield Finding(name, "ok" if works else "fault" if is_needed else "warning", words, cure)


def _imports_ours(python: str) -> bool:
    works, path = _try("from gnuradio import ngma; print(ngma.__path__[0])", python)
    return works and Path(path).resolve() == PACKAGE.resolve()


def _shell(command: Path) -> Finding:
    python = shutil.which("python3")
    if python and _imports_ours(python):
        return Finding("Shell", "ok", f"python3 is {python}")
    detail = f"python3 is {python}, which does not find this gr-ngma; flowgraphs start with it"
    return Finding("Shell", "warning", detail, _export_cure(command))


def _companion(command: Path) -> Finding:
    works, paths = _try(BLOCK_PATHS)
    if not works or not (python := _companion_python()):
        return Finding("Companion", "warning", "it is missing", "Install GNU Radio Companion")
    folders = [folder for folder in paths.split(":") if Path(folder, BLOCK_FILE).exists()]
    if not folders:
        return Finding(
            "Companion", "fault", f"the blocks are not in {paths}", _export_cure(command)
        )
    if not _imports_ours(python):
        return Finding(
            "Companion", "fault", f"{python} does not find this gr-ngma", _export_cure(command)
        )
    if len({Path(folder, BLOCK_FILE).read_bytes() for folder in folders}) > 1:
        detail = f"different blocks are in {' and '.join(folders)}"
        return Finding("Companion", "warning", detail, "Uninstall the gr-ngma that you do not use")
    if not _try(COMPANION_WINDOW, python)[0]:
        cure = "Install GTK 3's introspection data, which is Debian's gir1.2-gtk-3.0"
        return Finding("Companion", "warning", "it cannot open its window", cure)
    return Finding("Companion", "ok", f"the blocks are in {folders[0]}")


def _uhd() -> Finding:
    works, words = _try("from gnuradio import uhd; print(uhd.get_version_string())")
    if works:
        return Finding("UHD", "ok", f"{words}; no radio was looked for")
    cure = "Only radios need it: install UHD and a GNU Radio with gr-uhd, as Debian's gnuradio is"
    return Finding("UHD", "warning", words, cure)


def _link() -> Finding:
    works, words = _try(LINK)
    return Finding("Link", "ok", words) if works else Finding("Link", "fault", words, REBUILD)


def _findings(command: Path) -> Iterator[Finding]:
    for check in (_python, _pybind11, _import, _numpy):
        yield (finding := check())
        if finding.status == "fault":
            return  # All that follows would fail for the same cause.
    extras = list(_extras())
    yield from (*extras, _shell(command), _companion(command), _uhd())
    if all(finding.status != "fault" for finding in extras):
        yield _link()


def _exports(command: Path) -> dict[str, list[str]]:
    """What must come first in each search path."""
    programs = [command.parent]
    if not _try("import gnuradio.gr", shutil.which("python3") or "python3")[0]:
        programs.append(Path(sys.executable).parent)
    paths: dict[str, Sequence[Path | None]]
    paths = {"PATH": programs, "PYTHONPATH": [PACKAGES], "GRC_BLOCKS_PATH": [_own_blocks()]}
    return {name: [str(p) for p in dict.fromkeys(own) if p] for name, own in paths.items()}


def _report(command: Path, exports_only: bool) -> tuple[dict[str, Any], str]:
    if exports_only:
        exports = _exports(command)
        lines = [
            f'export {name}={shlex.quote(os.pathsep.join(own))}"${{{name}:+:${name}}}"'
            for name, own in exports.items()
            if own
        ]
        return {"ok": True, "exports": exports}, "\n".join(lines)
    findings = list(_findings(command))
    lines = [
        f"{each.status:8}{each.name:11}{each.detail}"
        + (f"\n{'':19}{each.cure}" if each.cure else "")
        for each in findings
    ]
    is_sound = all(finding.status != "fault" for finding in findings)
    return {"ok": is_sound, "checks": list(map(dataclasses.asdict, findings))}, "\n".join(lines)


def main(command: Path, argv: Sequence[str]) -> int:
    parser = argparse.ArgumentParser("ngma check", description=__doc__, allow_abbrev=False)
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    parser.add_argument(
        "--exports",
        action="store_true",
        help="print the shell's commands with which Python and Companion find this installation",
    )
    arguments = parser.parse_args(argv)
    fields, text = _report(command, arguments.exports)
    try:
        print(json.dumps(fields) if arguments.json else text, flush=True)
    except OSError as error:
        # Or Python would try again at its exit, and fail aloud.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        if not isinstance(error, BrokenPipeError):
            print(f"ngma: standard output: {error.strerror}", file=sys.stderr)
            return 2
    return 0 if fields["ok"] else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).absolute(), sys.argv[2:]))
