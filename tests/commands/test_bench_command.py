# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma._bench import _kernels, _timing

from support import dense
from support.commands import refusal_of, result_of


def test_the_report_has_each_rate_beside_its_baseline():
    result = result_of("bench", "single", "mpa", "latency", "--repeats", 1)
    assert result["instruction_set"] == ngma.instruction_set()
    assert [row["name"] for row in result["comparisons"]] == ["single", "mpa"]
    for row in result["comparisons"]:
        assert row["ratio"] == row["per_cpu_second"] / row["baseline_per_cpu_second"] > 0
    assert 0 < result["latency_median_s"] <= result["latency_99_s"]
    assert "must be one of single" in refusal_of("bench", "everything")


def test_the_numpy_baseline_is_the_same_mpa(rng):
    codebook, cells = ngma.Codebook.named("huawei"), dense.gaussian(rng, 40).astype(np.complex64)
    baseline = _kernels._numpy_mpa(codebook, cells.reshape(-1, 4), 0.3)
    assert baseline == pytest.approx(ngma.Mpa(codebook).detect(cells, 0.3), abs=1e-3)


def test_only_delivered_items_count():
    assert _timing.measure(3, lambda: 0 * sum(range(10_000)))[0] == _timing.Rate(0, 0)
