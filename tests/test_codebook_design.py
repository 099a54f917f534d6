# SPDX-License-Identifier: GPL-3.0-or-later
import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import codebook
from scipy.spatial.distance import pdist

from support.commands import refusal_of, result_of, run

COMMANDS = dict(
    re.findall(
        r"^\| `(\S+)` \| `ngma (codebook design [^`]+)`",
        (Path(__file__).parents[1] / "docs/codebooks.md").read_text(),
        re.MULTILINE,
    )
)


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "max-med"])
def test_the_manuals_command_makes_the_built_in(name, tmp_path):
    result_of(*COMMANDS[name].split(), "--out", tmp_path / "made.npy")
    assert np.load(tmp_path / "made.npy") == pytest.approx(
        ngma.Codebook.named(name).codewords, abs=1e-5
    )


@pytest.mark.parametrize(("name", "file"), [("p-cb1", "PCB1.mat"), ("ami-cb1", "AMICB_1.mat")])
def test_built_ins_are_the_authors_up_to_labels(name, file, reference_file):
    ours = ngma.Codebook.named(name).codewords
    theirs = ngma.Codebook.load(reference_file(f"codebooks/{file}")).codewords
    assert abs(ours[:, :, None] - theirs[:, None]).max(axis=0).min(axis=0).max() < 5e-4


def test_max_med_passes_the_best_published_value():
    book = ngma.Codebook.named("max-med")
    sums = np.stack([sum(np.ix_(*own.T)).ravel() for own in book.codewords], axis=1)
    assert book.med == pytest.approx(pdist(sums.view(float)).min())
    assert book.med > 1.2972
    assert (book.factor_graph == ngma.Codebook.named("huawei").factor_graph).all()


@pytest.mark.parametrize("equal_power", [False, True])
def test_the_free_search_is_seeded_and_climbs(equal_power):
    first, again, other = (
        codebook.design("max-med", equal_power=equal_power, starts=3, seed=seed).codebook
        for seed in (0, 0, 1)
    )
    assert (first.codewords == again.codewords).all()
    assert (first.codewords != other.codewords).any()
    assert min(first.med, other.med) > 1.1
    assert np.allclose(first.user_powers, 1) == equal_power


def test_the_signature_search_keeps_the_codebook_linear():
    book = codebook.design("io", starts=3).codebook
    assert book.med > 1
    assert ngma.LinkConfig(access="scma", codebook=book, receiver="oamp").users == 6


def test_p_cb_turns_qpsk_by_the_known_best_angle():
    made = codebook.design("p-cb")
    assert made.parameters[0] == pytest.approx(np.arctan(2) / 2 / np.pi, abs=1e-5)
    assert made.codebook.diversity_order(ssd=True) == 4
    # Gray labels: the codewords that differ in both bits are opposite.
    assert made.codebook.codewords[:, 0] == pytest.approx(-made.codebook.codewords[:, 3])


def test_ami_cb_reaches_the_authors_bound():
    def bound(book):
        return codebook.mutual_information(book, 4, "ssd", trials=2).lower_bound

    assert (
        bound(codebook.design("ami-cb", starts=4).codebook)
        > bound(ngma.Codebook.named("ami-cb1")) - 0.02
    )


def test_show(tmp_path):
    shown = result_of("codebook", "show", "io-downlink", "--plot", tmp_path / "book.png")
    assert (shown["med"], shown["mpd"]) == pytest.approx((1.0605, 0.5623), abs=1e-4)
    assert shown["factor_graph"][0] == [0, 1, 1, 0, 1, 0]
    assert (tmp_path / "book.png").read_bytes().startswith(b"\x89PNG")
    assert "same sum" in run("codebook", "show", "io-uplink").stderr
    assert "must be one of 4, 8" in refusal_of("codebook", "design", "p-cb", "--size", 16)
    assert "must end in" in refusal_of("codebook", "design", "max-med", "--out", "x.txt")
