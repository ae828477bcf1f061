"""`python -m tests.promises.record` writes down what this version offers. Run it once, when it is released."""

import os
import sys

import django
from django.db import transaction
from django.test.utils import setup_databases, setup_test_environment, teardown_databases

from analysis import __version__
from tests.promises import store


def main():
    folder = store.FOLDER / __version__
    if folder.exists():
        sys.exit(f"Release {__version__} is recorded already, and a record is never changed.")
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    setup_test_environment()
    databases = setup_databases(verbosity=0, interactive=False, serialized_aliases=())
    try:
        with transaction.atomic():  # Without a commit, no job is sent.
            parts = _describe()
            transaction.set_rollback(True)
    finally:
        teardown_databases(databases, verbosity=0)
    folder.mkdir(parents=True)
    for part, entries in parts.items():
        store.write(folder, part, entries)
    print(f"Recorded {__version__} in {folder}.")


def _describe():
    # These need Django to be set up.
    from tests.promises import commands, json_keys, lab_files, python_names, queued_studies, routes, samples, server
    from tests.support.lab import Lab

    lab, tables = Lab(), samples.tables()
    return {
        "python": python_names.describe(python_names.names()),
        "commands": commands.describe(),
        "tables": tables,
        "json-keys": json_keys.describe(samples.LINES, tables),
        "api": routes.describe_api(),
        "pages": routes.describe_pages(),
        "server": server.describe(),
        "service-lines": server.service_lines(),
        "studies": queued_studies.rows(lab),
        "lab-files": lab_files.describe(lab),
    }


if __name__ == "__main__":
    main()
