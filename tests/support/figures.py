# SPDX-License-Identifier: GPL-3.0-or-later
def agrees(found, expected):
    """Within the sampling error of bursty errors."""
    factor = 1.5 if expected > 1e-3 else 2.5
    return expected / factor < found < expected * factor
