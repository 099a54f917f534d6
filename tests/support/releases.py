# SPDX-License-Identifier: GPL-3.0-or-later
"""The folders in which tests/releases/pin.py has stored each release."""

from pathlib import Path

RELEASES = sorted(path.parent for path in Path(__file__).parents[1].glob("releases/*/manual.json"))
