"""`runout locati`."""

import argparse

from analysis.parts.locati import Step
from campaigns.calculators.parts.locati import locati
from campaigns.cli.output import add_output_options, show


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--step",
        type=float,
        nargs=2,
        action="append",
        required=True,
        metavar=("MPA", "CYCLES"),
        help="once for each step, in rising order, with the cycles of that step alone; the specimen broke in the last",
    )
    parser.add_argument("--exponent", type=float, required=True, metavar="M", help="of the known S-N curve")
    parser.add_argument("--knee-cycles", type=float, required=True, metavar="N", help="of the known S-N curve")
    add_output_options(parser, plot=True)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    show(locati([Step(*step) for step in args.step], exponent=args.exponent, knee_cycles=args.knee_cycles), args)
