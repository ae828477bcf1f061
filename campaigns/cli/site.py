"""What the commands that need the lab's data share."""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from analysis import InputError

if TYPE_CHECKING:
    from campaigns.models import User


def add_demo_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="use the demo lab, which has its own data")


def load_django(*, demo: bool = False) -> None:
    import django
    from django.core.exceptions import ImproperlyConfigured

    if demo:
        os.environ["RUNOUT_DEMO"] = "1"
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "campaigns.settings")
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise InputError(str(error)) from error
    except OSError as error:
        raise InputError(f"Cannot use the data folder {error.filename}: {error.strerror}. Set RUNOUT_HOME.") from error


@contextmanager
def storage_errors() -> Iterator[None]:
    """A database or a folder that is away, full or damaged gets one line, not a traceback."""
    from django.db import DatabaseError

    try:
        yield
    except DatabaseError as error:
        raise InputError(f"Cannot use the database: {error}".splitlines()[0]) from error
    except OSError as error:
        raise InputError(f"Cannot use {error.filename or 'the data folder'}: {error.strerror}.") from error


def open_lab(*, demo: bool = False) -> None:
    """Load Django for a lab that exists and is up to date."""
    load_django(demo=demo)
    from campaigns.server import schema

    with storage_errors():
        schema.refuse_newer_database()
        behind = schema.is_behind()
    if behind:
        raise InputError(f"The lab's data is missing or not up to date. Run `runout serve{' --demo' * demo}` first.")


def user_named(name: str) -> "User":
    from campaigns.models import User

    user = User.objects.filter(username=name).first()
    if user is None:
        administrators = ", ".join(person.username for person in User.objects.all() if person.is_administrator)
        raise InputError(f"There is no user {name!r}. The administrators are: {administrators or 'none yet'}.")
    return user
