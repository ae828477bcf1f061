"""The two files of a command that holds one series against another."""

import argparse
from collections.abc import Collection, Sequence
from pathlib import Path

from analysis import InputError
from analysis.messages import Joined, Message
from campaigns.cli.table_input import load_table
from campaigns.tables import ResultsTable
from campaigns.tables.choices import CONVENTION_NAMES


def load_two(
    args: argparse.Namespace, *, needs: Collection[str], notches: Sequence[int] | None = None
) -> tuple[ResultsTable, ResultsTable]:
    """`args.first` and `args.second`, whose levels must mean the same."""
    if args.first == args.second == "-":
        raise InputError(Message("cli.one_standard_input", "Only one of the two series can come from standard input."))
    paths = zip((args.first, args.second), notches or (None, None), strict=True)
    first, second = (_load(path, own, args, needs) for path, own in paths)
    if first.unit != second.unit:
        raise InputError(
            Message(
                "cli.series_units",
                "The first series is in {first}, but the second in {second}.",
                first=first.unit,
                second=second.unit,
            )
        )
    if first.convention and second.convention and first.convention != second.convention:
        one, other = CONVENTION_NAMES[first.convention], CONVENTION_NAMES[second.convention]
        raise InputError(
            Message(
                "cli.series_conventions",
                "The first series gives the {first}, but the second the {second}.",
                first=one,
                second=other,
            )
        )
    return first, second


def _load(path: str, notches: int | None, args: argparse.Namespace, needs: Collection[str]) -> ResultsTable:
    flags = argparse.Namespace(**{**vars(args), "notches": notches})
    try:
        return load_table(path, flags, needs=needs)
    except InputError as error:
        raise InputError(Joined(": ", [path, str(error)]), field=error.field) from None


def names_of(args: argparse.Namespace) -> tuple[str, str]:
    first, second = vars(args).get("names") or (Path(args.first).stem, Path(args.second).stem)
    return ("A", "B") if first == second or "-" in (first, second) else (first, second)
