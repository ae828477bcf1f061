"""The `runout` command. Each command is a module with `configure(parser)`, which sets `run` as the parser's default."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib import import_module

from analysis import InputError, NotEstimable, __version__
from analysis.messages import translate, using
from campaigns.cli.reader import Parser, catalogue_for
from campaigns.cli.spelling import SPELLED_OUT

COMMANDS = {
    "serve": "run the site and its worker",
    "read": "show what Runout understands of a results file",
    "rig-log": "read the cycles and the held load from a testing machine's file",
    "watch": "follow a rig's logs on its PC, and report them to the site",
    "next": "advise the next level from the results so far",
    "analyse": "evaluate a table of results",
    "compare": "test whether two series of results differ",
    "check-batch": "test whether a batch is weaker than a reference S-N series",
    "plan": "sample sizes, savings and rehearsals, before testing",
    "gear-torque": "tooth factors and the torque for a root stress",
    "weakest-link": "life of a part from its finite-element table",
    "rainflow": "count the cycles of a measured load history",
    "damage": "life under a load spectrum, by Miner's rule",
    "notch": "fatigue notch factors",
    "permissible": "permissible tooth-root stress",
    "locati": "fatigue limit from one specimen's rising steps",
    "language": "begin or check the lab's own translation",
    "token": "print a new API token",
    "password": "set a new password for a person who is locked out",
    "remove-second-factor": "remove the second factor of a person who lost it and the recovery codes",
    "verify": "check the history, or an evidence archive",
    "backup": "write the database, attachments and keys to one file",
    "restore": "bring a backup back",
    "manage": "run a Django management command",
}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELLED_OUT)
    parser = Parser(prog="runout", description="Plan, run and evaluate fatigue tests.")
    parser.add_argument("--version", action="version", version=f"runout {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.")
        # Only the chosen command is loaded, so a calculator never waits for Django.
        if arguments[:1] == [name]:
            import_module(f"{__name__}.{name.replace('-', '_')}").configure(command)
    args = parser.parse_args(arguments)
    if (catalogue := catalogue_for(getattr(args, "language", None), parser)) is None:
        return _run(args)
    with using(catalogue):
        return _run(parser.parse_args(arguments))  # The language decides how a number is read.


def _run(args: argparse.Namespace) -> int:
    try:
        return args.run(args) or 0
    except (InputError, NotEstimable) as error:
        print(f"runout: {translate(str(error))}", file=sys.stderr)
        return 2
    except (BrokenPipeError, KeyboardInterrupt):
        return 1
