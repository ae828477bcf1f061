"""`runout backup`: the database, attachments and keys in one file."""

import argparse
from pathlib import Path

from analysis import InputError
from campaigns.base.startup import load_django, storage_errors
from campaigns.cli.site import add_demo_option


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the file to write, or a folder for a dated one")
    parser.add_argument("--replace", action="store_true", help="overwrite FILE if it exists")
    add_demo_option(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    load_django(demo=args.demo)
    from django.conf import settings

    from campaigns.server import locks, schema
    from campaigns.server.backup.writing import free_name, write_backup

    try:
        path = free_name(args.file, "runout", ".zip") if args.file.is_dir() else args.file
        if path.exists() and not args.replace:
            raise InputError(f"{path} exists. Choose another name, or add --replace.")
    except OSError as error:
        raise InputError(f"Cannot use {args.file}: {error.strerror}.") from error
    with storage_errors(), locks.using_data():
        schema.refuse_newer_database()
        if not schema.has_records():
            place = "the database of DATABASE_URL" if settings.DATABASE_URL else settings.DATA_FOLDER
            raise InputError(f"There is no lab to back up in {place}. Check RUNOUT_HOME, DATABASE_URL and --demo.")
        manifest = write_backup(path)
    print(f"Backed up {manifest.contents_in_words()} to {path}")
    print("It holds the lab's keys: keep it private, and on another disk.")
