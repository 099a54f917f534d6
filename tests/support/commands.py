# SPDX-License-Identifier: GPL-3.0-or-later
"""The `ngma` command, as a user runs it."""

import io
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path

from gnuradio.ngma import cli

# Each command gets a process of its own, forked from one that has the package imported already.
# Importing takes longer than most commands do.
_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["gnuradio.ngma.cli"])


def _command(words, environment, outputs):
    os.environ.clear()
    os.environ.update(environment)
    for descriptor, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), descriptor)
    multiprocessing.set_start_method(None, force=True)
    sys.exit(cli.main(words))


def run(*arguments):
    words = list(map(str, arguments))
    if words[0] == "check":
        # The launcher runs this one itself.
        return subprocess.run(["ngma", *words], capture_output=True, text=True, timeout=300)
    with tempfile.TemporaryDirectory() as folder:
        outputs = [Path(folder, name) for name in ("stdout", "stderr")]
        process = _FORKS.Process(target=_command, args=(words, dict(os.environ), outputs))
        process.start()
        process.join(300)
        if process.is_alive():
            process.kill()
            raise subprocess.TimeoutExpired(words, 300)
        return subprocess.CompletedProcess(words, process.exitcode, *map(Path.read_text, outputs))


def result_of(*arguments, status=0):
    finished = run(*arguments, "--json")
    assert finished.returncode == status, finished.stderr + finished.stdout
    return json.loads(finished.stdout)


def refusal_of(*arguments):
    finished = run(*arguments)
    assert (finished.returncode, finished.stdout) == (2, "")
    assert "Traceback" not in finished.stderr
    return finished.stderr


def result_here(*arguments):
    """In this process, which saves the start of another. Data may have been lost."""
    with redirect_stdout(io.StringIO()) as printed:
        assert cli.main([*map(str, arguments), "--json"]) in (0, 1)
    return json.loads(printed.getvalue())
