# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers and names as people write them, in flags, scenarios and keywords."""

import math
import numbers
import re
from collections.abc import Iterable
from decimal import Decimal

EXPONENTS = {"n": -9, "u": -6, "\N{MICRO SIGN}": -6, "\N{GREEK SMALL LETTER MU}": -6, "m": -3}
EXPONENTS |= {"": 0, "k": 3, "K": 3, "M": 6, "G": 9, "g": 9}
PREFIXED = re.compile(
    rf"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{{1,3}})?) *([{''.join(EXPONENTS)}]?)"
    r"(?i:(hz|s|s/s|sps|db|dbc|ppm))?"
)


def _from_text(text: str) -> float | None:
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    try:
        return float(text)
    except ValueError:
        match = PREFIXED.fullmatch(text)
    # Nobody means millihertz by "mhz", but it would be a guess to read it as "MHz".
    if not match or (match[2] == "m" and (match[3] or "s").lower() != "s"):
        return None
    return float(Decimal(match[1]).scaleb(EXPONENTS[match[2]]))


def number(value: object) -> float | None:
    """From any real number, or from text such as "3.84M", "2.45 GHz" or "5/512". Else None."""
    if isinstance(value, str):
        parts = [_from_text(part) for part in value.split("/")]
        if (whole := _from_text(value)) is not None or len(parts) != 2:
            return whole
        above, below = parts
        return above / below if above is not None and below else None
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        return None
    try:
        return float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return None


def whole_number(value: object) -> int | None:
    """The same, if it has no fraction. A long integer keeps all its digits."""
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, str) and re.fullmatch(r"\s*[+-]?[0-9]{1,30}\s*", value):
        return int(value)
    found = number(value)
    return int(found) if found is not None and math.isfinite(found) and not found % 1 else None


def name_among(text: str, names: Iterable[str]) -> str:
    """As `names` spell it, whatever its case and hyphens: "16-QAM" is "16qam". Else unchanged."""

    def plain(name: str) -> str:
        return re.sub("[-_ ]", "", name).lower()

    return next((name for name in names if plain(name) == plain(text)), text)
