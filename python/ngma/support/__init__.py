# SPDX-License-Identifier: GPL-3.0-or-later
"""Text, numbers, array files and plots, for all the floors above."""
