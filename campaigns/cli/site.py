"""What the commands that need the lab's data share."""

import argparse
from typing import TYPE_CHECKING

from analysis import InputError
from campaigns.base.startup import load_django, storage_errors

if TYPE_CHECKING:
    from campaigns.models import User


def add_demo_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="use the demo lab, which has its own data")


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
