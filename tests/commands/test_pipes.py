# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands in a shell's pipelines."""

import json
import signal
import subprocess
from pathlib import Path

import pytest

from support.flowgraphs import wait_until


def shell(line):
    finished = subprocess.run(
        ["bash", "-c", line], capture_output=True, text=True, timeout=120, check=False
    )
    assert "Traceback" not in finished.stderr
    assert "Exception" not in finished.stderr
    return finished


@pytest.mark.parametrize(
    "line",
    [
        "cat data.bin | ngma tx - --to - | ngma rx --from - --out out",
        "ngma rx --from <(ngma tx <(cat data.bin) --to /dev/stdout) --out out",
        "mkfifo air; ngma tx - --to air <data.bin & ngma rx --from air --format fc32 --out out",
        "(head -c 150 data.bin; sleep 1; tail -c +151 data.bin) | ngma link - --out out",
        "mkdir o out; mkfifo o/user0.bin; cat o/user0.bin >out/user0.bin & "
        "ngma link data.bin --out o; wait",
        "mkfifo a b; (echo >b; cat data.bin >a) & ngma link a b --access scma --out out",
    ],
)
def test_data_and_samples_pass_through_pipes(line, data):
    finished = shell(line)
    assert finished.returncode == 0, finished.stderr
    assert Path("out/user0.bin").read_bytes() == data


def test_the_report_leaves_standard_output_to_the_samples(data):
    finished = shell("ngma tx data.bin --to - --json >x.cf32")
    assert 8 * json.loads(finished.stderr)["samples"] == Path("x.cf32").stat().st_size


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ngma link --packets 1 --json >/dev/full", "standard output: No space left"),
        ("ngma --help >/dev/full", "standard output: No space left"),
        ("ngma check --exports >/dev/full", "standard output: No space left"),
        ("ngma link --packets 1 >&-", "standard output: Bad file descriptor"),
        ("ngma link --packets 1 --json | true", None),
        ("ngma link --packets 0 2>/dev/full", None),
        ("ngma tx data.bin --to - | true", "standard output: Broken pipe"),
        ("true | ngma tx - --to x.cf32", "standard input: 0 bytes"),
        ("true | ngma rx --from - --out o", "standard input holds no samples"),
        ("ln -s /dev/full x.csv; ngma sim scma-flat --frames 1 --out x.csv", "x.csv: No space"),
        ("ln -s /dev/full x.npy; ngma codebook show huawei --out x.npy", "x.npy: No space"),
        ("mkdir o; ln -s /dev/full o/user0.bin; ngma link --out o", "o/user0.bin: No space"),
    ],
)
def test_a_failed_read_or_write_gets_one_line_or_none(line, message, data, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path.cwd()))
    lines = shell(line).stderr.splitlines()
    assert [message in own for own in lines] == ([True] if message else [])


@pytest.mark.parametrize(
    ("words", "made"),
    [("rx --from - --out out", "out"), ("tx - --to x.cf32", "x.cf32")],
)
def test_ctrl_c_ends_the_wait_for_a_pipe(words, made):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(["ngma", *words.split(), "--json"], **pipes) as command:
        command.stdin.write(bytes(8000))
        command.stdin.flush()
        # The status line comes only once the flowgraph runs.
        command.stderr.readline()
        wait_until(Path(made).exists)
        command.send_signal(signal.SIGINT)
        assert json.loads(command.stdout.readline())["interrupted"]
        assert command.wait(60) == 1
