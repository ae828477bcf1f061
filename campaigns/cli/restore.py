"""`runout restore`: bring a backup back, into SQLite or PostgreSQL."""

import argparse
from pathlib import Path

from campaigns.base.startup import load_django, storage_errors
from campaigns.cli.site import add_demo_option


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a file from `runout backup`")
    parser.add_argument("--replace", action="store_true", help="replace the lab's present data, after backing it up")
    add_demo_option(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    load_django(demo=args.demo)
    from campaigns.server.backup.restoring import restore_backup

    with storage_errors():
        restored = restore_backup(args.file, replace=args.replace)
    print(f"Restored {restored.manifest.contents_in_words()}, as they stood at {restored.manifest.created_at}.")
    for path in restored.kept:
        print(f"What was replaced is kept in {path}")
    print(f"Check the history with `runout verify{' --demo' * args.demo}`.")
