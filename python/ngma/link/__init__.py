# SPDX-License-Identifier: GPL-3.0-or-later
"""A link: its settings put together, and its file."""
