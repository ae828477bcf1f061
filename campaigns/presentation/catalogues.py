"""The gettext catalogues: LANGUAGE/LC_MESSAGES/django.mo in a folder. A message's code is its gettext context."""

import gettext
import re
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from babel import Locale
from babel.dates import format_date
from babel.messages.mofile import read_mo
from babel.numbers import get_decimal_symbol

ENGLISH = "en-gb"
_FILE = "LC_MESSAGES/django.mo"
_DECIMAL_POINT = re.compile(r"(?<=\d)\.(?=\d)")


def languages_in(folders: Iterable[Path]) -> list[str]:
    return sorted({file.parents[1].name for folder in folders for file in folder.glob(f"*/{_FILE}")})


class GettextCatalogue:
    """Messages are found by their code alone, so that a stored one outlives a change of its English words."""

    def __init__(self, language: str, folders: Iterable[Path]) -> None:
        """Where several folders translate a message, the first counts."""
        self._locale = Locale.parse(language)
        self._forms: dict[str, list[str]] = {}
        self._form_for = lambda count: int(count != 1)
        for file in reversed([folder / language / _FILE for folder in folders]):
            if file.exists():
                with file.open("rb") as opened:
                    entries = read_mo(opened)
                self._form_for = gettext.c2py(entries.plural_expr)
                for entry in entries:
                    if entry.context and entry.string:
                        code = entry.context.decode() if isinstance(entry.context, bytes) else entry.context
                        self._forms[code] = [entry.string] if isinstance(entry.string, str) else list(entry.string)

    def template(self, code: str, count: int | None) -> str | None:
        forms, form = self._forms.get(code, []), 0 if count is None else self._form_for(count)
        return forms[form] or None if form < len(forms) else None

    def number(self, english: str) -> str:
        return _DECIMAL_POINT.sub(get_decimal_symbol(self._locale), english)

    def day(self, day: date) -> str:
        return format_date(day, locale=self._locale)
