"""The reader's language, for Django's own machinery and for messages alike."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from django.conf import settings
from django.utils import translation

from analysis import messages
from campaigns.presentation.catalogues import ENGLISH, GettextCatalogue


@contextmanager
def reading_in(language: str) -> Iterator[None]:
    catalogue = None if language == ENGLISH else _catalogue(language, *settings.LOCALE_PATHS)
    with translation.override(language), messages.using(catalogue):
        yield


@cache
def _catalogue(language: str, *folders: Path) -> GettextCatalogue:
    return GettextCatalogue(translation.to_locale(language), folders)
