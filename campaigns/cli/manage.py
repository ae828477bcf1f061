"""`runout manage`: Django's own commands."""

import argparse

from campaigns.base.startup import load_django, storage_errors


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="for example: check --deploy")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from django.core.management import execute_from_command_line

    load_django()
    if args.arguments[:1] == ["migrate"] and not {"--plan", "--check", "--help", "-h"} & set(args.arguments):
        from campaigns.server import schema
        from campaigns.server.starting import back_up_before_migration

        with storage_errors():
            schema.refuse_newer_database()
            back_up_before_migration()
    execute_from_command_line(["runout manage", *args.arguments])
