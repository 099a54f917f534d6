# SPDX-License-Identifier: GPL-3.0-or-later
"""Names for the types that many modules share."""

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.complex64]
