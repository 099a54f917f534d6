# SPDX-License-Identifier: GPL-3.0-or-later
"""The `ngma` command, as a user runs it."""

import io
import json
import subprocess
from contextlib import redirect_stdout

from gnuradio.ngma import cli


def run(*arguments):
    return subprocess.run(
        ["ngma", *map(str, arguments)], capture_output=True, text=True, timeout=300, check=False
    )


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
