"""A user's answers about a header, kept for the next file that has the same one. They are a cache, and no record."""

import contextlib
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import urlencode

from django.conf import settings
from django.http import QueryDict
from django.utils.crypto import salted_hmac

from campaigns.models import User

_ABOUT_COLUMNS = (
    *("one_means", "blank_means", "outcome_word", "failure_cycles"),
    *("levels_are", "shape", "fill_down", "decimal"),
)
"""With the columns and units. The run-out limit, the sheet and rows to leave out belong to one file only."""


def remember(user: User, header: Sequence[str], query: QueryDict) -> None:
    kept = [name for name in query if name in _ABOUT_COLUMNS or name.endswith(("_column", "_unit"))]
    if answers := [(name, value) for name in kept for value in query.getlist(name) if value]:
        with contextlib.suppress(OSError):
            (path := _path(user, header)).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(urlencode(answers), encoding="ascii")


def recall(user: User, header: Sequence[str]) -> str:
    """The answers as a query, or ""."""
    try:
        return _path(user, header).read_text(encoding="ascii")
    except OSError:
        return ""


def _path(user: User, header: Sequence[str]) -> Path:
    name = salted_hmac("runout.answers", repr((user.pk, list(header))), algorithm="sha256").hexdigest()
    return Path(settings.DATA_FOLDER) / "cache" / "answers" / name
