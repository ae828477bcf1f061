"""The reader's language, for Django's own machinery and for messages alike."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from django.conf import settings
from django.utils import translation

from analysis import InputError, messages
from analysis.messages import Catalogue, Message
from campaigns.presentation.catalogues import ENGLISH, GettextCatalogue, name_of

NOT_REVIEWED = Message(
    "language.not_reviewed",
    "German, Czech, Polish and Russian are model-translated, and not reviewed by a native speaker.",
)
"""It stands wherever a language is chosen."""


@contextmanager
def reading_in(language: str) -> Iterator[None]:
    with translation.override(language), messages.using(catalogue_of(language)):
        yield


def catalogue_of(language: str) -> Catalogue | None:
    return None if language == ENGLISH else _catalogue(language, *settings.LOCALE_PATHS)


def language_names() -> dict[str, str]:
    """Of those that are installed, each in its own language."""
    return {language: name_of(language) for language, _ in settings.LANGUAGES}


def first_installed(*languages: str, otherwise: str = ENGLISH) -> str:
    """A lab may have taken away a language that it once added."""
    return next((language for language in languages if language in dict(settings.LANGUAGES)), otherwise)


def require_installed(language: str, *, field: str) -> None:
    """Empty means no choice."""
    if language and language not in dict(settings.LANGUAGES):
        known = ", ".join(dict(settings.LANGUAGES))
        raise InputError(Message("language.unknown", "Choose a language from {known}.", known=known), field=field)


@cache
def _catalogue(language: str, *folders: Path) -> GettextCatalogue:
    return GettextCatalogue(language, folders)
