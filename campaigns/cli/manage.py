"""`runout manage`: Django's own commands."""

import argparse

from campaigns.cli.site import load_django


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="for example: check --deploy")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from django.core.management import execute_from_command_line

    load_django()
    execute_from_command_line(["runout manage", *args.arguments])
