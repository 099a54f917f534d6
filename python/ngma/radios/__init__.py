# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios, sound cards and network streams, as a flowgraph's sources and sinks."""
