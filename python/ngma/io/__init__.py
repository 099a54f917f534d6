# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of samples, for scripts and for the commands."""

from ._recording import Recording, open_recording
from ._writing import write_recording

__all__ = ["Recording", "open_recording", "write_recording"]
