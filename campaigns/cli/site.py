"""What the commands that need the lab's data share."""

import argparse
import os

from analysis import InputError


def add_demo_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="use the demo lab, which has its own data")


def load_django(*, demo: bool = False) -> None:
    import django

    if demo:
        os.environ["RUNOUT_DEMO"] = "1"
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "campaigns.settings")
    try:
        django.setup()
    except OSError as error:
        raise InputError(f"Cannot use the data folder {error.filename}: {error.strerror}. Set RUNOUT_HOME.") from error


def pending_migrations() -> list:
    from django.db import OperationalError, connection
    from django.db.migrations.executor import MigrationExecutor

    try:
        executor = MigrationExecutor(connection)
    except OperationalError as error:
        raise InputError(f"Cannot open the database: {str(error).splitlines()[0]}") from error
    return executor.migration_plan(executor.loader.graph.leaf_nodes())


def open_lab(*, demo: bool = False) -> None:
    """Load Django for a lab that exists and is up to date."""
    load_django(demo=demo)
    if pending_migrations():
        raise InputError(f"The lab's data is missing or not up to date. Run `runout serve{' --demo' * demo}` first.")
