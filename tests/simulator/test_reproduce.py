# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json
import math
import re
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from gnuradio.ngma import analysis
from gnuradio.ngma._reproduce import FIGURES, Runner, _live, _rsma, _runner
from gnuradio.ngma._reproduce._claims import AHEAD, Claim, about
from gnuradio.ngma._reproduce._curves import Curve, gain_db
from gnuradio.ngma.sim import Estimate
from scipy.special import erfc, erfcinv

from support.commands import refusal_of, result_of


def curve(rates, spread=1.0):
    return Curve({x: Estimate(y, y / spread, y * spread) for x, y in rates.items()})


def test_a_crossing_and_its_interval_follow_the_slope():
    # A decade in 5 dB, so a factor 2 is 1.5 dB.
    found = curve({0: 1e-1, 5: 1e-2, 10: 1e-3}, spread=2).crossing(10**-2.4)
    assert (found.value, found.low, found.high) == pytest.approx((7, 5.5, 8.5), abs=0.01)


def test_a_curve_that_never_crosses_gives_only_a_bound():
    gain = gain_db(curve({0: 1e-1, 10: 1e-3}), curve({0: 1e-1, 20: 5e-2}), 1e-2)
    assert gain.describe("dB") == "over 15.0 dB"
    assert Curve().crossing(1e-2).describe("dB") == "not reached"


def test_a_simulated_crossing_holds_the_closed_form():
    keys = {"access": "single", "receiver": "lmmse"}
    simulated = Runner().sweep("scma-flat", range(4, 10), 2000, floor=1e-3, **keys)
    found, exact_db = simulated.crossing(1e-3), 20 * np.log10(erfcinv(2e-3))
    assert erfc(10 ** (exact_db / 20)) / 2 == pytest.approx(1e-3)
    assert found.low < exact_db < found.high < found.low + 1


@pytest.mark.parametrize(
    ("paper", "ours", "verdict"),
    [
        (about(5), Estimate(5.4, 5, 5.8), "agrees"),
        (about(5), Estimate(3, 2.5, 3.5), "differs"),
        (about(5), Estimate(5, 1, 9), "undecided"),
        (about(5), Estimate(3.9, 3.6, 4.2), "undecided"),
        (about(5), Estimate(), "undecided"),
        (AHEAD, Estimate(low=2), "undecided"),
        (about(5), Estimate(low=9), "differs"),
        (AHEAD, Estimate(0.2, -0.1, 0.5), "undecided"),
        (AHEAD, Estimate(-2, -3, -1), "differs"),
    ],
)
def test_verdicts(paper, ours, verdict):
    assert Claim("", paper, ours).verdict == verdict
    assert Claim("", paper, ours, unlike="Another codebook").verdict == "not comparable"


@pytest.fixture(scope="module")
def shallow():
    """Every figure's own code, on the fewest frames and points."""
    with pytest.MonkeyPatch.context() as patch:
        sweep = Runner.sweep
        patch.setattr(
            Runner, "sweep", lambda s, name, x, *a, **k: sweep(s, name, list(x)[:1], *a, **k)
        )
        patch.setattr(analysis, "union_bound", partial(analysis.union_bound, n=4))
        patch.setattr(_runner, "BATCHES", 2)
        patch.setattr(_rsma, "SNRS_DB", (16,))
        patch.setattr(_live, "DOPPLERS_HZ", (5,))
        yield Runner(depth=0.01)


@pytest.mark.filterwarnings("ignore:.* is not in a --codebooks folder")
@pytest.mark.parametrize("name", FIGURES)
def test_every_figure_runs_and_its_claims_are_in_the_manual(name, shallow):
    figure = FIGURES[name](shallow)
    page = (Path(__file__).parents[2] / "docs/papers.md").read_text()
    assert f"images/{name}.png" in page
    assert figure.claims
    assert [claim.subject for claim in figure.claims if claim.subject not in page] == []
    for panel in figure.panels:
        points = [point for each in panel.curves.values() for point in each.points.values()]
        assert points
        assert all(math.isnan(p.value) or p.low <= p.value <= p.high for p in points)


def test_the_command_writes_data_and_a_plot(tmp_path):
    (figure,) = result_of("reproduce", "otfs-11", "--out", tmp_path / "new", "--seed", 3)["figures"]
    (claim,) = figure["claims"]
    assert (claim["verdict"], claim["low"] > 0) == ("not comparable", True)
    assert "lowRate_MED=1.3.mat, was not given" in claim["cause"]
    stored, table, plot = map(Path, figure["files"])
    data = json.loads(stored.read_text())
    assert (data["format_version"], data["seed"], data["claims"]) == (1, 3, figure["claims"])
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert [float(row["value"]) for row in rows] == [point["value"] for point in data["points"]]
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_mistakes_are_refused_before_the_work(tmp_path):
    assert re.search("'afdm-6'.* afdm, .* afdm-7", refusal_of("reproduce", "afdm-6"))
    assert "must be a folder" in refusal_of("reproduce", "--codebooks", tmp_path / "absent")
    (tmp_path / "file").touch()
    assert "file: " in refusal_of("reproduce", "--out", tmp_path / "file")
