# SPDX-License-Identifier: GPL-3.0-or-later
"""What each user received, as the rows of a table."""

from typing import Any


def user_rows(users: list[dict[str, Any]]) -> list[list[str]]:
    def rounded(value: float | None, places: int) -> str:
        return "-" if value is None else f"{value:.{places}f}"

    return [["user", "arrived", "lost", "bytes", "SNR dB", "offset Hz"]] + [
        [
            *(str(user[key]) for key in ("user", "packets_ok", "packets_lost")),
            str(user["bytes"] - user["bytes_lost"]),
            rounded(user["snr_db"], 1),
            rounded(user["cfo_hz"], 0),
        ]
        for user in users
    ]
