# SPDX-License-Identifier: GPL-3.0-or-later
"""What a receiver saw: each frame in detail, its paths, and why nothing decodes."""
