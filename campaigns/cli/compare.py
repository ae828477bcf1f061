"""`runout compare A B`: test whether two series of results differ."""

import argparse
from pathlib import Path

from analysis import InputError
from analysis.messages import Joined, Message
from campaigns.cli.output import add_output_options, show
from campaigns.cli.table_input import add_table_options, load_table
from campaigns.evaluators import Options
from campaigns.evaluators.comparison.series import compare
from campaigns.tables import ResultsTable
from campaigns.tables.choices import CONVENTION_NAMES


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("first", metavar="A", help="the reference series; - for standard input")
    parser.add_argument("second", metavar="B", help="the series to hold against it")
    parser.add_argument("--static", action="store_true", help="each row's stress is a static strength")
    parser.add_argument("--names", nargs=2, metavar=("A", "B"), help="what to call them (default: the files' names)")
    parser.add_argument(
        "--confidence", type=float, default=0.9, metavar="X", help="of tests and intervals (default 0.9)"
    )
    parser.add_argument("--notches", type=int, nargs=2, metavar=("A", "B"), help="the notches on each series' bars")
    add_output_options(parser, plot=True)
    add_table_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    if args.first == args.second == "-":
        raise InputError(Message("cli.one_standard_input", "Only one of the two series can come from standard input."))
    args.all_broke |= args.static
    notches = args.notches or (None, None)
    first, second = _load(args.first, notches[0], args), _load(args.second, notches[1], args)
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
    options = Options(
        confidence=args.confidence, runout_cycles=args.runout_cycles, unit=first.unit, quantity=first.quantity
    )
    show(compare(first.observations, second.observations, options, names=_names(args), static=args.static), args)


def _load(path: str, notches: int | None, args: argparse.Namespace) -> ResultsTable:
    flags = argparse.Namespace(**{**vars(args), "notches": notches})
    try:
        return load_table(path, flags, needs=("stress",) if args.static else ())
    except InputError as error:
        raise InputError(Joined(": ", [path, str(error)]), field=error.field) from None


def _names(args: argparse.Namespace) -> tuple[str, str]:
    first, second = args.names or (Path(args.first).stem, Path(args.second).stem)
    return ("A", "B") if first == second or "-" in (first, second) else (first, second)
