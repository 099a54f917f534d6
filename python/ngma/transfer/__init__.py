# SPDX-License-Identifier: GPL-3.0-or-later
"""Files over a link."""
