"""`runout password`: the way back in for an administrator who is locked out. It needs access to the lab's data."""

import argparse
import getpass
import sys

from analysis import InputError
from campaigns.cli.site import add_demo_option, open_lab, user_named


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "It asks for the password twice, or reads one line from standard input if that is no terminal."
    parser.add_argument("user", metavar="USER", help="the user name")
    add_demo_option(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    open_lab(demo=args.demo)
    from campaigns.workflow.services.accounts import set_password

    user = user_named(args.user)
    set_password(actor=None, user=user, password=_ask())
    print(f"The password of {user} is set, and any sign-in lock is lifted. This is in the history.")
    print("Their sessions and API tokens have ended. They must change this password before it can sign.")
    if user.has_second_factor:
        print("Signing in still asks for their second factor. If that is lost too, see `runout remove-second-factor`.")
    if not user.is_active:
        print("This person is deactivated, and can sign in only after an administrator has activated them.")


def _ask() -> str:
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    password = getpass.getpass("New password: ")
    if password != getpass.getpass("New password again: "):
        raise InputError("The two passwords differ.")
    return password
