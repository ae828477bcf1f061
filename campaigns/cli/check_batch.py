"""`runout check-batch REFERENCE BATCH`: is a batch weaker than the reference?"""

import argparse

from campaigns.cli.output import add_output_options, show
from campaigns.cli.table_input import add_table_options
from campaigns.cli.two_series import load_two, names_of
from campaigns.evaluators import Options
from campaigns.evaluators.batches.check import batch_answer
from campaigns.evaluators.batches.reference import Reference


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("first", metavar="REFERENCE", help="an S-N series; - for standard input")
    parser.add_argument("second", metavar="BATCH", help="the batch's results, at one level or several")
    parser.add_argument(
        "--confidence", type=float, default=0.9, metavar="X", help="of the intervals (default 0.9: a test at 5 %%)"
    )
    add_output_options(parser, plot=True)
    add_table_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    first, batch = load_two(args, needs=("stress", "cycles"))
    reference = Reference(name=names_of(args)[0], runout_cycles=args.runout_cycles, results=tuple(first.observations))
    options = Options(confidence=args.confidence, unit=first.unit, quantity=first.quantity)
    show(batch_answer(reference, batch.observations, options), args)
