"""What the reader's messages are put together from, and which rows they are about."""

from collections.abc import Iterable
from functools import reduce

from analysis.messages import Joined, Message, Text, all_of, one_of
from campaigns.tables.headers import OVER_CORRECTION

_QUANTITIES = (
    Message("table.quantity.stress.plain", "Stress"),
    Message("table.quantity.stress.amplitude", "Stress amplitude"),
    Message("table.quantity.stress.range", "Stress range"),
    Message("table.quantity.stress.maximum", "Maximum stress"),
    Message("table.quantity.force.plain", "Force"),
    Message("table.quantity.force.amplitude", "Force amplitude"),
    Message("table.quantity.force.range", "Force range"),
    Message("table.quantity.force.maximum", "Maximum force"),
    Message("table.quantity.torque.plain", "Torque"),
    Message("table.quantity.torque.amplitude", "Torque amplitude"),
    Message("table.quantity.torque.range", "Torque range"),
    Message("table.quantity.torque.maximum", "Maximum torque"),
    Message("table.quantity.pressure.plain", "Pressure"),
    Message("table.quantity.pressure.amplitude", "Pressure amplitude"),
    Message("table.quantity.pressure.range", "Pressure range"),
    Message("table.quantity.pressure.maximum", "Maximum pressure"),
    Message("table.quantity.level.plain", "Level"),
    Message("table.quantity.level.amplitude", "Level amplitude"),
    Message("table.quantity.level.range", "Level range"),
    Message("table.quantity.level.maximum", "Maximum level"),
)


def quantity_label(quantity: str) -> str:
    """A table's `quantity` is stored and exported, so it stays in English. This is how people are shown it."""
    if quantity.endswith(OVER_CORRECTION) and not isinstance(quantity, Text):
        local = quantity_label(quantity.removesuffix(OVER_CORRECTION))
        return Message("table.quantity.over_correction", "{quantity} over Y_ST", quantity=local)
    return next((label for label in _QUANTITIES if label == quantity), quantity)


def quantity_in_sentence(quantity: str) -> str:
    return cased(quantity_label(quantity), quantity.lower())


def cased(text: str, english: str) -> str:
    """The text with other capitals in English. Each other language keeps its own."""
    return text.restored(english, vars(text)) if isinstance(text, Text) else english


def and_chain(items: Iterable[str]) -> str:
    """Such as "a and b and c"."""
    return reduce(lambda first, last: all_of([first, last]) if first else last, items, "")


def or_chain(items: Iterable[str]) -> str:
    """Such as "a or b or c"."""
    return reduce(lambda first, last: one_of([first, last]) if first else last, items, "")


def rows_named(text: str) -> set[str]:
    """The rows that a refusal is about. Its message gives one as the parameter `row`, or within its `place`."""
    if isinstance(text, Joined):
        return {row for part in text.parts for row in rows_named(part)}
    if not isinstance(text, Message):
        return set()
    return {text.params["row"]} if "row" in text.params else rows_named(text.params.get("place", ""))
