"""`runout compare A B`: test whether two series of results differ."""

import argparse

from campaigns.cli.output import add_output_options, show
from campaigns.cli.table_input import add_table_options
from campaigns.cli.two_series import load_two, names_of
from campaigns.evaluators import Options
from campaigns.evaluators.comparison.series import compare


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
    args.all_broke |= args.static
    first, second = load_two(args, needs=("stress",) if args.static else (), notches=args.notches)
    options = Options(
        confidence=args.confidence, runout_cycles=args.runout_cycles, unit=first.unit, quantity=first.quantity
    )
    show(compare(first.observations, second.observations, options, names=names_of(args), static=args.static), args)
