# SPDX-License-Identifier: GPL-3.0-or-later
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from gnuradio import ngma
from gnuradio.ngma import cli, sim

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def snippets(language):
    return {
        f"{page.stem}-{index}": code
        for page in PAGES
        for index, code in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)
        )
    }


def commands_in(code):
    lines = re.findall(r"^(?:ngma|scripts/run) +([a-z].*)", code.replace("\\\n", ""), re.M)
    return [shlex.split(line, comments=True) for line in lines]


PYTHON, TOML = snippets("python"), snippets("toml")
SHELL = {name: found for name, code in snippets("sh").items() if (found := commands_in(code))}


@pytest.mark.parametrize("name", PYTHON)
def test_python_snippets_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(PYTHON[name], {"__name__": "snippet"})


@pytest.mark.parametrize("name", TOML)
def test_scenarios_run(name, tmp_path):
    ngma.Codebook.named("huawei").save(tmp_path / "my-codebook.mat")
    (tmp_path / "mine.toml").write_text(TOML[name])
    assert sim.run(tmp_path / "mine.toml", frames=1).complete


@pytest.mark.parametrize("name", SHELL)
def test_commands_run(name, tmp_path, monkeypatch):
    """Those for a radio, or that take minutes, are only parsed; they have tests of their own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    for file in ("a.bin", "b.bin", "c.bin", "photo.jpg", "README.md"):
        Path(file).write_bytes(bytes(range(256)))
    assert cli.main(["tx", "photo.jpg", "--to", "photo.sigmf-data"]) == 0
    for words in SHELL[name]:
        if "uhd:" in " ".join(words) or {"design", "reproduce", "bench", "check"} & set(words):
            cli._parser().parse_args(words)
        else:
            shorter = {"sim": ["--frames", "2"], "link": ["--packets", "5"]}.get(words[0], [])
            shorter = [] if "a.bin" in words else shorter
            # Packets may be lost on a hard channel.
            assert cli.main(words + shorter) in ([0, 1] if "--snr" in words else [0])


def test_the_block_reference_is_current():
    written = subprocess.check_output(["python3", ROOT / "scripts/write-block-reference"])
    assert written == (ROOT / "docs/blocks.md").read_bytes()


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\(docs/([\w-]+\.md)\) \|", PAGES[0].read_text()))
    assert listed == {page.name for page in PAGES[1:]}


def test_links_lead_somewhere():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_link_settings_are_listed_with_their_defaults():
    text = (ROOT / "docs/rsma.md").read_text() + (ROOT / "docs/link.md").read_text()
    listed = dict(re.findall(r"^\| `(\w+)` \| (\S+) \|", text, re.M))
    for name, default in ngma.LinkConfig().settings.items():
        if default in (None, []):
            assert listed[name] == "none"
        elif name != "codebook":
            assert type(default)(listed[name].strip("`")) == default
