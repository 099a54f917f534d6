# SPDX-License-Identifier: GPL-3.0-or-later
import cooperation

SNR_DB = 4.5


def test_three_processes_deliver_what_none_does_alone():
    assert max(cooperation.delivered(False, SNR_DB, 40)) < 0.5
    assert min(cooperation.delivered(True, SNR_DB, 40)) > 0.9


def test_with_one_killed_the_others_go_on():
    assert min(cooperation.delivered(True, SNR_DB + 2, 40, kill=True)) > 0.9
