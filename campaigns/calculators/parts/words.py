"""Labels that several calculations share."""

from analysis.messages import Message

NONE = Message("part.none", "none")
CYCLES = Message("part.cycles_label", "Cycles")
QUANTITY = Message("part.quantity", "Quantity")
FAILURE_PROBABILITY = Message("part.failure_probability", "Failure probability")


def cycles_text(digits: str) -> str:
    return Message("part.cycles", "{cycles} cycles", cycles=digits)
