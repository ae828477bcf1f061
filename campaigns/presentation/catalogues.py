"""The gettext catalogues: LOCALE/LC_MESSAGES/django.mo in a folder. A message's code is its gettext context.

A language is written as browsers do, such as pt-br, and its locale as gettext does: pt_BR.
"""

import gettext
import re
from collections.abc import Callable, Iterable
from datetime import date
from functools import cache
from pathlib import Path

from babel import Locale
from babel.dates import format_date
from babel.messages.mofile import read_mo
from babel.numbers import get_decimal_symbol

ENGLISH = "en-gb"
SHIPPED = Path(__file__).resolve().parents[1] / "locale"
COMPILED = "LC_MESSAGES/django.mo"

_DECIMAL_POINT = re.compile(r"(?<=\d)\.(?=\d)")
_GROUPING_COMMA = re.compile(r"(?<=\d),(?=\d{3}(?!\d))")


def languages_in(folders: Iterable[Path]) -> list[str]:
    locales = {file.parents[1].name for folder in folders for file in folder.glob(f"*/{COMPILED}")}
    return sorted(locale.replace("_", "-").lower() for locale in locales)


@cache
def locale_of(language: str) -> Locale:
    return Locale.parse(language, sep="-")


def name_of(language: str) -> str:
    """As its own speakers write it."""
    name = locale_of("en" if language == ENGLISH else language).get_display_name() or language
    return name[0].upper() + name[1:]


class GettextCatalogue:
    """Messages are found by their code alone, so that a stored one outlives a change of its English words."""

    def __init__(self, language: str, folders: Iterable[Path]) -> None:
        """Where several folders translate a message, the first counts."""
        self._locale = locale_of(language)
        self._decimal_mark = get_decimal_symbol(self._locale)
        self._day_pattern = re.sub("y+", "y", self._locale.date_formats["short"].pattern)
        self._entries: dict[str, tuple[list[str], Callable[[int], int]]] = {}
        for file in reversed([folder / str(self._locale) / COMPILED for folder in folders]):
            if file.exists():
                self._read(file)

    def template(self, code: str, count: int | None) -> str | None:
        if code not in self._entries:
            return None
        forms, form_for = self._entries[code]
        form = 0 if count is None else form_for(count)
        return forms[form] or None if form < len(forms) else None

    def number(self, english: str) -> str:
        return _DECIMAL_POINT.sub(self._decimal_mark, _GROUPING_COMMA.sub("\N{NO-BREAK SPACE}", english))

    def day(self, day: date) -> str:
        """In digits, with the whole year."""
        return format_date(day, self._day_pattern, locale=self._locale)

    def _read(self, file: Path) -> None:
        with file.open("rb") as opened:
            entries = read_mo(opened)
        form_for = gettext.c2py(entries.plural_expr)
        for entry in entries:
            if entry.context and entry.string:
                code = entry.context.decode() if isinstance(entry.context, bytes) else entry.context
                self._entries[code] = [entry.string] if isinstance(entry.string, str) else list(entry.string), form_for
