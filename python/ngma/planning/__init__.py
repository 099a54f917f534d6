# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses a link for a channel. Users get plan_link and LinkPlan from ngma itself."""
