# SPDX-License-Identifier: GPL-3.0-or-later
"""The programs that a manual shows, and how to run them."""

import io
import json
import re
import shlex
from contextlib import redirect_stdout
from pathlib import Path

from gnuradio import ngma
from gnuradio.ngma import cli, sim

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def _commands_in(code):
    lines = re.findall(r"^(?:ngma|scripts/run) +([a-z].*)", code.replace("\\\n", ""), re.M)
    return [shlex.split(line, comments=True) for line in lines]


def programs(pages):
    """Each one's language and code, by a name."""
    found = {}
    for page in pages:
        blocks = re.findall(r"```(python|toml|sh)\n(.*?)```", page.read_text(), re.S)
        for index, (language, code) in enumerate(blocks):
            if language != "sh" or _commands_in(code):
                found[f"{page.stem}-{index}"] = language, code
    return found


def _run_commands(code):
    """Those for a radio, or that take minutes, are only parsed; they have tests of their own."""
    for file in ("a.bin", "b.bin", "c.bin", "README.md"):
        Path(file).write_bytes(bytes(range(256)))
    for words in _commands_in(code):
        if re.search("uhd:|soapy:|audio:", " ".join(words)) or {
            "design",
            "reproduce",
            "bench",
            "check",
            "net",
        } & set(words):
            cli._parser().parse_args(words)
        else:
            shorter = {"sim": ["--frames", "2"], "link": ["--packets", "20"]}.get(words[0], [])
            shorter = [] if "a.bin" in words else shorter
            with redirect_stdout(io.StringIO()) as printed:
                status = cli.main([*words, *shorter, "--json"])
            if status == 1 and words[0] == "link" and "--snr" in words:
                # Some packets may be lost on a hard channel, but an example must show a link.
                result = json.loads(printed.getvalue())
                assert result["packets_ok"] >= result["packets_sent"] / 2, words
            else:
                assert status == 0, words


def run_program(language, code):
    """In the current folder, where it first makes the files that the manual speaks of."""
    Path("photo.jpg").write_bytes(bytes(range(256)))
    assert cli.main(["tx", "photo.jpg", "--to", "photo.sigmf-data"]) == 0
    if language == "python":
        exec(code, {"__name__": "snippet"})
    elif language == "toml":
        ngma.Codebook.named("huawei").save("my-codebook.mat")
        Path("mine.toml").write_text(code)
        assert sim.run("mine.toml", frames=1).complete
    else:
        _run_commands(code)
