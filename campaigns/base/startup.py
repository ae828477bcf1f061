"""Loading Django in a process that did not start with it, and saying in one line why that failed."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

from analysis import InputError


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


def keep_loaded() -> None:
    """For a server that has started: the garbage collector need not search all its modules again and again."""
    gc.freeze()
    gc.set_threshold(10_000)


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
