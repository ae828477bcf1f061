"""`runout token`: a new API token for a person."""

import argparse

from campaigns.cli.site import add_demo_option, open_lab, user_named


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("user", metavar="USER", help="the user name in whose name the token acts")
    add_demo_option(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    open_lab(demo=args.demo)
    from campaigns.workflow.services.tokens import issue_token

    user = user_named(args.user)
    _, secret = issue_token(actor=None, user=user, name="Made on the command line")
    print(f"A token for {user}. It is shown only now; revoke it on the account's page.\n{secret}")
