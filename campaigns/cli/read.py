"""`runout read FILE`: show what is understood of a file of results or specimens, or write a clean table."""

import argparse
from dataclasses import asdict
from pathlib import Path

from analysis import InputError
from analysis.messages import Message
from campaigns.cli.output import add_output_options, show
from campaigns.cli.table_input import add_table_options, how_to_group, naming_flags, read_table
from campaigns.presentation import Answer, Section, Summary
from campaigns.tables import Choices, ResultsTable, writing
from campaigns.tables.choices import LENGTH_UNITS, ROLES
from campaigns.tables.files import read_bytes
from campaigns.tables.preview import headline, list_headline, list_table, rows_table
from campaigns.tables.specimens import SPECIMEN_ROLES, read_specimens


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="CSV, text, xlsx, xls, ods or JSON; - for standard input")
    parser.add_argument("--output", type=Path, metavar="FILE", help="also write a clean .csv, .xlsx or .json file")
    parser.add_argument("--notches", type=int, metavar="N", help="each bar has N notches, unless its row says")
    add_output_options(parser)
    add_table_options(parser)
    group = parser.add_argument_group("a list of specimens")
    group.add_argument("--specimens", action="store_true", help="the file lists specimens to register, not results")
    for role in (role for role in SPECIMEN_ROLES if role not in ROLES):
        group.add_argument(f"--{role}-column", metavar="COLUMN", help=f"the {role}: a letter, a title, or none")
    group.add_argument("--length-unit", choices=LENGTH_UNITS, help="of the dimensions")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    if args.specimens:
        _show_list(args)
        return
    table = read_table(args.file, args, needs=())
    if args.output:
        _write(table, args.output)
    sections = [
        Section(Message("section.understood", "What was understood"), text=table.understood, tables=[rows_table(table)])
    ]
    summary = Summary(headline(table), sections=sections, caveats=[*table.warnings, *how_to_group(table)])
    show(Answer(writing.as_json(table, understood=table.understood, warnings=table.warnings), summary), args)


def _show_list(args: argparse.Namespace) -> None:
    if args.output:
        raise InputError(Message("cli.output_of_list", "--output writes results, not a list of specimens."))
    with naming_flags():
        listed = read_specimens(read_bytes(args.file), Choices.from_values(vars(args)))
    sections = [
        Section(
            Message("section.understood", "What was understood"), text=listed.understood, tables=[list_table(listed)]
        )
    ]
    show(Answer(asdict(listed), Summary(list_headline(listed), sections=sections, caveats=listed.warnings)), args)


def _write(table: ResultsTable, path: Path) -> None:
    writers = {
        ".csv": lambda: writing.csv_bytes(writing.results_grid(table)),
        ".xlsx": lambda: writing.xlsx_bytes({"Results": writing.results_grid(table)}),
        ".json": lambda: writing.json_bytes(writing.as_json(table)),
    }
    if path.suffix.lower() not in writers:
        raise InputError(
            Message("cli.output_format", "--output writes .csv, .xlsx or .json, not {name}.", name=repr(path.name))
        )
    content = writers[path.suffix.lower()]()
    try:
        with path.open("xb") as file:  # It might be the lab's only original.
            file.write(content)
    except OSError as error:
        raise InputError(
            Message("cli.cannot_write", "Cannot write {path}: {reason}.", path=path, reason=error.strerror)
        ) from error
