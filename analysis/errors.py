"""The two ways a calculation declines: the input is wrong, or the data cannot support an estimate."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ParamSpec, TypeVar

from analysis.argument_names import argument_name
from analysis.messages import Message
from analysis.wording import as_given

P = ParamSpec("P")
T = TypeVar("T")


class InputError(ValueError):
    """A value that makes no sense. `field` names the argument, so that a page can show the message beside it."""

    def __init__(self, message: str, *, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class ShareError(InputError):
    """A share that is not between 0 and `most`. A page that takes it in per cent says so in its own terms."""

    def __init__(self, message: str, *, field: str | None = None, most: float = 1) -> None:
        super().__init__(message, field=field)
        self.most = most


class NotEstimable(Exception):
    """Valid data that this method cannot estimate from. The message gives the reason and what to test next."""


@dataclass(frozen=True)
class Refusal:
    """Stands in for one method's result in an evaluation, so that the other methods still report."""

    not_estimable: str


def attempt(method: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T | Refusal:
    """The method's result, or its refusal as a value."""
    try:
        return method(*args, **kwargs)
    except NotEstimable as refusal:
        return Refusal(str(refusal))


def require_positive(**values: float | None) -> None:
    """Each named value is a finite number above zero, or None."""
    for name, value in values.items():
        if value is not None and not (math.isfinite(value) and value > 0):
            raise InputError(
                Message(
                    "input.not_positive",
                    "The {name} must be a number above zero, not {value}.",
                    name=argument_name(name),
                    value=as_given(value),
                ),
                field=name,
            )


def require_probability(**values: float | None) -> None:
    """Each named value lies strictly between 0 and 1, or is None."""
    for name, value in values.items():
        if value is not None and not 0 < value < 1:
            raise ShareError(
                Message(
                    "input.no_probability",
                    "The {name} must lie between 0 and 1 (0 % and 100 %), both excluded, not {value}.",
                    name=argument_name(name),
                    value=as_given(value),
                ),
                field=name,
            )


def require_safe_confidence(confidence: float) -> None:
    if confidence < 0.5:
        raise InputError(
            Message("input.unsafe_confidence", "A confidence under 50 % gives no safe bound; 90 % is usual."),
            field="confidence",
        )
