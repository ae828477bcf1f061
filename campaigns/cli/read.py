"""`runout read FILE`: show what is understood of a results file, or write it as a clean table."""

import argparse
from pathlib import Path

from analysis import InputError
from campaigns.cli.output import add_output_options, show
from campaigns.cli.table_input import add_table_options, read_table
from campaigns.presentation import Answer, Section, Summary
from campaigns.tables import ResultsTable, writing
from campaigns.tables.preview import headline, rows_table


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="CSV, text, xlsx, xls, ods or JSON; - for standard input")
    parser.add_argument("--output", type=Path, metavar="FILE", help="also write a clean .csv, .xlsx or .json file")
    add_output_options(parser)
    add_table_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    table = read_table(args.file, args, needs=())
    if args.output:
        _write(table, args.output)
    sections = [Section("What was understood", text=table.understood, tables=[rows_table(table)])]
    summary = Summary(headline(table), sections=sections, caveats=table.warnings)
    show(Answer(writing.as_json(table, understood=table.understood, warnings=table.warnings), summary), args)


def _write(table: ResultsTable, path: Path) -> None:
    writers = {
        ".csv": lambda: writing.csv_bytes(writing.results_grid(table)),
        ".xlsx": lambda: writing.xlsx_bytes({"Results": writing.results_grid(table)}),
        ".json": lambda: writing.json_bytes(writing.as_json(table)),
    }
    if path.suffix.lower() not in writers:
        raise InputError(f"--output writes .csv, .xlsx or .json, not {path.name!r}.")
    content = writers[path.suffix.lower()]()
    try:
        with path.open("xb") as file:  # It might be the lab's only original.
            file.write(content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
