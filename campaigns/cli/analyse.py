"""`runout analyse METHOD FILE`: evaluate a table of results."""

import argparse
from typing import Any

from campaigns.cli.output import add_output_options, show
from campaigns.cli.table_input import add_table_options, load_table
from campaigns.evaluators import EVALUATORS, Options, evaluate
from campaigns.tables.methods import METHODS, OPTION_HELP, with_notches

_KINDS: dict[str, dict[str, Any]] = {
    "drop_run_in": {"action": "store_true"},
    "basis_over_correction": {"action": "store_true"},
    "series_tests": {"type": int, "metavar": "N"},
    "seed": {"type": int, "metavar": "N"},
}


def configure(parser: argparse.ArgumentParser) -> None:
    methods = parser.add_subparsers(metavar="METHOD", required=True)
    for method, title in EVALUATORS.items():
        command = methods.add_parser(method, help=title, description=f"{title}.")
        command.add_argument("file", metavar="FILE", help="the results, in test order; - for standard input")
        for name in METHODS[method].options:
            kind = _KINDS.get(name, {"type": float, "metavar": "X"})
            command.add_argument(f"--{name.replace('_', '-')}", help=OPTION_HELP[name].replace("%", "%%"), **kind)
        command.add_argument("--notches", type=int, metavar="N", help="each bar has N notches, and broke at the first")
        add_output_options(command, plot=True)
        add_table_options(command)
        command.set_defaults(run=run, method=method)


def run(args: argparse.Namespace) -> None:
    method = METHODS[args.method]
    given = {name: value for name in (*method.options, "runout_cycles") if (value := getattr(args, name)) is not None}
    args.all_broke |= method.all_broke
    table = load_table(args.file, args, needs=method.needs)
    observations = with_notches(table.observations, args.notches)
    show(evaluate(args.method, observations, Options(unit=table.unit, quantity=table.quantity, **given)), args)
