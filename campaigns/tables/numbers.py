"""One number as people write it: with a decimal point or comma, grouped thousands, a power of ten or a word."""

import math
import re
import unicodedata
from decimal import Decimal
from typing import Literal, NamedTuple

from analysis import InputError
from analysis.messages import Message, Number, sentences
from campaigns.tables.problems import quoted

DecimalMark = Literal["point", "comma"]

SCALE_WORDS = {
    **dict.fromkeys(("k", "tsd", "tausend", "thousand", "thousands", "tys", "tis", "тыс", "к"), 3),
    **dict.fromkeys(("mio", "mill", "million", "millions", "millionen", "mln", "mil", "млн"), 6),
    **dict.fromkeys(("mrd", "mld", "bn", "billion", "млрд"), 9),
}

_SUPERSCRIPTS = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]")
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "’": "'", "‘": "'", "`": "'", "_": "'"})
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?:(?P<digits>[0-9.,][0-9.,' ]*?)"
    r"(?: ?[eEеЕ] ?(?P<e>[-+]?[0-9]{1,3})| ?[x×*·⋅∙•хX] ?10 ?(?:\^|\*\*) ?\(?(?P<times>[-+]?[0-9]{1,3})\)?"
    r"| ?(?P<word>[^\W\d_]+)\.?)?|10 ?(?:\^|\*\*) ?\(?(?P<power>[-+]?[0-9]{1,3})\)?)"
)
_WITH_POINT = re.compile(
    r"([0-9]*|[1-9][0-9]{0,2}([ ',])[0-9]{3}(?:\2[0-9]{3})*|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})(?:\.([0-9]*))?"
)
_WITH_COMMA = re.compile(r"([0-9]*|[1-9][0-9]{0,2}([ '.])[0-9]{3}(?:\2[0-9]{3})*)(?:,([0-9]+))?")
_LONGEST = 60


class Readings(NamedTuple):
    """What a text means where the decimal mark is a point, and where it is a comma. None: it is no number there."""

    point: float | None
    comma: float | None

    @property
    def ambiguous(self) -> bool:
        return self.point is not None and self.comma is not None and self.point != self.comma

    @property
    def any(self) -> float | None:
        return self.comma if self.point is None else self.point


NO_NUMBER = Readings(None, None)


def tidy(text: str) -> str:
    """Text with one kind of space, no invisible marks, and 10⁶ as 10^6."""
    if not text.isascii():
        text = _SUPERSCRIPTS.sub(r"^\g<0>", _INVISIBLE.sub("", text))
        text = unicodedata.normalize("NFKC", text)
    return " ".join(text.split())


def readings(text: str) -> Readings:
    """Both readings of one number. Thousands come in full groups of three, so most texts have only one."""
    text = tidy(text)
    if len(text) > _LONGEST:
        return NO_NUMBER
    if text.isascii() and text.isdigit():
        return Readings(float(text), float(text))
    match = _NUMBER.fullmatch(text.translate(_LOOKALIKES))
    if not match:
        return NO_NUMBER
    exponent = match["e"] or match["times"] or match["power"] or 0
    if word := match["word"]:
        exponent = 6 if word in ("M", "М") else SCALE_WORDS.get(word.lower(), 0)
        if not exponent:
            return NO_NUMBER
    digits = (match["digits"] or "1").rstrip()
    point, comma = (_value(form, match["sign"], digits, int(exponent)) for form in (_WITH_POINT, _WITH_COMMA))
    # Nobody groups the thousands of a mantissa: in 1.250e6 and in 1,250 Mio. the one mark is the decimal mark.
    if (match["e"] or match["times"] or int(exponent) >= 6) and Readings(point, comma).ambiguous:
        return Readings(point, None) if "." in digits else Readings(None, comma)
    return Readings(point, comma)


def _value(form: re.Pattern[str], sign: str, digits: str, exponent: int) -> float | None:
    match = form.fullmatch(digits)
    if not match or not (match[1] or match[3]):
        return None
    whole = match[1].replace(match[2] or ",", "")
    value = float(f"{sign}{whole or 0}.{match[3] or 0}e{exponent}")
    return value if math.isfinite(value) else None


def scaled(value: float, factor: float) -> float:
    """The product as a person would work it out: 71.85 × 1000 is 71850, not 71849.99999999999."""
    return value if factor == 1 else float(Decimal(repr(value)) * Decimal(repr(factor)))


def plain_digits(value: float) -> str:
    """A number without grouping or exponent, which reads back as exactly the same number."""
    return format(Decimal(repr(float(value))).normalize(), "f")


def one_way_digits(value: float) -> str:
    """Like `plain_digits`, with a fourth decimal where three could be taken for a group of thousands."""
    text = plain_digits(value)
    return text + "0" if readings(text).ambiguous else text


def parse_typed(text: str, *, whole: bool = False) -> float:
    """One number as an operator types it: 312,5 or 1 250 000 or 1.25e6 or 1.250.000.

    `1.250` could be either of two numbers, so it is refused with both, even where a `whole` number is wanted.
    """
    found = readings(text)
    if found.any is None:
        if not tidy(text):
            raise InputError(Message("typed.empty", "Enter a number."))
        if whole:
            raise InputError(
                Message(
                    "typed.no_whole_number",
                    "{text} is not a number. Type it like 1250000, 1 250 000 or 1.25e6.",
                    text=quoted(text),
                )
            )
        raise InputError(
            Message("typed.no_number", "{text} is not a number. Type it like 312.5, 312,5 or 1250.", text=quoted(text))
        )
    if found.point is not None and found.comma is not None and found.ambiguous:
        small, large = sorted((found.point, found.comma), key=abs)
        ambiguous = Message(
            "typed.ambiguous",
            "{text} is ambiguous: it could mean {large} or {small}. For {large} type {large}, without a mark.",
            text=quoted(text),
            large=plain_digits(large),
            small=Number(plain_digits(small)),
        )
        if whole and small % 1:
            other = Message(
                "typed.for_millions", "For {small} million type {small}e6.", small=Number(plain_digits(small))
            )
        else:
            other = Message(
                "typed.for_small",
                "For {small} type {typed}.",
                small=Number(plain_digits(small)),
                typed=Number(one_way_digits(small)),
            )
        raise InputError(sentences(ambiguous, other))
    if whole and found.any % 1:
        raise InputError(
            Message(
                "typed.not_whole",
                "{text} reads as {value}, but a whole number is needed.",
                text=quoted(text),
                value=Number(plain_digits(found.any)),
            )
        )
    return found.any + 0.0  # "-0" is zero
