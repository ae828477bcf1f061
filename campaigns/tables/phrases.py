"""What the reader's messages are put together from, and which rows they are about."""

from collections.abc import Iterable
from functools import reduce

from analysis.messages import Joined, Message, Text, all_of, one_of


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
