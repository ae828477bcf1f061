"""Numbers as people read them, alike in advice, pages and reports."""

import math

from analysis.messages import Number

GROUP = "\N{NO-BREAK SPACE}"
"""Thousands are grouped by a space, which no language takes for a decimal mark."""


def number(value: float, digits: int = 4) -> str:
    """An estimate to `digits` significant digits, without trailing zeros: 312.5, 0.0213, 1 250 000."""
    if value == 0:
        return Number("0")
    magnitude = math.floor(math.log10(abs(value)))
    if not -6 <= magnitude < 13:
        return Number(f"{value:.{digits}g}".replace("-", "−"))
    decimals = digits - 1 - magnitude
    text = f"{round(value, decimals):,.{max(decimals, 0)}f}"
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    return Number(text.replace(",", GROUP if magnitude >= 4 else "").replace("-", "−"))


def exact(value: float) -> str:
    """A recorded or set value with all its digits: 10 000 231, 352.55."""
    return number(value, 12)


def percent(share: float, digits: int = 3) -> str:
    """0.1 as "10 %". A share short of certainty is never rounded up to 100 %."""
    while share < 1 and digits < 12 and number(100 * share, digits) == "100":
        digits += 1
    return with_unit(number(100 * share, digits), "%")


def as_given(value: float) -> str:
    """Any value that an error quotes, also an infinite one: 1e+20, -3, nan."""
    return Number(f"{value:g}")


def with_unit(digits: str, unit: str) -> str:
    """312.5 MPa, which no line break parts."""
    return Number(f"{digits}{GROUP}{unit}" if unit else digits)
