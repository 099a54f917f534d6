# SPDX-License-Identifier: GPL-3.0-or-later
from gnuradio.ngma._bench import _cooperating_processes as cooperation


def test_three_processes_deliver_what_none_does_alone():
    assert max(cooperation.delivered(False, 80)) < 0.5
    assert min(cooperation.delivered(True, 80)) > 0.9


def test_with_one_killed_the_others_go_on():
    assert min(cooperation.delivered(True, 80, kill=True)) > 0.7
