# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio import ngma
from gnuradio.ngma.support._text import with_unit

from support.commands import run


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (1.96, "s", "1.96 s"),
        (2.6e-6, "s", "2.6 us"),
        (12345, "s", "12300 s"),
        (3.678e7, "bit/s", "36.8 Mbit/s"),
        (4600, "bit/s", "4.6 kbit/s"),
        (999.9, "bit/s", "1 kbit/s"),
        (-0.25, "Hz", "-0.25 Hz"),
        (0, "bit/s", "0 bit/s"),
    ],
)
def test_a_number_gets_the_prefix_that_suits_it(value, unit, text):
    assert with_unit(value, unit) == text


def test_plans_and_links_far_from_the_usual_rate():
    for plan in (
        ngma.plan_link(0.01, 2, 15, sample_rate=8000),
        ngma.plan_link(0, 0, 25, sample_rate=30e6),
    ):
        assert "e+" not in str(plan)
    assert " kbit/s" in run("link", "--sample-rate", 16000, "--packets", 3).stdout
