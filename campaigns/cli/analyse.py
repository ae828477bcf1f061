"""`runout analyse METHOD FILE`: evaluate a table of results."""

import argparse
from typing import Any

from campaigns.cli.output import add_output_options, show
from campaigns.cli.table_input import add_table_options, load_table, typed_number
from campaigns.evaluators import EVALUATORS
from campaigns.tables.methods import METHODS, OPTION_HELP, SWITCHES, WHOLE_OPTIONS, evaluate_table

_KINDS: dict[str, dict[str, Any]] = {
    **{name: {"action": "store_true"} for name in SWITCHES},
    **{name: {"type": int, "metavar": "N"} for name in WHOLE_OPTIONS},
    **{name: {"type": typed_number, "metavar": "N"} for name in ("at_cycles", "knee_cycles")},
}


def configure(parser: argparse.ArgumentParser) -> None:
    methods = parser.add_subparsers(metavar="METHOD", required=True)
    for method, title in EVALUATORS.items():
        command = methods.add_parser(method, help=title, description=f"{title}.")
        command.add_argument("file", metavar="FILE", help="the results, in test order; - for standard input")
        for name in METHODS[method].options:
            kind = _KINDS.get(name, {"type": float, "metavar": "X"})
            command.add_argument(f"--{name.replace('_', '-')}", help=OPTION_HELP[name].replace("%", "%%"), **kind)
        command.add_argument("--notches", type=int, metavar="N", help="each bar has N notches, unless its row says")
        add_output_options(command, plot=True)
        add_table_options(command)
        command.set_defaults(run=run, method=method)


def run(args: argparse.Namespace) -> None:
    method = METHODS[args.method]
    args.all_broke |= method.all_broke
    show(evaluate_table(args.method, load_table(args.file, args, needs=method.needs), vars(args)), args)
