# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels on NumPy arrays: measured ones, several users', and many draws at once."""
