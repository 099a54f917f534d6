# SPDX-License-Identifier: GPL-3.0-or-later
import json
import re
import runpy
import subprocess

import pytest
from gnuradio.ngma._reproduce import FIGURES

from support.manual import PAGES, ROOT, programs, run_program
from support.releases import RELEASES

PROGRAMS = programs(PAGES)
for release in RELEASES:
    for name, program in json.loads((release / "manual.json").read_text()).items():
        if tuple(program) not in PROGRAMS.values():
            PROGRAMS[f"{release.name}-{name}"] = tuple(program)


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_programs_of_this_manual_and_of_each_release_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    run_program(*PROGRAMS[name])


def test_the_block_reference_is_current():
    written = subprocess.check_output(["python3", ROOT / "scripts/write-block-reference"])
    assert written == (ROOT / "docs/blocks.md").read_bytes()


def test_the_python_reference_is_current():
    written = subprocess.check_output(["python3", ROOT / "scripts/write-python-reference"])
    assert written == (ROOT / "docs/reference.md").read_bytes()


def test_the_python_reference_describes_every_name():
    page = (ROOT / "docs/reference.md").read_text()
    assert not re.findall(r"^- `[^`]*`$|=\.\.\.", page, re.M)
    # A scenario's keys have a page of their own.
    assert len(re.findall(r"^- Fields: ", page, re.M)) == 1


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\(docs/([\w-]+\.md)\) \|", PAGES[0].read_text()))
    assert listed == {page.name for page in PAGES[1:]}


def test_links_lead_somewhere():
    for page in [*PAGES, ROOT / "CONTRIBUTING.md", ROOT / "CHANGELOG.md"]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_files_that_come_from_the_settings_are_current(tmp_path):
    subprocess.run(["python3", ROOT / "scripts/write-settings", tmp_path], check=True)
    written = [path.relative_to(tmp_path) for path in tmp_path.glob("*/*")]
    assert len(written) == 5
    for name in written:
        assert (tmp_path / name).read_text() == (ROOT / name).read_text()


def test_the_papers_verdicts_are_those_of_the_stored_results():
    with_tables = runpy.run_path(ROOT / "scripts/write-papers")["with_tables"]
    page = (ROOT / "docs/papers.md").read_text()
    figures = json.loads((ROOT / "docs/results/papers.json").read_text())
    assert set(re.findall(r"^\| `([\w-]+)`", page, re.M)) == set(figures) == set(FIGURES)
    assert with_tables(page, figures) == page
    figures["afdm-7"]["claims"][0]["verdict"] = "agrees"
    assert with_tables(page, figures) != page
