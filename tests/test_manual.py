# SPDX-License-Identifier: GPL-3.0-or-later
import re
from pathlib import Path

import pytest
from gnuradio import ngma

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SNIPPETS = {
    f"{page.stem}-{index}": code
    for page in PAGES
    for index, code in enumerate(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))
}


@pytest.mark.parametrize("name", SNIPPETS)
def test_snippets_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(SNIPPETS[name], {"__name__": "snippet"})


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_link_settings_are_listed_with_their_defaults():
    text = (ROOT / "docs/rsma.md").read_text() + (ROOT / "docs/link.md").read_text()
    listed = dict(re.findall(r"^\| `(\w+)` \| (\S+) \|", text, re.M))
    for name, default in ngma.LinkConfig().settings.items():
        if default in (None, []):
            assert listed[name] == "none"
        elif name != "codebook":
            assert type(default)(listed[name].strip("`")) == default
