"""`runout remove-second-factor`: the way back in without phone, recovery codes or another administrator."""

import argparse

from analysis import InputError
from campaigns.cli.site import add_demo_option, open_lab, user_named


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("user", metavar="USER", help="the user name")
    parser.add_argument("--reason", required=True, metavar="TEXT", help="why; it goes into the history")
    add_demo_option(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    open_lab(demo=args.demo)
    from campaigns.workflow.services.second_factor import remove

    user = user_named(args.user)
    if not user.has_second_factor:
        raise InputError(f"{user} has no second factor.")
    remove(actor=None, user=user, reason=args.reason)
    print(f"The second factor of {user} is removed, with its recovery codes. This is in the history.")
    print("Their sessions have ended. They sign in with their password, and can set up a new one.")
