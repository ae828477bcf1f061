"""Text for people that can still be put into another language: a message keeps its code and its parameters.

Each kind of `Text` is a `str` that reads in English, so a program can print, compare or store it as it is. Whatever
makes a new string of it, such as an f-string, `+` or `join`, keeps the English alone. `translate` gives the reader's
language, and a template does so by itself.
"""

import dataclasses
import html
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from typing import Any, Protocol, Self, TypeVar

T = TypeVar("T")


class Catalogue(Protocol):
    """A language other than English."""

    def template(self, code: str, count: int | None) -> str | None:
        """The message's words in the form for this count, or None if they are not translated."""

    def number(self, english: str) -> str: ...

    def day(self, day: date) -> str: ...


_catalogue: ContextVar[Catalogue | None] = ContextVar("catalogue", default=None)


class Text(str):
    """What every kind shares. Its attributes are all that is needed to word it again."""

    @classmethod
    def restored(cls, english: str, attributes: Mapping[str, Any]) -> Self:
        text = str.__new__(cls, english)
        vars(text).update(attributes)
        return text

    @property
    def english(self) -> str:
        """As a plain `str`, for a library that takes no subclass."""
        return str.__str__(self)

    def worded(self, catalogue: Catalogue) -> str:
        raise NotImplementedError

    def __str__(self) -> Self:
        return self  # So `str(error)` is still the message.

    def __html__(self) -> str:
        return html.escape(translate(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return self.restored, (self.english, vars(self))


class Message(Text):
    """A whole sentence or label: Message("staircase.start", "Start at {level}.", level=self.in_unit(300)).

    The code names the meaning and stays when the words change; one code has one template. A parameter is a `Text`,
    or else stays as it is in every language, as what a person typed must.
    """

    code: str
    params: dict[str, str]
    n: int | None = None

    def __new__(cls, code: str, template: str, /, **params: object) -> Self:
        values = {name: str(value) for name, value in params.items()}
        return cls.restored(template.format_map(values), {"code": code, "params": values})

    def worded(self, catalogue: Catalogue) -> str:
        if (template := catalogue.template(self.code, self.n)) is None:
            return self.english
        try:
            return template.format_map({name: _worded(value, catalogue) for name, value in self.params.items()})
        except (LookupError, ValueError, AttributeError):  # A stored message can lack a parameter of today's words.
            return self.english


class Plural(Message):
    """A message whose words depend on a count, which it can show as {n}."""

    def __new__(cls, code: str, one: str, many: str, n: int, /, **params: object) -> Self:
        digits = f"{n:,}".replace(",", "\N{NO-BREAK SPACE}" if n >= 10_000 else "")
        message = super().__new__(cls, code, one if n == 1 else many, n=digits, **params)
        message.n = int(n)
        return message


class Number(Text):
    """Digits as English writes them, with any unit or sign but no words: "312.5 MPa", "4.2–5.1", "10 %"."""

    def worded(self, catalogue: Catalogue) -> str:
        return catalogue.number(self.english)


class Day(Text):
    """A date, given as one or in ISO 8601, which is how English shows it."""

    def worded(self, catalogue: Catalogue) -> str:
        return catalogue.day(date.fromisoformat(self))


class Joined(Text):
    """Whole sentences, or the items of a list, with spaces or punctuation between. Empty parts are left out."""

    separator: str
    parts: list[str]

    def __new__(cls, separator: str, parts: Iterable[str]) -> Self:
        kept = [part for part in parts if part]
        return cls.restored(separator.join(kept), {"separator": separator, "parts": kept})

    def worded(self, catalogue: Catalogue) -> str:
        parts = [_worded(part, catalogue) for part in self.parts]
        with_comma = any(isinstance(own, Number) and "," in part for own, part in zip(self.parts, parts, strict=True))
        return ("; " if with_comma and self.separator == ", " else self.separator).join(parts)


class Capitalized(Text):
    """A label with a capital letter. `without_unit` leaves out what follows its last comma, as in "step, MPa"."""

    label: str
    without_unit: bool

    def __new__(cls, label: str, *, without_unit: bool = False) -> Self:
        return cls.restored(_capitalized(label, without_unit), {"label": label, "without_unit": without_unit})

    def worded(self, catalogue: Catalogue) -> str:
        return _capitalized(_worded(self.label, catalogue), self.without_unit)


class Curtailed(Text):
    """Sentences that end early: a full stop takes the place of their last `mark`, such as ": ", and all after it."""

    text: str
    mark: str

    def __new__(cls, text: str, mark: str) -> Self:
        return cls.restored(_curtailed(text, mark), {"text": text, "mark": mark})

    def worded(self, catalogue: Catalogue) -> str:
        return _curtailed(_worded(self.text, catalogue), self.mark)


def sentences(*parts: str) -> Text:
    return Joined(" ", parts)


def all_of(items: Iterable[str]) -> str:
    """Such as "a, b and c"."""
    *first, last = list(items) or [""]
    return Message("list.and", "{first} and {last}", first=Joined(", ", first), last=last) if first else last


def one_of(items: Iterable[str]) -> str:
    """Such as "a, b or c"."""
    *first, last = list(items) or [""]
    return Message("list.or", "{first} or {last}", first=Joined(", ", first), last=last) if first else last


def has_code(text: str, *codes: str) -> bool:
    """Whether the text is one of these messages, or one is among its sentences. Ask this, never for the words."""
    if isinstance(text, Joined):
        return any(has_code(part, *codes) for part in text.parts)
    return isinstance(text, Message) and text.code in codes


@contextmanager
def using(catalogue: Catalogue | None) -> Iterator[None]:
    """Within it, `translate` gives this language; None is English."""
    token = _catalogue.set(catalogue)
    try:
        yield
    finally:
        _catalogue.reset(token)


def translate(value: T) -> T:
    """A text, or a dataclass, list or dict that holds texts, with plain strings in the reader's language.

    It is the last step before something is shown. Never store what it gives.
    """
    return _translated(value, _catalogue.get())


def decimal_mark() -> str:
    """The reader's."""
    return translate(Number("0.5"))[1:-1]


def _capitalized(label: str, without_unit: bool) -> str:
    name = label.rsplit(", ", 1)[0] if without_unit else label
    return name[:1].upper() + name[1:]


def _curtailed(text: str, mark: str) -> str:
    return text.rpartition(mark)[0] + "." if mark in text else text


def _worded(text: str, catalogue: Catalogue | None) -> str:
    if not isinstance(text, Text):
        return text
    return text.worded(catalogue) if catalogue else text.english


def _translated(value: Any, catalogue: Catalogue | None) -> Any:
    if isinstance(value, str):
        return _worded(value, catalogue)
    if type(value) in (list, tuple):
        return type(value)(_translated(item, catalogue) for item in value)
    if isinstance(value, dict):
        return {_translated(key, None): _translated(item, catalogue) for key, item in value.items()}
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value) if field.init}
        return dataclasses.replace(value, **_translated(fields, catalogue))
    return value
