# SPDX-License-Identifier: GPL-3.0-or-later
"""A two-way link whose packets arrive once and in order: docs/two-way.md."""
