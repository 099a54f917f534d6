# SPDX-License-Identifier: GPL-3.0-or-later
"""Three receiver processes of one six-user downlink: alone, together, and with one killed."""

import numpy as np
from gnuradio.ngma._bench._cooperating_processes import SNR_DB, delivered


def main() -> None:
    print(f"Packets delivered by each receiver at rate 2/3, over EVA at 1111 Hz and {SNR_DB} dB")
    for label, cooperates, kill in [
        ("alone", False, False),
        ("together", True, False),
        ("one killed", True, True),
    ]:
        print(label, np.round(delivered(cooperates, 400, kill), 3))


if __name__ == "__main__":
    main()
