"""Where `celery -A campaigns worker` and `celery -A campaigns beat` find the application, and how a worker starts."""

import sys
from contextlib import ExitStack

from celery.signals import celeryd_init
from django.conf import settings

from analysis import InputError
from campaigns.base.startup import keep_loaded, load_django, storage_errors
from campaigns.workflow.jobs.app import app as app

_held_by_worker = ExitStack()


@celeryd_init.connect
def _start_like_a_server(**_: object) -> None:
    """A worker may be up before the site, and must not fail jobs on tables that the upgrade has yet to reach."""
    load_django()
    from django.db import connection

    from campaigns.server import locks
    from campaigns.server.starting import bring_up_to_date

    try:
        if not settings.REDIS_URL:
            raise InputError("A separate worker needs REDIS_URL. Without it, `runout serve` has its own worker.")
        with storage_errors():
            _held_by_worker.enter_context(locks.using_data())
            bring_up_to_date()
        connection.close()  # The pool's processes must not inherit it.
        keep_loaded()
    except InputError as error:
        sys.exit(f"runout: {error}")  # Celery would log any other exception, and carry on.
