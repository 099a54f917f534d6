# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates that theory gives."""

import numpy as np
from scipy.special import comb, erfc

FLAT = {"channel": "equal", "paths": 1, "doppler_hz": 0, "n": 16}


def q_awgn(snr):
    return erfc(np.sqrt(snr)) / 2


def q_rayleigh(snr, branches=1):
    """Its mean over this many equal Rayleigh branches, of that total SNR (Proakis, 14.4-15)."""
    mu = np.sqrt(snr / (branches + snr))
    terms = [comb(branches - 1 + k, k) * ((1 + mu) / 2) ** k for k in range(branches)]
    return ((1 - mu) / 2) ** branches * sum(terms)
