"""`runout rainflow FILE`: count a measured history."""

import argparse
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from analysis import InputError
from analysis.messages import Message
from analysis.spectra.spectrum import CLASSES
from campaigns.calculators.spectra.rainflow import count_history, rainflow_answer
from campaigns.cli.output import add_output_options, show, write_file
from campaigns.cli.table_input import add_file_options, add_row_options, naming_flags
from campaigns.tables.choices import Choices
from campaigns.tables.spectra import spectrum_csv


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the history, a sample in each row; - for standard input")
    add("--column", "--load-column", dest="load_column", metavar="C", help="the load: a letter or a title")
    add("--repeats", action="store_true", help="the history repeats, so its residue closes to whole cycles")
    add("--classes", type=int, default=CLASSES, metavar="N", help="of the spectrum's amplitudes (default: 64)")
    add("--spectrum", type=Path, metavar="FILE", help="write the spectrum as CSV, for `runout damage`")
    add_row_options(add_file_options(parser))
    add_output_options(parser, plot=True)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    with _opened(args.file) as file, naming_flags():
        counted = count_history(file, Choices.from_values(vars(args)), repeats=args.repeats, classes=args.classes)
    if args.spectrum:
        write_file(args.spectrum, spectrum_csv(counted.spectrum))
    show(rainflow_answer(counted), args)


@contextmanager
def _opened(path: str) -> Iterator[IO[bytes]]:
    try:
        with TemporaryFile() if path == "-" else Path(path).open("rb") as file:
            if path == "-":
                shutil.copyfileobj(sys.stdin.buffer, file)
            yield file
    except OSError as error:
        raise InputError(
            Message("table.cannot_read", "Cannot read {path}: {reason}.", path=path, reason=error.strerror)
        ) from error
