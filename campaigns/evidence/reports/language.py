"""A report's language. Its content holds the translations as they were, so a signature covers the very words."""

from dataclasses import replace
from datetime import date

from analysis.messages import Catalogue, translate, using
from campaigns.base.languages import catalogue_of
from campaigns.evidence.reports.content import Content


class _Keeping:
    """A catalogue that gives the words it has kept, and keeps those that it has to look up."""

    def __init__(self, catalogue: Catalogue, kept: dict[str, str]) -> None:
        self._catalogue, self.kept = catalogue, kept

    def template(self, code: str, count: int | None) -> str | None:
        key = code if count is None else f"{code} {count}"
        if key not in self.kept:
            self.kept[key] = self._catalogue.template(code, count) or ""
        return self.kept[key] or None

    def number(self, english: str) -> str:
        return self._catalogue.number(english)

    def day(self, day: date) -> str:
        return self._catalogue.day(day)


def in_language(content: Content, language: str) -> Content:
    if (catalogue := catalogue_of(language)) is None:
        return content
    with using(keeping := _Keeping(catalogue, {})):
        translate(content)
    return replace(content, language=language, wording=keeping.kept)


def catalogue_for(content: Content, language: str) -> Catalogue | None:
    """In the content's own language, today's catalogue words only what a copy adds, such as the signatures."""
    catalogue = catalogue_of(language)
    return _Keeping(catalogue, dict(content.wording)) if catalogue and language == content.language else catalogue
